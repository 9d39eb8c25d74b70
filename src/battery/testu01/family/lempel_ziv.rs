//! `scomp_LempelZiv`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct LempelZiv {
    pub reps: u64,
    pub k: u32,
    pub r: u32,
    pub s: u32,
}

impl Family for LempelZiv {
    fn draws(&self) -> Draws {
        Draws::About(self.reps * (1u64 << self.k).div_ceil(self.s.into()))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
