//! `sstring_AutoCor`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct AutoCor {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
    pub d: u32,
}

impl Family for AutoCor {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * (self.n.div_ceil(self.s.into()) + 1))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
