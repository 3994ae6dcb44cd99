//! Admits with one fixed probability, so that an object needs some 1/q requests to get in.

use super::filter::{Filter, FilterKind, RandomAdmission};
use crate::model::Request;
use crate::policy::{Names, View};
use crate::text::Param;

pub(in crate::policy) const KIND: FilterKind = FilterKind {
    name: "prob",
    summary: "admits with a fixed probability",
    params: &[Param::number("q", "the chance of admission").range(0.0, 1.0).default("0.1")],
    build: |setup| {
        Box::new(Prob { chance: setup.params().number("q"), lottery: RandomAdmission::new(setup) })
    },
};

#[derive(Clone)]
struct Prob {
    chance: f64,
    lottery: RandomAdmission,
}

impl Filter for Prob {
    fn takes_notes(&self) -> bool {
        false
    }

    fn admits(&mut self, _: &Request) -> bool {
        self.lottery.wins(self.chance)
    }

    fn reason(&self, _: &Request, _: &Names) -> String {
        self.lottery.last_draw()
    }

    fn show(&self, view: &mut View) {
        view.fact("q", self.chance);
    }
}
