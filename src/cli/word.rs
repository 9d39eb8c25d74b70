//! `wordcrush word`.

use std::convert::Infallible;
use std::hint::black_box;
use std::io::{self, Write};

use clap::Args;

use super::exit::{Exit, Failure};
use super::output::{Format, unless_reader_left};
use crate::report::{Cell, Sheet};
use crate::system::cpu_seconds;
use crate::text::parse_count;
use crate::word::{Cursor, DEFAULT_BLOCK_SIZE, POSITION_LIMIT, Word, WordError};

/// Letters made at a time. They stay in the level 1 cache beside the blocks they are copied from.
const BUFFER: usize = 1 << 13;

#[derive(Args)]
pub(super) struct Arguments {
    /// Such as fib, trib, 'ar(0120)' or 'morphism(01,02,0)'; see `wordcrush list`
    word: Word,
    /// Letters to drop first
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_count)]
    skip: u64,
    /// How many letters
    #[arg(long, value_name = "N", value_parser = parse_count)]
    count: u64,
    /// Show the CPU time and memory that the letters take, as in the paper's Table 1
    #[arg(long)]
    time: bool,
    /// The most letters in a precomputed block; 1 walks the morphism itself. --time takes a list
    #[arg(long, value_name = "N", default_values_t = [DEFAULT_BLOCK_SIZE as u64], value_delimiter = ',', value_parser = parse_count)]
    block_size: Vec<u64>,
    /// The form of the result of --time
    #[arg(
        long,
        value_enum,
        ignore_case = true,
        default_value_t,
        requires = "time"
    )]
    format: Format,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    if arguments.skip.saturating_add(arguments.count) > POSITION_LIMIT {
        return Err(Failure::input(WordError::TooFar));
    }
    let open = |&block_size: &u64| {
        let block_size = usize::try_from(block_size).unwrap_or(usize::MAX);
        let mut cursor = arguments.word.cursor_with_blocks(block_size)?;
        cursor.seek(arguments.skip).map(|_| cursor)
    };
    let cursors = arguments.block_size.iter().map(open);
    let mut cursors = cursors
        .collect::<Result<Vec<_>, _>>()
        .map_err(Failure::input)?;
    match &mut cursors[..] {
        cursors if arguments.time => arguments.format.print(&timings(&arguments, cursors)),
        [cursor] => print_letters(cursor, arguments.count).or_else(unless_reader_left),
        _ => Err(Failure::input(
            "several block sizes make sense with --time only",
        )),
    }
    .map(|()| Exit::Done)
}

fn print_letters(cursor: &mut Cursor, count: u64) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    read(cursor, count, |letters| {
        letters.iter_mut().for_each(|letter| *letter += b'0');
        stdout.write_all(letters)
    })?;
    writeln!(stdout)
}

fn timings(arguments: &Arguments, cursors: &mut [Cursor]) -> Sheet {
    let mut sheet = Sheet::new([
        "word",
        "block_size",
        "count",
        "seconds",
        "state_bytes",
        "table_bytes",
    ]);
    for (cursor, &block_size) in cursors.iter_mut().zip(&arguments.block_size) {
        let start = cpu_seconds();
        let Ok(()) = read::<Infallible>(cursor, arguments.count, |letters| {
            black_box(letters);
            Ok(())
        });
        sheet.push([
            arguments.word.label().into(),
            block_size.into(),
            arguments.count.into(),
            Cell::rounded(cpu_seconds() - start, 3),
            cursor.state_bytes().into(),
            cursor.table_bytes().into(),
        ]);
    }
    sheet
}

fn read<E>(
    cursor: &mut Cursor,
    mut count: u64,
    mut take: impl FnMut(&mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    let mut buffer = vec![0; BUFFER];
    while count > 0 {
        let letters = &mut buffer[..count.min(BUFFER as u64) as usize];
        cursor.fill(letters).expect("`run` has checked the range");
        count -= letters.len() as u64;
        take(letters)?;
    }
    Ok(())
}
