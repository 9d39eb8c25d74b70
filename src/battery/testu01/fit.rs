//! From counts and samples to the p-values that TestU01's batteries keep.
//!
//! With one replication the library's p-value is 1 - F(x), which rounds to 0 below 1e-16; with
//! several it is a true right tail.

pub(super) use crate::stats::anderson_darling::upper_tail as anderson_darling_tail;
pub(super) use crate::stats::{Classes, discrete_p_value, transformed_spacings};
use crate::stats::{Tails, anderson_darling};

impl Classes {
    /// The p-value that the batteries keep, from the counts that `sample` gives `reps` times.
    pub(super) fn p_value<E>(
        &self,
        reps: u64,
        mut sample: impl FnMut() -> Result<Vec<u64>, E>,
    ) -> Result<f64, E> {
        let statistics: Vec<f64> = (0..reps)
            .map(|_| Ok(self.statistic(&sample()?)))
            .collect::<Result<_, E>>()?;
        Ok(chi_square_p_value(self.degrees(), &statistics))
    }
}

/// The p-value of a chi-square statistic, or of the sum of its replications.
pub(super) fn chi_square_p_value(degrees: u64, statistics: &[f64]) -> f64 {
    let degrees = degrees * statistics.len() as u64;
    match statistics {
        &[only] => 1.0 - Tails::approximate_chi_square(only, degrees).lower,
        _ => Tails::approximate_chi_square(sum(statistics), degrees).upper,
    }
}

/// The p-value of a standard normal statistic, or of the sum of its replications.
pub(super) fn normal_p_value(statistics: &[f64]) -> f64 {
    match statistics {
        &[only] => 1.0 - normal_cdf(only),
        _ => Tails::normal(sum(statistics) / (statistics.len() as f64).sqrt()).upper,
    }
}

/// The sum as the library has it, by way of the mean.
fn sum(statistics: &[f64]) -> f64 {
    let count = statistics.len() as f64;
    count * (statistics.iter().sum::<f64>() / count)
}

/// The p-value of the Anderson-Darling test that `uniforms`, in any order, are uniform on [0, 1].
pub(super) fn anderson_darling_p_value(uniforms: &[f64]) -> f64 {
    anderson_darling_tail(uniforms.len() as u64, anderson_darling::statistic(uniforms))
}

/// The standard normal distribution function.
pub(super) fn normal_cdf(statistic: f64) -> f64 {
    Tails::normal(statistic).lower
}

/// The p-values in the library's own results, for `Family::stock`.
#[cfg(all(test, testu01))]
pub(super) mod stock {
    use super::super::ffi::sys;

    /// The p-value of the one replication, or else that of the statistic `several`.
    pub(crate) fn kept(
        p_values: &sys::gofw_TestArray,
        reps: u64,
        several: sys::gofw_TestType,
    ) -> f64 {
        p_values[if reps == 1 { sys::gofw_Mean } else { several } as usize]
    }

    /// Has `test` fill a chi-square result, and gives the p-value of its statistic or their sum.
    ///
    /// # Safety
    /// The library's lock must be held.
    pub(crate) unsafe fn chi_square(reps: u64, test: impl FnOnce(*mut sys::sres_Chi2)) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sres_CreateChi2();
            test(result);
            let p_value = kept(&(*result).pVal2, reps, sys::gofw_Sum);
            sys::sres_DeleteChi2(result);
            vec![p_value]
        }
    }

    /// Has `test` fill a basic result, and gives the p-value that [`kept`] picks.
    ///
    /// # Safety
    /// The library's lock must be held.
    pub(crate) unsafe fn basic(
        reps: u64,
        several: sys::gofw_TestType,
        test: impl FnOnce(*mut sys::sres_Basic),
    ) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::sres_CreateBasic();
            test(result);
            let p_value = kept(&(*result).pVal2, reps, several);
            sys::sres_DeleteBasic(result);
            vec![p_value]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_sum_has_a_p_value_far_in_the_tail() {
        assert_eq!(normal_p_value(&[10.0]), 0.0);
        assert!((normal_p_value(&[5.0; 4]) / 7.619853e-24 - 1.0).abs() < 1e-6);
        assert_eq!(chi_square_p_value(2, &[100.0]), 0.0);
        let exact = 51.0 * (-50f64).exp();
        assert!((chi_square_p_value(2, &[40.0, 60.0]) / exact - 1.0).abs() < 1e-9);
    }
}
