//! The mean number of collisions when n points fall in k cells, for 2 ≤ n < k.
//!
//! A point collides if its cell is taken, so the mean is n - k + k (1 - 1/k)ⁿ. That form cancels
//! on a sparse sample. TestU01 avoids it in two ways, which round differently.

use std::iter::successors;

use super::chi_square::ln_gamma;

/// The j-th term of either series is under 1/j! of the first.
const TERMS: usize = 24;

/// To full precision, as Σ (-1)ʲ C(n, j) / kʲ⁻¹ from j = 2.
pub(crate) fn mean(n: u64, k: u64) -> f64 {
    let (n, k) = (n as f64, k as f64);
    let terms = successors(Some((2.0, n * (n - 1.0) / (2.0 * k))), |&(j, term)| {
        Some((j + 1.0, -term * (n - j) / ((j + 1.0) * k)))
    });
    terms.take(TERMS).map(|(_, term)| term).sum()
}

/// As k Σ (j - 1) P[a cell holds j], which TestU01 takes for a sum over replications.
///
/// The chance of two points comes from ln n! - ln (n - 2)!, whose rounding puts the mean off by
/// 3e-8 of itself at the sizes of BigCrush. A tail shows that, so the order of the sum is TestU01's.
/// In Crush and BigCrush ln (n ± 1) is within 0.26 ulp of a double, so every platform whose `ln`
/// errs by less than 0.74 ulp gives that double.
pub(crate) fn mean_by_cell(n: u64, k: u64) -> f64 {
    let (n, k) = (n as f64, k as f64);
    let ln_one_pair = 2.0 * k.recip().ln() + (n - 2.0) * (-k.recip()).ln_1p();
    let ln_any_pair = ln_one_pair + ln_gamma(n + 1.0) - ln_gamma(n - 1.0) - 2f64.ln();
    let cells_holding = successors(Some((2.0, k * ln_any_pair.exp())), |&(j, cells)| {
        Some((j + 1.0, cells * (n - j) / ((j + 1.0) * (k - 1.0))))
    });
    let collisions = cells_holding.map(|(j, cells)| (j - 1.0) * cells);
    collisions.take(TERMS).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_series_give_the_closed_form() {
        for (n, k) in [(2, 3), (23, 365), (999, 1000)] {
            let (points, cells) = (n as f64, k as f64);
            let closed = points - cells + cells * (1.0 - 1.0 / cells).powf(points);
            for found in [mean(n, k), mean_by_cell(n, k)] {
                assert!((found / closed - 1.0).abs() < 1e-11, "{found}, {closed}");
            }
        }
    }

    /// It fails where the platform's logarithm rounds another way at these sizes.
    #[test]
    fn the_means_of_crush_and_bigcrush_round_as_recorded() {
        // From TestU01's `smultin_MultinomMuSigma`.
        for (n, k, recorded) in [
            (10_000_000, 6_227_020_800, 8025.2245074066),
            (20_000_000, 87_178_291_200, 2293.9736499869),
        ] {
            let found = mean_by_cell(n, k);
            assert!((found - recorded).abs() < 1e-9, "{found} for {recorded}");
        }
    }
}
