//! `svaria_SampleMean`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct SampleMean {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
}

impl Family for SampleMean {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
