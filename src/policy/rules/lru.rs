//! Least recently used: a request moves its object to the head, and room comes from the tail.

use super::prelude::*;

pub(super) fn entry() -> Entry {
    Entry::whole("lru", "evicts the least recently requested object", |_| Lru::default())
        .needs(|_| Needs { stack_distances: true, ..Needs::default() })
}

#[derive(Clone, Default)]
struct Lru {
    queue: Queues,
}

impl ObjectCache for Lru {
    tables!(queue);

    #[inline(always)]
    fn lookup(&mut self, request: &Request, observer: &mut impl Observer) -> bool {
        let Some(place) = self.queue.find(request.object) else { return false };
        self.queue.renew(place, 0);
        observer.why(|_| "moved to the newest end".into());
        true
    }

    #[inline(always)]
    fn insert(&mut self, request: &Request, room: &mut Room<impl Observer>) -> bool {
        while room.is_short()
            && let Some(victim) = self.queue.pop_oldest(0)
        {
            room.evict(victim, |_| "least recent".into());
        }
        self.queue.push(0, Item::new(request, ()));
        true
    }

    #[inline(always)]
    fn remove(&mut self, object: ObjectId) -> Option<u64> {
        self.queue.remove(object)
    }

    fn show(&self, view: &mut View) {
        self.queue.show(view, 0, "by recency", Item::row);
    }
}
