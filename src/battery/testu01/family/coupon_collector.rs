//! `sknuth_CouponCollector`.

use super::{Draws, Family};

#[derive(Debug)]
pub(crate) struct CouponCollector {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub d: u64,
}

impl Family for CouponCollector {
    fn draws(&self) -> Draws {
        Draws::About(self.reps * self.n * (1..=self.d).map(|left| self.d / left).sum::<u64>())
    }

    fn has_kernel(&self) -> bool {
        false
    }
}
