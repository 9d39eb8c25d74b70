//! `sknuth_Gap`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct Gap {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub beta: f64,
}

impl Family for Gap {
    fn draws(&self) -> Draws {
        Draws::About(((self.reps * self.n) as f64 / self.beta) as u64)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
