//! The inside of a worker process. It stores its own results, so they outlive the runner.

pub(crate) mod in_memory;
mod input;

use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use self::input::Input;
use crate::battery::{
    Draft, Planned, Record, Records, Source, Subject, Tools, Unit, WorkError, Workbench,
};
use crate::generator::{Stream, StreamError};
use crate::store::{Room, Shelf, Store};

// Apart from 0 and 1, with which a plugin or a battery's C library may end the process.
pub(crate) const EXIT_DONE: u8 = 12;
pub(crate) const EXIT_FAILED: u8 = 10;
pub(crate) const EXIT_STORE_FAILED: u8 = 11;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub(super) battery: Planned,
    pub(super) source: Source,
    pub(super) skip: u64,
    pub(super) unit: Unit,
    pub(super) threads: usize,
    pub(super) tools: Tools,
}

impl Job {
    /// The name of its generator, if that has a plugin.
    pub(crate) fn plugin(&self) -> Option<String> {
        let generator = &self.source.generator;
        generator.has_plugin().then(|| generator.to_string())
    }
}

/// What a worker tells the runner before it ends.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Note {
    Stored,
    Warning(String),
}

pub(crate) fn exit_status(error: &WorkError) -> u8 {
    if matches!(error, WorkError::Store(_)) {
        EXIT_STORE_FAILED
    } else {
        EXIT_FAILED
    }
}

pub(crate) fn work(
    store: &Store,
    job: &Job,
    tell: &(dyn Fn(Note) + Sync),
) -> Result<(), WorkError> {
    let (source, skip, battery) = (&job.source, job.skip, &*job.battery);
    // The runner reports damaged records, but reads no checkpoint.
    let shelf = store.shelf(Room::Records, source, battery.name(), &mut Vec::new())?;
    let mut damage = Vec::new();
    let checkpoints = store.shelf(Room::Checkpoints, source, battery.name(), &mut damage)?;
    for error in damage {
        tell(Note::Warning(format!("{error}; {source} starts again")));
    }
    let worker = Worker {
        job,
        tell,
        input: Input::new(store, source, battery.scope(Subject { source, skip }).start)?,
        records: shelf.records(),
        shelf: Mutex::new(shelf),
        checkpoints: Mutex::new(checkpoints),
    };
    let outcome = battery.run(&job.unit, &worker);
    worker.pass_on_hints();
    outcome
}

struct Worker<'a> {
    job: &'a Job,
    tell: &'a (dyn Fn(Note) + Sync),
    input: Input<'a>,
    records: Records,
    shelf: Mutex<Shelf<'a>>,
    checkpoints: Mutex<Shelf<'a>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Worker<'_> {
    /// The runner shows each just once.
    fn pass_on_hints(&self) {
        let hints = self.input.hints.all();
        hints.into_iter().for_each(|hint| self.warn(hint));
    }

    fn sign(&self, drafts: Vec<Draft>) -> Result<Vec<Record>, WorkError> {
        let records = self.input.sign(drafts)?;
        self.pass_on_hints();
        Ok(records)
    }
}

impl Workbench for Worker<'_> {
    fn subject(&self) -> Subject<'_> {
        Subject {
            source: &self.job.source,
            skip: self.job.skip,
        }
    }

    fn threads(&self) -> usize {
        if self.job.source.splits() {
            self.job.threads
        } else {
            1
        }
    }

    fn tools(&self) -> &Tools {
        &self.job.tools
    }

    fn open(&self, position: u64) -> Result<Box<dyn Stream + Send>, StreamError> {
        self.input.open(position, self.job.threads > self.threads())
    }

    fn records(&self) -> &Records {
        &self.records
    }

    fn checkpoints(&self) -> Records {
        let checkpoints = lock(&self.checkpoints).records();
        for record in checkpoints.iter() {
            self.input.resume_from(record);
        }
        checkpoints
    }

    fn save(&self, drafts: Vec<Draft>) -> Result<(), WorkError> {
        if lock(&self.shelf).add(&self.job.source, self.sign(drafts)?)? > 0 {
            (self.tell)(Note::Stored);
        }
        Ok(())
    }

    fn save_checkpoints(&self, drafts: Vec<Draft>) -> Result<(), WorkError> {
        let mut shelf = lock(&self.checkpoints);
        shelf.add(&self.job.source, self.sign(drafts)?)?;
        if shelf.has_damage() {
            shelf.pack_and_mend()?;
        }
        Ok(())
    }

    fn warn(&self, text: String) {
        (self.tell)(Note::Warning(text));
    }
}
