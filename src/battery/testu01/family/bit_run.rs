//! `sstring_Run`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct BitRun {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

impl Family for BitRun {
    fn draws(&self) -> Draws {
        Draws::About(4 * self.reps * self.n / u64::from(self.s))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
