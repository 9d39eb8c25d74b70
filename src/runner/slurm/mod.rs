//! Runs a plan as Slurm job arrays over a store on the shared file system.
//!
//! A task takes whole batteries of rows and runs them as a local run would. Nothing is remembered
//! of a job but its files in the store: what is done is read from the records, and what is under
//! way from `squeue`, so any later command can take over.

mod attempts;
mod commands;
mod error;
mod paths;
mod queue;
mod receipt;
mod submission;
mod task;
mod time_limit;

use std::collections::HashMap;
use std::time::Duration;

pub(crate) use commands::version;
pub(crate) use error::SlurmError;
pub(crate) use queue::{cancel, queued_tasks};
pub(crate) use task::run_task;

use self::attempts::Attempts;
use self::commands::Clusters;
use self::queue::Queue;
use self::submission::Submission;
use self::time_limit::TimeLimit;
use super::{Ending, Event, Observer, RunError, Signals, block_on, report_damage};
use crate::battery::Tools;
use crate::experiment::{SlurmSettings, Track};
use crate::store::Survey;
use crate::text::counted;

/// The queue is read often at first and then less, to spare the controller.
const FIRST_POLL: Duration = Duration::from_secs(1);
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// A busy or restarting controller may fail to answer this many times in a row.
const MOST_FAILURES: u32 = 20;

pub(crate) struct SlurmRun<'a> {
    pub(crate) tracks: &'a [Track],
    pub(crate) settings: &'a SlurmSettings,
    pub(crate) tools: &'a Tools,
    /// Submit and return, without waiting.
    pub(crate) detach: bool,
}

/// The tasks of one call of `sbatch`.
struct Array {
    name: String,
    tasks: Vec<Vec<Track>>,
}

/// What a run keeps from one look at the queue to the next.
#[derive(Default)]
struct History {
    attempts: HashMap<Track, Attempts>,
    /// The array for which `sbatch` has just failed, though Slurm may have taken it.
    in_doubt: Option<Array>,
    /// Of Slurm's commands, in a row.
    failures: u32,
    has_read_queue: bool,
}

impl History {
    /// Counts an attempt at each track of `array`, and gives the notice for the user.
    fn accept(&mut self, array: &Array, job: &str, survey: &Survey<'_>) -> Event {
        let folder = paths::folder(survey.store, &array.name);
        for (index, task) in array.tasks.iter().enumerate() {
            for &track in task {
                let tried = self.attempts.entry(track).or_default();
                tried.begin(paths::log_path(&folder, index));
            }
        }
        self.failures = 0;
        Event::Notice(format!(
            "submitted Slurm job {job} with {}",
            counted(array.tasks.len(), "task")
        ))
    }

    /// Counts a failure, and gives the pause before the next try if there is to be one.
    fn pause_after(&mut self, error: &SlurmError) -> Option<Duration> {
        // Once squeue has worked, its arguments are right, whatever it says later.
        let may_pass = error.is_transient() || self.has_read_queue && error.is_from("squeue");
        self.failures += 1;
        (may_pass && self.failures <= MOST_FAILURES)
            .then(|| (FIRST_POLL * (1 << self.failures)).min(LONGEST_POLL))
    }
}

impl SlurmRun<'_> {
    pub(crate) fn run(
        &self,
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Ending, RunError> {
        let store = survey.store;
        self.warn_of_time_limit(survey, observer)?;
        self.tracks
            .iter()
            .try_for_each(|&track| survey.pack(track))?;
        queue::forget_cancellation(store);
        block_on(async {
            let mut signals = Signals::listen()?;
            let (mut history, mut poll) = (History::default(), FIRST_POLL);
            loop {
                let queue = Queue::read(store);
                if queue::is_cancelled(store) {
                    return Ok(Ending::Interrupted);
                }
                history.has_read_queue |= queue.is_ok();
                // The records are read after the queue, so a task that has left it is seen whole.
                let stepped = queue
                    .map_err(RunError::from)
                    .and_then(|queue| self.step(&queue, &mut history, survey, observer));
                let pause = match stepped {
                    Ok(false) => return Ok(Ending::Exhausted),
                    Ok(true) if self.detach => return Ok(Ending::Detached),
                    Ok(true) => {
                        history.failures = 0;
                        poll = poll.mul_f64(1.1).min(LONGEST_POLL);
                        poll
                    }
                    // Each try starts from the queue, which shows whether a failed sbatch took effect.
                    Err(RunError::Slurm(error)) => {
                        let Some(pause) = history.pause_after(&error) else {
                            return Err(error.into());
                        };
                        let text = format!("{error}; trying again in {} s", pause.as_secs());
                        observer(Event::Warning(text), survey)?;
                        pause
                    }
                    Err(error) => return Err(error),
                };
                if tokio::time::timeout(pause, signals.next()).await.is_ok() {
                    return Ok(if history.has_read_queue {
                        Ending::Detached
                    } else {
                        Ending::Interrupted
                    });
                }
            }
        })
    }

    /// Also refuses a limit that Slurm could not read.
    fn warn_of_time_limit(
        &self,
        survey: &Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<(), RunError> {
        let limit = TimeLimit::of(self.settings)?.and_then(TimeLimit::seconds);
        for battery in &survey.plan.protocol.batteries {
            if let Some(text) = limit.and_then(|limit| battery.check_time_limit(limit as f64)) {
                observer(Event::Warning(text), survey)?;
            }
        }
        Ok(())
    }

    /// Submits what is neither done nor queued. Returns whether anything is left to wait for.
    fn step(
        &self,
        queue: &Queue,
        history: &mut History,
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<bool, RunError> {
        queue.settle_receipts(survey.store)?;
        if let Some(array) = history.in_doubt.take()
            && let Some(job) = queue.job_of(&array.name)
        {
            observer(history.accept(&array, &job, survey), survey)?;
        }
        let under_way = queue.tracks_under_way(survey);
        let (mut missing, mut waiting) = (Vec::new(), false);
        for &track in self.tracks {
            let tried = history.attempts.entry(track).or_default();
            if survey.ready(track).is_empty() || tried.is_given_up() {
                continue;
            }
            survey.refresh(track)?;
            observer(Event::Advanced(track), survey)?;
            if survey.is_finished(track) {
                continue;
            }
            if under_way.contains(&track) {
                waiting = true;
                continue;
            }
            let cause = survey.state(track).failure.clone();
            if let Some(reason) = tried.review(survey.headway(track)?, cause.as_deref()) {
                survey.set_failure(track, Some(&reason))?;
                observer(Event::Failed(track, reason), survey)?;
                continue;
            }
            if let Some(cause) = cause {
                let text = format!(
                    "{}: {cause}; submitting it again",
                    survey.plan.describe(track)
                );
                observer(Event::Warning(text), survey)?;
                survey.set_failure(track, None)?;
            }
            missing.push(track);
        }
        report_damage(survey, observer)?;
        if !missing.is_empty() {
            self.submit(&missing, !queue.is_empty(), history, survey, observer)?;
        }
        observer(Event::Tick, survey)?;
        Ok(waiting || !missing.is_empty())
    }

    /// Submits as much as the cluster's limits allow. The rest is still missing at the next step.
    fn submit(
        &self,
        tracks: &[Track],
        mut any_queued: bool,
        history: &mut History,
        survey: &Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<(), RunError> {
        let tasks = submission::group(tracks, survey, self.settings);
        let mut most = commands::max_array_size(&Clusters::requested())?;
        let mut left = &tasks[..];
        while !left.is_empty() {
            let (tasks, rest) = left.split_at(most.min(left.len()));
            let array = Array {
                name: submission::new_name(),
                tasks: tasks.to_vec(),
            };
            let submission = Submission::new(survey.plan, self.tools, tasks);
            match submission.submit(survey.store, &array.name, self.settings) {
                Ok(job) => {
                    observer(history.accept(&array, &job, survey), survey)?;
                    (left, any_queued) = (rest, true);
                }
                Err(RunError::Slurm(error))
                    if (error.is_over_limit() || error.is_array_too_large()) && tasks.len() > 1 =>
                {
                    most = tasks.len() / 2
                }
                Err(RunError::Slurm(error)) if error.is_over_limit() && any_queued => {
                    let text = format!(
                        "the cluster takes no more jobs for now; holding back {}",
                        counted(left.len(), "task")
                    );
                    return Ok(observer(Event::Notice(text), survey)?);
                }
                Err(error) => {
                    history.in_doubt = Some(array);
                    return Err(error);
                }
            }
        }
        Ok(())
    }
}
