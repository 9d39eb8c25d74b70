//! One job array: its tasks, its batch script and its folder in the store.

use std::ffi::OsString;
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::commands::{self, Clusters};
use super::error::SlurmError;
use super::paths::folder;
use super::receipt::Receipt;
use super::time_limit::{TimeLimit, WARNING_SECONDS};
use crate::battery::Tools;
use crate::experiment::{Plan, Protocol, Row, SlurmSettings, Track};
use crate::runner::RunError;
use crate::store::{Store, StoreError, Survey};
use crate::system::Launcher;
use crate::text::shell_word;

const DEFAULT_TASK_SECONDS: u64 = 600;

#[derive(Serialize, Deserialize)]
pub(super) struct Submission {
    pub(super) protocol: Protocol,
    pub(super) tools: Tools,
    /// Each row with the index of its battery.
    pub(super) tasks: Vec<Vec<(Row, usize)>>,
}

/// Packs short tracks together, since a cluster takes longer to start a task than they take to run.
pub(super) fn group(
    tracks: &[Track],
    survey: &Survey<'_>,
    settings: &SlurmSettings,
) -> Vec<Vec<Track>> {
    let room = settings.task_seconds.unwrap_or(DEFAULT_TASK_SECONDS) as f64
        * settings.cpus.unwrap_or(1) as f64;
    let (mut tasks, mut filled): (Vec<Vec<Track>>, f64) = (Vec::new(), 0.0);
    for &track in tracks {
        let seconds = survey.seconds_left(track);
        match tasks.last_mut() {
            Some(task) if filled + seconds < room => {
                task.push(track);
                filled += seconds;
            }
            _ => {
                tasks.push(vec![track]);
                filled = seconds;
            }
        }
    }
    tasks
}

/// A name for a new submission, which is also its job's comment.
pub(super) fn new_name() -> String {
    SystemTime::now()
        .duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
        .as_micros()
        .to_string()
}

impl Submission {
    pub(super) fn new(plan: &Plan, tools: &Tools, tasks: &[Vec<Track>]) -> Self {
        let spell_out = |task: &Vec<Track>| {
            task.iter()
                .map(|track| (plan.rows[track.row].clone(), track.battery))
                .collect()
        };
        Self {
            protocol: plan.protocol.clone(),
            tools: tools.clone(),
            tasks: tasks.iter().map(spell_out).collect(),
        }
    }

    pub(super) fn load(store: &Store, name: &str) -> Result<Self, StoreError> {
        let path = folder(store, name).join("tasks.json");
        store.read_sealed(&path)?.ok_or(StoreError::Read {
            path,
            cause: std::io::ErrorKind::NotFound.into(),
        })
    }

    /// Returns the job's number, and its cluster if that is another.
    pub(super) fn submit(
        &self,
        store: &Store,
        name: &str,
        settings: &SlurmSettings,
    ) -> Result<String, RunError> {
        let folder = folder(store, name);
        let script = folder.join("task.sh");
        let mut arguments = resource_arguments(settings)?;
        store.write_sealed(&folder.join("tasks.json"), self)?;
        store.write_file(&script, batch_script(store, name)?.as_bytes())?;

        arguments.extend(
            [
                "--parsable",
                "--requeue",
                "--open-mode=append",
                "--nodes=1",
                "--ntasks=1",
            ]
            .map(String::from),
        );
        arguments.push(format!("--job-name={}", commands::job_name(store)));
        arguments.push(format!("--comment={name}"));
        arguments.push(format!("--array=0-{}", self.tasks.len() - 1));
        // `%` starts a pattern in the name of a log.
        arguments.push(format!(
            "--output={}/%a.log",
            folder.to_string_lossy().replace('%', "%%")
        ));
        let arguments = arguments
            .into_iter()
            .map(OsString::from)
            .chain([script.into()]);

        let clusters = Clusters::requested();
        Receipt::Awaited(clusters.clone()).save(store, name)?;
        match commands::submit(&clusters, arguments) {
            Ok((job, cluster)) => {
                let label = cluster.label(&job);
                Receipt::Accepted(cluster).save(store, name)?;
                Ok(label)
            }
            Err(error) => {
                if error.is_over_limit() || error.is_array_too_large() {
                    let _ = std::fs::remove_dir_all(&folder);
                } else if !error.is_transient() {
                    Receipt::Withdrawn.save(store, name)?;
                }
                Err(error.into())
            }
        }
    }
}

/// The user's settings go as arguments and never into the script, so they stay text.
fn resource_arguments(settings: &SlurmSettings) -> Result<Vec<String>, SlurmError> {
    let warning = TimeLimit::of(settings)?.map_or(WARNING_SECONDS, TimeLimit::warning_seconds);
    let options = [
        ("partition", settings.partition.clone()),
        ("account", settings.account.clone()),
        ("time", settings.time.clone()),
        ("mem", settings.memory.clone()),
        (
            "cpus-per-task",
            Some(settings.cpus.unwrap_or(1).to_string()),
        ),
        ("signal", Some(format!("B:USR1@{warning}"))),
    ];
    Ok(options
        .into_iter()
        .filter_map(|(name, value)| Some(format!("--{name}={}", value?)))
        .collect())
}

fn batch_script(store: &Store, name: &str) -> Result<String, SlurmError> {
    let word = |path: &Path| {
        let text = path.to_str().filter(|_| path.exists());
        text.map(shell_word)
            .ok_or_else(|| SlurmError::Unreachable(path.display().to_string()))
    };
    let Launcher { program, arguments } = Launcher::current()
        .map_err(|error| SlurmError::Unreachable(format!("this program: {error}")))?;
    let arguments = arguments
        .iter()
        .map(|own| shell_word(&own.to_string_lossy()));
    let launcher = Vec::from_iter(std::iter::once(word(&program)?).chain(arguments));
    // `exec`, so that Slurm's signals reach wordcrush and not the shell.
    Ok(format!(
        "#!/bin/sh\nexec {} slurm-task {} {name} \"$SLURM_ARRAY_TASK_ID\"\n",
        launcher.join(" "),
        word(store.out_dir())?
    ))
}
