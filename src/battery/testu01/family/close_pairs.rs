//! `snpair_ClosePairs`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct ClosePairs {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub t: u32,
    pub m: u32,
    pub with_mnp2s: bool,
}

impl Family for ClosePairs {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
