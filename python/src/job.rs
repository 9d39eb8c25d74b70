//! Runs a battery on a thread of its own, so that the calling thread can hear Ctrl-C.
//!
//! That thread never enters the interpreter. If the caller leaves early, it ends at its next read.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{panic, thread};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use wordcrush::embed::{self, Values};

/// How soon a signal is noticed.
const PATIENCE: Duration = Duration::from_millis(50);
/// What the command's main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

pyo3::create_exception!(
    wordcrush._native,
    BadInputError,
    PyValueError,
    "The command's parser or planner refused the arguments."
);
pyo3::create_exception!(
    wordcrush._native,
    UnfinishedError,
    PyRuntimeError,
    "The work could not be done."
);

pub(crate) enum Event {
    /// The work will soon need more values from the calling thread.
    Hungry,
    Done(PyResult<String>),
}

pub(crate) struct Job {
    pub(crate) sender: Sender<Event>,
    events: Receiver<Event>,
}

impl Job {
    pub(crate) fn new() -> Self {
        let (sender, events) = mpsc::channel();
        Self { sender, events }
    }

    /// As [`embed::answer`]. It calls `feed` at each [`Event::Hungry`].
    pub(crate) fn run(
        self,
        py: Python<'_>,
        arguments: Vec<String>,
        name: String,
        values: Values,
        mut feed: impl FnMut() -> PyResult<()>,
    ) -> PyResult<String> {
        let Self { sender, mut events } = self;
        let work = move || {
            let answer = panic::AssertUnwindSafe(|| embed::answer(&arguments, &name, values));
            let outcome = match panic::catch_unwind(answer) {
                Ok(Ok(answer)) => Ok(answer),
                Ok(Err(embed::Error::BadInput(cause))) => Err(BadInputError::new_err(cause)),
                Ok(Err(embed::Error::Unfinished(cause))) => Err(UnfinishedError::new_err(cause)),
                Err(_) => Err(UnfinishedError::new_err(
                    "wordcrush crashed; its message is on standard error",
                )),
            };
            // The caller may have left.
            let _ = sender.send(Event::Done(outcome));
        };
        let builder = thread::Builder::new().name("wordcrush".into());
        builder.stack_size(STACK_BYTES).spawn(work)?;
        loop {
            let events = &mut events;
            let event = py.detach(move || events.recv_timeout(PATIENCE));
            py.check_signals()?;
            match event {
                Ok(Event::Hungry) => feed()?,
                Ok(Event::Done(outcome)) => return outcome,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(UnfinishedError::new_err("the tests ended with no result"));
                }
            }
        }
    }
}
