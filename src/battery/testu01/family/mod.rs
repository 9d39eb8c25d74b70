//! The families of tests, one to a file, each with its kernel for the fast engine.
//!
//! Parameters have the names of TestU01's guide, in lower case: a test is repeated `reps` times
//! (the guide's N) on samples of size `n`; it drops the top `r` bits of each value, and a test on
//! bits keeps the next `s`.

mod appearance_spacings;
mod auto_cor;
mod birthday_spacings;
mod bit_run;
mod close_pairs;
mod close_pairs_bit_match;
mod collision;
mod collision_over;
mod collision_permut;
mod coupon_collector;
mod fourier;
mod gap;
mod gcd;
mod hamming_corr;
mod hamming_indep;
mod hamming_weight;
mod lempel_ziv;
mod linear_comp;
mod longest_head_run;
mod matrix_rank;
mod max_of_t;
mod periods_in_strings;
mod permutation;
mod random_walk;
mod run;
mod sample_corr;
mod sample_mean;
mod sample_prod;
mod savir2;
mod serial_over;
mod simp_poker;
mod sum_collector;
mod weight_distrib;

pub(super) use appearance_spacings::AppearanceSpacings;
pub(super) use auto_cor::AutoCor;
pub(super) use birthday_spacings::BirthdaySpacings;
pub(super) use bit_run::BitRun;
pub(super) use close_pairs::ClosePairs;
pub(super) use close_pairs_bit_match::ClosePairsBitMatch;
pub(super) use collision::Collision;
pub(super) use collision_over::CollisionOver;
pub(super) use collision_permut::CollisionPermut;
pub(super) use coupon_collector::CouponCollector;
pub(super) use fourier::Fourier3;
pub(super) use gap::Gap;
pub(super) use gcd::Gcd;
pub(super) use hamming_corr::HammingCorr;
pub(super) use hamming_indep::HammingIndep;
pub(super) use hamming_weight::HammingWeight2;
pub(super) use lempel_ziv::LempelZiv;
pub(super) use linear_comp::LinearComp;
pub(super) use longest_head_run::LongestHeadRun;
pub(super) use matrix_rank::MatrixRank;
pub(super) use max_of_t::MaxOft;
pub(super) use periods_in_strings::PeriodsInStrings;
pub(super) use permutation::Permutation;
pub(super) use random_walk::RandomWalk;
pub(super) use run::Run;
pub(super) use sample_corr::SampleCorr;
pub(super) use sample_mean::SampleMean;
pub(super) use sample_prod::SampleProd;
pub(super) use savir2::Savir2;
pub(super) use serial_over::SerialOver;
pub(super) use simp_poker::SimpPoker;
pub(super) use sum_collector::SumCollector;
pub(super) use weight_distrib::WeightDistrib;

use super::reader::{Reader, Stop};
use super::{Engine, Statistic};
use crate::backend::Backend;

/// How many values a test draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Draws {
    /// The same number from every stream.
    Exactly(u64),
    /// A number that depends on the values, with this mean on a random stream.
    About(u64),
}

impl Draws {
    pub(crate) fn usual(self) -> u64 {
        let (Self::Exactly(count) | Self::About(count)) = self;
        count
    }

    /// The most that the test may draw. A random stream comes within 1% of the mean in every
    /// test of the batteries, so reaching this is itself a rejection.
    pub(super) fn bound(self) -> u64 {
        10 * self.usual()
    }
}

/// A kind of test, with its parameters.
pub(super) trait Family: std::fmt::Debug + Sync {
    fn draws(&self) -> Draws;

    /// The last correction of `engine` that changed this family's results, or 1 if none has.
    /// A new correction takes the number after that in [`Engine::version`].
    fn revision(&self, _engine: Engine) -> u32 {
        1
    }

    /// Draws exactly the values that TestU01 does, and gives the p-values that its batteries keep.
    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop>;

    /// Turns what the library gives for this test alone into what it gives in the whole battery.
    fn put_in_place(&self, _alone: &mut [Statistic]) {}

    /// The same p-values from TestU01, with these parameters.
    ///
    /// # Safety
    /// To be called inside `Library::feed`, with the generator that it gives.
    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut super::ffi::sys::unif01_Gen) -> Vec<f64>;
}
