//! `sstring_PeriodsInStrings`: the sets of periods of `n` strings of `s` bits, one from each value.
//!
//! A string has period p when its first and last s - p bits agree, and these are then a border of
//! it. The counts of the sets of borders (Guibas and Odlyzko's correlations) are compared with
//! their exact distribution by a chi-square test.
//!
//! Fast because the strings are sliced into bit planes, so that each operation serves hundreds.

use std::collections::BTreeMap;
use std::hint::black_box;

use super::super::fit::Classes;
use super::super::reader::{Reader, Stop};
#[cfg(all(test, testu01))]
use super::super::{ffi::sys, fit};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::Field;
use crate::kernel::planes::{SLICED, Slice, slice_fields};
use crate::simd::{Simd, with_simd};

#[derive(Debug)]
pub(crate) struct PeriodsInStrings {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

/// Bit b says that there is a border of length b. The empty border counts; the whole string does not.
type Borders = u32;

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

/// Sets `bordered[b]` to the strings of `s` bits that have a border of length b.
#[inline(always)]
fn find_borders(planes: &[Slice], bordered: &mut [Slice]) {
    for (length, bordered) in bordered.iter_mut().enumerate() {
        let mut agree = [u32::MAX; _];
        for pair in planes.iter().zip(&planes[planes.len() - length..]) {
            // Keeps the compiler from vectorising across planes.
            let (last, first) = black_box(pair);
            for word in 0..agree.len() {
                agree[word] &= !(last[word] ^ first[word]);
            }
        }
        *bordered = agree;
    }
}

/// Adds to `counts` the strings that have all the borders of each of `sets`, and perhaps more.
#[inline(always)]
fn count_supersets(bordered: &[Slice], sets: &[Borders], counts: &mut [u64]) {
    let mut absent: Borders = 0;
    for (length, strings) in bordered.iter().enumerate() {
        absent |=
            u32::from(black_box(strings).iter().fold(0, |any, word| any | word) == 0) << length;
    }
    for (&set, count) in sets
        .iter()
        .zip(counts)
        .filter(|&(set, _)| set & absent == 0)
    {
        let (mut strings, mut rest) = (
            bordered[set.ilog2() as usize],
            set & !(1 << set.ilog2() | 1),
        );
        while rest != 0 {
            let others = &bordered[rest.trailing_zeros() as usize];
            (strings.iter_mut().zip(others)).for_each(|(word, other)| *word &= other);
            rest &= rest - 1;
        }
        let words: [u64; SLICED / 64] = bytemuck::cast(strings);
        *count += words
            .iter()
            .map(|word| u64::from(word.count_ones()))
            .sum::<u64>();
    }
}

impl PeriodsInStrings {
    /// The number of strings with each of `sets`, which are all that there are, in order.
    #[inline(always)]
    fn count(
        &self,
        simd: impl Simd,
        reader: &mut Reader<'_>,
        sets: &[Borders],
    ) -> Result<Vec<u64>, Stop> {
        let (field, s) = (Field::new(self.r, self.s), self.s as usize);
        let mut counts = vec![0; sets.len()];
        let [mut planes, mut bordered]: [[Slice; 32]; 2] = [[[0; _]; _]; _];
        let mut padded = [0; SLICED];
        for done in (0..self.n).step_by(SLICED) {
            let values = reader.take((self.n - done).min(SLICED as u64) as usize)?;
            let values = values.first_chunk().unwrap_or_else(|| {
                padded[..values.len()].copy_from_slice(values);
                &padded
            });
            slice_fields(simd, values, field, &mut planes);
            find_borders(&planes[..s], &mut bordered[..s]);
            count_supersets(&bordered[..s], sets, &mut counts);
        }
        // A set comes before those that contain it, and the zeros of the padding have every border.
        for index in (0..sets.len()).rev() {
            let later = sets.iter().zip(&counts).skip(index + 1);
            let containing = later.filter(|&(set, _)| set & sets[index] == sets[index]);
            counts[index] -= containing.map(|(_, count)| count).sum::<u64>();
        }
        counts[sets.len() - 1] -= self.n.next_multiple_of(SLICED as u64) - self.n;
        Ok(counts)
    }
}

impl Family for PeriodsInStrings {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        let per_string = self.n as f64 * 0.5f64.powi(self.s as i32);
        let (sets, expected): (Vec<Borders>, _) = populations(self.s as usize)
            .into_iter()
            .map(|(set, population)| (set, population as f64 * per_string))
            .unzip();
        let sample = || with_simd!(backend, |simd| self.count(simd, reader, &sets));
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
