//! `svaria_SumCollector`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct SumCollector {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub g: f64,
}

impl Family for SumCollector {
    fn draws(&self) -> Draws {
        Draws::About(((self.reps * self.n) as f64 * (2.0 * self.g + 2.0 / 3.0)) as u64)
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
