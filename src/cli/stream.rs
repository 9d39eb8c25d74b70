//! `wordcrush stream`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;

use clap::Args;

use super::exit::{Exit, Failure};
use super::options::StreamOptions;
use super::output::unless_reader_left;
use crate::text::parse_count;

/// 64 KiB, the size of a pipe.
const BLOCK_VALUES: usize = 1 << 14;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub(super) stream: StreamOptions,
    /// How many values [default: until the reader stops]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    count: Option<u64>,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    if io::stdout().is_terminal() {
        return Err(Failure::input(
            "the values are raw bytes; send them to a file or a pipe, such as `| od -An -tx4`",
        ));
    }
    let mut stream = arguments.stream.open()?;
    // `Stdout` would search every block for a newline.
    let mut stdout = File::from(
        io::stdout()
            .as_fd()
            .try_clone_to_owned()
            .map_err(Failure::work)?,
    );
    let mut block = vec![0; BLOCK_VALUES];
    let mut left = arguments.count.unwrap_or(u64::MAX);
    while left > 0 {
        let before = stream.position();
        let filled = stream.fill(&mut block[..left.min(BLOCK_VALUES as u64) as usize]);
        let values = &mut block[..(stream.position() - before) as usize];
        values.iter_mut().for_each(|value| *value = value.to_le());
        if let Err(error) = stdout.write_all(bytemuck::cast_slice(values)) {
            return unless_reader_left(error).map(|()| Exit::Done);
        }
        left -= values.len() as u64;
        match filled {
            // With no count, all that a source has is all that was asked for.
            Err(crate::generator::StreamError::Ended { .. }) if arguments.count.is_none() => break,
            other => other?,
        }
    }
    Ok(Exit::Done)
}
