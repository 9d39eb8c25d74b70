//! The test of uniformity of Anderson and Darling (1952), with TestU01's approximation of its
//! null distribution.

mod table;

use std::f64::consts::PI;

use table::{CORRECTION, FIRST, LIMIT, STEP};

/// Each uniform is kept this far from 0 and 1, so that A² is finite.
const MARGIN: f64 = f64::EPSILON / 2.0;

/// A² = -n - Σ ((2j - 1) ln uⱼ + (2n + 1 - 2j) ln(1 - uⱼ)) / n, over the uⱼ in rising order.
///
/// The terms are added in that order, as in TestU01: on a large sample the rounding shows.
pub(crate) fn statistic(uniforms: &[f64]) -> f64 {
    let mut sorted = uniforms.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let n = sorted.len() as f64;
    let terms = sorted.iter().enumerate().map(|(below, u)| {
        let (u, weight) = (u.clamp(MARGIN, 1.0 - MARGIN), (2 * below + 1) as f64);
        weight * u.ln() + (2.0 * n - weight) * (-u).ln_1p()
    });
    -n - terms.sum::<f64>() / n
}

/// The chance that A² exceeds `x` on `n` uniforms. It is exact for one. For more it follows
/// TestU01's guide to `fdist_AndersonDarling`, in pieces that do not quite meet:
///
/// | `x` | formula |
/// | --- | --- |
/// | to 0.2 | (3.6) of Sinclair and Spurr (1988), for any `n` |
/// | to 5 | interpolation in [`table`] |
/// | to 10 | the guide's fitted curve, which ends 3% off the limit law |
/// | beyond | (3.5) of Sinclair and Spurr, for any `n` |
///
/// The guide puts the absolute error under 0.001 for `n` > 6, and under 0.04 for `n` = 2.
pub(crate) fn upper_tail(n: u64, x: f64) -> f64 {
    assert!(n > 0, "an empty sample has no statistic");
    let size = n as f64;
    match x {
        ..=0.0 => 1.0,
        _ if n == 1 => upper_tail_of_one(x),
        ..=0.2 => 1.0 - far_lower_tail(x),
        ..=5.0 => 1.0 - interpolated(size, x),
        ..=10.0 => (-1.06 * x - 0.56).exp() + (-1.06 * x - 1.03).exp() / size,
        _ => 1.732 * (-x).exp() / (PI * x).sqrt(),
    }
}

/// A² = -1 - ln(u (1 - u)), which exceeds `x` outside the two roots of 4 u (1 - u) = c.
fn upper_tail_of_one(x: f64) -> f64 {
    let c = (4.0 * (-x - 1.0).exp()).clamp(0.0, 1.0);
    c / (1.0 + (1.0 - c).sqrt())
}

fn far_lower_tail(x: f64) -> f64 {
    let log_odds = 1.784 + 0.9936 * x + 0.03287 / x - (2.018 + 0.2029 / x) / x.sqrt();
    let odds = log_odds.exp();
    // Such small odds are the chance itself to eight digits, which the other form would not keep.
    if log_odds < -18.0 {
        odds
    } else {
        1.0 - 1.0 / (1.0 + odds)
    }
}

/// The distribution function. The limit is on the parabola through the entries on either side of
/// `x` and the one before them, and the correction on the line through the first two.
fn interpolated(n: f64, x: f64) -> f64 {
    let (at, t) = ((x / STEP) as usize - FIRST, (x / STEP).fract());
    let (before, here, next) = (LIMIT[at - 1], LIMIT[at], LIMIT[at + 1]);
    let limit = here + t * (next - before) / 2.0 + t * t * (next - 2.0 * here + before) / 2.0;
    limit + ((1.0 - t) * CORRECTION[at] + t * CORRECTION[at + 1]) / n
}
