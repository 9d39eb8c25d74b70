//! Runs a plan as Slurm job arrays over a store on the shared file system.
//!
//! A task takes whole columns of rows and runs them as a local run would. Nothing is remembered
//! of a job but its files in the store: what is done is read from the records, and what is under
//! way from `squeue`, so any later command can take over.

mod attempts;
mod commands;
mod submission;
mod task;

use std::collections::{HashMap, HashSet};
use std::time::Duration;

pub(crate) use commands::{QueuedTask, SlurmError, version};
pub(crate) use task::run_task;

use self::attempts::Attempts;
use self::submission::Submission;
use super::{Ending, Event, Observer, RunError, Signals, Tools, block_on, report_damage};
use crate::experiment::{LongEngine, SlurmSettings, Track};
use crate::store::{Store, Survey};

/// The queue is read often at first and then less, to spare the controller.
const FIRST_POLL: Duration = Duration::from_secs(1);
const LONGEST_POLL: Duration = Duration::from_secs(30);
/// A busy or restarting controller may fail to answer this many times in a row.
const MOST_SILENT_POLLS: u32 = 20;
const CANCELLED: &str = "slurm/cancelled";

pub(crate) struct SlurmRun<'a> {
    pub(crate) tracks: &'a [Track],
    pub(crate) settings: &'a SlurmSettings,
    pub(crate) tools: &'a Tools,
    /// Submit and return, without waiting.
    pub(crate) detach: bool,
}

impl SlurmRun<'_> {
    pub(crate) fn run(
        &self,
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Ending, RunError> {
        let store = survey.store;
        let _ = std::fs::remove_file(store.path(CANCELLED));
        let mut queue = commands::queue(store)?;
        let mut attempts = HashMap::new();
        self.warn_of_time_limit(survey, observer)?;
        block_on(async {
            let mut signals = Signals::listen()?;
            let (mut pause, mut silent_polls) = (FIRST_POLL, 0);
            loop {
                if store.path(CANCELLED).exists() {
                    return Ok(Ending::Interrupted);
                }
                // The records are read after the queue, so a task that has left it is seen whole.
                if silent_polls == 0 && !self.step(&queue, &mut attempts, survey, observer)? {
                    return Ok(Ending::Exhausted);
                }
                if self.detach {
                    return Ok(Ending::Detached);
                }
                if tokio::time::timeout(pause, signals.next()).await.is_ok() {
                    return Ok(Ending::Detached);
                }
                pause = pause.mul_f64(1.1).min(LONGEST_POLL);
                match commands::queue(store) {
                    Ok(answer) => (queue, silent_polls) = (answer, 0),
                    Err(error) if silent_polls == MOST_SILENT_POLLS => return Err(error.into()),
                    Err(error) => {
                        silent_polls += 1;
                        observer(Event::Warning(error.to_string()), survey)?;
                    }
                }
            }
        })
    }

    fn warn_of_time_limit(
        &self,
        survey: &Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<(), RunError> {
        let limit = self
            .settings
            .time
            .as_deref()
            .and_then(submission::limit_seconds)
            .filter(|&seconds| seconds > 0);
        if let Some((long, limit)) = survey.plan.protocol.long.as_ref().zip(limit)
            && matches!(long.engine, LongEngine::PractRand { .. })
            && long.seconds(long.max_length.bytes()) > limit as f64
        {
            let text = format!(
                "PractRand cannot checkpoint, and is unlikely to reach {} within the time limit",
                long.max_length
            );
            observer(Event::Warning(text), survey)?;
        }
        Ok(())
    }

    /// Submits what is neither done nor queued. Returns whether anything is left to wait for.
    fn step(
        &self,
        queue: &[QueuedTask],
        attempts: &mut HashMap<Track, Attempts>,
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<bool, RunError> {
        let under_way = tracks_under_way(queue, survey);
        let (mut missing, mut waiting) = (Vec::new(), false);
        for &track in self.tracks {
            let tried = attempts.entry(track).or_default();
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
            let cause = survey.rows[track.row].failures.get(&track.column).cloned();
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
            self.submit(&missing, !queue.is_empty(), attempts, survey, observer)?;
        }
        observer(Event::Tick, survey)?;
        Ok(waiting || !missing.is_empty())
    }

    /// Submits as much as the cluster's limits allow. The rest is still missing at the next step.
    fn submit(
        &self,
        tracks: &[Track],
        mut any_queued: bool,
        attempts: &mut HashMap<Track, Attempts>,
        survey: &Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<(), RunError> {
        let tasks = submission::group(tracks, survey, self.settings);
        let (mut left, mut most) = (&tasks[..], commands::max_array_size()?);
        while !left.is_empty() {
            let (array, rest) = left.split_at(most.min(left.len()));
            match Submission::new(survey.plan, self.tools, array)
                .submit(survey.store, self.settings)
            {
                Ok(submitted) => {
                    for (index, task) in array.iter().enumerate() {
                        for &track in task {
                            attempts
                                .entry(track)
                                .or_default()
                                .begin(submission::log_path(&submitted.folder, index));
                        }
                    }
                    let text = format!(
                        "submitted Slurm job {} with {} tasks",
                        submitted.job,
                        array.len()
                    );
                    observer(Event::Notice(text), survey)?;
                    (left, any_queued) = (rest, true);
                }
                Err(RunError::Slurm(error)) if error.is_over_limit() && array.len() > 1 => {
                    most = array.len() / 2
                }
                Err(RunError::Slurm(error)) if error.is_over_limit() && any_queued => {
                    let text = format!(
                        "the cluster takes no more jobs for now; {} tasks are held back",
                        left.len()
                    );
                    return Ok(observer(Event::Notice(text), survey)?);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// The tracks of the survey's plan that some queued or running task may cover.
fn tracks_under_way(queue: &[QueuedTask], survey: &Survey<'_>) -> HashSet<Track> {
    let plan = survey.plan;
    let mut indices: HashMap<&str, Vec<usize>> = HashMap::new();
    for task in queue {
        indices
            .entry(&task.submission)
            .or_default()
            .push(task.index);
    }
    let mut covered = HashSet::new();
    for (name, indices) in indices {
        // A task of ours that we cannot read could be doing anything, so all wait for it.
        let Ok(submission) = Submission::load(survey.store, name) else {
            return plan.tracks().collect();
        };
        let columns = indices
            .iter()
            .filter_map(|&index| submission.tasks.get(index))
            .flatten();
        let shared =
            columns.filter(|(_, column)| submission.protocol.shares_work(&plan.protocol, *column));
        covered.extend(shared.map(|(row, column)| (row.source.identity(), *column)));
    }
    let is_covered =
        |track: &Track| covered.contains(&(plan.rows[track.row].source.identity(), track.column));
    plan.tracks().filter(is_covered).collect()
}

/// The store's tasks in Slurm's queue. A store that never used Slurm needs none installed.
pub(crate) fn queued_tasks(store: &Store) -> Result<Vec<QueuedTask>, SlurmError> {
    if store.path("slurm").is_dir() {
        commands::queue(store)
    } else {
        Ok(Vec::new())
    }
}

/// Cancels the store's tasks, and tells a waiting run not to submit them again.
pub(crate) fn cancel(store: &Store) -> Result<usize, RunError> {
    if !store.path("slurm").is_dir() {
        return Ok(0);
    }
    store.write_file(&store.path(CANCELLED), b"")?;
    let count = commands::queue(store)?.len();
    commands::cancel(store)?;
    Ok(count)
}
