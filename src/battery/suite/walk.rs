//! A list of tests as the store has it. Each starts where the last ended, so the walk along them
//! gives both the results and the tests whose positions are known.

use super::{Suite, work_of};
use crate::battery::assessment::{Chain, Retest, RetestOutcome, TestRun};
use crate::battery::record::{Outcome, Records, TestOutcome};
use crate::battery::subject::Subject;
use crate::battery::verdict::{Thresholds, Verdict};

/// A retest with q of at least this clears a suspect.
const CLEARING_Q: f64 = 0.01;
/// So many retests in a row under it fail one. Chance does that with probability 0.02^4 = 1.6e-7.
const MOST_RETESTS: usize = 4;

#[derive(Debug, Default)]
pub(super) struct Walk<'a> {
    pub(super) chain: Chain<'a>,
    /// The tests that can be started now and their position, the most pressing first.
    pub(super) ready: Vec<(Vec<usize>, u64)>,
}

pub(super) fn stored<'a>(
    suite: &impl Suite,
    subject: Subject<'_>,
    records: &'a Records,
    number: usize,
    position: u64,
) -> Option<TestRun<'a>> {
    let record = records.get(&work_of(suite, subject, number, position))?;
    let Outcome::Test(outcome) = &record.outcome else {
        return None;
    };
    Some(TestRun {
        number,
        record,
        outcome,
    })
}

impl<'a> Walk<'a> {
    pub(super) fn new(suite: &impl Suite, subject: Subject<'_>, records: &'a Records) -> Self {
        let (numbers, rewinds) = (suite.numbers(subject), suite.rewinds(subject));
        let stored = |number, position| stored(suite, subject, records, number, position);
        let (mut walk, mut position) = (Self::default(), subject.skip);
        for (index, &number) in numbers.iter().enumerate() {
            if let Some(run) = stored(number, position) {
                position += if rewinds { 0 } else { run.outcome.values_drawn };
                walk.chain.results.push(run);
            } else if rewinds {
                walk.ready.push((vec![number], position));
            } else if !subject.source.splits() {
                walk.ready.push((numbers[index..].to_vec(), position));
                break;
            } else if let cost = suite.cost(subject, number)
                && cost.is_fixed
            {
                // Should a test give up early on a bad stream, its record corrects the positions
                // after it, and results at the wrong ones are never looked up again.
                walk.ready.push((vec![number], position));
                position += cost.values;
            } else {
                // Every later test waits to learn where this one ends.
                walk.ready.insert(0, (vec![number], position));
                break;
            }
        }
        walk.chain.missing = numbers.len() - walk.chain.results.len();
        let rules = suite.rules();
        walk.chain.retests = rules.retest.then(|| match walk.chain.missing {
            0 => walk.retests(rules.thresholds, position, stored),
            _ => Vec::new(),
        });
        walk
    }

    fn retests(
        &mut self,
        thresholds: Thresholds,
        mut position: u64,
        stored: impl Fn(usize, u64) -> Option<TestRun<'a>>,
    ) -> Vec<Retest<'a>> {
        let mut retests = Vec::new();
        for first in &self.chain.results {
            let verdicts = first.outcome.verdicts(thresholds);
            let verdicts: Vec<_> = verdicts.map(|(_, verdict)| verdict).collect();
            if verdicts.iter().max() != Some(&Verdict::Suspect) {
                continue;
            }
            let suspects: Vec<_> = (0..verdicts.len())
                .filter(|&index| verdicts[index] == Verdict::Suspect)
                .collect();
            let (mut rounds, mut outcome) = (Vec::new(), None);
            while outcome.is_none() && self.ready.is_empty() {
                match stored(first.number, position) {
                    Some(round) => {
                        position += round.outcome.values_drawn;
                        rounds.push(round);
                        let so_far: Vec<_> = rounds.iter().map(|round| round.outcome).collect();
                        outcome = retest_outcome(&suspects, &so_far, thresholds);
                    }
                    None => self.ready.push((vec![first.number], position)),
                }
            }
            retests.push(Retest { rounds, outcome });
        }
        retests
    }
}

/// Only the statistics that were suspect are looked at, so the others add no false alarms.
fn retest_outcome(
    suspects: &[usize],
    rounds: &[&TestOutcome],
    thresholds: Thresholds,
) -> Option<RetestOutcome> {
    let failed = |round: &&TestOutcome| {
        let mut verdicts = round.verdicts(thresholds).enumerate();
        round.overran
            || verdicts
                .any(|(index, (_, verdict))| suspects.contains(&index) && verdict.is_failure())
    };
    let cleared = |&index: &usize| {
        let mut again = rounds
            .iter()
            .filter_map(|round| round.statistics.get(index)?.q());
        again.any(|q| q >= CLEARING_Q)
    };
    if rounds.iter().any(failed) {
        Some(RetestOutcome::Failed)
    } else if suspects.iter().all(cleared) {
        Some(RetestOutcome::Cleared)
    } else {
        (rounds.len() == MOST_RETESTS).then_some(RetestOutcome::Failed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::assessment::Engine;
    use crate::battery::interface::{WorkError, Workbench};
    use crate::battery::record::Record;
    use crate::battery::subject::Source;
    use crate::battery::suite::{Cost, Rules, Session};
    use crate::generator::Stream;

    /// Four tests of 100 values each, of which the third may draw another number.
    #[derive(Debug, Default, serde::Serialize)]
    struct Four {
        rules: Rules,
        rewinds: bool,
    }

    impl Suite for Four {
        fn name(&self) -> &'static str {
            "four"
        }

        fn rules(&self) -> &Rules {
            &self.rules
        }

        fn engine(&self) -> Engine {
            Engine {
                origin: "",
                title: "",
                name: String::new(),
                version: String::new(),
            }
        }

        fn numbers(&self, _: Subject<'_>) -> Vec<usize> {
            vec![1, 2, 3, 4]
        }

        fn test_name(&self, _: usize) -> &'static str {
            ""
        }

        fn variant(&self, _: Subject<'_>) -> String {
            String::new()
        }

        fn cost(&self, _: Subject<'_>, number: usize) -> Cost {
            Cost {
                values: 100,
                is_fixed: number != 3,
                seconds: 1.0,
                memory_mib: 1,
                limit_seconds: 1.0,
            }
        }

        fn rewinds(&self, _: Subject<'_>) -> bool {
            self.rewinds
        }

        fn start<'a>(
            &'a self,
            _: &'a mut dyn Stream,
            _: &'a dyn Workbench,
        ) -> Result<Session<'a>, WorkError> {
            Err(WorkError::Unplanned)
        }
    }

    fn ready(
        suite: &Four,
        generator: &str,
        stored: &[(usize, u64, u64)],
    ) -> Vec<(Vec<usize>, u64)> {
        let source = &Source::built_in(generator);
        let subject = Subject { source, skip: 7 };
        let record = |&(number, position, values_drawn)| {
            let outcome = TestOutcome {
                values_drawn,
                ..TestOutcome::with_p_values(&[0.5])
            };
            let work = work_of(suite, subject, number, position);
            Record::of(work, Outcome::Test(outcome))
        };
        Walk::new(suite, subject, &stored.iter().map(record).collect()).ready
    }

    #[test]
    fn a_test_of_unknown_length_goes_first_and_holds_back_the_rest() {
        assert_eq!(
            ready(&Four::default(), "L59", &[]),
            [(vec![3], 207), (vec![1], 7), (vec![2], 107)]
        );
        assert_eq!(
            ready(&Four::default(), "L59", &[(3, 207, 50)]),
            [(vec![1], 7), (vec![2], 107), (vec![4], 257)]
        );
    }

    #[test]
    fn a_test_that_ends_early_moves_the_later_ones() {
        assert_eq!(
            ready(&Four::default(), "L59", &[(1, 7, 3), (2, 107, 100)]),
            [(vec![3], 110), (vec![2], 10)]
        );
    }

    #[test]
    fn a_stream_that_cannot_jump_is_read_in_order() {
        assert_eq!(
            ready(&Four::default(), "mt19937", &[(1, 7, 100)]),
            [(vec![2, 3, 4], 107)]
        );
    }

    #[test]
    fn tests_that_rewind_all_start_at_the_start() {
        let suite = Four {
            rewinds: true,
            ..Four::default()
        };
        assert_eq!(
            ready(&suite, "mt19937", &[(2, 7, 100)]),
            [(vec![1], 7), (vec![3], 7), (vec![4], 7)]
        );
    }

    #[test]
    fn a_retest_goes_on_until_it_clears_or_fails() {
        let outcome = |p_values: &[f64]| {
            let round = |&p| TestOutcome::with_p_values(&[0.0, p]);
            let rounds: Vec<_> = p_values.iter().map(round).collect();
            retest_outcome(&[1], &Vec::from_iter(&rounds), Thresholds::default())
        };
        assert_eq!(outcome(&[0.3]), Some(RetestOutcome::Cleared));
        assert_eq!(outcome(&[0.005, 0.999, 1e-5]), None);
        assert_eq!(
            outcome(&[0.005, 0.999, 1e-5, 0.001]),
            Some(RetestOutcome::Failed)
        );
        assert_eq!(outcome(&[1e-9]), Some(RetestOutcome::Failed));
    }
}
