//! The time that a run still needs: the batteries' own estimates, corrected by the pace so far.

use std::collections::{BTreeMap, HashMap};

use crate::battery::{Extent, Progress};
use crate::experiment::{Plan, Track};
use crate::generator::Access;
use crate::report::published_log2;
use crate::store::Survey;
use crate::system;

/// To start a worker and store its result. It is all the cost of a tiny test.
const UNIT_SECONDS: f64 = 0.015;
/// To compute and drop a value of a generator that cannot jump.
const SKIPPED_VALUE_SECONDS: f64 = 1e-9;
/// The pace that is assumed weighs as much as so many seconds of estimated work.
const PRIOR_SECONDS: f64 = 5.0;
/// Work that takes longer than its estimate is taken to need this share of its time again.
const OVERDUE_SHARE: f64 = 0.1;

/// Where a track is likely to end.
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// It does all its work.
    Fixed,
    /// A long stream that the paper has, at this share of its greatest length.
    Published(f64),
    /// Any other long stream, which stops at a rejection.
    Unknown,
}

/// One track's work, in estimated CPU seconds.
#[derive(Clone, Copy)]
struct Work {
    done: f64,
    in_all: f64,
    /// The part of what earlier runs stored that this one need not do again.
    kept: f64,
    /// All that they stored, if that is more. The store shows no progress until this run is past it.
    to_regain: Option<f64>,
    /// The real core-seconds that have gone into that, and so tell nothing of the pace yet.
    spent_again: f64,
    /// To reach the first value that is tested.
    warm_up: f64,
    /// How many workers it takes in all.
    units: usize,
    /// How many cores it can keep busy.
    width: usize,
    end: End,
    /// It stops at the end of a source whose length is not known.
    may_run_dry: bool,
    is_finished: bool,
    /// False if its program is missing.
    can_start: bool,
}

impl Work {
    fn new(plan: &Plan, track: Track, progress: &Progress, kept: f64) -> Self {
        let (subject, extent) = (plan.subject(track), plan.scope(track).extent);
        let splits = subject.source.splits();
        let first = progress.ready.first();
        let (units, width) = match &extent {
            Extent::Tests { numbers, .. } if splits => (numbers.len(), numbers.len()),
            Extent::Length { .. } if splits => (1, first.map_or(1, |first| first.threads.most)),
            Extent::Tests { .. } | Extent::Length { .. } | Extent::Whole => (1, 1),
        };
        let generator = &subject.source.generator;
        let skipped = match generator.access() {
            Access::Replay | Access::Once if !splits && extent != Extent::Whole => subject.skip,
            Access::Jump | Access::Replay | Access::Once => 0,
        };
        let may_run_dry = matches!(extent, Extent::Length { .. })
            && generator.is_outside()
            && !generator.has_plugin()
            && subject.source.length.is_none();
        let end = match extent {
            Extent::Length {
                log2,
                past_rejection: false,
            } => published_log2(subject).map_or(End::Unknown, |published| {
                End::Published(0.5f64.powi(log2.saturating_sub(published) as i32))
            }),
            Extent::Length { .. } | Extent::Tests { .. } | Extent::Whole => End::Fixed,
        };
        let mut work = Self {
            done: 0.0,
            in_all: 0.0,
            kept,
            to_regain: Some(progress.seconds_done).filter(|&stored| stored > kept),
            spent_again: 0.0,
            warm_up: SKIPPED_VALUE_SECONDS * skipped as f64,
            may_run_dry,
            units,
            width: width.max(1),
            end,
            is_finished: false,
            can_start: false,
        };
        work.follow(progress);
        work
    }

    fn follow(&mut self, progress: &Progress) {
        let units_done = self.units.min(progress.pieces_done as usize);
        self.to_regain
            .take_if(|&mut stored| progress.seconds_done > stored);
        let done = self.to_regain.map_or(progress.seconds_done, |_| self.kept);
        let warm_up = if done > 0.0 { self.warm_up } else { 0.0 };
        self.done = warm_up + done + UNIT_SECONDS * units_done as f64;
        self.in_all = self.warm_up + progress.seconds_in_all + UNIT_SECONDS * self.units as f64;
        self.is_finished = progress.is_finished;
        self.can_start = !progress.ready.is_empty();
    }

    /// All that it is likely to take, given what the battery's finished long streams took on average.
    fn likely(&self, usual: Option<f64>) -> f64 {
        let guess = match self.end {
            End::Fixed => return self.in_all,
            End::Published(share) => share * self.in_all,
            End::Unknown => usual.unwrap_or(self.in_all),
        };
        // A stream that has outlived the guess goes on to its next doubling at least.
        let doublings = (self.done / guess).log2().floor() + 1.0;
        (guess * doublings.max(0.0).exp2()).min(self.in_all)
    }
}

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
    fn add(&mut self, cpu: f64, width: usize) {
        self.cpu += cpu;
        self.serial = self.serial.max(cpu / width as f64);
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
    /// The likely time of each of the plan's batteries.
    pub(in crate::cli) by_battery: Vec<Span>,
    /// Whether the end of a source may cut it short.
    pub(super) may_run_dry: bool,
}

impl TimeLeft {
    /// The likely time, if a battery's work were cut to `share` of it.
    pub(in crate::cli) fn cut(&self, battery: usize, share: f64) -> Span {
        let mut sum = Span::default();
        for (index, span) in self.by_battery.iter().enumerate() {
            let share = if index == battery { share } else { 1.0 };
            sum.cpu += share * span.cpu;
            sum.serial = sum.serial.max(share * span.serial);
        }
        sum
    }
}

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
        let work = |track| Work::new(plan, track, &plan.outlook(track), 0.0);
        Self::new(plan, tracks, work)
    }

    pub(in crate::cli) fn of(survey: &Survey<'_>, tracks: &[Track]) -> Self {
        Self::new(survey.plan, tracks, |track| {
            let progress = &survey.state(track).progress;
            Work::new(survey.plan, track, progress, survey.seconds_kept(track))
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
        let before = work.done;
        work.follow(progress);
        let pace = &mut self.paces[track.battery];
        if work.done > before {
            pace.gained += work.done - before;
            pace.spent += std::mem::take(&mut work.spent_again);
        }
        work.done > before
    }

    /// Notes the core-seconds that went into what the track has stored.
    pub(super) fn charge(&mut self, track: Track, seconds: f64) {
        match self.tracks.get_mut(&track) {
            Some(work) if work.to_regain.is_some() => work.spent_again += seconds,
            _ => self.paces[track.battery].spent += seconds,
        }
        self.is_timed = true;
    }

    /// Whether the likely time rests on the lengths in the paper.
    pub(in crate::cli) fn follows_the_paper(&self) -> bool {
        let mut open = self.tracks.values().filter(|work| work.can_start);
        open.any(|work| matches!(work.end, End::Published(share) if share < 1.0))
    }

    pub(in crate::cli) fn time_left(&self) -> TimeLeft {
        self.time_left_after(&HashMap::new())
    }

    /// `running` has the core-seconds that each track has had since it was last charged.
    pub(super) fn time_left_after(&self, running: &HashMap<Track, f64>) -> TimeLeft {
        let (paces, usual) = (self.paces(), self.usual_lengths());
        let mut left = TimeLeft {
            by_battery: vec![Span::default(); paces.len()],
            ..TimeLeft::default()
        };
        for (track, work) in self.tracks.iter().filter(|(_, work)| work.can_start) {
            let rest = |in_all: f64| {
                let rest = paces[track.battery] * (in_all - work.done).max(0.0);
                let had = work.spent_again + running.get(track).copied().unwrap_or(0.0);
                (rest - had).max(OVERDUE_SHARE * had)
            };
            let likely = rest(work.likely(usual[track.battery]));
            left.likely.add(likely, work.width);
            left.by_battery[track.battery].add(likely, work.width);
            left.may_run_dry |= work.may_run_dry;
            left.longest.add(rest(work.in_all), work.width);
        }
        left
    }

    /// How much of the likely work is done, from 0 to 1.
    pub(super) fn fraction(&self, left: &TimeLeft, running: &HashMap<Track, f64>) -> f64 {
        let (paces, tracks) = (self.paces(), self.tracks.iter());
        let stored =
            tracks.map(|(track, work)| paces[track.battery] * work.done + work.spent_again);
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

    /// For each battery, the mean work of its finished tracks.
    fn usual_lengths(&self) -> Vec<Option<f64>> {
        let mut sums = vec![(0.0, 0); self.paces.len()];
        for (track, work) in self.tracks.iter().filter(|(_, work)| work.is_finished) {
            let (sum, count) = &mut sums[track.battery];
            (*sum, *count) = (*sum + work.done.min(work.in_all), *count + 1);
        }
        let mean = |(sum, count): (f64, u32)| (count > 0).then(|| sum / f64::from(count));
        sums.into_iter().map(mean).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::battery::Tools;
    use crate::experiment::Experiment;

    fn forecast(text: &str) -> (Plan, Forecast) {
        let experiment = Experiment::from_bytes(Path::new("e.toml"), text.as_bytes()).unwrap();
        let plan = experiment.plan(&mut Tools::default(), &mut |_| Ok(String::new()));
        let plan = plan.unwrap();
        let tracks = Vec::from_iter(plan.tracks());
        let forecast = Forecast::afresh(&plan, &tracks);
        (plan, forecast)
    }

    fn likely_share(forecast: &Forecast) -> f64 {
        let left = forecast.time_left();
        left.likely.cpu / left.longest.cpu
    }

    /// Takes the first row to `share` of its greatest length, and gives that work's estimate.
    fn advance(plan: &Plan, forecast: &mut Forecast, share: f64, is_finished: bool) -> f64 {
        let mut progress = plan.outlook(FIRST);
        progress.seconds_done = share * progress.seconds_in_all;
        progress.is_finished = is_finished;
        progress.ready.retain(|_| !is_finished);
        assert!(forecast.follow(FIRST, &progress));
        progress.seconds_done
    }

    #[track_caller]
    fn assert_near(found: f64, wanted: f64) {
        assert!((found / wanted - 1.0).abs() < 0.01, "{found}, not {wanted}");
    }

    const FIRST: Track = Track { battery: 0, row: 0 };
    const LONGRUN: &str = "[[batteries]]\nname = 'longrun'\n";

    #[test]
    fn a_stream_of_the_paper_is_likely_to_end_where_the_papers_did() {
        let row = "[[rows]]\ngenerators = ['fib:L64_28,L64_28']";
        let (plan, mut papers) = forecast(&format!("skip = 1e9\n{LONGRUN}{row}"));
        assert_near(likely_share(&papers), 1.0 / 8.0);
        // Past 2^41 bytes, it goes on to 2^42.
        advance(&plan, &mut papers, 3.0 / 16.0, false);
        assert_near(likely_share(&papers), 1.0 / 13.0);
        let keeps_going = format!("skip = 1e9\n{LONGRUN}keep_going = true\n{row}");
        for other in [format!("{LONGRUN}{row}"), keeps_going] {
            assert_near(likely_share(&forecast(&other).1), 1.0);
        }
    }

    #[test]
    fn other_streams_follow_those_that_have_ended_and_the_pace_so_far() {
        let rows = "[[rows]]\ngenerators = ['pcg32']\nseeds = '1-3'";
        let (plan, mut forecast) = forecast(&format!("{LONGRUN}{rows}"));
        let estimate = advance(&plan, &mut forecast, 0.25, true);
        assert_near(forecast.time_left().likely.cpu, 2.0 * estimate);
        forecast.charge(FIRST, 3.0 * estimate);
        assert_near(forecast.time_left().likely.cpu, 6.0 * estimate);
        assert_near(forecast.time_left().longest.cpu, 24.0 * estimate);
        let running = HashMap::from([(Track { battery: 0, row: 1 }, estimate)]);
        assert_near(
            forecast.time_left_after(&running).likely.cpu,
            5.0 * estimate,
        );
    }

    #[test]
    fn a_stream_needs_the_time_past_its_checkpoint_and_keeps_the_pace() {
        let (plan, fresh) = forecast(&format!("{LONGRUN}[[rows]]\ngenerators = ['pcg32']"));
        let whole = fresh.time_left().likely.cpu;
        let mut stored = plan.outlook(FIRST);
        stored.seconds_done = 0.5 * stored.seconds_in_all;
        for kept in [0.0, 0.25, 0.5] {
            let work = |track| Work::new(&plan, track, &stored, kept * stored.seconds_in_all);
            let mut again = Forecast::new(&plan, &[FIRST], work);
            assert_near(again.time_left().likely.cpu, (1.0 - kept) * whole);
            again.charge(FIRST, (0.5 - kept) * whole);
            assert_near(again.time_left().likely.cpu, 0.5 * whole);
            advance(&plan, &mut again, 0.75, false);
            again.charge(FIRST, 0.25 * whole);
            assert_near(again.time_left().likely.cpu, 0.25 * whole);
        }
    }

    #[test]
    fn jobs_beyond_the_cores_gain_nothing_and_a_skip_costs_without_a_jump() {
        let seconds = |generator: &str, jobs| {
            let text = format!(
                "skip = 1e13\n{LONGRUN}max_length = '2^40'\n[[rows]]\ngenerators = ['{generator}']"
            );
            forecast(&text)
                .1
                .with_jobs(Some(jobs))
                .time_left()
                .likely
                .on(Some(jobs))
        };
        let cores = system::core_count();
        assert_near(seconds("pcg32", 10 * cores), seconds("pcg32", cores));
        assert_near(seconds("mt19937", 1) - seconds("pcg32", 1), 1e4);
    }

    #[test]
    fn a_second_core_does_not_help_a_stream_that_is_read_in_order() {
        for (generators, gain) in [
            ("'stdin'", 1.0),
            ("'pcg32'", 2.0),
            ("'stdin', 'mt19937'", 2.0),
        ] {
            for battery in ["longrun", "crush"] {
                let text = format!(
                    "[[batteries]]\nname = '{battery}'\n[[rows]]\ngenerators = [{generators}]"
                );
                let likely = forecast(&text).1.time_left().likely;
                assert_near(likely.on(Some(1)) / likely.on(Some(2)), gain);
            }
        }
    }
}
