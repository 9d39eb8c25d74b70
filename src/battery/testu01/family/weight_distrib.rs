//! `svaria_WeightDistrib`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct WeightDistrib {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub k: u32,
    pub beta: f64,
}

impl Family for WeightDistrib {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.k))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
