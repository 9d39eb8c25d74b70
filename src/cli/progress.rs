//! Progress, time left and rejections as they come: a bar on a terminal, and plain lines elsewhere.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::say;
use crate::experiment::Track;
use crate::report::Line;
use crate::runner::Event;
use crate::store::Survey;

const BAR_STEPS: u64 = 1000;
const LINE_INTERVAL: Duration = Duration::from_secs(30);

/// Estimated CPU seconds.
#[derive(Clone, Copy, Default)]
struct Standing {
    done: f64,
    left: f64,
    finished: bool,
}

pub(super) struct Progress {
    bar: ProgressBar,
    tracks: HashMap<Track, Standing>,
    at_start: Standing,
    now: Standing,
    finished: usize,
    /// For each rejected row, the rejections that are known.
    rejections: HashMap<usize, HashSet<String>>,
    /// Several workers may give the same.
    warnings: HashSet<String>,
    cores: usize,
    started: Instant,
    last_line: Instant,
}

impl Progress {
    pub(super) fn new(survey: &Survey<'_>, tracks: &[Track], cores: usize) -> Self {
        let style =
            ProgressStyle::with_template("{bar:30} {wide_msg}").expect("the template is valid");
        let (bar, started) = (
            ProgressBar::new(BAR_STEPS).with_style(style),
            Instant::now(),
        );
        let zero = Standing::default();
        let mut progress = Self {
            bar,
            tracks: HashMap::new(),
            at_start: zero,
            now: zero,
            finished: 0,
            rejections: HashMap::new(),
            warnings: HashSet::new(),
            cores,
            started,
            last_line: started,
        };
        for &track in tracks {
            let finished = progress.update(survey, track);
            let stored = progress.new_rejections(survey, track);
            // The rest are left to the table.
            if !finished {
                stored.into_iter().for_each(|text| progress.line(text));
            }
        }
        progress.at_start = progress.now;
        progress
    }

    /// The CPU time still needed, if nothing is rejected.
    pub(super) fn seconds_left(&self) -> f64 {
        self.now.left.max(0.0)
    }

    pub(super) fn has_rejection(&self) -> bool {
        !self.rejections.is_empty()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.finished == self.tracks.len()
    }

    /// A line for each rejection in `track` that was not known before.
    fn new_rejections(&mut self, survey: &Survey<'_>, track: Track) -> Vec<String> {
        let rejections = Line::new(survey, track).rejections().into_iter();
        rejections
            .map(|text| format!("rejected: {}: {text}", survey.plan.describe(track)))
            .filter(|line| {
                self.rejections
                    .entry(track.row)
                    .or_default()
                    .insert(line.clone())
            })
            .collect()
    }

    /// Returns whether the track has just finished.
    fn update(&mut self, survey: &Survey<'_>, track: Track) -> bool {
        let new = Standing {
            done: survey.state(track).progress.seconds_done,
            left: survey.seconds_left(track),
            finished: survey.is_finished(track),
        };
        let old = self.tracks.insert(track, new).unwrap_or_default();
        self.now.done += new.done - old.done;
        self.now.left += new.left - old.left;
        self.finished = self.finished + usize::from(new.finished) - usize::from(old.finished);
        new.finished && !old.finished
    }

    pub(super) fn show(&mut self, event: &Event, survey: &Survey<'_>) {
        match event {
            Event::Advanced(track) => {
                for text in self.new_rejections(survey, *track) {
                    self.line(text);
                }
                if self.update(survey, *track) && self.bar.is_hidden() {
                    self.line(format!(
                        "done {}; {}",
                        survey.plan.describe(*track),
                        self.summary()
                    ));
                }
            }
            Event::Failed(track, cause) => {
                self.line(format!("error: {}: {cause}", survey.plan.describe(*track)))
            }
            Event::Warning(text) => {
                if self.warnings.insert(text.clone()) {
                    self.line(format!("warning: {text}"));
                }
            }
            Event::Notice(text) => self.line(text.clone()),
            Event::Tick if self.bar.is_hidden() && self.last_line.elapsed() >= LINE_INTERVAL => {
                self.line(self.summary())
            }
            Event::Tick => {}
        }
        self.bar
            .set_position((self.fraction() * BAR_STEPS as f64) as u64);
        self.bar.set_message(self.summary());
    }

    fn line(&mut self, text: String) {
        self.bar.suspend(|| say(text));
        self.last_line = Instant::now();
    }

    fn fraction(&self) -> f64 {
        self.now.done / (self.now.done + self.seconds_left()).max(f64::MIN_POSITIVE)
    }

    fn summary(&self) -> String {
        // The pace so far corrects the estimates for this machine, once there is enough of it.
        let (gained, elapsed) = (
            self.now.done - self.at_start.done,
            self.started.elapsed().as_secs_f64(),
        );
        let pace = if gained > 0.0 && elapsed > 10.0 {
            elapsed / gained
        } else {
            1.0 / self.cores as f64
        };
        let left = rough_duration(self.seconds_left() * pace);
        let rejected = match self.rejections.len() {
            0 => String::new(),
            rows => format!("; rows rejected: {rows}"),
        };
        format!(
            "{} of {} columns, {:.0}%, up to {left} left{rejected}",
            self.finished,
            self.tracks.len(),
            (100.0 * self.fraction()).floor()
        )
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

pub(super) fn rough_duration(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (size, name) = units
        .into_iter()
        .find(|(size, _)| seconds >= 2.0 * size)
        .unwrap_or((1.0, "s"));
    format!("{:.0} {name}", seconds / size)
}
