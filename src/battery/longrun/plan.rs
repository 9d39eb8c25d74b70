//! `longrun` in a plan.

use super::{TESTS, VERSION, foldings};
use crate::battery::fold::Fold;
use crate::battery::kind::Kind;
use crate::battery::limits::PAPERS_THRESHOLD;
use crate::battery::streaming::plan::{Lineup, StreamingPlan};
use crate::battery::streaming::{Folding, TestKind};
use crate::generator::Width;

pub(crate) type LongRunPlan = StreamingPlan<PapersTests>;

pub(in crate::battery) const KINDS: &[Kind] = &[LongRunPlan::KIND];

#[derive(Debug)]
pub(crate) struct PapersTests;

impl Lineup for PapersTests {
    const NAME: &str = "longrun";
    const SUMMARY: &str =
        "the built-in battery for long streams, which resumes and uses every core";
    const WEAKNESS: Option<&str> =
        Some("longrun has just three kinds of test, and passes many flawed generators.");
    const VERSION: &str = VERSION;
    const TESTS: &[TestKind] = &TESTS;
    const THRESHOLD: f64 = PAPERS_THRESHOLD;
    const EXPLAINS: bool = false;
    const MEMORY_MIB: u64 = 256;
    const THREAD_MIB: u64 = 256;

    fn width(_source: Width) -> Width {
        Width::Bits32
    }

    fn foldings(fold: Fold, _width: Width) -> Vec<Folding> {
        foldings(fold).to_vec()
    }

    fn seconds_per_gib(fold: Fold) -> f64 {
        match fold {
            Fold::Low1 => 0.07,
            Fold::Standard => 1.6,
        }
    }
}
