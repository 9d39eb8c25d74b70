//! `snpair_ClosePairs`: the shortest distances between points of a torus, in the maximum norm.
//!
//! Among n points in t dimensions, a pair at distance D is a jump at the time (2D)^t n(n-1)/2 of
//! what should be a Poisson process of rate 1. So W = 1 - exp(-gap) is uniform for each of the first
//! m gaps. NP is the Anderson-Darling test on the first W of each replication, mNP that on the
//! p-values of each replication's W, and mNP1 that on all the W. The jumps up to time m are then
//! pooled: mNP2 tests their times, NJumps their number, and mNP2S their transformed spacings.
//!
//! With no jump to pool, mNP2S has no p-value and the library does not set mNP2. A battery's tests
//! share one result, which starts as zeros and is set to -1 between tests. So mNP2 is then 0 in the
//! first of them, and has no p-value in the others.
//!
//! Limits: N > 1. Fast because only pairs within a guessed radius are sought, 512 at a time.

use super::{Draws, Family};
use crate::backend::Backend;
use crate::battery::testu01::cells::{add_pairs_counted_twice, draw_coordinates, poisson_p_value};
#[cfg(all(test, testu01))]
use crate::battery::testu01::ffi::sys;
use crate::battery::testu01::fit::{anderson_darling_p_value, transformed_spacings};
use crate::battery::testu01::reader::{Reader, Stop};
use crate::battery::testu01::{Engine, Statistic};
use crate::kernel::memory::HugeBuffer;
use crate::kernel::pair_search::{PairSearch, Wanted};

#[derive(Debug)]
pub(crate) struct ClosePairs {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub t: u32,
    pub m: u32,
    pub with_mnp2s: bool,
    /// Whether it is the first ClosePairs test of its battery.
    pub first: bool,
}

impl Family for ClosePairs {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn revision(&self, _engine: Engine) -> u32 {
        2
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.reps > 1);
        let (t, m) = (self.t as usize, self.m as usize);
        let horizon = f64::from(self.m);
        let pairs = (self.n * (self.n - 1) / 2) as f64;
        let time = |distance: u32| pairs * (f64::from(distance) / HALF_TURN).powi(t as i32);
        let wanted = Wanted {
            radius: (HALF_TURN * (horizon / pairs).powf(1.0 / t as f64)) as u32,
            fewest: m,
            most: MOST_JUMPS,
        };

        let mut search = PairSearch::new(self.n, t, backend);
        let mut coordinates = HugeBuffer::zeroed(self.n as usize * t);
        let (mut gaps, mut pooled) = (Vec::new(), Vec::new());
        for _ in 0..self.reps {
            draw_coordinates(reader, self.r, &mut coordinates)?;
            let mut distances = search.distances(&coordinates, wanted);
            add_pairs_counted_twice(&mut distances, &coordinates, t, wanted);
            let times: Vec<f64> = distances.into_iter().map(time).collect();
            let earlier = std::iter::once(&0.0).chain(&times);
            gaps.extend(
                earlier
                    .zip(&times[..m])
                    .map(|(earlier, later)| 1.0 - (earlier - later).exp()),
            );
            pooled.extend(
                times
                    .iter()
                    .map(|time| time / horizon)
                    .filter(|&share| share <= 1.0),
            );
        }

        let first_gaps: Vec<f64> = gaps.iter().copied().step_by(m).collect();
        let fits: Vec<f64> = gaps.chunks(m).map(anderson_darling_p_value).collect();
        let has_jumps = !pooled.is_empty();
        let mut p_values = vec![
            anderson_darling_p_value(&first_gaps),
            anderson_darling_p_value(&fits),
            anderson_darling_p_value(&gaps),
            match (has_jumps, self.first) {
                (true, _) => anderson_darling_p_value(&pooled),
                (false, true) => 0.0,
                (false, false) => f64::NAN,
            },
            poisson_p_value(self.reps as f64 * horizon, pooled.len() as u64),
        ];
        if self.with_mnp2s {
            p_values.push(if has_jumps {
                anderson_darling_p_value(&transformed_spacings(&pooled))
            } else {
                f64::NAN
            });
        }
        Ok(p_values)
    }

    fn put_in_place(&self, alone: &mut [Statistic]) {
        // Each test but the first has mNP2S, which lacks a p-value just when there is no jump.
        if let [_, _, _, mnp2, _, mnp2s] = alone
            && !self.first
            && mnp2s.p_value.is_none()
        {
            mnp2.p_value = None;
        }
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        let (reps, n, r, t, m) = (
            self.reps as _,
            self.n as _,
            self.r as _,
            self.t as _,
            self.m as _,
        );
        // SAFETY: the caller holds the lock, and the result is read before it is deleted.
        let p_values = unsafe {
            let result = sys::snpair_CreateRes();
            sys::snpair_mNP2S_Flag = 1;
            if !self.first {
                use_result(result);
            }
            sys::snpair_ClosePairs(generator, result, reps, n, r, t, 0, m);
            let p_values = (*result).pVal;
            sys::snpair_DeleteRes(result);
            p_values
        };
        let always = [
            sys::snpair_NP,
            sys::snpair_mNP,
            sys::snpair_mNP1,
            sys::snpair_mNP2,
            sys::snpair_NJumps,
        ];
        let kept = always
            .into_iter()
            .chain(self.with_mnp2s.then_some(sys::snpair_mNP2S));
        kept.map(|statistic| p_values[statistic as usize]).collect()
    }
}

/// Runs a small test on a generator of its own, to leave `result` as an earlier test does.
///
/// # Safety
/// The library's lock must be held, and `result` be live.
#[cfg(all(test, testu01))]
unsafe fn use_result(result: *mut sys::snpair_Res) {
    use std::ffi::c_void;

    extern "C" fn half(_: *mut c_void, _: *mut c_void) -> f64 {
        0.5
    }
    extern "C" fn write_nothing(_: *mut c_void) {}
    let mut generator = sys::unif01_Gen {
        state: std::ptr::null_mut(),
        param: std::ptr::null_mut(),
        name: c"half".as_ptr().cast_mut(),
        GetU01: Some(half),
        GetBits: None,
        Write: Some(write_nothing),
    };
    // SAFETY: the caller holds the lock, and this test draws uniforms alone.
    unsafe { sys::snpair_ClosePairs(&mut generator, result, 2, 20, 0, 2, 0, 2) }
}

/// The distance 1/2, in the units of the coordinates.
const HALF_TURN: f64 = (1u64 << 31) as f64;
/// TestU01 keeps no more than this many jumps of one replication.
const MOST_JUMPS: usize = 50_000;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::testu01::comparison::{
        SPECIMENS, Specimen, assert_equals_stock, assert_equals_stock_on, sound,
    };

    fn reduced(n: u64, t: u32) -> ClosePairs {
        ClosePairs {
            reps: 2,
            n,
            r: 0,
            t,
            m: 30,
            with_mnp2s: t > 2,
            first: t == 2,
        }
    }

    /// Few points, because stock is quadratic where they coincide.
    #[test]
    fn equals_stock() {
        for (n, t) in [(200, 2), (240, 3)] {
            assert_equals_stock(&reduced(n, t));
        }
    }

    /// In samples this small, one in eight has such a pair among its closest.
    #[test]
    fn counts_twice_the_pairs_that_stock_does() {
        for (n, t) in [(304, 2), (352, 2), (480, 2), (400, 3), (512, 3), (1000, 5)] {
            let test = ClosePairs {
                reps: 40,
                ..reduced(n, t)
            };
            assert_equals_stock_on(&test, &SPECIMENS[..1]);
        }
    }

    /// One value in 50 is 0, so the first box is among ties on every axis.
    #[test]
    fn counts_twice_the_pairs_that_stock_does_among_ties() {
        let specimens = [
            Specimen {
                name: "some zeros",
                next: |state| sound(state) * u32::from(sound(&mut !*state) > u32::MAX / 50),
            },
            Specimen {
                name: "ten bits",
                next: |state| sound(state) >> 22 << 22,
            },
        ];
        for (n, t) in [(304, 2), (480, 2), (1500, 2), (400, 3), (1000, 5)] {
            assert_equals_stock_on(
                &ClosePairs {
                    reps: 10,
                    ..reduced(n, t)
                },
                &specimens,
            );
        }
    }

    #[test]
    fn equals_stock_where_the_torus_is_cut() {
        for (n, t) in [(10_000, 2), (5_000, 3), (4_000, 5), (4_000, 7)] {
            assert_equals_stock_on(&reduced(n, t), &SPECIMENS[..9]);
        }
        for (n, t) in [(20_000, 9), (3_000, 16)] {
            assert_equals_stock_on(&reduced(n, t), &SPECIMENS[..1]);
        }
    }

    #[test]
    fn equals_stock_with_too_many_jumps_or_none() {
        let specimens = [
            Specimen {
                name: "a cluster across the edge",
                next: |state| (sound(state) >> 7).wrapping_sub(1 << 24),
            },
            Specimen {
                name: "eight bits",
                next: |state| sound(state) << 24,
            },
            Specimen {
                name: "a Weyl sequence",
                next: |state| {
                    *state += 1;
                    let step: u32 = [0xd1b5_4a33, 0xabc9_8389, 0x8cb9_2ba7][*state as usize % 3];
                    step.wrapping_mul((*state / 3) as u32)
                },
            },
        ];
        for first in [true, false] {
            assert_equals_stock_on(
                &ClosePairs {
                    first,
                    ..reduced(460, 3)
                },
                &specimens,
            );
        }
    }
}
