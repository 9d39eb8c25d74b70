//! `sstring_HammingIndep`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct HammingIndep {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl Family for HammingIndep {
    fn draws(&self) -> Draws {
        Draws::Exactly(2 * self.reps * self.n * u64::from(self.l.div_ceil(self.s)))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
