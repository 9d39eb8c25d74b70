//! `longrun-full` in a plan.

use super::{NAME, THRESHOLD, VERSION, foldings};
use crate::battery::fold::Fold;
use crate::battery::kind::Kind;
use crate::battery::streaming::plan::{Lineup, StreamingPlan};
use crate::battery::streaming::{Folding, TestKind, kinds};
use crate::generator::Width;

pub(in crate::battery) const KINDS: &[Kind] = &[StreamingPlan::<AllTests>::KIND];

#[derive(Debug)]
struct AllTests;

impl Lineup for AllTests {
    const NAME: &str = NAME;
    const SUMMARY: &str =
        "longrun and every other built-in test of long streams; `check` runs these";
    const VERSION: &str = VERSION;
    const TESTS: &[TestKind] = kinds::FULL;
    const THRESHOLD: f64 = THRESHOLD;
    const EXPLAINS: bool = true;
    // Most of it is samples, and threads do not add to those of the run.
    const MEMORY_MIB: u64 = 768;
    const THREAD_MIB: u64 = 128;

    fn width(source: Width) -> Width {
        source
    }

    fn foldings(fold: Fold, width: Width) -> Vec<Folding> {
        foldings(fold, width)
    }

    fn seconds_per_gib(fold: Fold) -> f64 {
        match fold {
            Fold::Low1 => 0.12,
            Fold::Standard => 2.3,
        }
    }
}
