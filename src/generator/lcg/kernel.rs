//! Stepping many states of one LCG, with no division.
//!
//! Lane j holds x_(n+j), and one step of the kernel is `LANES` steps of the generator, so the
//! lanes do not wait for each other. State, increment and modulus are all shifted left until the
//! modulus has the width that the method likes. That leaves the recurrence as it is, and puts the
//! output bits in a fixed place.

use super::step::{LANES, Shoup, Split, Step};
use super::{Lcg, Wrapping};
#[cfg(target_arch = "x86_64")]
use super::{avx512, doubles::Doubles, fractions::Fractions};
use crate::backend::{Backend, Level};

pub(super) struct Kernel {
    backend: Backend,
    shift: u32,
    method: Method,
}

enum Method {
    Wrapping(Wrapping),
    Shoup(Shoup),
    Split(Split),
    #[cfg(target_arch = "x86_64")]
    Narrow(avx512::Narrow),
    #[cfg(target_arch = "x86_64")]
    Doubles(Doubles),
    /// It steps the first lane alone.
    #[cfg(target_arch = "x86_64")]
    Fractions(Fractions),
}

impl Kernel {
    pub(super) fn new(backend: Backend, one_step: Lcg) -> Self {
        let lcg = one_step.power(LANES as u64);
        let widened = |width: u32| {
            let shift = lcg.headroom() - (64 - width);
            (
                shift,
                Lcg {
                    m: lcg.m << shift,
                    a: lcg.a,
                    c: lcg.c << shift,
                },
            )
        };
        let kernel = |width, method: fn(Lcg) -> Method| {
            let (shift, lcg) = widened(width);
            Self {
                backend,
                shift,
                method: method(lcg),
            }
        };
        match backend.level() {
            _ if lcg.m.is_power_of_two() => {
                kernel(64, |Lcg { a, c, .. }| Method::Wrapping(Wrapping { a, c }))
            }
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 if lcg.m < 1 << 48 && lcg.c == 0 => {
                kernel(48, |lcg| Method::Narrow(avx512::Narrow::new(lcg)))
            }
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 if lcg.m < 1 << 48 && lcg.c == 0 => {
                kernel(48, |lcg| Method::Doubles(Doubles::new(lcg)))
            }
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 if Fractions::suits(one_step) => Self {
                backend,
                shift: 0,
                method: Method::Fractions(Fractions::new(one_step)),
            },
            Level::Avx2 | Level::Avx512 if lcg.m < 1 << 63 => {
                kernel(63, |lcg| Method::Split(Split::new(lcg)))
            }
            // NEON has no 64-bit product, so ARM too does this in scalar code.
            _ => kernel(64, |lcg| Method::Shoup(Shoup::new(lcg))),
        }
    }

    pub(super) fn scale(&self, state: u64) -> u64 {
        state << self.shift
    }

    /// For each row, writes the outputs of the lanes and steps them.
    pub(super) fn run(&self, lanes: &mut [u64; LANES], rows: &mut [[u32; LANES]]) {
        match (&self.method, self.backend.level()) {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Backend` has this level only where the processor has been checked for it.
            (Method::Wrapping(map), Level::Avx512) => unsafe { avx512::wrapping(map, lanes, rows) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `new` chooses this method at that level only.
            (Method::Narrow(map), _) => unsafe { avx512::narrow(map, lanes, rows) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            (Method::Doubles(map), _) => unsafe { map.run(lanes, rows) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            (Method::Fractions(map), _) => unsafe { map.run(&mut lanes[0], rows) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as for `Wrapping`.
            (Method::Split(map), Level::Avx512) => unsafe { avx512::split(map, lanes, rows) },
            (Method::Wrapping(map), _) => self.backend.vectorize(
                #[inline(always)]
                || run(*map, lanes, rows),
            ),
            (Method::Split(map), _) => self.backend.vectorize(
                #[inline(always)]
                || run(*map, lanes, rows),
            ),
            (Method::Shoup(map), _) => run(*map, lanes, rows),
        }
    }
}

#[inline(always)]
fn run<S: Step>(map: S, lanes: &mut [u64; LANES], rows: &mut [[u32; LANES]]) {
    for row in rows {
        for (value, x) in row.iter_mut().zip(&mut *lanes) {
            *value = (*x >> (S::WIDTH - 32)) as u32;
            *x = map.step(*x);
        }
    }
}
