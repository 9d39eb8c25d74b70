//! From counts and samples to p-values, by the linked library's distribution functions.

use super::ffi::{Library, sys};

/// The right tail of the chi-square distribution.
pub(super) fn chi_square_tail(degrees: u64, statistic: f64) -> f64 {
    let _library = Library::acquire();
    // SAFETY: the lock is held, and the function takes plain numbers.
    unsafe { sys::fbar_ChiSquare2(degrees as _, 12, statistic) }
}
