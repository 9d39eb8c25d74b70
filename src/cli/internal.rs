//! The hidden commands by which wordcrush starts itself. They may change in any release.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::exit::{Exit, Failure};
use super::isolation::end_at_a_stall;
use super::output::{print, say, warn};
use crate::battery::WorkError;
use crate::generator::plugin::Plugin;
use crate::runner::worker::{self, Job, Note};
use crate::runner::{Event, slurm};
use crate::store::Store;
use crate::system;

#[derive(Args)]
pub(super) struct WorkerArguments {
    runner: u32,
    out: PathBuf,
    job: String,
}

#[derive(Args)]
pub(super) struct TaskArguments {
    out: PathBuf,
    submission: String,
    index: usize,
}

pub(super) fn work(arguments: WorkerArguments) -> Result<Exit, Failure> {
    system::become_worker_of(arguments.runner);
    let job: Job = serde_json::from_str(&arguments.job).map_err(Failure::input)?;
    if let Some(who) = job.plugin() {
        end_at_a_stall(who, None, Exit::Worker(worker::EXIT_FAILED))?;
    }
    // A note only brings the display up to date, so one that cannot be sent is let go.
    let tell = |note: Note| drop(writeln!(std::io::stdout(), "{}", serde_json::json!(note)));
    let outcome = Store::open(&arguments.out)
        .map_err(WorkError::from)
        .and_then(|store| worker::work(&store, &job, &tell));
    Ok(outcome.map_or_else(
        |error| {
            say(&error);
            Exit::Worker(worker::exit_status(&error))
        },
        |()| Exit::Worker(worker::EXIT_DONE),
    ))
}

pub(super) fn probe(plugin: &str) -> Result<Exit, Failure> {
    let plugin: Plugin = serde_json::from_str(plugin).map_err(Failure::input)?;
    end_at_a_stall(plugin.to_string(), None, Exit::Unfinished)?;
    print(plugin.answer_probe()).map(|()| Exit::Done)
}

pub(super) fn run_slurm_task(arguments: TaskArguments) -> Result<Exit, Failure> {
    let store = Store::open(&arguments.out)?;
    let done = slurm::run_task(
        &store,
        &arguments.submission,
        arguments.index,
        &mut |event, survey| {
            match event {
                Event::Advanced(track) if survey.is_finished(track) => {
                    say(format!("done {}", survey.plan.describe(track)))
                }
                Event::Failed(track, cause) => {
                    say(format!("error: {}: {cause}", survey.plan.describe(track)))
                }
                Event::Warning(text) => warn(text),
                Event::Notice(text) => say(text),
                Event::Started { .. } | Event::Ended(_) | Event::Advanced(_) | Event::Tick => {}
            }
            Ok(())
        },
    )?;
    Ok(if done { Exit::Done } else { Exit::Unfinished })
}
