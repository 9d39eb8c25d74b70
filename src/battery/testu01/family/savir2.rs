//! `smarsa_Savir2`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct Savir2 {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub m: u32,
    pub t: u32,
}

impl Family for Savir2 {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
