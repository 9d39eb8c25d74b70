//! The standard normal distribution, each tail to full relative precision.

use std::f64::consts::PI;

use super::Tails;
use super::chi_square::{lower_gamma_series, upper_gamma_fraction};

impl Tails {
    /// The tails at `z` of the standard normal distribution.
    pub(crate) fn normal(z: f64) -> Self {
        let beyond = both_tails(z * z / 2.0) / 2.0;
        if z < 0.0 {
            Self::from_lower(beyond)
        } else {
            Self::from_upper(beyond)
        }
    }
}

/// P[Z²/2 > x] = Γ(1/2, x) / √π.
fn both_tails(x: f64) -> f64 {
    let root = (x / PI).sqrt();
    match x {
        ..1.5 => 1.0 - root * lower_gamma_series(0.5, x) * (-x).exp(),
        f64::INFINITY => 0.0,
        // The exponential comes last, since it may be subnormal.
        _ => root * upper_gamma_fraction(0.5, x) * (-x).exp(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_accurate_in_both_tails() {
        // erfc(z / √2) / 2, from Python's `math`.
        for (z, beyond) in [
            (0.0, 5.0000000000000e-01),
            (0.3, 3.8208857781105e-01),
            (1.73, 4.1815137613595e-02),
            (1.74, 4.0929508978807e-02),
            (6.0, 9.8658764503770e-10),
            (37.0, 5.7255712225251e-300),
        ] {
            for found in [Tails::normal(z).upper, Tails::normal(-z).lower] {
                assert!((found / beyond - 1.0).abs() < 1e-12, "{found} at {z}");
            }
        }
        assert_eq!(Tails::normal(f64::INFINITY).upper, 0.0);
        assert!(Tails::normal(f64::NAN).upper.is_nan());
    }
}
