//! From counts and samples to p-values, by the linked library's distribution functions.
//!
//! Each function takes the library's lock, so none may be called while a `Library` is held.
//! With one replication the library's p-value is 1 - F(x), which rounds to 0 below 1e-16; with
//! several it is a true right tail.

use std::ptr::null_mut;

use super::ffi::{Library, sys};

/// The classes of a chi-square test, with their expected counts.
pub(super) struct Classes {
    /// The class that each outcome falls in.
    class_of: Vec<usize>,
    /// By class; zero for one that was merged into another.
    expected: Vec<f64>,
}

impl Classes {
    /// A class for each outcome 0, 1, …, merged by the library until each expects at least 10.
    pub(super) fn merged(mut expected: Vec<f64>) -> Self {
        assert!(expected.iter().sum::<f64>() >= 20.0, "too small a sample");
        let mut class_of = vec![0; expected.len()];
        let (mut first, mut last, mut count) = (0, (expected.len() - 1) as _, 0);
        let _library = Library::acquire();
        // SAFETY: the lock is held, and both arrays have the entries `first..=last`.
        unsafe {
            sys::gofs_MergeClasses(
                expected.as_mut_ptr(),
                class_of.as_mut_ptr(),
                &mut first,
                &mut last,
                &mut count,
            );
        }
        Self {
            class_of: class_of.into_iter().map(|class| class as usize).collect(),
            expected,
        }
    }

    /// The degrees of freedom: one less than the number of classes.
    pub(super) fn degrees(&self) -> u64 {
        self.expected.iter().filter(|&&mean| mean > 0.0).count() as u64 - 1
    }

    /// Pearson's statistic for `counts` by outcome. Outcomes past the last count as the last.
    pub(super) fn statistic(&self, counts: &[u64]) -> f64 {
        let mut observed = vec![0; self.expected.len()];
        for (outcome, count) in counts.iter().enumerate() {
            observed[self.class_of[outcome.min(self.class_of.len() - 1)]] += count;
        }
        let classes = observed.iter().zip(&self.expected);
        classes
            .filter(|&(_, &mean)| mean > 0.0)
            .map(|(&count, mean)| (count as f64 - mean).powi(2) / mean)
            .sum()
    }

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
    match statistics {
        &[only] => 1.0 - chi_square_cdf(degrees, only),
        _ => chi_square_tail(degrees * statistics.len() as u64, sum(statistics)),
    }
}

/// The p-value of a standard normal statistic, or of the sum of its replications.
pub(super) fn normal_p_value(statistics: &[f64]) -> f64 {
    match statistics {
        &[only] => 1.0 - normal_cdf(only),
        _ => normal_tail(sum(statistics) / (statistics.len() as f64).sqrt()),
    }
}

/// The sum as the library has it, by way of the mean.
fn sum(statistics: &[f64]) -> f64 {
    let count = statistics.len() as f64;
    count * (statistics.iter().sum::<f64>() / count)
}

/// The p-value of the Anderson-Darling test that `uniforms`, in any order, are uniform on [0, 1].
pub(super) fn anderson_darling_p_value(uniforms: &[f64]) -> f64 {
    assert!(!uniforms.is_empty());
    // The library counts from 1.
    let mut sorted = [&[0.0], uniforms].concat();
    sorted[1..].sort_unstable_by(f64::total_cmp);
    let statistic = {
        let _library = Library::acquire();
        // SAFETY: the lock is held, and the array has the entries 1 to `uniforms.len()`.
        unsafe { sys::gofs_AndersonDarling(sorted.as_mut_ptr(), uniforms.len() as _) }
    };
    anderson_darling_tail(uniforms.len() as u64, statistic)
}

/// The uniforms that one round of the spacings transformation makes of `uniforms`.
pub(super) fn transformed_spacings(uniforms: &[f64]) -> Vec<f64> {
    // The library counts from 1.
    let mut points = [&[0.0], uniforms, &[1.0]].concat();
    points.sort_unstable_by(f64::total_cmp);
    let mut spacings: Vec<f64> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let _library = Library::acquire();
    // SAFETY: the lock is held, and both arrays have the entries 0 to `uniforms.len()`.
    unsafe {
        sys::gofs_IterateSpacings(
            points.as_mut_ptr(),
            spacings.as_mut_ptr(),
            uniforms.len() as _,
        )
    };
    points[1..=uniforms.len()].to_vec()
}

/// The right tail of the Anderson-Darling statistic of `n` values.
pub(super) fn anderson_darling_tail(n: u64, statistic: f64) -> f64 {
    assert!(n > 0);
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function takes plain numbers.
    unsafe { sys::fbar_AndersonDarling(n as _, statistic) }
}

/// The chi-square distribution function, as the library applies it to each replication.
pub(super) fn chi_square_cdf(degrees: u64, statistic: f64) -> f64 {
    assert!(degrees > 0);
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function reads one parameter.
    unsafe { sys::wdist_ChiSquare([degrees as f64].as_mut_ptr(), statistic) }
}

/// The right tail of the chi-square distribution.
pub(super) fn chi_square_tail(degrees: u64, statistic: f64) -> f64 {
    assert!(degrees > 0);
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function takes plain numbers.
    unsafe { sys::fbar_ChiSquare2(degrees as _, 12, statistic) }
}

/// The standard normal distribution function, as the library applies it to each replication.
pub(super) fn normal_cdf(statistic: f64) -> f64 {
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function reads no parameter.
    unsafe { sys::wdist_Normal(null_mut(), statistic) }
}

/// The right tail of the standard normal distribution.
pub(super) fn normal_tail(statistic: f64) -> f64 {
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function takes a plain number.
    unsafe { sys::fbar_Normal1(statistic) }
}

/// The p-value of a discrete statistic with P[Y ≤ y] = `left` and P[Y ≥ y] = `right`.
pub(super) fn discrete_p_value(left: f64, right: f64) -> f64 {
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function takes plain numbers.
    unsafe { sys::gofw_pDisc(left, right) }
}

/// The p-values in the library's own results, for `Family::stock`.
#[cfg(test)]
pub(super) mod stock {
    use super::sys;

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
    fn rare_outcomes_join_their_neighbours() {
        let classes = Classes::merged(vec![0.0, 4.0, 16.0, 50.0, 28.0, 2.0]);
        assert_eq!(classes.degrees(), 2);
        // The classes expect 20, 50 and 30, and see 30, 40 and 30.
        assert_eq!(classes.statistic(&[1, 9, 20, 40, 20, 6, 4]), 5.0 + 2.0);
    }

    #[test]
    fn only_a_sum_has_a_p_value_far_in_the_tail() {
        assert_eq!(normal_p_value(&[10.0]), 0.0);
        assert!((normal_p_value(&[5.0; 4]) / 7.619853e-24 - 1.0).abs() < 1e-6);
        assert_eq!(chi_square_p_value(2, &[100.0]), 0.0);
        let exact = 51.0 * (-50f64).exp();
        assert!((chi_square_p_value(2, &[40.0, 60.0]) / exact - 1.0).abs() < 1e-9);
    }
}
