//! The time that a run still needs: the batteries' own estimates with the generators' measured
//! cost, corrected by the pace so far.

mod speeds;
#[cfg(test)]
mod tests;
mod work;

use std::collections::{BTreeMap, HashMap};

use crate::battery::{Effort, Progress, Shortcut};
use crate::experiment::{Plan, Track};
use crate::store::Survey;
use crate::system;
use speeds::Speeds;
use work::{Lengths, Work};

/// The pace that is assumed weighs as much as so many seconds of estimated work.
const PRIOR_SECONDS: f64 = 5.0;
/// Work that takes longer than its estimate is taken to need this share of its time again.
const OVERDUE_SHARE: f64 = 0.1;

/// Core-seconds that were spent, against the estimates for the work that they did.
#[derive(Clone, Copy, Default)]
struct Pace {
    spent: f64,
    gained: f64,
}

impl Pace {
    fn ratio(self, assumed: f64) -> f64 {
        (self.spent + PRIOR_SECONDS * assumed) / (self.gained + PRIOR_SECONDS)
    }
}

/// In seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::cli) struct Span {
    pub(in crate::cli) cpu: f64,
    /// The time on the wall that no number of cores would shorten.
    serial: f64,
}

impl Span {
    fn add(&mut self, cpu: f64, width: f64) {
        self.cpu += cpu;
        self.serial = self.serial.max(cpu / width);
    }

    /// On the wall with so many cores, or with `None` in CPU time.
    pub(in crate::cli) fn on(self, jobs: Option<usize>) -> f64 {
        jobs.map_or(self.cpu, |jobs| (self.cpu / jobs as f64).max(self.serial))
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::cli) struct TimeLeft {
    pub(in crate::cli) likely: Span,
    /// If no long stream is rejected.
    pub(in crate::cli) longest: Span,
    /// The likely CPU time of each of the plan's batteries.
    pub(in crate::cli) by_battery: Vec<f64>,
    /// Whether the end of a source may cut it short.
    pub(super) may_run_dry: bool,
}

#[derive(Clone)]
pub(in crate::cli) struct Forecast {
    tracks: BTreeMap<Track, Work>,
    /// For each of the plan's batteries.
    paces: Vec<Pace>,
    /// Whether anything tells the time that the work takes, as nothing does under Slurm.
    is_timed: bool,
    /// How many jobs share a core, or 1 if each has its own.
    crowding: f64,
}

impl Forecast {
    /// Before any work is done.
    pub(in crate::cli) fn afresh(plan: &Plan, tracks: &[Track]) -> Self {
        let speeds = Speeds::measure(tracks.iter().map(|&track| plan.subject(track).source));
        Self::new(plan, tracks, |track| {
            Work::new(
                plan,
                track,
                &plan.outlook(track),
                Effort::default(),
                &speeds,
            )
        })
    }

    pub(in crate::cli) fn of(survey: &Survey<'_>, tracks: &[Track]) -> Self {
        let plan = survey.plan;
        let open = tracks
            .iter()
            .filter(|&&track| !survey.ready(track).is_empty());
        let speeds = Speeds::measure(open.map(|&track| plan.subject(track).source));
        Self::new(plan, tracks, |track| {
            let progress = &survey.state(track).progress;
            Work::new(plan, track, progress, survey.kept(track), &speeds)
        })
    }

    fn new(plan: &Plan, tracks: &[Track], work: impl Fn(Track) -> Work) -> Self {
        Self {
            tracks: tracks.iter().map(|&track| (track, work(track))).collect(),
            paces: vec![Pace::default(); plan.protocol.batteries.len()],
            is_timed: false,
            crowding: 1.0,
        }
    }

    /// For a run on this machine, or with `None` on a cluster.
    pub(in crate::cli) fn with_jobs(mut self, jobs: Option<usize>) -> Self {
        self.crowding = (jobs.unwrap_or(1) as f64 / system::core_count() as f64).max(1.0);
        self
    }

    /// Returns whether the track has got further.
    pub(super) fn follow(&mut self, track: Track, progress: &Progress) -> bool {
        let Some(work) = self.tracks.get_mut(&track) else {
            return false;
        };
        let before = work.seconds_done();
        work.follow(progress);
        let (gained, pace) = (work.seconds_done() - before, &mut self.paces[track.battery]);
        if gained > 0.0 {
            pace.gained += gained;
            pace.spent += std::mem::take(&mut work.spent_again);
        }
        gained > 0.0
    }

    /// How many of the `cores` that a unit of `track` holds it keeps busy.
    pub(super) fn busy_cores(&self, track: Track, cores: usize) -> f64 {
        let width = self.tracks.get(&track).map_or(f64::INFINITY, Work::width);
        width.min(cores as f64)
    }

    /// Notes the core-seconds that went into what the track has stored.
    pub(super) fn charge(&mut self, track: Track, seconds: f64) {
        match self.tracks.get_mut(&track) {
            Some(work) if work.is_regaining() => work.spent_again += seconds,
            _ => self.paces[track.battery].spent += seconds,
        }
        self.is_timed = true;
    }

    /// Whether the likely time rests on the lengths in the paper.
    pub(in crate::cli) fn follows_the_paper(&self) -> bool {
        let mut open = self.tracks.values().filter(|work| work.can_start);
        open.any(Work::ends_early_in_the_paper)
    }

    pub(in crate::cli) fn time_left(&self) -> TimeLeft {
        self.time_left_after(&HashMap::new())
    }

    /// The likely time with the flags of a battery's shortcut.
    pub(in crate::cli) fn with_shortcut(&self, battery: usize, shortcut: &Shortcut) -> Span {
        let mut shorter = self.clone();
        for (track, work) in &mut shorter.tracks {
            if track.battery == battery {
                work.cut(shortcut);
            }
        }
        shorter.time_left().likely
    }

    /// `running` has the core-seconds that each track has had since it was last charged.
    pub(super) fn time_left_after(&self, running: &HashMap<Track, f64>) -> TimeLeft {
        let (paces, lengths) = (self.paces(), self.finished_lengths());
        let mut left = TimeLeft {
            by_battery: vec![0.0; paces.len()],
            ..TimeLeft::default()
        };
        for (track, work) in self.tracks.iter().filter(|(_, work)| work.can_start) {
            let rest = |share: f64| {
                let rest = paces[track.battery] * work.seconds_left(share);
                let had = work.spent_again + running.get(track).copied().unwrap_or(0.0);
                (rest - had).max(OVERDUE_SHARE * had)
            };
            let likely = rest(work.likely_share(lengths[track.battery]));
            left.likely.add(likely, work.width());
            left.by_battery[track.battery] += likely;
            left.may_run_dry |= work.may_run_dry;
            left.longest.add(rest(1.0), work.width());
        }
        left
    }

    /// How much of the likely work is done, from 0 to 1.
    pub(super) fn fraction(&self, left: &TimeLeft, running: &HashMap<Track, f64>) -> f64 {
        let (paces, tracks) = (self.paces(), self.tracks.iter());
        let stored = tracks
            .map(|(track, work)| paces[track.battery] * work.seconds_done() + work.spent_again);
        let done: f64 = stored.chain(running.values().copied()).sum();
        done / (done + left.likely.cpu).max(f64::MIN_POSITIVE)
    }

    /// Real seconds for an estimated one. A battery that has not begun gets the pace of the others.
    fn paces(&self) -> Vec<f64> {
        let all = Pace {
            spent: self.paces.iter().map(|pace| pace.spent).sum(),
            gained: self.paces.iter().map(|pace| pace.gained).sum(),
        };
        let of_battery = |pace: &Pace| match self.is_timed {
            true => pace.ratio(all.ratio(self.crowding)),
            false => self.crowding,
        };
        self.paces.iter().map(of_battery).collect()
    }

    /// For each battery, those of its finished tracks.
    fn finished_lengths(&self) -> Vec<Option<Lengths>> {
        let mut all = vec![Vec::new(); self.paces.len()];
        for (track, work) in &self.tracks {
            all[track.battery].extend(work.length());
        }
        let summarize = |lengths: Vec<f64>| {
            Some(Lengths {
                longest: lengths.iter().copied().reduce(f64::max)?,
                mean: lengths.iter().sum::<f64>() / lengths.len() as f64,
            })
        };
        all.into_iter().map(summarize).collect()
    }
}
