//! Runs a plan as Slurm job arrays over a store on the shared file system.
//!
//! A task takes whole columns of rows and runs them as a local run would. Nothing is remembered
//! of a job but its files in the store: what is done is read from the records, and what is under
//! way from `squeue`, so any later command can take over.

mod commands;
mod submission;
mod task;

use std::collections::{HashMap, HashSet};
use std::time::Duration;

pub(crate) use commands::{QueuedTask, SlurmError, version};
pub(crate) use task::run_task;

use self::submission::Submission;
use super::{Ending, Event, Observer, RunError, Signals, Tools, block_on, report_damage};
use crate::experiment::{SlurmSettings, Track};
use crate::store::{Store, Survey};

/// A column is given up after this many tasks in a row have brought it no further.
const MOST_FRUITLESS_ATTEMPTS: u32 = 3;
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

#[derive(Default)]
struct Attempts {
    fruitless: u32,
    /// How far the track was at the latest submission.
    seconds_done: f64,
    log: Option<std::path::PathBuf>,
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

    /// Submits what is neither done nor queued. Returns whether anything is left to wait for.
    fn step(
        &self,
        queue: &[QueuedTask],
        attempts: &mut HashMap<Track, Attempts>,
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<bool, RunError> {
        let under_way = tracks_under_way(queue, survey)?;
        let (mut missing, mut waiting) = (Vec::new(), false);
        for &track in self.tracks {
            if survey.ready(track).is_empty() {
                continue;
            }
            let before = survey.seconds_done(track);
            survey.refresh(track)?;
            let (seconds_done, finished) = (survey.seconds_done(track), survey.is_finished(track));
            if finished || seconds_done > before {
                observer(Event::Advanced(track), survey)?;
            }
            let tried = attempts.entry(track).or_default();
            if finished || tried.fruitless == MOST_FRUITLESS_ATTEMPTS {
                continue;
            }
            if under_way.contains(&track) {
                waiting = true;
                continue;
            }
            let cause = survey.rows[track.row].failures.get(&track.column).cloned();
            let fruitless = tried.log.is_some() && seconds_done <= tried.seconds_done;
            tried.fruitless = if fruitless { tried.fruitless + 1 } else { 0 };
            tried.seconds_done = seconds_done;
            if let Some(log) = tried
                .log
                .as_ref()
                .filter(|_| tried.fruitless == MOST_FRUITLESS_ATTEMPTS)
            {
                let cause = cause
                    .unwrap_or_else(|| format!("the task left no result; see {}", log.display()));
                let cause = format!("given up after {MOST_FRUITLESS_ATTEMPTS} attempts: {cause}");
                survey.set_failure(track, Some(&cause))?;
                observer(Event::Failed(track, cause), survey)?;
                continue;
            }
            if let Some(cause) = cause {
                observer(
                    Event::Warning(format!(
                        "{}: {cause}; submitting it again",
                        survey.plan.describe(track)
                    )),
                    survey,
                )?;
                survey.set_failure(track, None)?;
            }
            missing.push(track);
        }
        report_damage(survey, observer)?;

        if !missing.is_empty() {
            let tasks = submission::group(&missing, survey, self.settings);
            for array in tasks.chunks(commands::max_array_size()?) {
                let submitted = Submission::new(survey.plan, self.tools, array)
                    .submit(survey.store, self.settings)?;
                for (index, task) in array.iter().enumerate() {
                    for &track in task {
                        attempts.entry(track).or_default().log =
                            Some(submission::log_path(&submitted.folder, index));
                    }
                }
                observer(
                    Event::Notice(format!(
                        "submitted Slurm job {} with {} tasks",
                        submitted.job,
                        array.len()
                    )),
                    survey,
                )?;
            }
        }
        observer(Event::Tick, survey)?;
        Ok(waiting || !missing.is_empty())
    }
}

/// The tracks of the survey's plan that some queued or running task covers.
fn tracks_under_way(queue: &[QueuedTask], survey: &Survey<'_>) -> Result<HashSet<Track>, RunError> {
    let mut indices: HashMap<&str, Vec<usize>> = HashMap::new();
    for task in queue {
        indices
            .entry(&task.submission)
            .or_default()
            .push(task.index);
    }
    let mut covered = HashSet::new();
    for (name, indices) in indices {
        let submission = Submission::load(survey.store, name).ok();
        if let Some(submission) =
            submission.filter(|submission| submission.protocol == survey.plan.protocol)
        {
            let columns = indices
                .iter()
                .filter_map(|&index| submission.tasks.get(index))
                .flatten();
            covered.extend(columns.map(|(row, column)| (row.source.identity(), *column)));
        }
    }
    let is_covered = |track: &Track| {
        covered.contains(&(survey.plan.rows[track.row].source.identity(), track.column))
    };
    Ok(survey.plan.tracks().filter(is_covered).collect())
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
