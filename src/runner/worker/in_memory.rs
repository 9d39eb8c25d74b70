//! A battery that runs on the caller's thread and stores nothing, for a source that no worker
//! process could open. It handles no signal and sets no limit.

use std::sync::Mutex;

use super::input::Input;
use super::lock;
use crate::battery::{
    Battery, Draft, Record, Records, Subject, Threads, Tools, WorkError, Workbench,
};
use crate::generator::{Stream, StreamError};

/// Returns the records, and what stopped the work short. `subject` is read once, so all the work
/// is one unit.
pub(crate) fn run(
    battery: &dyn Battery,
    subject: Subject<'_>,
    tools: &Tools,
    jobs: usize,
) -> (Records, Option<WorkError>) {
    let none = Records::default();
    let Some(candidate) = battery.progress(subject, &none).ready.pop() else {
        return (none, None);
    };
    let Threads { most, .. } = candidate.threads;
    let bench = InMemory {
        subject,
        tools,
        reads_ahead: most.min(jobs) > 1,
        input: Input::without_files(subject.source, battery.scope(subject).start),
        none,
        saved: Mutex::default(),
    };
    let failure = battery.run(&candidate.unit, &bench).err();
    let records = lock(&bench.saved).drain(..).collect();
    (records, failure)
}

struct InMemory<'a> {
    subject: Subject<'a>,
    tools: &'a Tools,
    reads_ahead: bool,
    input: Input<'a>,
    none: Records,
    saved: Mutex<Vec<Record>>,
}

impl Workbench for InMemory<'_> {
    fn subject(&self) -> Subject<'_> {
        self.subject
    }

    fn threads(&self) -> usize {
        1
    }

    fn tools(&self) -> &Tools {
        self.tools
    }

    fn open(&self, position: u64) -> Result<Box<dyn Stream + Send>, StreamError> {
        self.input.open(position, self.reads_ahead)
    }

    fn records(&self) -> &Records {
        &self.none
    }

    fn checkpoints(&self) -> Records {
        Records::default()
    }

    fn save(&self, drafts: Vec<Draft>) -> Result<(), WorkError> {
        let mut saved = lock(&self.saved);
        for record in self.input.sign(drafts)? {
            match saved.iter_mut().find(|old| old.work == record.work) {
                Some(old) if record.outcome.rank() > old.outcome.rank() => *old = record,
                Some(_) => {}
                None => saved.push(record),
            }
        }
        Ok(())
    }

    /// Nothing could go on from them.
    fn save_checkpoints(&self, _drafts: Vec<Draft>) -> Result<(), WorkError> {
        Ok(())
    }

    fn warn(&self, text: String) {
        self.input.hints.add(text);
    }
}
