//! `sspectral_Fourier3`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct Fourier3 {
    pub reps: u64,
    pub k: u32,
    pub r: u32,
    pub s: u32,
}

impl Family for Fourier3 {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * (1u64 << self.k).div_ceil(self.s.into()))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
