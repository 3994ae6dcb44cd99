//! What an admission filter must do, and the random draw that several share.

use rand::RngExt;

use crate::model::{ObjectId, Random, Request};
use crate::policy::contract::{Names, Observer};
use crate::policy::setup::Setup;
use crate::policy::view::View;
use crate::text::Param;

pub(crate) struct FilterKind {
    pub name: &'static str,
    pub summary: &'static str,
    pub params: &'static [Param],
    pub(in crate::policy) build: fn(&Setup) -> Box<dyn Filter>,
}

pub(crate) trait Filter: Duplicate + Send {
    /// If not, it need not be given `note` and the prefetches, which are a call for every request.
    fn takes_notes(&self) -> bool {
        true
    }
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

pub(crate) trait Duplicate {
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
pub(super) struct RandomAdmission {
    random: Random,
    chance: f64,
    drawn: f64,
}

impl RandomAdmission {
    pub(super) fn new(setup: &Setup) -> Self {
        Self { random: setup.random("admission"), chance: 0.0, drawn: 0.0 }
    }

    #[inline]
    pub(super) fn wins(&mut self, chance: f64) -> bool {
        self.chance = chance;
        self.draw() < chance
    }

    #[inline]
    pub(super) fn draw(&mut self) -> f64 {
        self.drawn = self.random.random();
        self.drawn
    }

    pub(super) fn last_draw(&self) -> String {
        self.last_draw_against(self.chance)
    }

    pub(super) fn last_draw_against(&self, chance: f64) -> String {
        format!("q = {chance:.3}, drew {:.3}", self.drawn)
    }
}

/// Whether the filter admits the request, with its reason for whoever is looking.
#[inline(always)]
pub(crate) fn ask(
    filter: &mut dyn Filter,
    request: &Request,
    observer: &mut impl Observer,
) -> bool {
    let admitted = filter.admits(request);
    observer.why(|names| {
        let verdict = if admitted { "let in" } else { "not admitted" };
        format!("{verdict}: {}", filter.reason(request, names))
    });
    admitted
}
