//! `sstring_HammingCorr`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct HammingCorr {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl Family for HammingCorr {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.l.div_ceil(self.s)))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
