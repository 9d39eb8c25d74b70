//! Runs an outside program that tests its standard input, and hears what it prints.

mod terminal;

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{fmt, thread};

use crate::system::{self, CountedPipe};

/// How many characters of the last line go into a message.
const LAST_WORDS: usize = 200;

/// The program's input.
pub(super) trait Source {
    /// The next chunk, or `None` to end the input. The program has read `bytes_read` so far.
    fn next_chunk(&mut self, bytes_read: u64) -> Option<&[u8]>;
}

pub(super) enum Event {
    /// The source has given this many chunks. It is told at each power of two, before the program
    /// can read the last of them.
    Gave {
        chunks: u64,
    },
    InputEnded,
    /// A line of standard output or standard error, without its end.
    Line(String),
    OutputEnded,
}

/// What happens at the program's input and output, in order.
pub(super) struct Events {
    receiver: Receiver<Event>,
    last_words: String,
}

impl Iterator for Events {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        let event = self.receiver.recv().ok()?;
        if let Event::Line(line) = &event
            && !line.trim().is_empty()
        {
            self.last_words = line.trim().chars().take(LAST_WORDS).collect();
        }
        Some(event)
    }
}

/// How the program ended.
#[derive(Debug)]
pub(crate) struct Ending {
    pub(super) status: ExitStatus,
    /// The last line heard that was not blank.
    last_words: String,
    /// What it took from the pipe, which leaves out what was written for it in vain.
    pub(super) bytes_read: u64,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.last_words.escape_debug();
        write!(f, "{} and the words `{words}`", self.status)
    }
}

/// Feeds `command` from `source` until `listen` returns, and then kills it if it still runs. It
/// also dies with this process.
///
/// The source is drawn on even if the program has stopped reading, so that a listener can wait to
/// learn how much there was.
pub(super) fn run<T: Send>(
    mut command: Command,
    source: &mut dyn Source,
    listen: impl FnOnce(&mut Events) -> T + Send,
) -> io::Result<(T, Ending)> {
    let (output, output_end) = terminal::open()?;
    let (input, input_end) = CountedPipe::open()?;
    command
        .stdin(input_end)
        .stdout(output_end.try_clone()?)
        .stderr(output_end);
    system::die_with_parent(&mut command);
    let mut child = command.spawn()?;
    // Neither pipe would end while this held the program's side of it.
    drop(command);
    let (sender, receiver) = mpsc::channel();
    let output_sender = sender.clone();
    // Not waited for: behind a script, the program may outlive the child and keep its output open.
    let reading = thread::spawn(move || read(output, &output_sender));

    let (bytes_read, listened) = thread::scope(|scope| {
        let listening = scope.spawn(|| {
            let mut events = Events {
                receiver,
                last_words: String::new(),
            };
            let heard = listen(&mut events);
            // This also frees the writer, should it be waiting on a full pipe.
            let _ = child.kill();
            (heard, events.last_words)
        });
        let bytes_read = feed(
            input,
            source,
            sender,
            || listening.is_finished(),
            || reading.is_finished(),
        );
        (bytes_read, listening.join())
    });
    let (heard, last_words) = listened.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    let ending = Ending {
        status: child.wait()?,
        last_words,
        bytes_read,
    };
    Ok((heard, ending))
}

/// Gives the number of bytes that the program read.
fn feed(
    mut input: CountedPipe,
    source: &mut dyn Source,
    events: Sender<Event>,
    is_over: impl Fn() -> bool,
    output_has_ended: impl Fn() -> bool,
) -> u64 {
    let mut chunks = 0u64;
    while !is_over()
        && let Some(chunk) = source.next_chunk(input.bytes_read())
    {
        chunks += 1;
        if chunks.is_power_of_two() {
            let _ = events.send(Event::Gave { chunks });
        }
        // If the program has stopped reading, its output tells why.
        input.offer(chunk, || is_over() || output_has_ended());
    }
    let _ = events.send(Event::InputEnded);
    drop(events);
    // What is left in the pipe can be counted only while it is open. The program could not see
    // its end any sooner.
    while input.bytes_unread() > 0 && !is_over() {
        thread::sleep(Duration::from_millis(1));
    }
    input.bytes_read()
}

fn read(output: File, events: &Sender<Event>) {
    // A terminal gives an error where a pipe would give its end.
    for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line).trim_end_matches('\r').into();
        if events.send(Event::Line(line)).is_err() {
            return;
        }
    }
    let _ = events.send(Event::OutputEnded);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// So many chunks of 8 KiB.
    struct Zeros(u64);

    impl Source for Zeros {
        fn next_chunk(&mut self, _bytes_read: u64) -> Option<&[u8]> {
            self.0 = self.0.checked_sub(1)?;
            Some(&[0; 8192])
        }
    }

    fn shell(script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    }

    fn lines(events: &mut Events) -> Vec<String> {
        let before_end = events.take_while(|event| !matches!(event, Event::OutputEnded));
        let line = |event| match event {
            Event::Line(line) => Some(line),
            Event::Gave { .. } | Event::InputEnded | Event::OutputEnded => None,
        };
        before_end.filter_map(line).collect()
    }

    #[test]
    fn the_program_reads_all_of_the_source_and_then_its_end() {
        let (lines, ending) = run(shell("wc -c"), &mut Zeros(100), lines).unwrap();
        assert_eq!(lines, ["819200"]);
        assert_eq!(ending.bytes_read, 819_200);
    }

    #[test]
    fn what_is_left_in_the_pipe_does_not_count_as_read() {
        for chunks in [2, 50, u64::MAX] {
            let command = shell("dd bs=4096 count=3 of=/dev/null; echo broken >&2; echo; exit 3");
            let (_, ending) = run(command, &mut Zeros(chunks), lines).unwrap();
            assert_eq!(ending.bytes_read, 3 * 4096);
            assert_eq!(ending.to_string(), "exit status: 3 and the words `broken`");
        }
    }

    #[test]
    fn a_program_that_reads_nothing_is_killed_once_it_has_been_heard() {
        let first_line = |events: &mut Events| events.any(|event| matches!(event, Event::Line(_)));
        let command = shell("echo ready; exec sleep 100");
        let (heard, ending) = run(command, &mut Zeros(u64::MAX), first_line).unwrap();
        assert!(heard);
        assert_eq!((ending.status.code(), ending.bytes_read), (None, 0));
    }
}
