//! First in, first out: objects leave in the order they came, whatever is requested meanwhile.

use super::prelude::*;

pub(super) fn entry() -> Entry {
    Entry::whole("fifo", "evicts the object that came in first", |_| Fifo::default())
}

/// With no limit any order will do, and this is the cheapest.
pub(super) fn infinite() -> Entry {
    Entry::whole("infinite", "never evicts: the ceiling for every policy", |_| Fifo::default())
        .needs(|_| Needs { unbounded: true, ..Needs::default() })
}

#[derive(Clone, Default)]
struct Fifo {
    queue: Queues,
}

impl ObjectCache for Fifo {
    tables!(queue);

    #[inline(always)]
    fn lookup(&mut self, request: &Request, observer: &mut impl Observer) -> bool {
        let resident = self.queue.find(request.object).is_some();
        if resident {
            observer.why(|_| "keeps its place".into());
        }
        resident
    }

    #[inline(always)]
    fn insert(&mut self, request: &Request, room: &mut Room<impl Observer>) -> bool {
        while room.is_short()
            && let Some(victim) = self.queue.pop_oldest(0)
        {
            room.evict(victim, |_| "first in".into());
        }
        self.queue.push(0, Item::new(request, ()));
        true
    }

    #[inline(always)]
    fn remove(&mut self, object: ObjectId) -> Option<u64> {
        self.queue.remove(object)
    }

    fn show(&self, view: &mut View) {
        self.queue.show(view, 0, "by arrival", Item::row);
    }
}
