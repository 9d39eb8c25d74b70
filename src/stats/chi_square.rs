//! The chi-square distribution, each tail to full relative precision.

use std::f64::consts::TAU;

use super::Tails;

impl Tails {
    /// The tails at `value` of chi-square with `degrees` of freedom.
    pub(crate) fn chi_square(value: f64, degrees: u32) -> Self {
        let (shape, x) = (f64::from(degrees) / 2.0, value / 2.0);
        let front = (shape * x.ln() - x - ln_gamma(shape)).exp();
        if x < shape + 1.0 {
            Self::from_lower(front * lower_gamma_series(shape, x))
        } else {
            Self::from_upper(front * upper_gamma_fraction(shape, x))
        }
    }
}

/// A sum of squares of uncorrelated standard normal terms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Squares {
    pub(crate) sum: f64,
    pub(crate) terms: u32,
}

impl Squares {
    pub(crate) fn push(&mut self, square: f64) {
        self.sum += square;
        self.terms += 1;
    }

    pub(crate) fn tails(self) -> Tails {
        Tails::chi_square(self.sum, self.terms)
    }

    /// The most extreme of independent `groups`, if there are any.
    pub(crate) fn most_extreme(groups: &[Self]) -> Option<Tails> {
        Tails::most_extreme(groups.iter().map(|group| group.tails()))
    }

    /// The sum of all `groups`, if there are any.
    pub(crate) fn pool(groups: &[Self]) -> Option<Self> {
        groups.iter().copied().reduce(|a, b| Self {
            sum: a.sum + b.sum,
            terms: a.terms + b.terms,
        })
    }
}

/// Stirling's series, after the recurrence has raised `x` to where five terms suffice.
pub(super) fn ln_gamma(x: f64) -> f64 {
    if x < 16.0 {
        return ln_gamma(x + 1.0) - x.ln();
    }
    let coefficients = [
        1.0 / 1188.0,
        -1.0 / 1680.0,
        1.0 / 1260.0,
        -1.0 / 360.0,
        1.0 / 12.0,
    ];
    let series = coefficients.iter().fold(0.0, |sum, c| sum / (x * x) + c) / x;
    (x - 0.5) * x.ln() - x + TAU.ln() / 2.0 + series
}

/// The sum over n of x^n / (a (a + 1) … (a + n)), for x < a + 1.
pub(super) fn lower_gamma_series(a: f64, x: f64) -> f64 {
    let (mut sum, mut term, mut divisor) = (0.0, 1.0 / a, a);
    while term > sum * f64::EPSILON {
        sum += term;
        divisor += 1.0;
        term *= x / divisor;
    }
    sum
}

/// Legendre's continued fraction for Γ(a, x) e^x / x^a, from the bottom up, for x ≥ a + 1.
pub(super) fn upper_gamma_fraction(a: f64, x: f64) -> f64 {
    // It converges slowest at x = a + 1, where the depth needed grows more slowly than √a.
    let depth = 100 + 4 * a.sqrt() as u32;
    let below = (1..=depth).rev().map(f64::from).fold(0.0, |below, n| {
        n * (a - n) / (x - a + 2.0 * n + 1.0 + below)
    });
    1.0 / (x - a + 1.0 + below)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: f64, wanted: f64) {
        assert!((found / wanted - 1.0).abs() < 1e-8, "{found} for {wanted}");
    }

    #[test]
    fn chi_square_is_accurate_in_both_tails() {
        // From `scipy.stats.chi2` of SciPy 1.17.1: value, degrees, `sf`, `cdf`.
        let cases = [
            (0.5, 1, 4.7950012219e-01, 5.2049987781e-01),
            (1.5, 18, 9.9999989440e-01, 1.0560226716e-07),
            (20.0, 18, 3.3281967875e-01, 6.6718032125e-01),
            (95.0, 18, 1.8073353408e-12, 1.0000000000),
            (150.0, 239, 9.9999866173e-01, 1.3382675995e-06),
            (241.0, 239, 4.5156771515e-01, 5.4843228485e-01),
            (900.0, 239, 2.4971681889e-77, 1.0000000000),
            (61000.0, 63247, 9.9999999992e-01, 8.1671813529e-11),
            (63249.5, 63247, 4.9644804900e-01, 5.0355195100e-01),
            (65000.0, 63247, 5.1473364211e-07, 9.9999948527e-01),
            (70000.0, 63247, 1.5755581385e-75, 1.0000000000),
        ];
        for (value, degrees, upper, lower) in cases {
            let tails = Tails::chi_square(value, degrees);
            assert_close(tails.upper, upper);
            assert_close(tails.lower, lower);
        }
        assert_eq!(Tails::chi_square(0.0, 18).lower, 0.0);
        assert_eq!(Tails::chi_square(1e30, 18).upper, 0.0);
    }
}
