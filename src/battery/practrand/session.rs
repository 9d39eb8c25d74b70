//! A worker's run of PractRand. It cannot save its state, so it always starts from the beginning.

use std::ops::ControlFlow;
use std::time::Instant;

use super::feed::{BLOCK_LOG2, Feed, Folding};
use super::options::Options;
use super::{FIRST_LOG2, Order, PractRand, PractRandError};
use crate::battery::finite;
use crate::battery::interface::{WorkError, Workbench};
use crate::battery::limits::Limits;
use crate::battery::record::{Draft, Outcome, Series, Work};
use crate::battery::statistic::Milestone;
use crate::generator::{Stream, StreamError};
use crate::text::Length;

pub(super) struct Session {
    pub(super) work: Work,
    pub(super) limits: Limits,
    pub(super) folding: Folding,
    pub(super) options: Options,
}

impl Session {
    /// The first length judged. It depends on the source and the key alone, so that all series of
    /// one key start alike.
    pub(super) fn first_length(&self, source_bytes: Option<u64>) -> Length {
        let is_short = source_bytes.is_some_and(|bytes| bytes < 1 << FIRST_LOG2);
        let log2 = match self.options.first {
            Some(first) => first.log2() + self.folding.shrinkage_log2(),
            None if is_short => BLOCK_LOG2 + self.folding.shrinkage_log2(),
            None => FIRST_LOG2,
        };
        Length::within(1 << log2)
    }

    pub(super) fn run(&self, bench: &dyn Workbench) -> Result<(), WorkError> {
        let (version, start) = (&self.work.version, self.work.position);
        let practrand = match PractRand::linked(version) {
            Some(library) => library,
            None => PractRand::Executable(bench.program(version)?.into()),
        };
        let mut stream = bench.open(start)?;
        let bytes_read = |stream: &dyn Stream| 4 * (stream.position() - start);

        // PractRand is told its first length at its start, so a short source must be known by then.
        let mut held = vec![0; self.limits.max_length.bytes().min(1 << FIRST_LOG2) as usize / 4];
        let early_end = end_of(stream.fill(&mut held))?;
        let held = &held[..bytes_read(&*stream) as usize / 4];
        let mut recorder = Recorder {
            session: self,
            bench,
            started: Instant::now(),
            series: Series {
                source_bytes: early_end.as_ref().map(|_| bytes_read(&*stream)),
                ..Series::default()
            },
        };
        let source_bytes = recorder.source_bytes();
        let all_there_is = recorder.series.source_bytes.map(Length::within);
        let order = Order {
            first: self.first_length(source_bytes),
            target: all_there_is.unwrap_or(self.limits.cut_to(source_bytes).max_length),
            options: self.options,
        };

        let mut end = early_end;
        if order.first <= order.target {
            let feed = Feed::new(held, &mut *stream, self.folding, order.target);
            end = recorder.listen(&practrand, feed, order)?.or(end);
        } else if end.is_none() {
            // The file stops short of `-tlmin`, and its reader says where.
            end = end_of(stream.skip(order.first.bytes() / 4))?;
        }
        let Some(ended) = end else { return Ok(()) };
        recorder.series.source_bytes = Some(bytes_read(&*stream));
        if recorder.is_finished() {
            recorder.save()
        } else {
            Err(ended.into())
        }
    }
}

/// Sets the clean end of a source apart from its failures.
fn end_of(outcome: Result<(), StreamError>) -> Result<Option<StreamError>, StreamError> {
    match outcome {
        Ok(()) => Ok(None),
        Err(ended @ StreamError::Ended { .. }) => Ok(Some(ended)),
        Err(failure) => Err(failure),
    }
}

/// Stores the series as it grows.
struct Recorder<'a> {
    session: &'a Session,
    bench: &'a dyn Workbench,
    /// Its time is spent in another process, so the clock on the wall stands in for CPU time.
    started: Instant,
    series: Series,
}

impl Recorder<'_> {
    /// Gives the source's end, if that is what stopped PractRand.
    fn listen(
        &mut self,
        practrand: &PractRand,
        feed: Feed<'_>,
        order: Order,
    ) -> Result<Option<StreamError>, WorkError> {
        let mut saved = Ok(());
        let outcome = practrand.run(feed, order, &mut |version, milestone| {
            saved = self.add(version, milestone);
            if saved.is_err() || self.is_finished() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        saved?;
        match outcome {
            Ok(()) => Ok(None),
            Err(PractRandError::Stream(error)) => Ok(end_of(Err(error))?),
            Err(other) => Err(WorkError::Engine(other.to_string())),
        }
    }

    fn add(&mut self, version: &str, milestone: Milestone) -> Result<(), WorkError> {
        if 1 << milestone.log2_bytes <= self.series.bytes {
            return Ok(());
        }
        self.series.version = version.into();
        self.series.bytes = 1 << milestone.log2_bytes;
        self.series.milestones.push(milestone);
        self.save()
    }

    fn source_bytes(&self) -> Option<u64> {
        let start = self.session.work.position;
        finite::source_bytes(self.bench.subject(), start, Some(&self.series))
    }

    fn is_finished(&self) -> bool {
        let limits = self.session.limits.cut_to(self.source_bytes());
        limits.are_met(&self.series.milestones)
    }

    fn save(&self) -> Result<(), WorkError> {
        self.bench.save(vec![Draft {
            work: self.session.work.clone(),
            cpu_seconds: self.started.elapsed().as_secs_f64(),
            outcome: Outcome::Series(self.series.clone()),
        }])
    }
}
