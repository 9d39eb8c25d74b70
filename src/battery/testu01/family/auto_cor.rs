//! `sstring_AutoCor`: the correlation between bits `d` apart.
//!
//! Of the first m pairs of such bits, with m = n - d rounded down to a multiple of `s`, the number
//! A that differ is binomial, and (2A - m) / √m is standard normal. Needs `d` ≤ `s`.
//!
//! Fast because a field's partners lie in it and in the next, so a vector of values takes two
//! shifts and a population count.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bits::Field;

#[derive(Debug)]
pub(crate) struct AutoCor {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub d: u32,
}

impl AutoCor {
    /// The fields whose bits come first in a pair.
    fn fields(&self) -> u64 {
        (self.n - u64::from(self.d)) / u64::from(self.s)
    }

    /// The values drawn after the last pair, which the library does when `d` = `s`.
    fn unused(&self) -> u64 {
        (self.d / self.s).into()
    }

    #[inline(always)]
    fn count_differing(&self, reader: &mut Reader<'_>) -> Result<u64, Stop> {
        let (s, d) = (self.s, self.d);
        let field = Field::new(self.r, s).mask();
        let partner_within = field & field << d;
        let differing = move |value: u32, next: u32| {
            let partners = value << d & partner_within | next >> (s - d) & !partner_within;
            ((value ^ partners) & field).count_ones()
        };
        let (mut count, mut previous) = (0, reader.take(1)?[0]);
        reader.for_each_block(
            self.fields(),
            1,
            #[inline(always)]
            |values| {
                let mut in_block = differing(previous, values[0]);
                for (&value, &next) in values.iter().zip(&values[1..]) {
                    in_block += differing(value, next);
                }
                count += u64::from(in_block);
                previous = values[values.len() - 1];
            },
        )?;
        reader.take(self.unused() as usize)?;
        Ok(count)
    }
}

impl Family for AutoCor {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * (self.fields() + 1 + self.unused()))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!((1..=self.s).contains(&self.d));
        let pairs = (self.fields() * u64::from(self.s)) as f64;
        let mut statistics = Vec::new();
        for _ in 0..self.reps {
            let differing = backend.vectorize(
                #[inline(always)]
                || self.count_differing(reader),
            )?;
            statistics.push((2.0 * differing as f64 - pairs) / pairs.sqrt());
        }
        Ok(vec![fit::normal_p_value(&statistics)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let &Self { reps, n, r, s, d } = self;
        // SAFETY: the caller holds the lock.
        unsafe {
            fit::stock::basic(reps, sys::gofw_Sum, |result| {
                sys::sstring_AutoCor(generator, result, reps as _, n as _, r as _, s as _, d as _)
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
        for (n, r, s, d) in [
            (130_030, 0, 30, 1),
            (130_031, 0, 30, 30),
            (50_001, 20, 10, 1),
            (50_011, 20, 10, 10),
            (20_032, 27, 3, 1),
            (20_032, 0, 3, 3),
        ] {
            assert_equals_stock(&AutoCor {
                reps: 3,
                n,
                r,
                s,
                d,
            });
        }
    }
}
