//! `sknuth_Run`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct Run {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub up: bool,
}

impl Family for Run {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
