//! A list of streaming tests as a battery in a plan. Each test has a series of its own in the store.

use std::fmt::Debug;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::turn::{self, Course, Turn};
use super::{Folding, TestKind, step_bytes};
use crate::battery::assessment::{Assessment, Reach, Score, Shape};
use crate::battery::effort::Effort;
use crate::battery::finite;
use crate::battery::fold::Fold;
use crate::battery::interface::{
    Battery, Candidate, Preview, Progress, Shortcut, Threads, Unit, WorkError, Workbench,
};
use crate::battery::kind::{self, Diagnosis, Kind};
use crate::battery::limits::{FOLD, KEEP_GOING, Limits, MAX_LENGTH, THRESHOLD, odd_skip_warning};
use crate::battery::program::Tools;
use crate::battery::record::{Record, Records, Series, Work};
use crate::battery::scope::Scope;
use crate::battery::subject::Subject;
use crate::generator::Width;

/// All that sets one battery of streaming tests apart from another.
pub(crate) trait Lineup: Debug + Send + Sync + Sized + 'static {
    const NAME: &str;
    /// A line for `wordcrush list`.
    const SUMMARY: &str;
    /// As in [`Battery`].
    const WEAKNESS: Option<&str> = None;
    const VERSION: &str;
    const TESTS: &[TestKind];
    /// The default bound on q.
    const THRESHOLD: f64;
    /// Whether an extreme statistic is stored with its bits and its detail.
    const EXPLAINS: bool;
    /// For a worker with one thread.
    const MEMORY_MIB: u64;
    /// For each further thread.
    const THREAD_MIB: u64;

    /// The width at which it folds a source of width `source`.
    fn width(source: Width) -> Width;

    /// Widest first.
    fn foldings(fold: Fold, width: Width) -> Vec<Folding>;

    /// Rough CPU time, for estimates alone.
    fn seconds_per_gib(fold: Fold) -> f64;
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct StreamingPlan<L> {
    /// Names the list of tests for people. No result is stored under it.
    version: String,
    /// Each test's name and version.
    tests: Vec<(String, u32)>,
    limits: Limits,
    #[serde(skip)]
    lineup: PhantomData<L>,
}

impl<L: Lineup> StreamingPlan<L> {
    pub(in crate::battery) const KIND: Kind = Kind {
        name: L::NAME,
        summary: L::SUMMARY,
        keys: &[&FOLD, &MAX_LENGTH, &THRESHOLD, &KEEP_GOING],
        check: |_| Ok(()),
        plan: |settings, _| {
            let limits = Limits::new(settings, L::THRESHOLD)?;
            let plan = Self::new(L::VERSION.into(), Self::current_tests(), limits);
            Ok(Box::new(plan))
        },
        load: kind::load::<Self>,
        trial: Some(|_| Diagnosis {
            part: L::NAME,
            finding: Ok(format!("version {}, built in", L::VERSION)),
            remedy: "",
        }),
    };

    pub(crate) fn new(version: String, tests: Vec<(String, u32)>, limits: Limits) -> Self {
        Self {
            version,
            tests,
            limits,
            lineup: PhantomData,
        }
    }

    fn current_tests() -> Vec<(String, u32)> {
        Vec::from_iter(L::TESTS.iter().map(|test| (test.name.into(), test.version)))
    }

    /// The key of one test's series and of its checkpoint.
    pub(crate) fn work(test: &str, version: u32, fold: Fold, position: u64) -> Work {
        Work {
            battery: L::NAME.into(),
            variant: fold.to_string(),
            position,
            test: test.into(),
            version: version.to_string(),
        }
    }

    fn width(subject: Subject<'_>) -> Width {
        L::width(subject.source.generator.width())
    }

    /// After half a 64-bit value, the foldings would take the wrong bits.
    fn start(subject: Subject<'_>) -> u64 {
        Self::width(subject).align(subject.skip)
    }

    fn foldings(&self, subject: Subject<'_>) -> Vec<Folding> {
        L::foldings(self.limits.fold, Self::width(subject))
    }

    fn works(&self, subject: Subject<'_>) -> impl Iterator<Item = Work> {
        let (tests, start) = (self.tests.iter(), Self::start(subject));
        tests.map(move |(test, version)| Self::work(test, *version, self.limits.fold, start))
    }

    /// As far as every test has got.
    fn series(&self, subject: Subject<'_>, records: &Records) -> Option<Series> {
        let of_tests = self
            .works(subject)
            .map(|work| records.get(&work)?.outcome.series());
        let of_tests: Vec<_> = of_tests.collect::<Option<_>>()?;
        Some(Series {
            version: self.version.clone(),
            ..turn::combine(&of_tests, &self.foldings(subject))
        })
    }

    fn source_bytes(subject: Subject<'_>, series: Option<&Series>) -> Option<u64> {
        finite::source_bytes(subject, Self::start(subject), series)
    }

    fn limits_on(&self, subject: Subject<'_>, series: Option<&Series>) -> Limits {
        self.limits.cut_to(Self::source_bytes(subject, series))
    }

    /// For a source whose end stopped the run: what was left untested, and the tests that need more.
    fn caveats(&self, subject: Subject<'_>, series: &Series, of_tests: &[&Record]) -> Vec<String> {
        let start = Self::start(subject);
        let Some(untested) = finite::caveat(L::NAME, subject, self.limits, start, series) else {
            return Vec::new();
        };
        let is_idle = |record: &&&Record| {
            let last = record
                .outcome
                .series()
                .and_then(|own| own.milestones.last());
            last.is_some_and(|at| at.statistics.is_empty())
        };
        let idle = of_tests.iter().filter(is_idle);
        let idle = Vec::from_iter(idle.map(|record| record.work.test.as_str())).join(", ");
        let idle = (!idle.is_empty()).then(|| format!("too little data for {idle} of {}", L::NAME));
        [untested].into_iter().chain(idle).collect()
    }

    fn effort(&self, bytes: u64) -> Effort {
        Effort::of_bytes(bytes, L::seconds_per_gib(self.limits.fold))
    }
}

impl<L: Lineup> Battery for StreamingPlan<L> {
    fn name(&self) -> &'static str {
        L::NAME
    }

    fn shape(&self) -> Shape {
        Shape::Length
    }

    fn heading(&self) -> String {
        self.limits.heading(L::NAME, self.limits.fold)
    }

    fn preview(&self, subjects: &[Subject<'_>], _tools: &Tools) -> Preview {
        let is_moved = |&subject: &Subject<'_>| Self::start(subject) != subject.skip;
        let moved = subjects.iter().any(is_moved);
        let engine = format!("{} {}", L::NAME, self.version);
        let sizes = subjects.iter().map(|&own| Self::source_bytes(own, None));
        Preview {
            line: self.limits.preview(&engine, self.limits.fold, sizes),
            warnings: Vec::from_iter(moved.then(|| odd_skip_warning(L::NAME))),
        }
    }

    fn weakness(&self) -> Option<&'static str> {
        L::WEAKNESS
    }

    fn shortcut(&self) -> Option<Shortcut> {
        (self.limits.fold == Fold::Standard).then(|| Shortcut {
            flags: "--fold low1",
            effect: "tests the lowest bit alone",
            share_of_time: L::seconds_per_gib(Fold::Low1) / L::seconds_per_gib(Fold::Standard),
            share_of_values: 1.0,
        })
    }

    fn is_vectorized(&self) -> bool {
        true
    }

    fn command(&self, subject: Subject<'_>) -> String {
        format!(
            "{} {}",
            subject.test_command(L::NAME),
            self.limits.flags(subject)
        )
    }

    fn check(&self, subject: Subject<'_>) -> Result<(), String> {
        let step = step_bytes(&self.foldings(subject));
        if self.limits.max_length.bytes() < step {
            return Err(format!(
                "{} judges the {}-bit values of {} from 2^{} bytes on; raise --max-length",
                L::NAME,
                Self::width(subject).bits(),
                subject.source.generator,
                step.ilog2()
            ));
        }
        Ok(())
    }

    fn scope(&self, subject: Subject<'_>) -> Scope {
        Scope {
            battery: L::NAME.into(),
            variant: self.limits.fold.to_string(),
            start: Self::start(subject),
            version: self.version.clone(),
            extent: self.limits_on(subject, None).extent(),
        }
    }

    fn is_current(&self) -> bool {
        self.tests == Self::current_tests()
    }

    fn progress(&self, subject: Subject<'_>, records: &Records) -> Progress {
        let series = self.series(subject, records).unwrap_or_default();
        let limits = self.limits_on(subject, Some(&series));
        let is_finished = limits.are_met(&series.milestones);
        let candidate = Candidate {
            unit: Unit::Turn,
            memory_mib: L::MEMORY_MIB,
            threads: if subject.source.splits() {
                Threads::any(L::THREAD_MIB)
            } else {
                Threads::in_order(subject.source)
            },
        };
        Progress {
            ready: Vec::from_iter((!is_finished).then_some(candidate)),
            is_finished,
            stored: limits.covered(&series.milestones),
            pieces_done: is_finished.into(),
            done: self.effort(series.bytes),
            in_all: self.effort(limits.max_length.bytes()),
            reach: limits.values(),
        }
    }

    fn run(&self, _unit: &Unit, bench: &dyn Workbench) -> Result<(), WorkError> {
        if !self.is_current() {
            return Err(WorkError::Changed("wordcrush".into()));
        }
        let subject = bench.subject();
        let course = Course {
            start: Self::start(subject),
            foldings: &self.foldings(subject),
            limits: self.limits_on(subject, None),
            explained_width: L::EXPLAINS.then(|| Self::width(subject)),
        };
        let tests = L::TESTS.iter().copied().zip(self.works(subject));
        let first = step_bytes(course.foldings);
        Turn::new(bench, tests, course)
            .take()
            .map_err(|error| finite::explain_end(error, L::NAME, subject, self.limits, first))
    }

    fn assess<'a>(&'a self, subject: Subject<'_>, records: &'a Records) -> Assessment<'a> {
        let of_tests: Option<Vec<&Record>> =
            self.works(subject).map(|work| records.get(&work)).collect();
        let (of_tests, series) = (of_tests.unwrap_or_default(), self.series(subject, records));
        let caveats = (series.as_ref()).map(|series| self.caveats(subject, series, &of_tests));
        let score = Score::Length(Reach {
            limits: self.limits_on(subject, series.as_ref()),
            width: Self::width(subject),
            folding: self.limits.fold.to_string(),
            title: L::NAME,
            is_built_in: true,
            explains: L::EXPLAINS,
            counted_tests: None,
            sha256: None,
            records: of_tests,
            series,
        });
        Assessment {
            score,
            caveats: caveats.unwrap_or_default(),
        }
    }
}
