//! A worker's turn at a long stream.
//!
//! Each test has its own series and checkpoint. They usually stand at one length and advance
//! together. A test that is new or corrected runs alone until it has caught up with the others.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine as _};

use super::{Folding, Run, TestKind};
use crate::backend::Backend;
use crate::battery::interface::{WorkError, Workbench};
use crate::battery::limits::Limits;
use crate::battery::record::{Draft, Outcome, Record, Series, Work};
use crate::battery::statistic::Milestone;
use crate::generator::{Stream, StreamError, Width};
use crate::system;

/// A step takes about this long: the delay before a stop or a checkpoint is noticed.
const STEP: Duration = Duration::from_secs(1);
/// After this, a stream that can jump hands its cores back at the next checkpoint.
const TURN: Duration = Duration::from_secs(60);
/// A finished run that was cheaper than this is not worth a checkpoint to extend it from.
const WORTH_KEEPING_SECONDS: f64 = 10.0;
/// Only a statistic with a lesser q is stored with its evidence, which keeps stores small.
const WORTH_EXPLAINING: f64 = 1e-4;

/// What a battery asks of all its tests on one stream.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    /// The position of the first word.
    pub(super) start: u64,
    pub(super) foldings: &'a [Folding],
    pub(super) limits: Limits,
    /// The width of the values, if extreme statistics are to be stored with their evidence.
    pub(super) explained_width: Option<Width>,
}

impl Course<'_> {
    fn milestone(&self, run: &Run, test: &str) -> Milestone {
        let near = WORTH_EXPLAINING.max(self.limits.threshold);
        let statistics = run.statistics(test).into_iter();
        Milestone {
            log2_bytes: run.bytes().ilog2(),
            statistics: statistics
                .map(|own| own.stored(self.explained_width.filter(|_| own.q < near)))
                .collect(),
            unlisted: 0,
        }
    }
}

/// The tests' statistics side by side, folding by folding, as far as all have got.
pub(super) fn combine(tests: &[&Series], foldings: &[Folding]) -> Series {
    let names: Vec<_> = foldings.iter().map(ToString::to_string).collect();
    let count = tests.iter().map(|series| series.milestones.len()).min();
    let milestone = |index: usize| {
        let of_tests = tests.iter().map(|series| &series.milestones[index]);
        let mut statistics: Vec<_> = of_tests.flat_map(|at| at.statistics.clone()).collect();
        statistics.sort_by_key(|statistic| names.iter().position(|name| *name == statistic.fold));
        Milestone {
            log2_bytes: tests[0].milestones[index].log2_bytes,
            statistics,
            unlisted: 0,
        }
    };
    Series {
        bytes: tests.iter().map(|series| series.bytes).min().unwrap_or(0),
        milestones: (0..count.unwrap_or(0)).map(milestone).collect(),
        source_bytes: tests.iter().find_map(|series| series.source_bytes),
        ..Series::default()
    }
}

/// A series and the CPU time that it took.
#[derive(Clone, Default)]
struct Standing {
    series: Series,
    cpu_seconds: f64,
}

impl Standing {
    fn of(record: &Record) -> Option<Self> {
        Some(Self {
            series: record.outcome.series()?.clone(),
            cpu_seconds: record.cpu_seconds,
        })
    }
}

struct Test {
    name: &'static str,
    work: Work,
    /// Where its counts stand.
    counted: Standing,
    /// What the store had. It may go further, since counts are lost between checkpoints.
    stored: Standing,
}

impl Test {
    fn furthest(&self) -> &Standing {
        if self.stored.series.bytes > self.counted.series.bytes {
            &self.stored
        } else {
            &self.counted
        }
    }
}

/// Tests whose counts stand at one length.
struct Group {
    run: Run,
    /// Indices among the turn's tests.
    tests: Vec<usize>,
}

pub(super) struct Turn<'a> {
    bench: &'a dyn Workbench,
    course: Course<'a>,
    tests: Vec<Test>,
    groups: Vec<Group>,
    stream: Option<Box<dyn Stream + Send>>,
    step_bytes: u64,
    /// This process's CPU time that has been booked to the tests.
    booked_seconds: f64,
}

impl<'a> Turn<'a> {
    /// Starts each test from its checkpoint, if it has a sound one.
    pub(super) fn new(
        bench: &'a dyn Workbench,
        kinds: impl Iterator<Item = (TestKind, Work)>,
        course: Course<'a>,
    ) -> Self {
        let foldings = course.foldings;
        let (checkpoints, backend) = (bench.checkpoints(), Backend::chosen());
        let (mut tests, mut groups) = (Vec::new(), Vec::new());
        for (index, (kind, work)) in kinds.enumerate() {
            let resumed = checkpoints.get(&work).and_then(|record| {
                let Outcome::Checkpoint { state, .. } = &record.outcome else {
                    return None;
                };
                let part = BASE64_STANDARD.decode(state).unwrap_or_default();
                let warn = |error: &_| {
                    bench.warn(format!("{error}; {} starts again", bench.subject().source))
                };
                let run = Run::load(kind, foldings, &part, backend).inspect_err(warn);
                run.ok().zip(Standing::of(record))
            });
            let (run, mut counted) = resumed
                .unwrap_or_else(|| (Run::new(&[kind], foldings, backend), Standing::default()));
            counted.series.version.clone_from(&work.version);
            let stored = bench.records().get(&work).and_then(Standing::of);
            tests.push(Test {
                name: kind.name,
                work,
                counted,
                stored: stored.unwrap_or_default(),
            });
            groups.push(Group {
                run,
                tests: vec![index],
            });
        }
        Self {
            bench,
            course,
            tests,
            groups,
            stream: None,
            step_bytes: 1 << 22,
            booked_seconds: 0.0,
        }
    }

    pub(super) fn take(mut self) -> Result<(), WorkError> {
        if self.is_finished() {
            return self.publish();
        }
        let source = self.bench.subject().source;
        // An outside source may keep us waiting, and is stopped along with us in any case.
        let terminated = (!source.generator.is_outside()).then(system::defer_termination);
        let (started, mut checkpointed) = (Instant::now(), Instant::now());
        while !self.is_finished() {
            match self.step() {
                Ok(bytes) if bytes.is_power_of_two() => self.publish()?,
                Ok(_) => {}
                Err(WorkError::Stream(ended @ StreamError::Ended { .. })) => {
                    return self.meet_end(ended);
                }
                Err(error) => return Err(error),
            }
            let stopping = terminated.is_some_and(|flag| flag.load(Ordering::Relaxed));
            let interval = self.bench.tools().checkpoint_seconds;
            if stopping || checkpointed.elapsed().as_secs_f64() >= interval {
                self.checkpoint()?;
                checkpointed = Instant::now();
                if stopping || source.splits() && started.elapsed() >= TURN {
                    return Ok(());
                }
            }
        }
        let seconds: f64 = self.tests.iter().map(|test| test.counted.cpu_seconds).sum();
        if seconds >= WORTH_KEEPING_SECONDS {
            self.checkpoint()?;
        }
        self.publish()
    }

    fn is_finished(&self) -> bool {
        let series = self.tests.iter().map(|test| &test.furthest().series);
        let all = combine(&Vec::from_iter(series), self.course.foldings);
        let limits = self.course.limits.cut_to(all.source_bytes);
        limits.are_met(&all.milestones)
    }

    /// Stores where the source has ended. That finishes the work, if no length was asked for.
    fn meet_end(mut self, ended: StreamError) -> Result<(), WorkError> {
        let tested = self.tests.iter().map(|test| test.furthest().series.bytes);
        let tested = tested.max().unwrap_or(0);
        if tested == 0 || !self.course.limits.ends_with_source {
            return Err(ended.into());
        }
        let bytes =
            (self.stream.as_ref()).map(|stream| 4 * (stream.position() - self.course.start));
        for test in &mut self.tests {
            test.counted.series.source_bytes = bytes;
            test.stored.series.source_bytes = bytes;
        }
        if bytes >= Some(tested) && self.is_finished() {
            return self.publish();
        }
        let needed = format!("{tested} bytes of it were tested before");
        Err(WorkError::Short { ended, needed })
    }

    /// Takes out, as one group, the hindmost of the tests that the next milestone waits for. Also
    /// gives the length at which more of them stand.
    fn hindmost(&mut self) -> (Group, Option<u64>) {
        let reached = |test: &Test| test.furthest().series.milestones.len();
        let least = self.tests.iter().map(reached).min();
        let is_awaited = |group: &Group| {
            let mut tests = group.tests.iter().map(|&index| &self.tests[index]);
            tests.any(|test| Some(reached(test)) == least)
        };
        let awaited = self.groups.iter().filter(|group| is_awaited(group));
        let lengths: Vec<_> = awaited.map(|group| group.run.bytes()).collect();
        let shortest = lengths.iter().copied().min();
        let joined = self
            .groups
            .extract_if(.., |group| {
                is_awaited(group) && Some(group.run.bytes()) == shortest
            })
            .reduce(|mut group, other| {
                group.run.join(other.run);
                group.tests.extend(other.tests);
                group
            });
        let further = lengths.into_iter().filter(|&bytes| Some(bytes) > shortest);
        (joined.expect("some test is the last"), further.min())
    }

    /// Advances the hindmost tests, and returns the length at which they then stand.
    fn step(&mut self) -> Result<u64, WorkError> {
        let (mut group, next_group) = self.hindmost();
        let (from_bytes, least_step) = (group.run.bytes(), group.run.step_bytes());
        let next_milestone = (from_bytes + 1).next_power_of_two().max(least_step);
        let to_bytes = (from_bytes + 1)
            .next_multiple_of(self.step_bytes)
            .min(next_milestone)
            .min(next_group.unwrap_or(u64::MAX));

        let started = Instant::now();
        self.advance(&mut group.run, to_bytes)?;
        if started.elapsed() > 2 * STEP {
            self.step_bytes = (self.step_bytes / 2).max(least_step);
        } else if to_bytes - from_bytes == self.step_bytes && started.elapsed() < STEP / 2 {
            self.step_bytes *= 2;
        }

        let seconds = system::cpu_seconds() - self.booked_seconds;
        self.booked_seconds += seconds;
        for &index in &group.tests {
            let Test { name, counted, .. } = &mut self.tests[index];
            // Tests that run together are not timed apart.
            counted.cpu_seconds += seconds / group.tests.len() as f64;
            counted.series.bytes = to_bytes;
            if to_bytes == next_milestone {
                let milestone = self.course.milestone(&group.run, name);
                counted.series.milestones.push(milestone);
            }
        }
        self.groups.push(group);
        Ok(to_bytes)
    }

    fn advance(&mut self, run: &mut Run, to_bytes: u64) -> Result<(), WorkError> {
        let (bench, start) = (self.bench, self.course.start);
        if bench.threads() > 1 {
            let open = |values| bench.open(start + values);
            return Ok(run.advance_parallel(&open, to_bytes, bench.threads())?);
        }
        let position = start + run.bytes() / 4;
        self.stream.take_if(|stream| stream.position() != position);
        let stream = match &mut self.stream {
            Some(stream) => stream,
            None => self.stream.insert(bench.open(position)?),
        };
        Ok(run.advance(&mut **stream, to_bytes)?)
    }

    fn publish(&self) -> Result<(), WorkError> {
        let draft = |test: &Test| Draft {
            work: test.work.clone(),
            cpu_seconds: test.furthest().cpu_seconds,
            outcome: Outcome::Series(test.furthest().series.clone()),
        };
        let started = |test: &&Test| test.furthest().series.bytes > 0;
        let drafts = self.tests.iter().filter(started).map(draft);
        self.bench.save(drafts.collect())
    }

    fn checkpoint(&self) -> Result<(), WorkError> {
        if !self.bench.subject().source.is_read_once() {
            let started = self.groups.iter().filter(|group| group.run.bytes() > 0);
            let parts = started.flat_map(|group| {
                let tests = group.tests.iter().map(|&index| &self.tests[index]);
                tests.map(|test| Draft {
                    work: test.work.clone(),
                    cpu_seconds: test.counted.cpu_seconds,
                    outcome: Outcome::Checkpoint {
                        so_far: test.counted.series.clone(),
                        state: BASE64_STANDARD.encode(group.run.save(test.name)),
                    },
                })
            });
            self.bench.save_checkpoints(parts.collect())?;
        }
        self.publish()
    }
}
