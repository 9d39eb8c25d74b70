//! `sstring_LongestHeadRun`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct LongestHeadRun {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl Family for LongestHeadRun {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l / self.s))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
