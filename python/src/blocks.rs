//! Values that Python code gives in blocks. That code runs on the calling thread, so its exceptions
//! and Ctrl-C travel as usual.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver, Sender};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator};
use wordcrush::embed::Values;

use crate::job::{Event, Job};

/// Runs `check` or `test` on the `.npy` file that `blocks` gives piece by piece.
#[pyfunction]
pub(crate) fn answer_npy(
    arguments: Vec<String>,
    name: String,
    mut blocks: Bound<'_, PyIterator>,
) -> PyResult<String> {
    let (py, job) = (blocks.py(), Job::new());
    let (supply, supplied) = mpsc::channel();
    let reader = Blocks {
        requests: job.sender.clone(),
        supplied,
        block: Some(Cursor::default()),
    };
    reader.ask();
    let feed = || {
        let copy = |block: PyResult<Bound<'_, PyAny>>| {
            PyResult::Ok(block?.cast::<PyBytes>()?.as_bytes().to_vec())
        };
        // The work may have ended since it asked.
        let _ = supply.send(blocks.next().map(copy).transpose()?);
        Ok(())
    };
    job.run(py, arguments, name, Values::Npy(Box::new(reader)), feed)
}

/// Asks one block ahead, so that Python makes the next while this one is tested.
struct Blocks {
    requests: Sender<Event>,
    /// `None` is the clean end.
    supplied: Receiver<Option<Vec<u8>>>,
    block: Option<Cursor<Vec<u8>>>,
}

impl Blocks {
    fn ask(&self) {
        // If the caller has left, the wait for the block fails.
        let _ = self.requests.send(Event::Hungry);
    }
}

impl Read for Blocks {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(block) = &mut self.block {
            let count = block.read(out)?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let next = self.supplied.recv().map_err(io::Error::other)?;
            self.block = next.map(Cursor::new);
            if self.block.is_some() {
                self.ask();
            }
        }
        Ok(0)
    }
}
