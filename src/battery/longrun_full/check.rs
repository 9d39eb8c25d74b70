//! Runs the battery in this process until it rejects, or the time, the length or the data run out.
//! A small capture then gets the tests of [`capture`] too.
//!
//! The clock chooses where to stop and how to cut the work. It never changes a statistic.

use std::time::{Duration, Instant};

use super::looks::next_look;
use super::{LongRunFull, NAME, VERSION};
use crate::backend::Backend;
use crate::battery::capture::{self, Capture, Holding, Part, TestResult};
use crate::battery::statistic::Statistic;
use crate::battery::streaming::kinds;
use crate::battery::subject::Subject;
use crate::battery::verdict::Verdict;
use crate::generator::{Halt, Lead, ReadAhead, Stream, StreamError, Watch};

/// Long enough to repay what each thread rereads, and short enough for a display of progress.
const LONGEST_PIECE: Duration = Duration::from_secs(2);
/// A piece is planned for this share of the time left, since threads that are cut off lose their work.
const SHARE_OF_TIME_LEFT: f64 = 0.75;
const LEAST_PIECE_BYTES: u64 = 1 << 20;

/// What to test, and within which limits.
pub(crate) struct Check<'a> {
    /// Its skip ends at a whole value.
    pub(crate) subject: Subject<'a>,
    pub(crate) max_bytes: u64,
    pub(crate) watch: Watch,
    pub(crate) threads: usize,
}

/// The last look of a check, and why it was the last.
pub(crate) struct Checked<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) step_bytes: u64,
    /// `None` if the source gave less than a step.
    pub(crate) long: Option<Part>,
    pub(crate) capture: Capture,
    /// What the first values say of how the source was named.
    pub(crate) hints: Vec<String>,
    pub(crate) stop: Stop,
}

pub(crate) enum Stop {
    /// At a rejection, or a limit of time or length.
    AsPlanned,
    /// The source ended cleanly.
    Ended {
        /// In words, such as `stdin ended after 70000 bytes`.
        news: String,
        /// All that it had after the skip.
        bytes: u64,
    },
    Interrupted,
    /// The source crashed, stalled or could not be read, as told here.
    Broken(String),
}

impl Checked<'_> {
    /// The batteries that ran.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.long.iter().chain(&self.capture.parts)
    }

    /// The most that a battery has tested.
    pub(crate) fn bytes(&self) -> u64 {
        self.parts().map(|part| part.bytes).max().unwrap_or(0)
    }

    /// Those that `longrun-full` has tested.
    pub(crate) fn long_bytes(&self) -> u64 {
        self.long.as_ref().map_or(0, |part| part.bytes)
    }

    pub(crate) fn statistics(&self) -> impl Iterator<Item = (&Part, &TestResult, &Statistic)> {
        self.parts().flat_map(|part| {
            let tests = part.tests.iter();
            tests.flat_map(move |test| test.statistics.iter().map(move |own| (part, test, own)))
        })
    }

    pub(crate) fn is_rejected(&self) -> bool {
        self.parts().any(Part::is_rejected)
    }

    /// A statistic with no valid p-value, which is never a pass.
    pub(crate) fn undefined(&self) -> Option<&Statistic> {
        let mut statistics = self.statistics();
        let found = statistics.find(|(_, test, own)| test.verdict(own) == Verdict::Undefined);
        found.map(|(.., own)| own)
    }

    fn is_small_capture(&self) -> bool {
        let sizes = capture::LEAST_BYTES..=capture::MOST_BYTES;
        matches!(self.stop, Stop::Ended { bytes, .. } if sizes.contains(&bytes))
    }

    fn look(&mut self, run: &LongRunFull) {
        let width = self.subject.source.generator.width();
        let results = kinds::FULL.iter().map(|test| {
            let statistics = run.run.statistics(test.name).into_iter();
            TestResult {
                name: test.name.into(),
                meaning: test.meaning,
                statistics: statistics.map(|own| own.stored(Some(width))).collect(),
                overran: false,
            }
        });
        let (idle, tests): (Vec<_>, _) = results.partition(|test| test.statistics.is_empty());
        let idle = Vec::from_iter(idle.into_iter().map(|test| test.name));
        self.long = Some(Part {
            battery: NAME,
            version: VERSION.into(),
            bytes: run.bytes(),
            tests,
            too_short: (!idle.is_empty()).then(|| idle.join(", ")),
        });
    }
}

/// A source that is read in order; `None` until then, and for one that threads read side by side.
type Sequential = Option<Holding>;

impl<'a> Check<'a> {
    /// Tells `on_progress` the bytes tested, every few seconds.
    pub(crate) fn run(&self, on_progress: impl Fn(u64)) -> Checked<'a> {
        let mut run = LongRunFull::new(self.subject.source.generator.width(), Backend::chosen());
        let mut checked = Checked {
            subject: self.subject,
            step_bytes: run.step_bytes(),
            long: None,
            capture: Capture::default(),
            hints: Vec::new(),
            stop: Stop::AsPlanned,
        };
        let mut stream = None;
        let outcome = self.test(&mut run, &mut stream, &mut checked, on_progress);
        if run.bytes() > checked.long_bytes() {
            checked.look(&run);
        }
        if let Err(error) = outcome {
            let position = stream.as_ref().map(|stream| stream.position());
            checked.stop = self.explain(&error, position);
        }
        checked.hints = self.watch.hints.all();
        // The stream must outlive these tests, since its end may cancel the cutoff.
        if let Some(stream) = &stream
            && checked.is_small_capture()
            && !checked.is_rejected()
        {
            checked.capture = capture::test(
                stream.words(),
                self.subject.source.generator.width(),
                &self.watch.cutoff,
            );
            if self.watch.cutoff.is_cancelled() && !checked.capture.undone.is_empty() {
                checked.stop = Stop::Interrupted;
            }
        }
        checked
    }

    fn test(
        &self,
        run: &mut LongRunFull,
        stream: &mut Sequential,
        checked: &mut Checked<'_>,
        on_progress: impl Fn(u64),
    ) -> Result<(), StreamError> {
        let step = run.step_bytes();
        let (end, mut piece) = (self.max_bytes / step * step, LEAST_PIECE_BYTES);
        while run.bytes() < end && !checked.is_rejected() && checked.undefined().is_none() {
            self.watch.cutoff.check()?;
            let (from, started) = (run.bytes(), Instant::now());
            let look = next_look(from, step);
            self.advance(run, stream, from.saturating_add(piece).min(look).min(end))?;
            if run.bytes() == look {
                checked.look(run);
            }
            on_progress(run.bytes());

            let rate = (run.bytes() - from) as f64 / started.elapsed().as_secs_f64();
            let seconds = SHARE_OF_TIME_LEFT * self.watch.cutoff.time_left().as_secs_f64();
            piece = (rate * seconds.min(LONGEST_PIECE.as_secs_f64())) as u64;
            piece = piece.max(LEAST_PIECE_BYTES);
        }
        Ok(())
    }

    fn advance(
        &self,
        run: &mut LongRunFull,
        stream: &mut Sequential,
        to_bytes: u64,
    ) -> Result<(), StreamError> {
        let Subject { source, skip } = self.subject;
        let open = |words| {
            let stream =
                (source.generator).open_until(&self.watch, source.seeding, skip + words)?;
            Ok(match words {
                0 => source.generator.looked_over(stream, &self.watch.hints),
                _ => stream,
            })
        };
        let stream = match (stream.as_mut(), self.threads) {
            (Some(stream), _) => stream,
            (None, 1) => stream.insert(Holding::new(open(0)?)),
            (None, threads) if source.splits() => {
                return run.advance_parallel(&open, to_bytes, threads);
            }
            (None, _) => {
                let ahead = ReadAhead::new(open(0)?, self.watch.cutoff.clone(), Lead::LONG);
                stream.insert(Holding::new(Box::new(ahead.map_err(StreamError::other)?)))
            }
        };
        run.advance(stream, to_bytes)
    }

    /// Why `error` stopped a run, with the stream at `position` if it had opened.
    fn explain(&self, error: &StreamError, position: Option<u64>) -> Stop {
        // First, since Ctrl-C also ends the producer of a pipe.
        if self.watch.cutoff.is_cancelled() {
            return Stop::Interrupted;
        }
        match (Halt::of(error), error) {
            (Some(Halt::Due), _) => Stop::AsPlanned,
            (Some(silent), _) => Stop::Broken(silent.to_string()),
            (None, &StreamError::Ended { bytes, .. }) => {
                let words = position.unwrap_or(self.subject.skip);
                // A stream counts whole words. With no filter between, the source knows the rest.
                let odd_bytes = if bytes / 4 == words { bytes % 4 } else { 0 };
                Stop::Ended {
                    news: error.to_string(),
                    bytes: 4 * (words - self.subject.skip) + odd_bytes,
                }
            }
            (None, _) => Stop::Broken(error.to_string()),
        }
    }
}
