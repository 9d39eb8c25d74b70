//! A command that runs for as long as its stream is open, and no longer.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::SEED_VARIABLE;
use crate::system;

/// How long a command that has closed its output may take to exit.
const EXIT_PATIENCE: Duration = Duration::from_secs(5);

/// How many of the last bytes on its standard error go into a message.
const LAST_WORDS: usize = 600;

pub(super) struct Child {
    process: process::Child,
    status: Option<ExitStatus>,
    last_words: Arc<Mutex<Vec<u8>>>,
    /// Disconnects when its standard error has been read to the end.
    all_said: mpsc::Receiver<()>,
    /// The keeper thread ends when this is dropped.
    _leash: mpsc::Sender<()>,
}

impl Child {
    /// Starts the program, and gives its standard output.
    pub(super) fn spawn(
        program: &Path,
        arguments: &[String],
        seed: u64,
    ) -> io::Result<(Self, File)> {
        let (output, output_end) = io::pipe()?;
        let (errors, errors_end) = io::pipe()?;
        let mut command = Command::new(program);
        command
            .args(arguments)
            .env(SEED_VARIABLE, seed.to_string())
            .stdin(Stdio::null())
            .stdout(output_end)
            .stderr(errors_end);
        // A worker's whole group is killed when it ends, even by `kill -9`.
        if !system::is_worker() {
            command.process_group(0);
        }
        system::die_with_parent(&mut command);

        // The kernel ties the child to a thread, and a stream may outlive the thread that opened
        // it. So a keeper thread starts the child, and stays until the stream is dropped.
        let (started, outcome) = mpsc::channel();
        let (saying, all_said) = mpsc::channel();
        let (leash, released) = mpsc::channel::<()>();
        let last_words = Arc::new(Mutex::default());
        let heard = Arc::clone(&last_words);
        thread::Builder::new().spawn(move || {
            _ = started.send(command.spawn());
            drop(command);
            keep_last_words(errors, &heard);
            drop(saying);
            _ = released.recv();
        })?;
        let process = outcome.recv().map_err(io::Error::other)??;
        let child = Self {
            process,
            status: None,
            last_words,
            all_said,
            _leash: leash,
        };
        Ok((child, OwnedFd::from(output).into()))
    }

    /// How it ended, if it does so soon.
    pub(super) fn exit_status(&mut self) -> Option<ExitStatus> {
        let start = Instant::now();
        while self.status.is_none() && start.elapsed() < EXIT_PATIENCE {
            self.status = self.process.try_wait().ok()?;
            match self.status {
                // At once, while its number cannot have gone to another group.
                Some(_) => system::signal_group(self.process.id(), libc::SIGKILL),
                None => thread::sleep(Duration::from_millis(2)),
            }
        }
        self.status
    }

    /// The end of what it wrote to standard error.
    pub(super) fn last_words(&self) -> String {
        _ = self.all_said.recv_timeout(Duration::from_millis(200));
        let bytes = self
            .last_words
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(&bytes);
        text.trim().replace(
            |character: char| character.is_control() && character != '\n',
            " ",
        )
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.status.is_none() {
            system::signal_group(self.process.id(), libc::SIGKILL);
            // It may have left its group.
            _ = self.process.kill();
            _ = self.process.wait();
        }
    }
}

fn keep_last_words(mut errors: io::PipeReader, last_words: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 4096];
    loop {
        let count = match errors.read(&mut buffer) {
            Ok(count @ 1..) => count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            _ => return,
        };
        let mut bytes = last_words.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.extend(&buffer[..count]);
        let excess = bytes.len().saturating_sub(LAST_WORDS);
        bytes.drain(..excess);
    }
}
