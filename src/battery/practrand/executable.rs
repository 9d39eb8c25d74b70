//! Drives `RNG_test` through its standard input and output.
//!
//! Releases 0.92 and 0.93 miss the end of their input and go on to test their own memory. So a
//! length counts only once the source has given that many bytes, whatever is printed.

use std::collections::VecDeque;
use std::path::Path;
use std::process::Command;

use super::feed::{Feed, Folding};
use super::options::spell_length;
use super::output::Parser;
use super::{Listener, Order, PractRandError};
use crate::battery::pipe::{self, Event, Events, Source};
use crate::generator::StreamError;
use crate::text::Length;

pub(super) fn run(
    path: &Path,
    feed: Feed<'_>,
    order: Order,
    listener: &mut Listener<'_>,
) -> Result<(), PractRandError> {
    let (folding, chunk_bytes) = (feed.folding, feed.chunk_bytes());
    let mut input = Input {
        feed,
        given_bytes: 0,
        target_bytes: order.target.bytes(),
        failure: None,
    };
    let (judged, ending) = pipe::run(command(path, folding, order), &mut input, |events| {
        judge(events, folding, chunk_bytes, order, listener)
    })
    .map_err(|cause| PractRandError::Launch {
        path: path.into(),
        cause,
    })?;
    let Err(cut) = judged else { return Ok(()) };
    // The end of the source does not explain a missing length that the source had.
    let is_owed = cut.next_log2(order) <= input.given_bytes.max(1).ilog2();
    match input.failure {
        Some(StreamError::Ended { .. }) if is_owed => {}
        Some(failure) => return Err(failure.into()),
        None => {}
    }
    // PractRand exits with 0 when its input ends, so its status proves nothing.
    Err(PractRandError::StoppedShort {
        reached: cut.last_log2.map_or("before any result".into(), |log2| {
            format!("after 2^{log2} bytes")
        }),
        target: order.target,
        ending: if cut.output_ended {
            ending.to_string()
        } else {
            "results for more bytes than it was given".into()
        },
    })
}

fn command(path: &Path, folding: Folding, order: Order) -> Command {
    let length = |of_stream: Length| of_stream.log2() - folding.shrinkage_log2();
    let mut command = Command::new(path);
    // `-a` prints every statistic; `-tlmaxonly` keeps a newer test's failure from ending the run.
    command.args([
        &format!("stdin{}", folding.width.bits()),
        "-a",
        "-tlmaxonly",
        "-tlmax",
        &spell_length(length(order.target)),
    ]);
    let mut options = order.options;
    // At one length, `-tlmin` would take the place of `-tlmax`.
    options.first = (order.target > order.first).then(|| Length::within(1 << length(order.first)));
    command.args(options.arguments());
    if folding.lowest_bit_only {
        command.args(["-tf", "0"]);
    }
    command
}

/// The stream up to the target.
struct Input<'a> {
    feed: Feed<'a>,
    given_bytes: u64,
    target_bytes: u64,
    failure: Option<StreamError>,
}

impl Source for Input<'_> {
    fn next_chunk(&mut self, _bytes_read: u64) -> Option<&[u8]> {
        if self.given_bytes == self.target_bytes {
            return None;
        }
        let chunk_bytes = self.feed.chunk_bytes();
        let chunk = self.feed.next_chunk();
        let chunk = chunk.map_err(|error| self.failure = Some(error)).ok()?;
        self.given_bytes += chunk_bytes;
        Some(chunk)
    }
}

/// Results that ended before the listener was content.
#[derive(Default)]
struct Cut {
    last_log2: Option<u32>,
    output_ended: bool,
}

impl Cut {
    fn next_log2(&self, order: Order) -> u32 {
        self.last_log2.map_or(order.first.log2(), |last| last + 1)
    }
}

/// Passes on each milestone that the source has given the bytes for, until no more can come.
fn judge(
    events: &mut Events,
    folding: Folding,
    chunk_bytes: u64,
    order: Order,
    listener: &mut Listener<'_>,
) -> Result<(), Cut> {
    let (mut cut, mut parser, mut waiting) = (Cut::default(), Parser::default(), VecDeque::new());
    let (mut given_log2, mut input_ended) = (0, false);
    for event in events {
        match event {
            Event::Gave { chunks } => given_log2 = (chunks * chunk_bytes).ilog2(),
            Event::InputEnded => input_ended = true,
            Event::Line(line) => {
                let milestone = parser.read_line(&line).map(|at| folding.restate(at));
                // Without `-tlmin`, a slow start makes it report shorter lengths too.
                waiting.extend(milestone.filter(|at| at.log2_bytes >= order.first.log2()));
            }
            Event::OutputEnded => cut.output_ended = true,
        }
        while waiting
            .front()
            .is_some_and(|at| at.log2_bytes <= given_log2)
            && let Some(milestone) = waiting.pop_front()
        {
            let log2 = milestone.log2_bytes;
            cut.last_log2 = Some(log2);
            if listener(parser.version(), milestone).is_break() || log2 == order.target.log2() {
                return Ok(());
            }
        }
        let next_log2 = match waiting.front() {
            Some(at) => at.log2_bytes,
            None if cut.output_ended => break,
            None => cut.next_log2(order),
        };
        if input_ended && next_log2 > given_log2 {
            break;
        }
    }
    Err(cut)
}
