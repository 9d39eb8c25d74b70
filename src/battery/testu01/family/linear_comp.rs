//! `scomp_LinearComp`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct LinearComp {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

impl Family for LinearComp {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * (self.n / u64::from(self.s)))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
