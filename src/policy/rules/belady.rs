//! Belady's rule: evict the object whose next use is farthest away. With `bypass` the newcomer may
//! itself be left out, as in Hasslinger et al., "Optimum caching versus LRU and LFU".

use super::prelude::*;

pub(super) const BYPASS: Param =
    Param::word("bypass", "the newcomer may itself be left out", &["true", "false"])
        .default("false");

pub(super) fn entry() -> Entry {
    Entry::whole("belady", "knows the future and evicts the farthest next use", |setup| Belady {
        ranking: Ranking::default(),
        bypass: setup.params().word("bypass") == "true",
    })
    .param(BYPASS)
    .needs(|_| Needs { next_uses: true, ..Needs::default() })
    .sized_caveat("belady is optimal only when all objects have one size; here others can beat it")
}

#[derive(Clone)]
struct Belady {
    ranking: Ranking,
    bypass: bool,
}

#[inline(always)]
fn rank(request: &Request) -> Rank {
    Rank::new(request.next_use().map_or(0, |next| !next), request.number)
}

fn next_use(rank: Rank) -> Option<String> {
    (rank.value() > 0).then(|| text::count(!rank.value()))
}

impl ObjectCache for Belady {
    tables!(ranking);

    #[inline(always)]
    fn lookup(&mut self, request: &Request, observer: &mut impl Observer) -> bool {
        let Some(slot) = self.ranking.find(request.object) else { return false };
        self.ranking.rerank(slot, rank(request));
        observer.why(|_| match next_use(rank(request)) {
            Some(next) => format!("ranked anew: next at {next}"),
            None => "ranked anew: never wanted again".into(),
        });
        true
    }

    #[inline(always)]
    fn insert(&mut self, request: &Request, room: &mut Room<impl Observer>) -> bool {
        let own = rank(request);
        while room.is_short() {
            if self.bypass && self.ranking.lowest().is_some_and(|far| own.value() <= far.value()) {
                room.why(|_| "left out: nothing is wanted later".into());
                return false;
            }
            let Some((victim, _)) = self.ranking.pop_lowest() else { break };
            room.evict(victim, |_| "farthest next use".into());
        }
        self.ranking.insert(Item::new(request, ()), own);
        true
    }

    fn remove(&mut self, object: ObjectId) -> Option<u64> {
        self.ranking.remove(object)
    }

    fn show(&self, view: &mut View) {
        let note =
            |&(): &(), rank| next_use(rank).map_or("never".into(), |next| format!("#{next}"));
        self.ranking.show(view, "by next use", note);
    }
}
