//! Slurm's commands, and what they print.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

use crate::digest;
use crate::store::Store;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SlurmError {
    #[error("cannot run {program}: {cause}; use a login node of the cluster, or --executor local")]
    Unavailable {
        program: &'static str,
        cause: io::Error,
    },
    #[error("{program} failed: {message}")]
    Failed {
        program: &'static str,
        message: String,
    },
    #[error(
        "the time limit `{0}` is not in a form that Slurm takes, such as 90 (minutes), 4:00:00 or 2-00:00:00"
    )]
    BadTime(String),
    #[error("Slurm's tasks cannot find {0}")]
    Unreachable(String),
}

impl SlurmError {
    /// Whether `sbatch` refused for a limit, such as that on one user's queued jobs.
    pub(super) fn is_over_limit(&self) -> bool {
        matches!(self, Self::Failed { message, .. } if message.to_lowercase().contains("submit limit"))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct QueuedTask {
    pub(crate) id: String,
    pub(crate) state: String,
    pub(crate) reason: String,
    pub(super) submission: String,
    pub(super) index: usize,
}

pub(super) fn run<S: AsRef<OsStr>>(
    program: &'static str,
    arguments: impl IntoIterator<Item = S>,
) -> Result<String, SlurmError> {
    let mut command = Command::new(program);
    // A user's defaults for these would hide tasks from us, or keep `sbatch` from returning.
    for (name, _) in std::env::vars_os() {
        if ["SQUEUE_", "SCANCEL_", "SBATCH_WAIT"]
            .iter()
            .any(|start| name.as_bytes().starts_with(start.as_bytes()))
        {
            command.env_remove(name);
        }
    }
    let output = command.args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|cause| SlurmError::Unavailable { program, cause })?;
    if !output.status.success() {
        return Err(SlurmError::Failed {
            program,
            message: String::from_utf8_lossy(&output.stderr).trim().into(),
        });
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Every job of a store has this name, so none is lost if we die just after submitting it.
pub(super) fn job_name(store: &Store) -> String {
    let folder = store
        .out_dir()
        .canonicalize()
        .unwrap_or_else(|_| store.out_dir().into());
    format!(
        "wordcrush-{}",
        &digest::of_bytes(folder.as_os_str().as_bytes())[..12]
    )
}

pub(super) fn queue(store: &Store) -> Result<Vec<QueuedTask>, SlurmError> {
    // Without `--states`, suspended and held tasks would not be listed.
    let states = "--states=PD,R,S,CF,CG,RQ,RF,RH,RS,SE,SI,SO,ST";
    let name = format!("--name={}", job_name(store));
    let listing = run(
        "squeue",
        [
            "--all",
            "--array",
            "--noheader",
            "--format=%i|%k|%K|%T|%r",
            states,
            &name,
        ],
    )?;
    Ok(listing.lines().filter_map(read_queue_line).collect())
}

fn read_queue_line(line: &str) -> Option<QueuedTask> {
    let [id, submission, index, state, reason] = line.trim().splitn(5, '|').collect::<Vec<_>>()[..]
    else {
        return None;
    };
    Some(QueuedTask {
        id: id.into(),
        state: state.to_lowercase(),
        reason: reason.into(),
        submission: submission.into(),
        index: index.parse().ok()?,
    })
}

pub(super) fn cancel(store: &Store) -> Result<(), SlurmError> {
    run("scancel", [format!("--name={}", job_name(store))]).map(drop)
}

pub(super) fn max_array_size() -> Result<usize, SlurmError> {
    let limit = read_array_limit(&run("scontrol", ["show", "config"])?);
    limit.ok_or(SlurmError::Failed {
        program: "scontrol",
        message: "the cluster has job arrays turned off (MaxArraySize)".into(),
    })
}

/// The lesser of `MaxArraySize` and the scheduler's `max_array_tasks`.
fn read_array_limit(configuration: &str) -> Option<usize> {
    let value = |key| {
        let rest = configuration
            .split_once(key)?
            .1
            .trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<usize>()
            .ok()
    };
    let limit = value("MaxArraySize")?.min(value("max_array_tasks").unwrap_or(usize::MAX));
    (limit > 0).then_some(limit)
}

/// Slurm's version, if its controller answers.
pub(crate) fn version() -> Result<String, SlurmError> {
    let version = run("sbatch", ["--version"])?;
    run("scontrol", ["ping"]).map(|_| version)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_array_limit_is_the_lesser_of_two_settings() {
        assert_eq!(
            read_array_limit("MaxArraySize            = 1001\n"),
            Some(1001)
        );
        assert_eq!(
            read_array_limit(
                "MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=20,x=1"
            ),
            Some(20)
        );
        assert_eq!(read_array_limit("MaxArraySize = 0"), None);
    }
}
