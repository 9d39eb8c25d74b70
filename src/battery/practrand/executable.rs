//! Drives `RNG_test` through its standard input and output.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use super::feed::{CHUNK_BYTES, Feed, as_lowest_bit};
use super::output::Parser;
use super::{FIRST_LOG2, Listener, PractRandError};
use crate::generator::StreamError;
use crate::system;
use crate::text::Length;

pub(super) fn run(
    path: &Path,
    feed: Feed<'_>,
    target: Length,
    listener: &mut Listener<'_>,
) -> Result<(), PractRandError> {
    let launch_error = |cause| PractRandError::Launch {
        path: path.into(),
        cause,
    };
    let (output, output_end) = std::io::pipe().map_err(launch_error)?;
    let mut child = {
        let mut command = command(path, &feed, target);
        command
            .stdout(output_end.try_clone().map_err(launch_error)?)
            .stderr(output_end);
        command.spawn().map_err(launch_error)?
    };
    let input = child.stdin.take().expect("stdin is piped");
    let lowest_bit_only = feed.lowest_bit_only;
    let output_ended = AtomicBool::new(false);

    let (written, heard) = std::thread::scope(|scope| {
        let listening = scope.spawn(|| {
            let heard = listen(output, lowest_bit_only, target, listener);
            output_ended.store(true, Ordering::Relaxed);
            // This also frees the writer, should it be waiting on a full pipe.
            let _ = child.kill();
            heard
        });
        let written = write(feed, input, target, &output_ended);
        (
            written,
            listening
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        )
    });
    let status = child.wait().map_err(launch_error)?;
    let Err(cut) = heard else { return Ok(()) };
    written?;
    // PractRand exits with 0 when its input ends, so its status proves nothing.
    Err(PractRandError::StoppedShort {
        reached: cut.last_log2.map_or("before any result".into(), |log2| {
            format!("after 2^{log2} bytes")
        }),
        target,
        ending: format!("{status} and the words `{}`", cut.last_line.escape_debug()),
    })
}

fn command(path: &Path, feed: &Feed<'_>, target: Length) -> Command {
    let length = |log2: u32| {
        let log2 = log2 - feed.shrinkage_log2();
        let unit = (log2 / 10).min(4);
        format!(
            "{}{}",
            1u64 << (log2 - 10 * unit),
            ["B", "KB", "MB", "GB", "TB"][unit as usize]
        )
    };
    let mut command = Command::new(path);
    // `-a` prints every statistic; `-tlmaxonly` keeps a newer test's failure from ending the run.
    command.args([
        "stdin32",
        "-a",
        "-tlmaxonly",
        "-tlmax",
        &length(target.log2()),
    ]);
    if target.log2() > FIRST_LOG2 {
        command.args(["-tlmin", &length(FIRST_LOG2)]);
    }
    if feed.lowest_bit_only {
        command.args(["-tf", "0"]);
    }
    command.stdin(Stdio::piped());
    system::die_with_parent(&mut command);
    command
}

fn write(
    mut feed: Feed<'_>,
    mut input: ChildStdin,
    target: Length,
    output_ended: &AtomicBool,
) -> Result<(), StreamError> {
    for _ in 0..target.bytes() / CHUNK_BYTES {
        // Why PractRand has stopped reading is told by its output.
        if output_ended.load(Ordering::Relaxed) || input.write_all(feed.next_chunk()?).is_err() {
            break;
        }
    }
    Ok(())
}

/// Output that ended before the listener was content.
#[derive(Default)]
struct Cut {
    last_log2: Option<u32>,
    last_line: String,
}

fn listen(
    output: impl Read,
    lowest_bit_only: bool,
    target: Length,
    listener: &mut Listener<'_>,
) -> Result<(), Cut> {
    let (mut parser, mut cut) = (Parser::default(), Cut::default());
    for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if !line.trim().is_empty() {
            cut.last_line = line.trim().chars().take(200).collect();
        }
        let Some(milestone) = parser.read_line(&line) else {
            continue;
        };
        let milestone = if lowest_bit_only {
            as_lowest_bit(milestone)
        } else {
            milestone
        };
        let log2 = milestone.log2_bytes;
        if log2 > target.log2() {
            break;
        }
        cut.last_log2 = Some(log2);
        if listener(parser.version(), milestone).is_break() || log2 == target.log2() {
            return Ok(());
        }
    }
    Err(cut)
}
