//! `sstring_PeriodsInStrings`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct PeriodsInStrings {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub s: u32,
}

impl Family for PeriodsInStrings {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
