//! The chi-square distribution as TestU01 has it: exact for few degrees of freedom, and for many
//! by the normal approximation of Peizer and Pratt (1968).

use super::Tails;

const LEAST_DEGREES_APPROXIMATED: u64 = 200_000;

impl Tails {
    /// As [`chi_square`](Self::chi_square), but approximate from 200,000 degrees on, where TestU01
    /// is. `value` may be negative or infinite.
    ///
    /// TestU01's approximation cancels, and gives 1/2, on a positive `value` under 1e-17 of the
    /// degrees. No counts give such a statistic, and this does not follow it there.
    pub(crate) fn approximate_chi_square(value: f64, degrees: u64) -> Self {
        assert!(degrees > 0, "chi-square needs a degree of freedom");
        match value {
            ..=0.0 => Self::from_lower(0.0),
            f64::INFINITY => Self::from_upper(0.0),
            _ if degrees < LEAST_DEGREES_APPROXIMATED => Self::chi_square(value, degrees as u32),
            _ => Self::normal(normal_deviate(degrees as f64 / 2.0, value / 2.0)),
        }
    }
}

/// z = (x + 1/3 - a - 0.02/a) √((1 + g(y)) / x) for the gamma distribution of shape a, where
/// y = (a - 1/2) / x and g(y) = (1 - y² + 2y ln y) / (1 - y)².
fn normal_deviate(a: f64, x: f64) -> f64 {
    // That form of g cancels near y = 1, but 1 + g(1 - u) = Σ 2 uʲ / ((j + 1)(j + 2)). Where u
    // is cut short, |z| is over 60 either way, and its tail is 0.
    let u = (1.0 - (a - 0.5) / x).clamp(-0.25, 0.25);
    let coefficients = (0..25).map(|j| 2.0 / f64::from((j + 1) * (j + 2)));
    let series = coefficients.rev().fold(0.0, |sum, c| sum * u + c);
    (x + 1.0 / 3.0 - a - 0.02 / a) * (series / x).sqrt()
}
