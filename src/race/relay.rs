//! Passing what a cache did to meters on another thread.

use std::ops::Range;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::serving::Report;
use crate::cache::Checked;
use crate::model::{ObjectId, Outcomes};
use crate::tape::{Cursor, Tape, TapeBatch};

/// Events in one message: enough to pay for waking the other thread, and few enough that their
/// outcomes stay in the processor's caches.
const EVENTS: usize = 8;
const MESSAGES: usize = 4;

enum Event {
    Deleted { object: ObjectId, before: u64 },
    WarmedUp,
    Served(Range<u64>),
}

#[derive(Default)]
struct Message {
    events: Vec<Event>,
    /// One for each event. They go round and round, so that their memory is reused.
    outcomes: [Outcomes; EVENTS],
}

/// It sends the rest when it is dropped.
struct Outbox {
    filling: Message,
    full: Sender<Message>,
    empty: Receiver<Message>,
}

struct Inbox {
    full: Receiver<Message>,
    empty: Sender<Message>,
}

/// Calls `serve`, and has another thread pass on to `report` all that it reports.
pub(super) fn relay(
    tape: &Tape,
    report: &mut dyn Report,
    mut serve: impl FnMut(&mut dyn Report) -> Checked,
) -> Checked {
    let (full, empty) = (bounded(MESSAGES), bounded(MESSAGES));
    (1..MESSAGES).for_each(|_| _ = empty.0.send(Message::default()));
    let inbox = Inbox { full: full.1, empty: empty.0 };
    let relayed = std::thread::scope(|scope| {
        let helper =
            std::thread::Builder::new().spawn_scoped(scope, || inbox.pass_on(tape, report)).ok()?;
        let served =
            serve(&mut Outbox { filling: Message::default(), full: full.0, empty: empty.1 });
        Some(served.and(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    });
    // A thread that cannot start only leaves its work to this one.
    relayed.unwrap_or_else(|| serve(report))
}

impl Outbox {
    /// If the other thread has stopped, it has the error to tell.
    fn send(&mut self) {
        let _ = self.full.send(std::mem::take(&mut self.filling));
    }

    fn add(&mut self, event: Event, outcomes: &mut Outcomes) {
        std::mem::swap(&mut self.filling.outcomes[self.filling.events.len()], outcomes);
        self.filling.events.push(event);
        if self.filling.events.len() == EVENTS {
            self.send();
            self.filling = self.empty.recv().unwrap_or_default();
        }
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        self.send();
    }
}

impl Report for Outbox {
    fn deleted(&mut self, object: ObjectId, before: u64, outcomes: &mut Outcomes) {
        self.add(Event::Deleted { object, before }, outcomes);
    }

    fn warmed_up(&mut self) {
        self.add(Event::WarmedUp, &mut Outcomes::default());
    }

    fn served(
        &mut self,
        TapeBatch { batch, .. }: &TapeBatch,
        _: Option<&[String]>,
        outcomes: &mut Outcomes,
    ) -> Checked {
        self.add(Event::Served(batch.start..batch.start + batch.len() as u64), outcomes);
        Ok(())
    }
}

impl Inbox {
    /// Until the outbox is dropped.
    fn pass_on(self, tape: &Tape, report: &mut dyn Report) -> Checked {
        let mut cursor = Cursor::new(tape);
        for mut message in self.full {
            for (event, outcomes) in message.events.drain(..).zip(&mut message.outcomes) {
                match event {
                    Event::Deleted { object, before } => report.deleted(object, before, outcomes),
                    Event::WarmedUp => report.warmed_up(),
                    Event::Served(Range { start, end }) => {
                        let read = cursor.read(start, end).expect("the cache has just read it");
                        report.served(&read, None, outcomes)?;
                    }
                }
            }
            let _ = self.empty.send(message);
        }
        Ok(())
    }
}
