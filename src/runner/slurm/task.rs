//! One task of a job array, on its node.

use super::commands;
use super::submission::{self, Submission};
use crate::experiment::{Plan, Track};
use crate::runner::{Ending, Event, LocalRun, Observer, RunError};
use crate::store::{Store, Survey};

/// Another attempt with the same limit would end the same way.
pub(super) const TOO_SLOW: &str =
    "it could not finish or checkpoint within the time limit; raise --time";

/// Runs task `index` of the submission `name`. Returns whether all its work is done.
pub(crate) fn run_task(
    store: &Store,
    name: &str,
    index: usize,
    observer: &mut Observer<'_>,
) -> Result<bool, RunError> {
    let Submission {
        protocol,
        tools,
        tasks,
    } = Submission::load(store, name)?;
    let (rows, columns): (Vec<_>, Vec<_>) = tasks
        .into_iter()
        .nth(index)
        .unwrap_or_default()
        .into_iter()
        .unzip();
    let tracks: Vec<_> = columns
        .into_iter()
        .enumerate()
        .map(|(row, column)| Track { column, row })
        .collect();
    let plan = Plan {
        title: String::new(),
        protocol,
        rows,
    };
    let mut survey = Survey::take(store, &plan)?;
    let headway = |survey: &Survey<'_>| {
        tracks
            .iter()
            .map(|&track| survey.headway(track))
            .collect::<Result<Vec<_>, _>>()
    };
    let at_start = headway(&survey)?;

    let variable = |name| std::env::var(name).unwrap_or_default();
    let jobs = variable("SLURM_CPUS_PER_TASK").parse().unwrap_or(1).max(1);
    let ending = LocalRun {
        tracks: &tracks,
        jobs,
        tools: &tools,
    }
    .run(&mut survey, observer)?;

    let unfinished: Vec<_> = tracks
        .iter()
        .copied()
        .filter(|&track| !survey.is_finished(track))
        .collect();
    let out_of_time = ending == Ending::OutOfTime && !unfinished.is_empty();
    // Going back in the queue lets the work finish with nobody logged in.
    if out_of_time && headway(&survey)? != at_start {
        observer(
            Event::Notice("the time limit is near; going back in the queue".into()),
            &survey,
        )?;
        // One task's SLURM_JOB_ID is that of the whole array.
        let task = format!("{}_{index}", variable("SLURM_ARRAY_JOB_ID"));
        commands::run("scontrol", ["requeue", &task])?;
        return Ok(false);
    }
    let log = submission::log_path(&submission::folder(store, name), index);
    for &track in &unfinished {
        let too_slow = out_of_time.then(|| TOO_SLOW.to_owned());
        if let Some(cause) = survey.rows[track.row]
            .failures
            .get(&track.column)
            .cloned()
            .or(too_slow)
        {
            survey.set_failure(track, Some(&format!("{cause}; see {}", log.display())))?;
        }
    }
    Ok(unfinished.is_empty())
}
