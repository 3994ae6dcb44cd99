//! S3-FIFO: newcomers prove themselves in a small queue, and a ghost queue remembers those that
//! failed. The main queue reinserts what was hit. Yang et al., SOSP 2023.

use super::prelude::*;

const SMALL: usize = 0;
const MAIN: usize = 1;
const GHOST: usize = 2;
const MOST_HITS: u8 = 3;

pub(super) fn entry() -> Entry {
    Entry::whole("s3fifo", "a small queue weeds out objects that are requested once", |setup| {
        S3Fifo {
            queues: Queues::default(),
            small: setup.share(setup.params().number("small")).max(1),
            ghost: setup.share(setup.params().number("ghost")),
            promote: setup.params().whole("promote") as u8,
            libcachesim: (setup.params().word("rules") == "libcachesim").then(|| PeerRules {
                small: setup.share(setup.params().number("small")),
                main: setup.capacity() - setup.share(setup.params().number("small")),
                filling: true,
            }),
        }
    })
    .param(Param::number("small", "the small queue's share").range(0.0, 1.0).default("0.1"))
    .param(Param::number("ghost", "the ghost queue's share").range(0.0, 1.0).default("0.9"))
    .param(Param::count("promote", "hits that earn the main queue").range(1.0, 3.0).default("2"))
    .param(RULES)
}

/// An item's data counts its hits.
#[derive(Clone)]
struct S3Fifo {
    queues: Queues<u8, 3>,
    small: u64,
    ghost: u64,
    promote: u8,
    libcachesim: Option<PeerRules>,
}

/// libCacheSim evicts from main when that is over its share, keeps out what is as large as the
/// small queue, and fills main directly until the first eviction.
#[derive(Clone, Copy)]
struct PeerRules {
    small: u64,
    main: u64,
    filling: bool,
}

impl S3Fifo {
    #[inline(always)]
    fn evicts_from_small(&self) -> bool {
        match self.libcachesim {
            None => self.queues.bytes(SMALL) >= self.small || self.queues.len(MAIN) == 0,
            Some(rules) => self.queues.bytes(MAIN) <= rules.main && self.queues.len(SMALL) > 0,
        }
    }

    /// The queue that a newcomer enters, if any.
    #[inline(always)]
    fn entrance(&mut self, size: u64, remembered: bool, short: bool) -> Option<usize> {
        let Some(rules) = &mut self.libcachesim else {
            return Some(if remembered { MAIN } else { SMALL });
        };
        rules.filling &= !short;
        let overflows = rules.filling && self.queues.bytes(SMALL) >= rules.small;
        (remembered || size < rules.small).then_some(if remembered || overflows {
            MAIN
        } else {
            SMALL
        })
    }
}

impl ObjectCache for S3Fifo {
    tables!(queues);

    #[inline(always)]
    fn lookup(&mut self, request: &Request, observer: &mut impl Observer) -> bool {
        let Some(place) = self.queues.find(request.object) else { return false };
        let queue = self.queues.queue_of(place);
        if queue != GHOST {
            let hits = self.queues.data_mut(place);
            *hits = MOST_HITS.min(*hits + 1);
            observer.why(|_| format!("in {}; its counter is {hits}", ["small", "main"][queue]));
        }
        queue != GHOST
    }

    #[inline(always)]
    fn insert(&mut self, request: &Request, room: &mut Room<impl Observer>) -> bool {
        let remembered = self.queues.remove(request.object).is_some();
        if self.libcachesim.is_some_and(|rules| request.size > rules.small) {
            room.why(|_| "left out: too large for small".into());
            return false;
        }
        let entrance = self.entrance(request.size, remembered, room.is_short());
        room.why(|_| {
            match entrance {
                Some(SMALL) => "enters the small queue",
                Some(_) if remembered => "in the ghost queue: enters main",
                Some(_) => "enters main, which is filling",
                None => "left out: too large for small",
            }
            .into()
        });
        let (mut promoted, mut reinserted) = (0, 0);
        // A search that starts in the small queue stays there until it finds a victim.
        let mut searching_small = false;
        while room.is_short() {
            let from_small = std::mem::take(&mut searching_small) || self.evicts_from_small();
            let Some(place) = self.queues.oldest(if from_small { SMALL } else { MAIN }) else {
                break;
            };
            let item = *self.queues.item(place);
            if from_small && item.data >= self.promote {
                *self.queues.data_mut(place) = 0;
                self.queues.renew(place, MAIN);
                promoted += 1;
                searching_small = self.queues.len(SMALL) > 0;
            } else if from_small {
                self.queues.renew(place, GHOST);
                self.queues.trim(GHOST, self.ghost);
                room.evict(item, |_| {
                    format!("{} while in small", text::counted(item.data.into(), "hit"))
                });
            } else if item.data > 0 {
                *self.queues.data_mut(place) -= 1;
                self.queues.renew(place, MAIN);
                reinserted += 1;
            } else {
                room.evict(self.queues.take(place), |_| "counter 0 in main".into());
            }
        }
        if promoted + reinserted > 0 {
            room.why(|_| format!("{promoted} promoted, {reinserted} reinserted"));
        }
        entrance.map(|queue| self.queues.push(queue, Item::new(request, 0))).is_some()
    }

    fn remove(&mut self, object: ObjectId) -> Option<u64> {
        self.queues.extract(object).and_then(|(queue, item)| (queue != GHOST).then_some(item.size))
    }

    fn show(&self, view: &mut View) {
        let row = |item: &Item<u8>| item.row().note(text::counted(item.data.into(), "hit"));
        self.queues.show(view, SMALL, "small", row);
        self.queues.show(view, MAIN, "main", row);
        self.queues.show(view, GHOST, "ghost", Item::ghost_row);
    }
}
