//! Admission filters. Each can stand before any whole-object policy, as in `sieve:admit=qi`.

pub(super) mod adaptsize;
pub(super) mod prob;
pub(super) mod qi;
mod second_hit;
mod size_model;
pub(super) mod size_threshold;
pub(super) mod stages;

use rand::RngExt;

use super::{Names, Setup, View};
use crate::model::{ObjectId, Param, Random, Request};

/// The filters that `admit=` can name.
pub(crate) const FILTERS: [&FilterKind; 5] =
    [&prob::KIND, &qi::KIND, &size_threshold::KIND, &adaptsize::KIND, &second_hit::KIND];

const NAMES: [&str; FILTERS.len()] = {
    let mut names = [""; FILTERS.len()];
    let mut index = 0;
    while index < names.len() {
        names[index] = FILTERS[index].name;
        index += 1;
    }
    names
};

pub(crate) const ADMIT: Param = Param::word("admit", "an admission filter to put in front", &NAMES);

pub(crate) struct FilterKind {
    pub name: &'static str,
    pub summary: &'static str,
    pub params: &'static [Param],
    pub(super) build: fn(&Setup) -> Box<dyn Filter>,
}

pub(super) trait Filter: Duplicate + Send {
    /// Sees every request, before anything else does.
    fn note(&mut self, _request: &Request) {}
    /// Decides on the request just noted, which missed.
    fn admits(&mut self, request: &Request) -> bool;
    /// The grounds for the decision just made.
    fn reason(&self, request: &Request, names: &Names) -> String;
    fn show(&self, _view: &mut View) {}
    fn grow(&mut self, _objects: usize) {}
    fn prefetch(&self, _object: ObjectId) {}
    fn prefetch_deeper(&self, _object: ObjectId) {}
    fn heap_bytes(&self) -> usize {
        0
    }
}

pub(super) trait Duplicate {
    fn duplicate(&self) -> Box<dyn Filter>;
}

impl<F: Filter + Clone + 'static> Duplicate for F {
    fn duplicate(&self) -> Box<dyn Filter> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Filter> {
    fn clone(&self) -> Self {
        (**self).duplicate()
    }
}

/// Random admission that remembers its last draw.
#[derive(Clone)]
struct Lottery {
    random: Random,
    chance: f64,
    drawn: f64,
}

impl Lottery {
    fn new(setup: &Setup) -> Self {
        Self { random: setup.random("admission"), chance: 0.0, drawn: 0.0 }
    }

    #[inline]
    fn wins(&mut self, chance: f64) -> bool {
        (self.chance, self.drawn) = (chance, self.random.random());
        self.drawn < chance
    }

    fn last_draw(&self) -> String {
        format!("q = {:.3}, drew {:.3}", self.chance, self.drawn)
    }
}
