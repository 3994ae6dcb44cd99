//! Belady's rule for varied sizes: of a sample, evicts the object whose next hit would cost the
//! most bytes times waiting. Berger, Beckmann and Harchol-Balter, SIGMETRICS 2018.

use super::prelude::*;

const SAMPLE: usize = 128;

pub(super) fn entry() -> Entry {
    Entry::whole("belady-size", "knows the future and evicts the largest size x wait", |setup| {
        BeladySize {
            pool: Pool::default(),
            spent: Queues::default(),
            random: setup.random("victims"),
        }
    })
    .needs(|_| Needs { next_uses: true, ..Needs::default() })
}

#[derive(Clone)]
struct BeladySize {
    /// Objects that are wanted again, with the number of that request.
    pool: Pool<u32>,
    /// The others, which go first and need no sample.
    spent: Queues,
    random: Random,
}

impl BeladySize {
    #[inline(always)]
    fn file(&mut self, request: &Request, size: u64) {
        let object = request.object;
        match request.next_use() {
            Some(next) => self.pool.insert(Item { object, size, data: next as u32 }),
            None => self.spent.push(0, Item { object, size, data: () }),
        }
    }
}

impl ObjectCache for BeladySize {
    tables!(pool, spent);

    #[inline(always)]
    fn lookup(&mut self, request: &Request, observer: &mut impl Observer) -> bool {
        let Some(item) = self.pool.get_mut(request.object) else { return false };
        if let Some(next) = request.next_use() {
            item.data = next as u32;
            observer.why(|_| format!("ranked anew: next at {}", text::count(next)));
        } else if let Some(size) = self.pool.remove(request.object) {
            self.file(request, size);
            observer.why(|_| "ranked anew: never wanted again".into());
        }
        true
    }

    #[inline(always)]
    fn insert(&mut self, request: &Request, room: &mut Room<impl Observer>) -> bool {
        while room.is_short()
            && let Some(victim) = self.spent.pop_oldest(0)
        {
            room.evict(victim, |_| "never wanted again".into());
        }
        let wait = |item: &Item<u32>| item.data.wrapping_sub(request.number as u32) as f32;
        let worth = |item: &Item<u32>| 1.0 / (item.size as i64 as f32 * wait(item));
        while room.is_short()
            && let Some(victim) = self.pool.pop_worst(&mut self.random, SAMPLE, worth)
        {
            room.evict(victim, |_| "largest size x wait".into());
        }
        self.file(request, request.size);
        true
    }

    fn remove(&mut self, object: ObjectId) -> Option<u64> {
        self.spent.remove(object).or_else(|| self.pool.remove(object))
    }

    fn show(&self, view: &mut View) {
        self.spent.show(view, 0, "never wanted again", Item::row);
        self.pool.show(view, |item| format!("next #{}", text::count(item.data.into())));
    }
}
