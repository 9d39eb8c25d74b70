//! `smarsa_GCD`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct Gcd {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

impl Family for Gcd {
    fn draws(&self) -> Draws {
        Draws::About(2 * self.reps * self.n)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
