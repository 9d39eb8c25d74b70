//! `sstring_PeriodsInStrings`: the sets of periods of `n` strings of `s` bits, one from each value.
//!
//! A string has period p when its first and last s - p bits agree, and these are then a border of
//! it. The counts of the sets of borders (Guibas and Odlyzko's correlations) are compared with
//! their exact distribution by a chi-square test.
//!
//! Fast because strings are classified a vector at a time. Those of middling length are only
//! counted, and classified once at the end.

use std::collections::BTreeMap;

use super::super::fit::Classes;
use super::super::reader::{Reader, Stop};
#[cfg(all(test, testu01))]
use super::super::{ffi::sys, fit};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::Field;

#[derive(Debug)]
pub(crate) struct PeriodsInStrings {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

/// Bit b says that there is a border of length b. The empty border counts; the whole string does not.
type Borders = u32;

/// Strings of this length have so few sets that each set is counted in a pass of its own.
const TINY: u32 = 10;
/// Up to this length there is a counter for each string.
const SHORT: u32 = 15;
/// The sets below this, which nearly all strings have, get a counter that needs no search.
const COMMON: usize = 1 << 12;
const LANES: usize = 64;

/// How many strings of length `s` have each set of borders.
fn populations(s: usize) -> BTreeMap<Borders, u64> {
    let mut by_length = vec![BTreeMap::from([(0, 1)])];
    for length in 1..=s {
        let mut found = BTreeMap::<Borders, u64>::new();
        for border in (0..length).rev() {
            for (&inner, &population) in &by_length[border] {
                // The strings that start and end with the same one of these words…
                let bordered = match length.checked_sub(2 * border) {
                    Some(free) => population << free,
                    None => population * u64::from(inner >> (2 * border - length) & 1),
                };
                // …less those that have a longer border too.
                let set = inner | 1 << border;
                let extends = |&(&other, _): &(&Borders, _)| other % (2 << border) == set;
                let longer: u64 = found.iter().filter(extends).map(|(_, count)| count).sum();
                if bordered > longer {
                    found.insert(set, bordered - longer);
                }
            }
        }
        by_length.push(found);
    }
    by_length.swap_remove(s)
}

/// The borders of each of up to `LANES` values' fields.
#[inline(always)]
fn borders(values: &[u32], field: Field, s: u32) -> [Borders; LANES] {
    let mut strings = [0; LANES];
    for (string, &value) in strings.iter_mut().zip(values) {
        *string = field.of(value);
    }
    let mut sets = [1; LANES];
    for length in 1..s {
        // Keeps the compiler from vectorising across lengths.
        let bit = std::hint::black_box(1 << length);
        for lane in 0..LANES {
            let differences = strings[lane] ^ strings[lane] >> (s - length);
            sets[lane] |= if differences & (bit - 1) == 0 { bit } else { 0 };
        }
    }
    sets
}

#[inline(always)]
fn tiny_borders(string: u16) -> u16 {
    let mut set = 1;
    for length in 1..TINY {
        let is_border = string & ((1 << length) - 1) == string >> (TINY - length);
        set |= u16::from(is_border) << length;
    }
    set
}

impl PeriodsInStrings {
    /// The number of strings with each of `sets`, which are all that there are, in order.
    #[inline(always)]
    fn count(&self, reader: &mut Reader<'_>, sets: &[Borders]) -> Result<Vec<u64>, Stop> {
        let (field, s) = (Field::new(self.r, self.s), self.s);
        let mut counts = vec![0; sets.len()];
        if s == TINY {
            let mut found = Vec::new();
            reader.for_each_block(
                self.n,
                1,
                #[inline(always)]
                |values| {
                    found.resize(values.len(), 0);
                    for (set, &value) in found.iter_mut().zip(values) {
                        *set = field.of(value) as u16;
                    }
                    // In a loop of their own, strings fill whole vectors.
                    found.iter_mut().for_each(|set| *set = tiny_borders(*set));
                    for (count, &set) in counts.iter_mut().zip(sets) {
                        *count += u64::from(
                            found
                                .iter()
                                .map(|&other| u16::from(other == set as u16))
                                .sum::<u16>(),
                        );
                    }
                },
            )?;
            return Ok(counts);
        }
        let mut record = |set: Borders, count: u32| {
            counts[sets.partition_point(|&other| other < set)] += u64::from(count);
        };
        if s <= SHORT {
            let mut by_string = vec![0u32; 1 << s];
            reader.for_each_block(
                self.n,
                1,
                #[inline(always)]
                |values| {
                    let by_string = by_string.as_mut_slice();
                    for &value in values {
                        by_string[field.of(value) as usize] += 1;
                    }
                },
            )?;
            for (string, count) in (0..).zip(by_string) {
                record(borders(&[string], Field::new(32 - s, s), s)[0], count);
            }
        } else {
            let mut common = [0u32; COMMON];
            reader.for_each_block(
                self.n,
                1,
                #[inline(always)]
                |values| {
                    for values in values.chunks(LANES) {
                        for &set in &borders(values, field, s)[..values.len()] {
                            match common.get_mut(set as usize) {
                                Some(count) => *count += 1,
                                None => record(set, 1),
                            }
                        }
                    }
                },
            )?;
            for (set, count) in (0..).zip(common) {
                record(set, count);
            }
        }
        Ok(counts)
    }
}

impl Family for PeriodsInStrings {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.n <= u32::MAX.into());
        let per_string = self.n as f64 * 0.5f64.powi(self.s as i32);
        let (sets, expected): (Vec<Borders>, _) = populations(self.s as usize)
            .into_iter()
            .map(|(set, population)| (set, population as f64 * per_string))
            .unzip();
        let sample = || {
            backend.vectorize(
                #[inline(always)]
                || self.count(reader, &sets),
            )
        };
        Ok(vec![Classes::merged(expected).p_value(self.reps, sample)?])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::chi_square(reps, |result| {
                sys::sstring_PeriodsInStrings(generator, result, reps as _, n as _, r as _, s as _)
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, n, r, s) in [
            (3, 10_000, 20, 10),
            (1, 50_000, 15, 15),
            (1, 200_001, 0, 30),
        ] {
            assert_equals_stock(&PeriodsInStrings { reps, n, r, s });
        }
    }
}
