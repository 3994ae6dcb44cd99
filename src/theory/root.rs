//! Finding the time at which a cache is full.

/// Stands for "for ever". It is finite so that a rate of 0 still gives an exposure of 0.
pub(super) const FOREVER: f64 = 1e280;

/// The time at which `stored`, which never falls, reaches `target`, or [`FOREVER`] if it never does.
/// The search starts from `guess`.
pub(super) fn time_to_fill(target: f64, guess: f64, stored: impl Fn(f64) -> f64) -> f64 {
    if stored(FOREVER) <= target {
        return FOREVER;
    }
    // Times span many orders of magnitude, and on logarithmic axes the curves are nearly straight.
    let point = |at: f64| (at, libm::log((stored(libm::exp(at)) / target).max(1e-9)));
    let mut low = point(libm::log(guess));
    let (mut high, mut stride) = (low, 1.0);
    while low.1 > 0.0 {
        high = low;
        low = point(high.0 - stride);
        stride *= 2.0;
    }
    while high.1 < 0.0 {
        low = high;
        high = point((low.0 + stride).min(libm::log(FOREVER) + 1.0));
        stride *= 2.0;
    }
    // False position. A step that gains little is followed by a bisection, for curves with cliffs.
    let mut bisect = false;
    for _ in 0..200 {
        let miss = high.1.min(-low.1);
        if miss < 1e-7 || high.0 - low.0 < 1e-13 {
            break;
        }
        let share = if bisect { 0.5 } else { low.1 / (low.1 - high.1) };
        let next = point(low.0 + share * (high.0 - low.0));
        bisect = !bisect && next.1.abs() > miss / 3.0;
        *(if next.1 < 0.0 { &mut low } else { &mut high }) = next;
    }
    libm::exp(if high.1 < -low.1 { high.0 } else { low.0 })
}
