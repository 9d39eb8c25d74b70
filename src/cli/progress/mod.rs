//! What is running, what is done, the time left and rejections as they come: a display that is
//! redrawn on a terminal, and plain lines elsewhere.

mod activity;
mod counts;
mod forecast;
mod screen;
mod wording;

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

pub(super) use forecast::{Forecast, TimeLeft};
pub(super) use wording::rough_duration;

use super::output::say;
use crate::battery::Unit;
use crate::experiment::Track;
use crate::report::Line;
use crate::runner::Event;
use crate::store::Survey;
use crate::text::counted;
use activity::Activity;
use counts::{Counter, Counts};
use screen::Screen;
use wording::exact_duration;

const BAR_WIDTH: usize = 40;
const LINE_INTERVAL: Duration = Duration::from_secs(30);

pub(super) struct Progress {
    screen: Option<Screen>,
    counter: Counter,
    /// What earlier runs did, in words.
    kept: Option<String>,
    pub(super) forecast: Forecast,
    /// As of the last tick, since it takes a pass over every track.
    left: TimeLeft,
    /// The share of the likely work that is done, also as of the last tick.
    fraction: f64,
    activity: Activity,
    /// For each rejected row, the rejections that are known.
    rejections: HashMap<usize, HashSet<String>>,
    /// Several workers may give the same.
    warnings: HashSet<String>,
    /// `None` on a cluster, where the queue decides the time on the wall.
    jobs: Option<usize>,
    started: Instant,
    last_line: Instant,
}

impl Progress {
    /// Says what the store already holds. If `tells_all`, that includes the rejections by finished batteries.
    pub(super) fn new(
        survey: &Survey<'_>,
        tracks: &[Track],
        jobs: Option<usize>,
        tells_all: bool,
    ) -> Self {
        let (counter, started) = (Counter::new(survey, tracks), Instant::now());
        let forecast = Forecast::of(survey, tracks).with_jobs(jobs);
        let mut progress = Self {
            screen: Screen::open(),
            fraction: 0.0,
            kept: kept(survey, tracks, counter.counts),
            counter,
            left: forecast.time_left(),
            forecast,
            activity: Activity::default(),
            rejections: HashMap::new(),
            warnings: HashSet::new(),
            jobs,
            started,
            last_line: started,
        };
        if let Some(kept) = &progress.kept {
            say(format!("Kept from before: {kept}."));
        }
        let again = tracks.iter().filter(|&&track| survey.starts_again(track));
        if let count @ 1.. = again.count() {
            let streams = counted(count, "long stream");
            say(format!(
                "Starting again, for want of a checkpoint: {streams}."
            ));
        }
        for &track in tracks {
            let stored = progress.new_rejections(survey, track);
            // The rest are left to the table.
            if tells_all || !survey.is_finished(track) {
                stored.iter().for_each(say);
            }
        }
        progress
    }

    pub(super) fn has_rejection(&self) -> bool {
        !self.rejections.is_empty()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.counter.counts.is_finished()
    }

    /// Takes the display off the terminal. Gives the time spent and what is done, as in
    /// `after 40 s, with 11 of 106 tests done`.
    pub(super) fn close(mut self, survey: &Survey<'_>, tracks: &[Track]) -> String {
        // Workers may have stored more while they were stopped.
        for &track in tracks {
            self.counter.update(survey, track);
        }
        format!("after {}, with {} done", self.spent(), self.counter.counts)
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

    pub(super) fn show(&mut self, event: &Event, survey: &Survey<'_>) {
        match event {
            Event::Started {
                worker,
                track,
                unit,
                cores,
            } => {
                let busy = self.forecast.busy_cores(*track, *cores);
                self.activity.start(*worker, *track, unit.clone(), busy);
            }
            Event::Ended(worker) => {
                if let Some((track, seconds)) = self.activity.end(*worker) {
                    self.forecast.charge(track, seconds);
                }
            }
            Event::Advanced(track) => self.advance(survey, *track),
            Event::Failed(track, cause) => {
                self.line(format!("error: {}: {cause}", survey.plan.describe(*track)))
            }
            Event::Warning(text) => {
                if self.warnings.insert(text.clone()) {
                    self.line(format!("warning: {text}"));
                }
            }
            Event::Notice(text) => self.line(text.clone()),
            Event::Tick => self.tick(survey),
        }
        // Between a unit's end and the start of the next, the display would lose a line.
        if !matches!(event, Event::Ended(_)) && self.screen.as_ref().is_some_and(Screen::is_due) {
            let lines = self.display(survey);
            self.screen
                .iter_mut()
                .for_each(|screen| screen.draw(&lines));
        }
    }

    fn display(&self, survey: &Survey<'_>) -> Vec<String> {
        let running = self.activity.lines(survey).into_iter();
        let filled = (self.fraction * BAR_WIDTH as f64) as usize;
        let bar = "█".repeat(filled) + &"░".repeat(BAR_WIDTH.saturating_sub(filled));
        let kept = self.kept.as_ref().map(|kept| format!("kept     {kept}"));
        let standing = [
            format!("done     {}{}", self.counter.counts, self.rejected()),
            format!("time     {}", self.times()),
            format!("         {bar} {}%", (100.0 * self.fraction).floor()),
        ];
        Vec::from_iter(
            running
                .map(|line| format!("running  {line}"))
                .chain(kept)
                .chain(standing),
        )
    }

    fn advance(&mut self, survey: &Survey<'_>, track: Track) {
        for text in self.new_rejections(survey, track) {
            self.line(text);
        }
        if self.forecast.follow(track, &survey.state(track).progress)
            && let Some(seconds) = self.activity.charge(track)
        {
            self.forecast.charge(track, seconds);
        }
        if self.counter.update(survey, track) && self.screen.is_none() {
            let (what, counts) = (survey.plan.describe(track), self.counter.counts);
            self.line(format!("done {what}; {counts}"));
        }
    }

    fn tick(&mut self, survey: &Survey<'_>) {
        let running = self.activity.uncharged_seconds();
        self.left = self.forecast.time_left_after(&running);
        self.fraction = self.forecast.fraction(&self.left, &running);
        if self.screen.is_none() && self.last_line.elapsed() >= LINE_INTERVAL {
            let running = self.activity.lines(survey).into_iter();
            let running = running.map(|line| format!("\n  running {line}"));
            let running = String::from_iter(running);
            let (counts, rejected) = (self.counter.counts, self.rejected());
            self.line(format!(
                "{counts} done{rejected}; {}{running}",
                self.times()
            ));
        }
    }

    fn line(&mut self, text: String) {
        self.screen.iter_mut().for_each(Screen::clear);
        say(text);
        self.last_line = Instant::now();
    }

    fn rejected(&self) -> String {
        match self.rejections.len() {
            0 => String::new(),
            rows => format!("; {} rejected", counted(rows, "row")),
        }
    }

    fn spent(&self) -> String {
        exact_duration(self.started.elapsed().as_secs())
    }

    fn times(&self) -> String {
        let what = self.jobs.map_or("of CPU time left", |_| "left");
        format!(
            "{} spent; {}",
            self.spent(),
            self.left.describe(self.jobs, what)
        )
    }
}

/// What is done, and the long streams that go on from a checkpoint.
fn kept(survey: &Survey<'_>, tracks: &[Track], counts: Counts) -> Option<String> {
    let resumes = |&&track: &&Track| {
        let mut ready = survey.ready(track).iter();
        ready.any(|candidate| candidate.unit == Unit::Turn) && survey.kept(track).values > 0.0
    };
    let resumed = tracks.iter().filter(resumes).count();
    let begun = (resumed > 0).then(|| format!("part of {}", counted(resumed, "long stream")));
    let parts = Vec::from_iter(counts.done().chain(begun));
    (!parts.is_empty()).then(|| parts.join(", "))
}
