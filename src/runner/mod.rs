//! Gives units of work to worker processes or to Slurm. It emits events and prints nothing.

mod local;
mod process;
mod scheduler;
pub(crate) mod slurm;
pub(crate) mod worker;

pub(crate) use local::LocalRun;

use crate::battery::Unit;
use crate::experiment::Track;
use crate::store::{StoreError, Survey};

/// A worker's process.
pub(crate) type WorkerId = u32;

#[derive(Debug)]
pub(crate) enum Event {
    /// A worker on this machine has begun a unit.
    Started {
        worker: WorkerId,
        track: Track,
        unit: Unit,
        cores: usize,
    },
    /// It is over, after the news of what it stored.
    Ended(WorkerId),
    /// The survey holds more of this track.
    Advanced(Track),
    /// A unit failed; the rest go on.
    Failed(Track, String),
    Warning(String),
    /// Something that the user would like to know, such as a submission.
    Notice(String),
    /// Comes about once a second.
    Tick,
}

/// Hears each event, with the state of the store after it. An error ends the run.
pub(crate) type Observer<'a> = dyn FnMut(Event, &Survey<'_>) -> Result<(), Halt> + 'a;

/// Why an observer ends a run.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Halt {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("a generator was rejected")]
    Rejected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Nothing that could be tried is left.
    Exhausted,
    /// By SIGINT or SIGTERM.
    Interrupted,
    /// By SIGUSR1, Slurm's word that the time limit is near.
    OutOfTime,
    /// Work is still in Slurm's queue.
    Detached,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A worker could not store its result, so the others could not either.
    #[error("{0}")]
    WorkerStore(String),
    #[error(transparent)]
    Halted(#[from] Halt),
    #[error("cannot start a worker: {0}")]
    Spawn(#[source] std::io::Error),
    #[error(transparent)]
    Slurm(#[from] slurm::SlurmError),
}

/// Tells the observer of each record that the survey has passed over.
fn report_damage(survey: &mut Survey<'_>, observer: &mut Observer<'_>) -> Result<(), Halt> {
    for error in survey.new_damage() {
        observer(
            Event::Warning(format!("{error}; it will be computed again")),
            survey,
        )?;
    }
    Ok(())
}

/// The signals that end a run in good order.
struct Signals([tokio::signal::unix::Signal; 3]);

impl Signals {
    fn listen() -> Result<Self, RunError> {
        use tokio::signal::unix::{SignalKind, signal};
        let listen = |kind| signal(kind).map_err(RunError::Spawn);
        Ok(Self([
            listen(SignalKind::interrupt())?,
            listen(SignalKind::terminate())?,
            listen(SignalKind::user_defined1())?,
        ]))
    }

    async fn next(&mut self) -> Ending {
        let [interrupt, terminate, time_limit] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => Ending::Interrupted,
            _ = terminate.recv() => Ending::Interrupted,
            _ = time_limit.recv() => Ending::OutOfTime,
        }
    }
}

/// Workers die with the thread that starts them, so the runtime must stay on the caller's.
fn block_on<T>(future: impl Future<Output = Result<T, RunError>>) -> Result<T, RunError> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime.map_err(RunError::Spawn)?.block_on(future)
}
