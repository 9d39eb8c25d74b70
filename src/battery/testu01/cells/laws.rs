//! The p-values of counts in cells, by the distributions that TestU01 chooses for them.

use crate::battery::testu01::fit::chi_square_p_value;
use crate::stats::{Poisson, collisions, corrected_pearson, discrete_p_value};

/// For one sample of at most so many points, TestU01 takes the exact law of the collisions. No
/// test of its batteries has so few.
const MOST_POINTS_FOR_EXACT_LAW: u64 = 100_000;

/// The p-value of `count` under the Poisson law with this mean.
pub(crate) fn poisson_p_value(mean: f64, count: u64) -> f64 {
    let law = Poisson::new(mean);
    discrete_p_value(law.at_most(count), law.at_least(count))
}

/// The p-value of `count` collisions in all, over `reps` samples of `n` independent points in `k`
/// cells.
pub(crate) fn collisions_p_value(reps: u64, n: u64, k: u64, count: u64) -> f64 {
    assert!(n < k, "the Poisson law needs a sparse sample");
    if reps > 1 {
        return poisson_p_value(reps as f64 * collisions::mean_by_cell(n, k), count);
    }
    assert!(
        n > MOST_POINTS_FOR_EXACT_LAW,
        "TestU01 takes the Poisson law only for a large sample"
    );
    let law = Poisson::new(collisions::mean(n, k));
    // Here the library's right tail is 1 - F(x), and so moves in steps of 1e-16.
    let fewer = count.checked_sub(1).map_or(0.0, |most| law.at_most(most));
    discrete_p_value(law.at_most(count), 1.0 - fewer)
}

/// The p-value of Pearson's statistic for `n` points in `k` cells, after the correction that gives
/// it the mean and variance of its chi-square law.
pub(crate) fn pearson_p_value(n: u64, k: u64, degrees: u64, statistic: f64) -> f64 {
    chi_square_p_value(degrees, &[corrected_pearson(n, k, statistic)])
}
