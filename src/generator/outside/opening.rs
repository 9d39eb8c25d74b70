//! Starts an outside source, and learns from its first bytes how to read it.

use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::time::Duration;
use std::{env, fs};

use super::child::Child;
use super::reader::OutsideStream;
use super::waiting::{self, Patience};
use super::wire::{Supply, Trouble, Wire};
use super::{Origin, Outside, find_program, with_seed};
use crate::generator::format::{self, Opened, Refusal, Values};
use crate::generator::stream::unreadable;
use crate::generator::{
    Access, BoxedStream, Cutoff, Hints, STALL_VARIABLE, Stream, StreamError, Watch, Width,
};
use crate::system;

/// How long a source may be silent, if there is a limit.
pub(crate) fn stall_limit() -> Result<Option<Duration>, StreamError> {
    waiting::parse_stall_limit(env::var(STALL_VARIABLE).ok().as_deref())
}

impl Outside {
    pub(in crate::generator) fn start(
        &self,
        seed: u64,
        watch: &Watch,
    ) -> Result<BoxedStream, StreamError> {
        let patience = Patience {
            stall_limit: stall_limit()?,
            cutoff: watch.cutoff.clone(),
        };
        self.start_with(seed, patience, &watch.hints)
    }

    pub(super) fn start_with(
        &self,
        seed: u64,
        patience: Patience,
        hints: &Hints,
    ) -> Result<BoxedStream, StreamError> {
        let (opened, trouble) = self.open(seed, patience)?;
        let other_width = opened.width.filter(|&found| found != self.width()).map(|found| {
            format!(
                "it holds {}-bit values, which are tested as {}-bit ones; for their own width, write `{}`",
                found.bits(),
                self.width().bits(),
                self.respell(self.reading.format, Some(found))
            )
        });
        for hint in opened.hints.into_iter().chain(other_width) {
            hints.add(format!("{self}: {hint}"));
        }
        Ok(Box::new(self.stream(opened.values, trouble)))
    }

    fn stream(&self, values: Values<Wire>, trouble: Trouble) -> OutsideStream {
        OutsideStream::new(self.to_string(), self.width(), values, trouble)
    }

    fn open(&self, seed: u64, patience: Patience) -> Result<(Opened<Wire>, Trouble), StreamError> {
        let (name, (input, supply)) = (self.to_string(), self.connect(seed)?);
        if input.is_terminal() {
            return Err(StreamError::Terminal { name });
        }
        // Workers may be many, and the kernel limits the room in all of a user's pipes.
        if !system::is_worker() {
            system::widen_pipe(&input);
        }
        let trouble = Trouble::default();
        let wire = Wire {
            name: name.clone(),
            supply,
            input,
            patience,
            trouble: trouble.clone(),
            bytes: 0,
        };
        let respell = |format, width| self.respell(format, width);
        match format::open(wire, self.reading, &respell) {
            Ok(opened) => Ok((opened, trouble)),
            // Text first: a program that prints a prompt also stalls.
            Err(Refusal::Text { sample, remedy }) => Err(StreamError::Text {
                name,
                sample,
                remedy,
            }),
            Err(Refusal::Unreadable(error)) => {
                Err(trouble.take().unwrap_or_else(|| unreadable(&name, error)))
            }
        }
    }

    fn connect(&self, seed: u64) -> Result<(fs::File, Supply), StreamError> {
        Ok(match &self.origin {
            Origin::Stdin => {
                let input = io::stdin().as_fd().try_clone_to_owned();
                let input = input.map_err(|error| self.cannot("read", error))?;
                (input.into(), Supply::Pipe)
            }
            Origin::File(path) => {
                let input = waiting::open_without_waiting(path.as_ref());
                let supply = if self.access() == Access::Jump {
                    Supply::File
                } else {
                    Supply::Pipe
                };
                (input.map_err(|error| self.cannot("open", error))?, supply)
            }
            Origin::Command(program, arguments) => {
                let started = find_program(program)
                    .and_then(|path| Child::spawn(&path, &with_seed(arguments, seed), seed));
                let (child, output) = started.map_err(|error| self.cannot("start", error))?;
                (output, Supply::Command(child))
            }
        })
    }

    /// Opens it, if it is a regular file and so can be opened again.
    fn look_inside(&self) -> Option<Result<(Opened<Wire>, Trouble), StreamError>> {
        let patience = Patience {
            stall_limit: None,
            cutoff: Cutoff::default(),
        };
        (self.access() == Access::Jump).then(|| self.open(0, patience))
    }

    /// Whether it is a regular file whose values are not its own bytes.
    pub(super) fn is_decoded_file(&self) -> bool {
        // One that is refused counts too: its bytes may have been tested as they are.
        let is_plain = |(opened, _): (Opened<Wire>, _)| matches!(opened.values, Values::Plain(_));
        self.look_inside()
            .is_some_and(|opened| !opened.is_ok_and(is_plain))
    }

    /// Takes the width that a regular file tells, unless its name has one.
    pub(in crate::generator) fn settle(&mut self) -> Result<(), StreamError> {
        if self.reading.width.is_some() {
            return Ok(());
        }
        match self.look_inside() {
            Some(Ok((opened, _))) => {
                self.reading.width = opened.width.filter(|&width| width != Width::Bits32);
            }
            Some(Err(error)) if self.tells_its_width() => return Err(error),
            // Reading it will tell, and will end that row alone.
            Some(Err(_)) | None => {}
        }
        Ok(())
    }

    /// As [`Generator::length`](crate::generator::Generator::length).
    pub(in crate::generator) fn length(
        &self,
        most_decoded: u64,
    ) -> Result<Option<u64>, StreamError> {
        let Origin::File(path) = &self.origin else {
            return Ok(None);
        };
        let metadata = fs::metadata(path).map_err(|error| self.cannot("open", error))?;
        let (values, trouble) = match self.look_inside().filter(|_| metadata.is_file()) {
            None => return Ok(None),
            Some(Ok((
                Opened {
                    values: Values::Plain(_),
                    ..
                },
                _,
            ))) => return Ok(Some(metadata.len() / 4)),
            Some(_) if most_decoded == 0 => return Ok(None),
            Some(opened) => opened.map(|(opened, trouble)| (opened.values, trouble))?,
        };
        let mut stream = self.stream(values, trouble);
        match stream.skip(most_decoded) {
            Ok(()) | Err(StreamError::Ended { .. }) => Ok(Some(stream.position())),
            Err(error) => Err(error),
        }
    }
}
