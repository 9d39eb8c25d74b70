//! A natural logarithm without branches or tables, so that loops over it become vector code.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// ln `x` within about two units in the last place, for a positive normal `x`; finite at 0.
///
/// With x = 2^e m and m in [√½, √2), ln m = 2 (s + s³/3 + s⁵/5 + …) for s = (m - 1)/(m + 1).
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let shifted = x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let e = f64::from_bits(TWO_TO_52.to_bits() | shifted >> 52) - (TWO_TO_52 + 1023.0);
    let m = f64::from_bits(shifted % (1 << 52) + FRAC_1_SQRT_2.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let s4 = s2 * s2;
    // Two short chains of dependent steps run sooner than one long one.
    let odd =
        2.0 / 3.0 + s4 * (2.0 / 7.0 + s4 * (2.0 / 11.0 + s4 * (2.0 / 15.0 + s4 * (2.0 / 19.0))));
    let even = 2.0 / 5.0 + s4 * (2.0 / 9.0 + s4 * (2.0 / 13.0 + s4 * (2.0 / 17.0)));
    e * LN_2 + (s + s + s * (s2 * odd + s4 * even))
}

/// Logarithms in a narrow range, with no division: ln x = ln c + d - d²/2 + … for
/// d = (x - c)/c. The terms left out are under 1e-17.
#[derive(Clone, Copy)]
pub(crate) struct Nearby {
    centre: f64,
    inverse: f64,
    logarithm: f64,
}

impl Nearby {
    /// `None` unless the range is narrow, and positive.
    #[inline(always)]
    pub(crate) fn new(low: f64, high: f64) -> Option<Self> {
        let centre = (low + high) / 2.0;
        (low.is_normal() && high - low <= low / 256.0).then(|| Self {
            centre,
            inverse: 1.0 / centre,
            logarithm: ln(centre),
        })
    }

    #[inline(always)]
    pub(crate) fn ln(self, x: f64) -> f64 {
        let d = (x - self.centre) * self.inverse;
        self.logarithm
            + (d + d * d * (-1.0 / 2.0 + d * (1.0 / 3.0 + d * (-1.0 / 4.0 + d * (1.0 / 5.0)))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A bias of 1e-16 would move the Anderson-Darling statistic of 10^7 values by 2e-9.
    #[test]
    fn it_is_accurate_and_unbiased() {
        let count = 100_003;
        let mut total_error = 0.0;
        for x in (1..=count).map(|i| f64::from(i) / f64::from(count)) {
            for x in [x, x.powi(50)] {
                assert!((ln(x) - x.ln()).abs() <= 5e-16 * x.ln().abs(), "{x}");
            }
            total_error += ln(x) - x.ln();
        }
        assert!(total_error.abs() / f64::from(count) < 5e-17);
        assert!(ln(0.0).is_finite());
    }

    #[test]
    fn nearby_logarithms_are_as_accurate_up_to_the_widest_range() {
        for low in (1..1000).map(|i| f64::from(i) / 1004.0) {
            let width = low / 256.1;
            let nearby = Nearby::new(low, low + width).unwrap();
            for x in (0..=10).map(|i| low + width * f64::from(i) / 10.0) {
                assert!(
                    (nearby.ln(x) - x.ln()).abs() <= 5e-16 * x.ln().abs() + 2e-17,
                    "{x}"
                );
            }
            assert!(Nearby::new(low, low + 1.01 * width).is_none());
        }
        assert!(Nearby::new(0.0, 0.0).is_none());
    }
}
