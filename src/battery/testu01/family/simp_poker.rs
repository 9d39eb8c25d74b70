//! `sknuth_SimpPoker`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct SimpPoker {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub k: u32,
}

impl Family for SimpPoker {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.k))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
