//! The Poisson distribution as TestU01 has it.
//!
//! Up to a mean of 10^5 it leaves out the counts past the first, on each side, whose chance is at
//! most 1e-18. That takes up to 4e-17 off a tail, which shows in the sixth digit of one under 4e-11.
//! A tail under 1e-16 comes from the terms nearest to the count, or from the chi-square
//! distribution, as both tails do for a greater mean.

use std::iter::successors;

use super::Tails;
use super::chi_square::ln_gamma;

const GREATEST_MEAN_TABULATED: f64 = 1e5;
const NEGLIGIBLE_MASS: f64 = 1e-18;
const LEAST_TAIL_TABULATED: f64 = 1e-16;
/// How many terms make a lesser tail than that on the left, and on the right.
const FAR_TERMS: (usize, usize) = (22, 21);
/// Above this, the far right tail is that of chi-square.
const GREATEST_MEAN_SUMMED: f64 = 150.0;

pub(crate) struct Poisson {
    mean: f64,
    /// The counts that are not left out, in rising order, with their chances.
    table: Option<Vec<(u64, f64)>>,
}

impl Poisson {
    pub(crate) fn new(mean: f64) -> Self {
        assert!(mean > 0.0, "a Poisson mean of {mean}");
        let mut law = Self { mean, table: None };
        law.table = (mean <= GREATEST_MEAN_TABULATED).then(|| law.tabulate());
        law
    }

    /// P[Y ≤ `count`].
    pub(crate) fn at_most(&self, count: u64) -> f64 {
        let Some((within, beyond)) = self.split_before(count + 1) else {
            return self.by_chi_square(count + 1).upper;
        };
        if within < LEAST_TAIL_TABULATED {
            total(self.downward(count).take(FAR_TERMS.0))
        } else if within < beyond {
            within
        } else if beyond < LEAST_TAIL_TABULATED {
            1.0
        } else {
            1.0 - beyond
        }
    }

    /// P[Y ≥ `count`].
    pub(crate) fn at_least(&self, count: u64) -> f64 {
        match self.split_before(count) {
            _ if count == 0 => 1.0,
            Some((below, rest)) if below < rest => 1.0 - below,
            Some((_, rest)) if rest >= LEAST_TAIL_TABULATED => rest,
            Some(_) if self.mean <= GREATEST_MEAN_SUMMED => {
                total(self.upward(count).take(FAR_TERMS.1))
            }
            Some(_) | None => self.by_chi_square(count).lower,
        }
    }

    /// Y < k just if the k-th arrival of a Poisson process comes after the time `mean`.
    fn by_chi_square(&self, count: u64) -> Tails {
        Tails::approximate_chi_square(2.0 * self.mean, 2 * count)
    }

    /// The table's sums for the counts under `count` and for the rest, each from its far end.
    fn split_before(&self, count: u64) -> Option<(f64, f64)> {
        let table = self.table.as_ref()?;
        let (below, rest) = table.split_at(table.partition_point(|&(k, _)| k < count));
        Some((
            total(below.iter().copied()),
            total(rest.iter().rev().copied()),
        ))
    }

    fn tabulate(&self) -> Vec<(u64, f64)> {
        let mode = self.mean as u64;
        let mut table = up_to_negligible(self.downward(mode));
        table.reverse();
        table.extend(&up_to_negligible(self.upward(mode))[1..]);
        // The mode's own chance has lost digits to cancellation, which this restores.
        let sum = total(table.iter().copied());
        table.iter_mut().for_each(|(_, mass)| *mass /= sum);
        table
    }

    fn mass(&self, count: u64) -> f64 {
        let k = count as f64;
        (k * self.mean.ln() - ln_gamma(k + 1.0) - self.mean).exp()
    }

    fn upward(&self, from: u64) -> impl Iterator<Item = (u64, f64)> {
        successors(Some((from, self.mass(from))), |&(k, mass)| {
            Some((k + 1, mass * (self.mean / (k + 1) as f64)))
        })
    }

    fn downward(&self, from: u64) -> impl Iterator<Item = (u64, f64)> {
        successors(Some((from, self.mass(from))), |&(k, mass)| {
            Some((k.checked_sub(1)?, mass * k as f64 / self.mean))
        })
    }
}

fn total(terms: impl Iterator<Item = (u64, f64)>) -> f64 {
    terms.map(|(_, mass)| mass).sum()
}

/// The first negligible term is the last that is kept.
fn up_to_negligible(terms: impl Iterator<Item = (u64, f64)>) -> Vec<(u64, f64)> {
    let mut previous = 1.0;
    terms
        .take_while(|&(_, mass)| std::mem::replace(&mut previous, mass) > NEGLIGIBLE_MASS)
        .collect()
}
