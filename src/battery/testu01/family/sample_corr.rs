//! `svaria_SampleCorr`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct SampleCorr {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub k: u32,
}

impl Family for SampleCorr {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
