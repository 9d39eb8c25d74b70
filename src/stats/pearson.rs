//! Pearson's measure of fit.

use super::Tails;

/// Pearson's statistic for `n` points in equally likely cells.
///
/// The terms are added one by one in the order of the cells: over 2^24 of them, the rounding of
/// another order can move the p-value in its sixth digit.
pub(crate) fn pearson(n: u64, counts: &[u32]) -> f64 {
    let mean = n as f64 / counts.len() as f64;
    counts
        .iter()
        .map(|&count| (f64::from(count) - mean).powi(2) / mean)
        .sum()
}

/// Pearson's `statistic` for `n` points in `k` equally likely cells, with the correction of Read
/// and Cressie: its variance is 1 - 1/n of that of chi-square, so it is stretched about its mean.
pub(crate) fn corrected_pearson(n: u64, k: u64, statistic: f64) -> f64 {
    let scale = (1.0 - 1.0 / n as f64).sqrt();
    (statistic - (k - 1) as f64 * (1.0 - scale)) / scale
}

/// Pearson's test of equally likely cells, if each expects `least_mean` or more.
///
/// With k cells that expect m each, the skewness exceeds that of chi-square by √2 / (m √k).
pub(crate) fn even_fit(counts: &[u64], least_mean: u64) -> Option<Tails> {
    let (total, cells) = (counts.iter().sum::<u64>(), counts.len() as u64);
    let mean = total as f64 / cells as f64;
    let squares = counts.iter().map(|&count| (count as f64 - mean).powi(2));
    let statistic = squares.sum::<f64>() / mean;
    (total >= least_mean * cells).then(|| Tails::chi_square(statistic, cells as u32 - 1))
}
