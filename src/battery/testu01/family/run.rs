//! `sknuth_Run`: the runs up, or down, among `n` uniforms. A tie continues a run.
//!
//! The counts of runs of length 1 to 5, and of 6 or more, are correlated. Knuth's quadratic form
//! in their deviations (TAOCP 2, 3rd edition, 3.3.2 (10)) is chi-square with 6 degrees of freedom.
//!
//! Vector comparisons mark where runs start. Shifting the marks gives those of each run's second
//! value, third value and so on, and their population counts are the runs at least that long.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::marks::mark_pairs;

/// The runs of each length that a value adds, on average.
const MEANS: [f64; 6] = [
    1.0 / 6.0,
    5.0 / 24.0,
    11.0 / 120.0,
    19.0 / 720.0,
    29.0 / 5040.0,
    1.0 / 840.0,
];

/// The inverse of the counts' covariance for each value. The digits are those that the library's
/// statistics imply: solved for from 21 samples, and the same from 21 others.
#[rustfmt::skip]
const FORM: [[f64; 6]; 6] = [
    [4529.35365, 9044.90208, 13567.9452, 18091.2672, 22614.7139, 27892.1588],
    [9044.90208, 18097.0254, 27139.4552, 36186.6493, 45233.8198, 55788.8311],
    [13567.9452, 27139.4552, 40721.3320, 54281.2656, 67852.0446, 83684.5705],
    [18091.2672, 36186.6493, 54281.2656, 72413.6082, 90470.0789, 111580.110],
    [22614.7139, 45233.8198, 67852.0446, 90470.0789, 113261.815, 139475.555],
    [27892.1588, 55788.8311, 83684.5705, 111580.110, 139475.555, 172860.170],
];

#[derive(Debug)]
pub(crate) struct Run {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub up: bool,
}

impl Family for Run {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let mut statistics = Vec::new();
        for _ in 0..self.reps {
            let mut runs = Runs::default();
            // Complementing the values turns runs down into runs up.
            let (r, flip) = (self.r, if self.up { 0 } else { u32::MAX });
            reader.for_each_block(self.n, 1, |values| {
                backend.vectorize(
                    #[inline(always)]
                    || runs.add(values, move |value| (value ^ flip) << r),
                )
            })?;
            statistics.push(self.statistic(runs.at_least));
        }
        Ok(vec![fit::chi_square_p_value(6, &statistics)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::chi_square(self.reps, |result| {
                sys::sknuth_Run(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.up.into(),
                )
            })
        }
    }
}

impl Run {
    fn statistic(&self, at_least: [u64; 6]) -> f64 {
        let n = self.n as f64;
        let deviations: [f64; 6] = std::array::from_fn(|i| {
            (at_least[i] - at_least.get(i + 1).unwrap_or(&0)) as f64 - n * MEANS[i]
        });
        let mut form = 0.0;
        for (row, left) in FORM.iter().zip(deviations) {
            for (entry, right) in row.iter().zip(deviations) {
                form += entry * left * right;
            }
        }
        form / (n - 6.0)
    }
}

#[derive(Default)]
struct Runs {
    /// Entry `i` counts the runs of more than `i` values.
    at_least: [u64; 6],
    /// Entry `i` is 1 if the last value had `i` before it in its run.
    last_place: [u64; 6],
    last_key: Option<u32>,
    ends: Vec<u64>,
}

impl Runs {
    /// Counts the runs up in `key` of the values.
    #[inline(always)]
    fn add(&mut self, values: &[u32], key: impl Fn(u32) -> u32) {
        let last = values.len() - 1;
        mark_pairs(
            &values[..last],
            &values[1..],
            &mut self.ends,
            |value, next| key(next) < key(value),
        );
        self.ends.push(0);
        let mut ended = u64::from(self.last_key.is_none_or(|before| key(values[0]) < before));
        self.last_key = Some(key(values[last]));
        let (mut at_least, mut last_place) = (self.at_least, self.last_place);
        for (chunk, ends) in values.chunks(64).zip(&self.ends) {
            let top = chunk.len() - 1;
            let starts = ends << 1 | ended;
            ended = ends >> 63;
            let continuing = !starts & u64::MAX >> (63 - top);
            let mut place = starts;
            for (count, last) in at_least.iter_mut().zip(&mut last_place) {
                *count += u64::from(place.count_ones());
                let before = std::mem::replace(last, place >> top);
                place = (place << 1 | before) & continuing;
            }
        }
        (self.at_least, self.last_place) = (at_least, last_place);
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        // With r = 24 ties are common. The sizes leave last blocks of 1, 64 and 65 values.
        for (reps, n, r, up) in [
            (1, 102_401, 0, true),
            (3, 41_024, 15, false),
            (2, 8257, 24, true),
            (1, 9000, 24, false),
        ] {
            assert_equals_stock(&Run { reps, n, r, up });
        }
    }
}
