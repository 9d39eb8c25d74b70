//! One track's work, in estimated CPU seconds on this machine.

use super::speeds::Speeds;
use crate::battery::{Effort, Extent, FAST_VALUE_SECONDS, Progress, Shortcut};
use crate::experiment::{Plan, Track};
use crate::generator::Access;
use crate::report::published_log2;

/// To start a worker and store its result. It is all the cost of a tiny test.
const UNIT_SECONDS: f64 = 0.015;
/// Like streams end within two doublings of each other. One that goes further is of another kind.
const LIKE_LENGTHS: f64 = 4.0;

/// Where a track is likely to end.
#[derive(Clone, Copy)]
enum End {
    /// It does all its work.
    Fixed,
    /// A long stream that the paper has, at so many values.
    Published(f64),
    /// Any other long stream, which stops at a rejection.
    Unknown,
}

/// How a track uses cores.
#[derive(Clone, Copy)]
enum Cores {
    /// It can keep so many busy.
    Even(usize),
    /// One draws the values while another tests them.
    ReadAhead,
}

/// At how many values other streams have ended.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub(super) mean: f64,
    pub(super) longest: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Work {
    /// At first, the part of what earlier runs stored that this one need not do again.
    done: Effort,
    in_all: Effort,
    /// All the values that they stored, if that is more. The store shows no progress until this run is past it.
    to_regain: Option<f64>,
    /// The real core-seconds that have gone into that, and so tell nothing of the pace yet.
    pub(super) spent_again: f64,
    /// The generator's time for a value.
    value_seconds: f64,
    /// How many times its estimate the battery takes on this back end.
    slowdown: f64,
    /// To reach the first value that this run tests.
    warm_up: f64,
    is_warm: bool,
    /// How many workers it takes in all.
    units: usize,
    units_done: usize,
    cores: Cores,
    end: End,
    /// It stops at the end of a source whose length is not known.
    pub(super) may_run_dry: bool,
    is_finished: bool,
    /// False if it is finished, or its program is missing.
    pub(super) can_start: bool,
}

impl Work {
    pub(super) fn new(
        plan: &Plan,
        track: Track,
        progress: &Progress,
        kept: Effort,
        speeds: &Speeds,
    ) -> Self {
        let (subject, extent) = (plan.subject(track), plan.scope(track).extent);
        let splits = subject.source.splits();
        let threads = progress.ready.first().map_or(1, |first| first.threads.most);
        let (units, cores) = match &extent {
            Extent::Tests { numbers, .. } if splits => (numbers.len(), Cores::Even(numbers.len())),
            _ if !splits && threads > 1 => (1, Cores::ReadAhead),
            Extent::Tests { .. } | Extent::Length { .. } | Extent::Whole => {
                (1, Cores::Even(threads))
            }
        };
        let generator = &subject.source.generator;
        let value_seconds = speeds.seconds_per_value(generator);
        let skipped = match generator.access() {
            Access::Replay | Access::Once if !splits && extent != Extent::Whole => {
                subject.skip as f64 + kept.values
            }
            Access::Jump | Access::Replay | Access::Once => 0.0,
        };
        let may_run_dry = matches!(extent, Extent::Length { .. })
            && generator.is_outside()
            && !generator.has_plugin()
            && subject.source.length.is_none();
        let end = match extent {
            Extent::Length {
                past_rejection: false,
                ..
            } => published_log2(subject).map_or(End::Unknown, |log2| {
                End::Published(f64::from(log2).exp2() / 4.0)
            }),
            Extent::Length { .. } | Extent::Tests { .. } | Extent::Whole => End::Fixed,
        };
        let is_vectorized = plan.battery(track).is_vectorized();
        let mut work = Self {
            done: kept,
            in_all: progress.in_all,
            to_regain: Some(progress.done.values).filter(|&stored| stored > kept.values),
            spent_again: 0.0,
            value_seconds,
            slowdown: if is_vectorized {
                speeds.kernel_slowdown
            } else {
                1.0
            },
            warm_up: value_seconds * skipped,
            is_warm: false,
            units,
            units_done: 0,
            cores,
            end,
            may_run_dry,
            is_finished: false,
            can_start: false,
        };
        work.follow(progress);
        work
    }

    pub(super) fn follow(&mut self, progress: &Progress) {
        self.to_regain
            .take_if(|&mut stored| progress.done.values > stored);
        if !self.is_regaining() {
            self.is_warm |= progress.done.values > self.done.values;
            self.done = progress.done;
        }
        self.in_all = progress.in_all;
        self.units_done = self.units.min(progress.pieces_done as usize);
        self.is_finished = progress.is_finished;
        self.can_start = !progress.ready.is_empty();
    }

    pub(super) fn is_regaining(&self) -> bool {
        self.to_regain.is_some()
    }

    /// Makes it the work that is left with the shortcut's flags.
    pub(super) fn cut(&mut self, shortcut: &Shortcut) {
        for effort in [&mut self.done, &mut self.in_all] {
            effort.seconds *= shortcut.share_of_time;
            effort.values *= shortcut.share_of_values;
        }
    }

    /// The battery's time, and the generator's.
    fn parts(&self, effort: Effort) -> (f64, f64) {
        let testing = (effort.seconds - FAST_VALUE_SECONDS * effort.values).max(0.0);
        (self.slowdown * testing, self.value_seconds * effort.values)
    }

    fn seconds(&self, effort: Effort) -> f64 {
        let (testing, drawing) = self.parts(effort);
        testing + drawing
    }

    /// How many cores it can keep busy, on average.
    pub(super) fn width(&self) -> f64 {
        let width = match self.cores {
            Cores::Even(count) => count as f64,
            Cores::ReadAhead => {
                let (testing, drawing) = self.parts(self.in_all);
                (testing + drawing) / testing.max(drawing)
            }
        };
        width.max(1.0)
    }

    pub(super) fn seconds_done(&self) -> f64 {
        let warm_up = if self.is_warm { self.warm_up } else { 0.0 };
        warm_up + self.seconds(self.done) + UNIT_SECONDS * self.units_done as f64
    }

    /// If it ends at `share` of all that it may do.
    pub(super) fn seconds_left(&self, share: f64) -> f64 {
        let warm_up = if self.is_warm { 0.0 } else { self.warm_up };
        let rest = (share * self.seconds(self.in_all) - self.seconds(self.done)).max(0.0);
        warm_up + rest + UNIT_SECONDS * (self.units - self.units_done) as f64
    }

    /// In values, once it is finished.
    pub(super) fn length(&self) -> Option<f64> {
        self.is_finished
            .then(|| self.done.values.min(self.in_all.values))
    }

    pub(super) fn ends_early_in_the_paper(&self) -> bool {
        matches!(self.end, End::Published(values) if values < self.in_all.values)
    }

    /// The share of all that it may do at which it is likely to end, given the battery's finished streams.
    pub(super) fn likely_share(&self, finished: Option<Lengths>) -> f64 {
        let (guess, longest) = match (self.end, finished) {
            (End::Fixed, _) | (End::Unknown, None) => return 1.0,
            (End::Published(values), _) => (values, values),
            (End::Unknown, Some(Lengths { mean, longest })) => (mean, longest),
        };
        if self.done.values >= LIKE_LENGTHS * longest {
            return 1.0;
        }
        // A stream that has outlived the guess goes on to its next doubling at least.
        let doublings = (self.done.values / guess).log2().floor() + 1.0;
        (guess * doublings.max(0.0).exp2() / self.in_all.values).min(1.0)
    }
}
