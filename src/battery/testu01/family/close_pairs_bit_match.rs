//! `snpair_ClosePairsBitMatch`: the longest match between two points.
//!
//! The statistic b is the most leading bits on which two of n points agree in all t coordinates, in
//! any replication. The p-value is that of a longer match, 1 - (1 - c)^P, for the chance
//! c = 2^(-t(b+1)) and P = N n(n-1)/2 pairs. Where c ≤ 2^-52 the library takes c P, as we do.
//!
//! Limits: t is 2 or 4. Fast because the best match is between neighbours once the points are sorted
//! with their coordinates' bits interleaved.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::Engine;
use crate::battery::testu01::cells::draw_coordinates;
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::fit::discrete_p_value;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::kernel::memory::HugeBuffer;
use crate::kernel::sorter::Sorter;

#[derive(Debug)]
pub(crate) struct ClosePairsBitMatch {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub t: u32,
}

impl Family for ClosePairsBitMatch {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn revision(&self, engine: Engine) -> u32 {
        match engine {
            Engine::Stock => 1,
            Engine::Fast => 2,
        }
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.t == 2 || self.t == 4);
        let mut sorter = Sorter::new(self.n, 64, backend);
        let mut longest = 0;
        let mut coordinates = HugeBuffer::zeroed(self.n as usize * self.t as usize);
        for _ in 0..self.reps {
            draw_coordinates(reader, self.r, &mut coordinates)?;
            longest = longest.max(self.longest_match(&coordinates, &mut sorter, backend));
        }
        let bits = if longest == 32 { COINCIDENT } else { longest };
        let pairs = (self.reps * self.n * (self.n - 1) / 2) as f64;
        let chance = (-f64::from(self.t * (bits + 1))).exp2();
        // The difference from 1 loses the digits that the library's does.
        let longer = if chance > f64::EPSILON {
            1.0 - (pairs * (-chance).ln_1p()).exp()
        } else {
            chance * pairs
        };
        Ok(vec![discrete_p_value(1.0 - longer, longer)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let (reps, n, r, t) = (self.reps as _, self.n as _, self.r as _, self.t as _);
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        unsafe {
            let result = sys::snpair_CreateRes();
            sys::snpair_ClosePairsBitMatch(generator, result, reps, n, r, t);
            let p_value = (*result).pVal[sys::snpair_BM as usize];
            sys::snpair_DeleteRes(result);
            vec![p_value]
        }
    }
}

/// The match that TestU01 reports for two equal points.
const COINCIDENT: u32 = 128;

impl ClosePairsBitMatch {
    fn longest_match(&self, coordinates: &[u32], sorter: &mut Sorter, backend: Backend) -> u32 {
        let t = self.t as usize;
        let mut keys = [0; 1024];
        for block in coordinates.chunks(keys.len() * t) {
            backend.vectorize(
                #[inline(always)]
                || match t {
                    2 => keys
                        .iter_mut()
                        .zip(block.as_chunks().0)
                        .for_each(|(key, &[x, y])| *key = interleave(x, y)),
                    _ => keys
                        .iter_mut()
                        .zip(block.as_chunks().0)
                        .for_each(|(key, &point)| *key = interleave_tops(point)),
                },
            );
            sorter.add(&keys[..block.len() / t]);
        }
        let (mut least, mut previous) = (u64::MAX, None);
        sorter.drain(&mut |keys| {
            let seam = previous
                .replace(keys[keys.len() - 1])
                .map(|last| last ^ keys[0]);
            let differences = keys.windows(2).map(|pair| pair[0] ^ pair[1]);
            least = differences.chain(seam).fold(least, u64::min);
        });
        if least != 0 || t == 2 {
            return least.leading_zeros() / self.t;
        }
        // Two points agree on all 16 bits of the short keys, which a random stream hardly ever does.
        let whole = |point: [u32; 4]| {
            u128::from(interleave_tops(point)) << 64
                | u128::from(interleave_tops(point.map(|x| x << 16)))
        };
        let mut keys: Vec<u128> = coordinates
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(whole)
            .collect();
        keys.sort_unstable();
        let differences = keys.windows(2).map(|pair| pair[0] ^ pair[1]);
        differences.fold(u128::MAX, u128::min).leading_zeros() / self.t
    }
}

/// The bits of `x` and `y` in turn.
#[inline(always)]
fn interleave(x: u32, y: u32) -> u64 {
    let spread = |bits: u32| {
        let bits = u64::from(bits);
        let bits = (bits | bits << 16) & 0x0000_ffff_0000_ffff;
        let bits = (bits | bits << 8) & 0x00ff_00ff_00ff_00ff;
        let bits = (bits | bits << 4) & 0x0f0f_0f0f_0f0f_0f0f;
        let bits = (bits | bits << 2) & 0x3333_3333_3333_3333;
        (bits | bits << 1) & 0x5555_5555_5555_5555
    };
    spread(x) << 1 | spread(y)
}

/// The top 16 bits of four coordinates in turn.
#[inline(always)]
fn interleave_tops([w, x, y, z]: [u32; 4]) -> u64 {
    let top = |a, b| (interleave(a, b) >> 32) as u32;
    interleave(top(w, x), top(y, z))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::{
        SPECIMENS, Specimen, assert_equals_stock_on, compare, sound,
    };

    #[test]
    fn equals_stock() {
        let near_repeats = Specimen {
            name: "near repeats",
            next: |state| sound(state) >> 20 | sound(&mut (*state % 4000)) << 12,
        };
        let specimens = [&SPECIMENS[..], &[near_repeats]].concat();
        for (n, t) in [(1500, 2), (1200, 4), (40, 2)] {
            assert_equals_stock_on(
                &ClosePairsBitMatch {
                    reps: 2,
                    n,
                    r: 0,
                    t,
                },
                &specimens,
            );
        }
    }

    #[test]
    fn equals_stock_for_every_length_of_match() {
        for (t, bits) in [2, 4]
            .into_iter()
            .flat_map(|t| (0..=32).map(move |bits| (t, bits)))
        {
            // The second point is the first, but for the bit after the match.
            let (flipped, t_values) = ((1u64 << 31 >> bits) as u32, u64::from(t));
            let planted = |state: &mut u64| match sound(state) {
                _ if (*state - 2) / t_values == 1 => sound(&mut (*state - 1 - t_values)) ^ flipped,
                value => value,
            };
            let test = ClosePairsBitMatch {
                reps: 2,
                n: 1001,
                r: 0,
                t,
            };
            compare(&test, &format!("a match of {bits} bits"), &planted);
        }
    }
}
