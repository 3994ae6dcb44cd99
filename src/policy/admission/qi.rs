//! Admits most readily what costs the disk most for each byte, with probability
//! exp(-beta * size / T(size)). Neglia et al., "Access-time-aware cache algorithms", equation 7.

use super::filter::{Filter, FilterKind, RandomAdmission};
use crate::model::{Disk, Request};
use crate::policy::{Names, PolicyContext, View};
use crate::text::{Param, Params};

pub(in crate::policy) const KIND: FilterKind = FilterKind {
    name: "qi",
    summary: "admits most readily what costs the disk most for each byte",
    params: &[
        Param::number("qmin", "the least chance of admission").range(1e-12, 1.0).default("0.1"),
        Param::number("beta", "in seconds a byte; by default the worst object gets qmin"),
    ],
    build: |setup| {
        Box::new(Qi {
            law: Law::new(setup.params(), setup.context),
            lottery: RandomAdmission::new(setup),
        })
    },
};

/// The chance of admission for each size, in a lane with this filter.
pub(crate) fn qi_chance(params: &Params, context: &PolicyContext) -> impl Fn(u64) -> f64 + use<> {
    let law = Law::new(params, context);
    move |size| law.chance(size)
}

#[derive(Clone)]
struct Law {
    disk: Disk,
    beta: f64,
    least: f64,
}

fn throughput(disk: &Disk, size: u64) -> f64 {
    size as f64 / disk.read_seconds(size)
}

impl Law {
    fn new(params: &Params, context: &PolicyContext) -> Self {
        let least = params.number("qmin");
        let beta = params.optional_number("beta").unwrap_or_else(|| {
            let mut best = throughput(&context.disk, 1);
            context.tape.scan(context.head, |request| {
                best = best.max(throughput(&context.disk, request.size));
            });
            libm::log(least).abs() / best
        });
        Self { disk: context.disk, beta, least }
    }

    /// The first terms of e^x's series bound the chance, and settle nearly every draw without it.
    #[inline]
    fn is_below_chance(&self, drawn: f64, size: u64) -> bool {
        const ROUNDING: f64 = 1e-9;
        let x = self.beta * throughput(&self.disk, size);
        let (square, cube) = (x * x * 0.5, x * x * x * (1.0 / 6.0));
        let below = (drawn < self.least) | (drawn < 1.0 - x + square - cube - ROUNDING);
        let above = drawn * (1.0 + x + square + cube) > 1.0 + ROUNDING;
        if below | above { below } else { drawn < self.chance(size) }
    }

    fn chance(&self, size: u64) -> f64 {
        libm::exp(-self.beta * throughput(&self.disk, size)).max(self.least)
    }
}

#[derive(Clone)]
struct Qi {
    law: Law,
    lottery: RandomAdmission,
}

impl Filter for Qi {
    fn takes_notes(&self) -> bool {
        false
    }

    fn admits(&mut self, request: &Request) -> bool {
        self.law.is_below_chance(self.lottery.draw(), request.size)
    }

    fn reason(&self, request: &Request, _: &Names) -> String {
        self.lottery.last_draw_against(self.law.chance(request.size))
    }

    fn show(&self, view: &mut View) {
        view.fact("beta", format_args!("{:.2e}", self.law.beta));
    }
}
