//! Linear congruential generators: x ← (ax + c) mod m, for any m up to 2^64.
//!
//! The generator steps, then gives the top 32 bits of the state, taken ⌈log2 m⌉ bits wide. Its
//! tuples lie on a lattice, and where m is a power of two, bit k of the state has a period of at
//! most 2^(k+1).

#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod doubles;
#[cfg(target_arch = "x86_64")]
mod fractions;
mod kernel;
#[cfg(target_arch = "x86_64")]
mod near_wrapping;
mod step;
mod stream;
mod wrapping;

use std::fmt;

#[cfg(target_arch = "x86_64")]
pub(super) use near_wrapping::{Exact, NearWrapping};
pub(super) use stream::LcgStream;
pub(super) use wrapping::Wrapping;

use super::ParseError;
use super::seeding::{InstanceSeed, SeedError};

/// The generators of the paper's Table 2.
#[rustfmt::skip]
pub(super) const LEGENDS: [(&str, Lcg); 7] = [
    ("L47-115", Lcg { m: (1 << 47) - 115, a: 71_971_110_957_370, c: 0 }),
    ("L63-25", Lcg { m: (1 << 63) - 25, a: 2_307_085_864, c: 0 }),
    ("L59", Lcg { m: 1 << 59, a: 13u64.pow(13), c: 0 }),
    ("L63", Lcg { m: 1 << 63, a: 5u64.pow(19), c: 1 }),
    ("L64_28", Lcg { m: 1 << 64, a: 2_862_933_555_777_941_757, c: 1 }),
    ("L64_32", Lcg { m: 1 << 64, a: 3_202_034_522_624_059_733, c: 1 }),
    ("L64_39", Lcg { m: 1 << 64, a: 3_935_559_000_370_003_845, c: 1 }),
];

/// The map x ↦ (ax + c) mod m, with a and c below m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lcg {
    m: u128,
    a: u64,
    c: u64,
}

impl Lcg {
    pub(super) fn new(m: u128, a: u128, c: u128) -> Result<Self, ParseError> {
        let refuse = |problem: &str| Err(ParseError::Syntax(format!("in lcg(m,a,c), {problem}")));
        if !(2..=1 << 64).contains(&m) {
            return refuse("the modulus m must be from 2 to 2^64");
        }
        if a >= m || c >= m {
            return refuse("a and c must be below the modulus m, which comes first");
        }
        Ok(Self {
            m,
            a: a as u64,
            c: c as u64,
        })
    }

    pub(super) fn modulus(self) -> u128 {
        self.m
    }

    pub(super) fn step(self, x: u64) -> u64 {
        ((u128::from(self.a) * u128::from(x) + u128::from(self.c)) % self.m) as u64
    }

    /// How far to shift a state left for its top bit to be bit 63.
    pub(super) fn headroom(self) -> u32 {
        ((self.m - 1) as u64).leading_zeros()
    }

    /// The map that equals this one and then `next`, which has the same modulus.
    fn then(self, next: Self) -> Self {
        Self {
            a: Self { c: 0, ..next }.step(self.a),
            c: next.step(self.c),
            ..self
        }
    }

    /// The map that equals `steps` steps of this one.
    fn power(self, steps: u64) -> Self {
        let mut power = Self { a: 1, c: 0, ..self };
        for bit in (0..u64::BITS - steps.leading_zeros()).rev() {
            power = power.then(power);
            if steps >> bit & 1 == 1 {
                power = power.then(self);
            }
        }
        power
    }

    pub(super) fn first_state(self, seed: InstanceSeed) -> Result<u64, SeedError> {
        let reduce = |x: u128| (x % self.m) as u64;
        let state = match seed {
            InstanceSeed::Given(seed) => Some(reduce(seed.into())),
            // The orbit of x is longest when its first stride, (a - 1)x + c, shares with m only
            // the factors that every stride does. Such states are never far apart.
            InstanceSeed::Drawn(bits) => {
                let stride = |x: u64| u128::from(self.step(x)) + self.m - u128::from(x);
                let unavoidable = gcd(gcd(stride(0), stride(1)), self.m);
                let mut candidates = (u128::from(bits)..).map(reduce);
                candidates.find(|&x| gcd(stride(x), self.m) == unavoidable)
            }
        };
        state.filter(|&x| self.step(x) != x).ok_or_else(|| SeedError {
            generator: self.to_string(),
            seed: seed.value(),
            reason: "the recurrence maps that state to itself, so every value would be the same",
        })
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl fmt::Display for Lcg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((legend, _)) = LEGENDS.iter().find(|(_, lcg)| lcg == self) {
            return f.write_str(legend);
        }
        let Self { m, a, c } = *self;
        let width = 64 - self.headroom();
        match (1 << width) - m {
            0 if width >= 16 => write!(f, "lcg(2^{width},{a},{c})"),
            gap @ ..1000 if width >= 16 => write!(f, "lcg(2^{width}-{gap},{a},{c})"),
            _ => write!(f, "lcg({m},{a},{c})"),
        }
    }
}
