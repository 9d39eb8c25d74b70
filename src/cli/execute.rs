//! Carries out a plan on a store, with progress shown and the table files kept current.

use std::io::IsTerminal;
use std::path::Path;

use tempfile::TempDir;

use super::exit::{Exit, Failure};
use super::output::{STDIN_IS_TERMINAL, say, warn};
use super::preview;
use super::progress::Progress;
use super::table_file::{self, TableFile};
use crate::battery::{Shape, Tools};
use crate::experiment::{Plan, SlurmSettings, Track};
use crate::report::{Report, Status, Summary};
use crate::runner::slurm::{self, SlurmRun};
use crate::runner::{Ending, Halt, LocalRun, Observer, RunError};
use crate::store::{Digests, Lock, Store, StoreError, Survey, TableChange};
use crate::text::counted;

/// More shortfalls than this are left to the table's `note` column.
const MOST_SHORTFALLS: usize = 10;
/// After a rejection, less work than this on lists of tests is still done, since only a whole battery has counts.
const WORTH_FINISHING_SECONDS: f64 = 60.0;

pub(super) enum Executor {
    Local {
        jobs: usize,
    },
    Slurm {
        settings: SlurmSettings,
        detach: bool,
    },
}

impl Executor {
    pub(super) fn jobs(&self) -> Option<usize> {
        match self {
            Self::Local { jobs } => Some(*jobs),
            Self::Slurm { .. } => None,
        }
    }
}

/// How a plan is carried out, which has no bearing on any result.
pub(super) struct Execution {
    pub(super) executor: Executor,
    pub(super) tools: Tools,
    pub(super) stop_at_rejection: bool,
}

impl Execution {
    fn run(
        &self,
        tracks: &[Track],
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Ending, RunError> {
        let tools = &self.tools;
        match &self.executor {
            Executor::Local { jobs } => LocalRun {
                tracks,
                jobs: *jobs,
                tools,
            }
            .run(survey, observer),
            Executor::Slurm { settings, detach } => SlurmRun {
                tracks,
                settings,
                tools,
                detach: *detach,
            }
            .run(survey, observer),
        }
    }
}

pub(super) struct Executed<'a> {
    pub(super) survey: Survey<'a>,
    /// Why the run ended with work left. It is to be said last, where it is seen.
    pub(super) stop: Option<String>,
}

/// A store that this process alone may run on.
pub(super) struct Workspace {
    pub(super) store: Store,
    _lock: Lock,
    scratch: Option<TempDir>,
}

impl Workspace {
    /// With no folder named, the results last only as long as this value.
    pub(super) fn claim(out: Option<&Path>, digests: &Digests) -> Result<Self, Failure> {
        let make_scratch = || {
            TempDir::with_prefix("wordcrush-")
                .map_err(|error| Failure::work(format!("cannot make a temporary folder: {error}")))
        };
        let scratch = out.is_none().then(make_scratch).transpose()?;
        let folder = out
            .or(scratch.as_ref().map(TempDir::path))
            .expect("there is one or the other");
        let (store, lock) = Store::claim_and_migrate(folder)?;
        digests.save(&store)?;
        Ok(Self {
            store,
            _lock: lock,
            scratch,
        })
    }

    pub(super) fn execute<'a>(
        &'a self,
        plan: &'a Plan,
        tracks: &[Track],
        execution: &Execution,
    ) -> Result<Executed<'a>, Failure> {
        let executor = &execution.executor;
        self.check(plan, executor)?;
        let is_in_table = self.adopt(plan)?;
        let mut survey = Survey::take(&self.store, plan)?;
        let mut table = is_in_table.then(|| TableFile::new(&survey)).transpose()?;
        let mut progress = Progress::new(
            &survey,
            tracks,
            executor.jobs(),
            execution.stop_at_rejection,
        );
        preview::estimate(plan, &progress.forecast, executor.jobs());

        let must_stop = |progress: &Progress, survey: &Survey<'_>| {
            execution.stop_at_rejection
                && progress.has_rejection()
                && !progress.is_finished()
                && !has_batteries_worth_finishing(survey, tracks)
        };
        let ending = if must_stop(&progress, &survey) {
            Err(Halt::Rejected.into())
        } else {
            execution.run(tracks, &mut survey, &mut |event, survey| {
                progress.show(&event, survey);
                if let Some(table) = &mut table {
                    table.follow(&event, survey)?;
                }
                if must_stop(&progress, survey) {
                    Err(Halt::Rejected)
                } else {
                    Ok(())
                }
            })
        };
        let standing = progress.close(&survey, tracks);
        let written = table.map_or(Ok(()), |mut table| table.write(&survey));
        let stop = match ending {
            Err(RunError::Halted(Halt::Rejected)) => Some(self.stop_at_rejection(executor)),
            ending => self.explain(ending?, plan, &standing),
        };
        written?;
        Ok(Executed { survey, stop })
    }

    fn stop_at_rejection(&self, executor: &Executor) -> String {
        if let Executor::Slurm { .. } = executor {
            match slurm::cancel(&self.store) {
                Ok(count) => say(format!("Slurm tasks cancelled: {count}.")),
                Err(error) => warn(format!("{error}; use `wordcrush cancel` to stop the jobs")),
            }
        }
        "Stopped at a rejection, by --fail-on-reject. With --keep-going, the rest is run as well."
            .into()
    }

    fn explain(&self, ending: Ending, plan: &Plan, standing: &str) -> Option<String> {
        let next = match self.scratch {
            _ if plan.rows.iter().all(|row| row.source.is_read_once()) => {
                "Its source is read only once, so another run starts afresh."
            }
            Some(_) => "With --out DIR, a test can go on from where it was.",
            None => "The same command goes on from here.",
        };
        match ending {
            Ending::Exhausted => None,
            Ending::Detached => Some(
                "The jobs go on in Slurm. The same command waits for them; `wordcrush cancel` stops them.".into(),
            ),
            Ending::Interrupted | Ending::OutOfTime => Some(format!("Stopped {standing}. {next}")),
        }
    }

    /// Adds `plan` to the folder's. Returns whether the table files are to show it.
    fn adopt(&self, plan: &Plan) -> Result<bool, StoreError> {
        let mut damage = Vec::new();
        let change = self.store.adopt(plan, &mut damage)?;
        for error in damage {
            warn(format!(
                "{error}; the results of earlier runs are kept, and show when their commands are run again"
            ));
        }
        table_file::prepare(&self.store, &change)?;
        Ok(!matches!(change, TableChange::Beside))
    }

    fn check(&self, plan: &Plan, executor: &Executor) -> Result<(), Failure> {
        let piped = plan
            .rows
            .iter()
            .map(|row| &row.source)
            .find(|source| source.is_read_once());
        match (executor, piped) {
            (Executor::Slurm { .. }, Some(source)) => Err(Failure::input(format!(
                "Slurm's tasks cannot read {source}; use file(PATH) or command(PROGRAM)"
            ))),
            (Executor::Slurm { .. }, None) => Ok(()),
            (_, Some(source))
                if source.generator.reads_stdin() && std::io::stdin().is_terminal() =>
            {
                Err(Failure::input(STDIN_IS_TERMINAL))
            }
            // On a machine that cannot ask Slurm, the store may be a copy; at worst work is repeated.
            _ if slurm::queued_tasks(&self.store).is_ok_and(|tasks| !tasks.is_empty()) => {
                Err(Failure::work(
                    "Slurm jobs are working on this store; add --executor slurm to wait for them, or use `wordcrush cancel`",
                ))
            }
            _ => Ok(()),
        }
    }
}

/// By the plan's estimates and not the clock, so that it is the same on every machine.
fn has_batteries_worth_finishing(survey: &Survey<'_>, tracks: &[Track]) -> bool {
    let can_finish = |track: &Track| {
        survey.plan.battery(*track).shape() == Shape::Tests
            && !survey.is_finished(*track)
            && survey.state(*track).failure.is_none()
    };
    let unfinished = tracks.iter().copied().filter(can_finish);
    let seconds = unfinished.map(|track| survey.seconds_left(track));
    seconds
        .reduce(|sum, more| sum + more)
        .is_some_and(|sum| sum < WORTH_FINISHING_SECONDS)
}

/// Says what is missing from `rows`, and gives the exit status.
pub(super) fn conclude(rows: &[&Summary<'_>], fail_on_reject: bool) -> Exit {
    let incomplete: Vec<_> = rows
        .iter()
        .filter(|summary| summary.status != Status::Complete)
        .collect();
    // Of several rows that have not begun, the table says enough.
    let is_worth_a_line = |summary: &&&&Summary<'_>| incomplete.len() == 1 || summary.has_begun();
    let told = Vec::from_iter(
        incomplete
            .iter()
            .filter(is_worth_a_line)
            .take(MOST_SHORTFALLS),
    );
    for summary in &told {
        say(format!(
            "{} is {}: {}",
            summary.row,
            if summary.status == Status::Error {
                "in error"
            } else {
                "partial"
            },
            summary.shortfalls().join("; ")
        ));
    }
    if incomplete.len() > told.len() {
        let more = if told.is_empty() { "" } else { "more " };
        say(format!(
            "Not complete: {}; see the table's note column",
            counted(incomplete.len() - told.len(), &format!("{more}row"))
        ));
    }
    if fail_on_reject && rows.iter().any(|summary| summary.is_rejected()) {
        Exit::Rejected
    } else if incomplete.is_empty() {
        Exit::Done
    } else {
        Exit::Unfinished
    }
}

pub(super) fn remark_on(report: &Report<'_>) {
    report.remarks(false).iter().for_each(say);
    if report.has_untried_suspects() {
        say(
            "A suspect is no failure. --retest runs it again on fresh stretches until it clears or fails.",
        );
    }
}
