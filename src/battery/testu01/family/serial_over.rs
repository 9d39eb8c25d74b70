//! `smarsa_SerialOver`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct SerialOver {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
    pub t: u32,
}

impl Family for SerialOver {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
