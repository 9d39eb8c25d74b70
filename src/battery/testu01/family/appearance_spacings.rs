//! `svaria_AppearanceSpacings`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct AppearanceSpacings {
    pub reps: u64,
    pub q: u64,
    pub k: u64,
    pub r: u32,
    pub s: u32,
    pub l: u32,
}

impl Family for AppearanceSpacings {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * (self.q + self.k) * u64::from(self.l) / u64::from(self.s))
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
