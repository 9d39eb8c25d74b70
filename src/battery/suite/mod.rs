//! Batteries that are lists of numbered tests, each starting where the last ended.
//!
//! Such a battery implements [`Suite`], and gets from here its units, its retests and its counts.

mod rules;
mod walk;
mod work;

use std::fmt::Debug;

use serde::Serialize;

pub(crate) use rules::Rules;
pub(super) use rules::{FAILED, RETEST, SUSPECT, TESTS};

use self::walk::Walk;
use super::assessment::{Assessment, Engine, Score, Shape, Tally};
use super::effort::Effort;
use super::interface::{
    Battery, Candidate, Preview, Progress, Shortcut, Threads, Unit, WorkError, Workbench,
};
use super::program::Tools;
use super::record::{Records, TestOutcome, Work};
use super::scope::{Extent, Scope};
use super::subject::Subject;
use crate::generator::Stream;

pub(crate) trait Suite: Serialize + Debug + Send + Sync {
    fn name(&self) -> &'static str;

    fn rules(&self) -> &Rules;

    fn engine(&self) -> Engine;

    /// The chosen tests, in order.
    fn numbers(&self, subject: Subject<'_>) -> Vec<usize>;

    fn test_name(&self, number: usize) -> &'static str;

    /// As in [`Work`].
    fn variant(&self, subject: Subject<'_>) -> String;

    /// The version under which the results of test `number` are stored.
    fn test_version(&self, _number: usize) -> String {
        self.engine().version
    }

    /// This build's version, if it no longer runs test `number` as the plan's did.
    fn correction(&self, _number: usize) -> Option<String> {
        None
    }

    fn cost(&self, subject: Subject<'_>, number: usize) -> Cost;

    /// As in [`Tally`].
    fn bits(&self, _subject: Subject<'_>) -> Option<u64> {
        None
    }

    /// Whether every test starts at the start, so that no segment is fresh.
    fn rewinds(&self, _subject: Subject<'_>) -> bool {
        false
    }

    /// Starts tests at the stream's position.
    fn start<'a>(
        &'a self,
        stream: &'a mut dyn Stream,
        bench: &'a dyn Workbench,
    ) -> Result<Session<'a>, WorkError>;

    /// What its command needs beside its rules, each flag after a space.
    fn flags(&self, _subject: Subject<'_>) -> String {
        String::new()
    }

    /// What the label leaves out, such as `on the fast engine`.
    fn detail(&self) -> Option<String> {
        None
    }

    /// As in [`Battery`].
    fn shortcut(&self) -> Option<Shortcut> {
        None
    }

    /// As in [`Battery`].
    fn is_vectorized(&self) -> bool {
        false
    }

    /// As in [`Assessment`].
    fn caveats(&self, _subject: Subject<'_>) -> Vec<String> {
        Vec::new()
    }

    /// As in [`Battery`].
    fn absence(&self) -> Option<String> {
        None
    }

    /// As in [`Battery`].
    fn is_current(&self) -> bool {
        true
    }

    /// As in [`Battery`].
    fn most_length_wanted(&self) -> u64 {
        0
    }

    /// As in [`Battery`].
    fn check(&self, _subject: Subject<'_>) -> Result<(), String> {
        Ok(())
    }
}

/// Runs the test of a number from where the one before ended.
pub(crate) type Session<'a> = Box<dyn FnMut(usize) -> Result<TestOutcome, WorkError> + 'a>;

/// What a test needs before it runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// How many it draws from a random stream.
    pub(crate) values: u64,
    /// Whether it draws as many from every stream, so that the next test need not wait for it.
    pub(crate) is_fixed: bool,
    pub(crate) seconds: f64,
    pub(crate) memory_mib: u64,
    /// The CPU time of this process past which the test has met a stream that it cannot cope with.
    pub(crate) limit_seconds: f64,
}

impl Cost {
    pub(super) fn effort(self) -> Effort {
        Effort {
            seconds: self.seconds,
            values: self.values as f64,
        }
    }
}

fn work_of(suite: &impl Suite, subject: Subject<'_>, number: usize, position: u64) -> Work {
    Work {
        battery: suite.name().into(),
        variant: suite.variant(subject),
        position,
        test: number.to_string(),
        version: suite.test_version(number),
    }
}

/// How far past the warm-up the tests read a random stream.
fn reach(suite: &impl Suite, subject: Subject<'_>) -> u64 {
    let numbers = suite.numbers(subject).into_iter();
    let draws = numbers.map(|number| suite.cost(subject, number).values);
    if suite.rewinds(subject) {
        draws.max().unwrap_or(0)
    } else {
        draws.sum()
    }
}

impl<S: Suite> Battery for S {
    fn name(&self) -> &'static str {
        Suite::name(self)
    }

    fn shape(&self) -> Shape {
        Shape::Tests
    }

    fn label(&self) -> String {
        match &self.rules().tests {
            Some(tests) => format!("{} tests {tests}", Suite::name(self)),
            None => Suite::name(self).into(),
        }
    }

    fn heading(&self) -> String {
        let retests = self.rules().retest.then(|| "with retests".into());
        let parts = [Some(self.label()), retests, self.detail()];
        Vec::from_iter(parts.into_iter().flatten()).join(" ")
    }

    fn preview(&self, _subjects: &[Subject<'_>], _tools: &Tools) -> Preview {
        let detail = self.detail().map(|text| format!(" {text}"));
        let line = self.label() + &detail.unwrap_or_default();
        match Suite::absence(self) {
            Some(absence) => Preview {
                line,
                warnings: vec![absence],
            },
            None => format!("{line} ({})", self.engine().version).into(),
        }
    }

    fn test_name(&self, number: usize) -> Option<&'static str> {
        Some(Suite::test_name(self, number))
    }

    fn shortcut(&self) -> Option<Shortcut> {
        Suite::shortcut(self)
    }

    fn is_vectorized(&self) -> bool {
        Suite::is_vectorized(self)
    }

    fn command(&self, subject: Subject<'_>) -> String {
        let rules = self.rules();
        let tests = rules
            .tests
            .as_ref()
            .map(|tests| format!(" --tests {tests}"));
        format!(
            "{}{}{}{}",
            subject.test_command(Suite::name(self)),
            tests.unwrap_or_default(),
            self.flags(subject),
            if rules.retest { " --retest" } else { "" }
        )
    }

    fn absence(&self) -> Option<String> {
        Suite::absence(self)
    }

    fn most_length_wanted(&self) -> u64 {
        Suite::most_length_wanted(self)
    }

    fn check(&self, subject: Subject<'_>) -> Result<(), String> {
        Suite::check(self, subject)?;
        let (label, source) = (self.label(), subject.source);
        if self.numbers(subject).is_empty() {
            Err(format!("{label} has no test to run on {source}"))
        } else if self.rules().retest && self.rewinds(subject) {
            Err(format!(
                "each test of {label} reads {source} from its start, so there is nothing fresh for a retest"
            ))
        } else {
            Ok(())
        }
    }

    fn scope(&self, subject: Subject<'_>) -> Scope {
        Scope {
            battery: Suite::name(self).into(),
            variant: self.variant(subject),
            start: subject.skip,
            version: self.engine().version,
            extent: Extent::Tests {
                numbers: self.numbers(subject),
                retested: self.rules().retest,
            },
        }
    }

    fn is_current(&self) -> bool {
        Suite::is_current(self)
    }

    fn progress(&self, subject: Subject<'_>, records: &Records) -> Progress {
        let Walk { chain, mut ready } = Walk::new(self, subject, records);
        let is_finished = ready.is_empty();
        ready.retain(|_| Suite::absence(self).is_none());
        let cost = |number| self.cost(subject, number);
        let candidate = |(numbers, position): (Vec<usize>, u64)| Candidate {
            memory_mib: numbers
                .iter()
                .map(|&n| cost(n).memory_mib)
                .fold(0, u64::max),
            threads: Threads::in_order(subject.source),
            unit: Unit::Tests { numbers, position },
        };
        let rounds: usize = chain.retests().map(|retest| retest.rounds.len()).sum();
        let numbers = self.numbers(subject);
        let stored = chain.results.last().map(|last| Extent::Tests {
            numbers: Vec::from_iter(numbers.iter().copied().filter(|&n| n <= last.number)),
            retested: rounds > 0,
        });
        Progress {
            ready: ready.into_iter().map(candidate).collect(),
            is_finished,
            stored,
            pieces_done: (chain.results.len() + rounds) as u64,
            done: chain
                .results
                .iter()
                .map(|run| cost(run.number).effort())
                .sum(),
            in_all: numbers.iter().map(|&number| cost(number).effort()).sum(),
            reach: reach(self, subject),
        }
    }

    fn run(&self, unit: &Unit, bench: &dyn Workbench) -> Result<(), WorkError> {
        let Unit::Tests { numbers, position } = unit else {
            return Err(WorkError::Unplanned);
        };
        let subject = bench.subject();
        work::run_tests(self, bench, numbers, *position).map_err(|error| {
            let who_needs = format!("{} needs about", self.label());
            error.wanting(subject, who_needs, reach(self, subject))
        })
    }

    fn assess<'a>(&'a self, subject: Subject<'_>, records: &'a Records) -> Assessment<'a> {
        let chain = Walk::new(self, subject, records).chain;
        let corrections = chain.results.iter().filter_map(|run| {
            let version = self.correction(run.number)?;
            Some((run.number, version))
        });
        let (corrected, mut versions): (Vec<_>, Vec<_>) = corrections.unzip();
        let tally = Tally {
            corrected: versions.pop().map(|version| (corrected, version)),
            can_retest: !self.rewinds(subject) && !subject.source.is_read_once(),
            bits: self.bits(subject),
            ..Tally::new(self.engine(), self.rules().thresholds, chain)
        };
        let excused = tally
            .flagged
            .iter()
            .filter(|entry| entry.statistic.is_excused());
        let excuses = excused.map(|entry| {
            format!(
                "test {} of {} ({}) is known to exaggerate, so it counts only as a suspect",
                entry.test,
                Suite::name(self),
                entry.statistic.name
            )
        });
        Assessment {
            caveats: self.caveats(subject).into_iter().chain(excuses).collect(),
            score: Score::Tests(tally),
        }
    }
}
