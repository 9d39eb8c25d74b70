//! One worker process, from its start to the end of all that it started.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{ExitStatus, Stdio};

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};
use tokio::sync::mpsc::UnboundedSender;

use super::worker::{self, Job, Note};
use crate::store::Store;
use crate::system;

/// How much of a worker's stderr is kept for its error message.
const KEPT_BYTES: usize = 2000;

pub(super) enum Message {
    Note(Note),
    Ended(Exit),
}

pub(super) enum Exit {
    Done,
    Failed(String),
    StoreFailed(String),
}

/// Starts a worker in a process group of its own, and returns its id, which tags its messages.
pub(super) fn spawn(
    store: &Store,
    job: &Job,
    messages: UnboundedSender<(u32, Message)>,
) -> io::Result<u32> {
    let mut command = system::own_command()?;
    command
        .args(["worker", &std::process::id().to_string()])
        .arg(store.out_dir())
        .arg(serde_json::to_string(job)?);
    command.stdin(if job.source.generator.is_outside() {
        Stdio::inherit()
    } else {
        Stdio::null()
    });
    command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0);
    let mut child = tokio::process::Command::from(command).spawn()?;
    let id = child.id().expect("the child has not been waited for");
    let (stdout, stderr) = child
        .stdout
        .take()
        .zip(child.stderr.take())
        .expect("both are piped");

    let who = job.plugin().map_or("the worker".into(), |name| {
        format!("{name}, or the worker that called it,")
    });
    tokio::spawn(async move {
        let relay = async {
            let mut lines = BufReader::new(stdout).lines();
            while let Ok(Some(line)) = lines.next_line().await {
                if let Ok(note) = serde_json::from_str(&line) {
                    let _ = messages.send((id, Message::Note(note)));
                }
            }
        };
        let wait = async {
            let status = child.wait().await;
            system::signal_group(id, libc::SIGKILL);
            status
        };
        let ((), last_words, status) = tokio::join!(relay, tail(stderr), wait);
        let exit = status.map_or_else(
            |error| Exit::Failed(error.to_string()),
            |status| interpret(&who, status, last_words),
        );
        let _ = messages.send((id, Message::Ended(exit)));
    });
    Ok(id)
}

async fn tail(mut output: impl AsyncRead + Unpin) -> String {
    let mut kept = Vec::new();
    while output
        .read_buf(&mut kept)
        .await
        .is_ok_and(|count| count > 0)
    {
        kept.drain(..kept.len().saturating_sub(KEPT_BYTES));
    }
    String::from_utf8_lossy(&kept).trim().to_owned()
}

fn interpret(who: &str, status: ExitStatus, last_words: String) -> Exit {
    match (status.code(), status.signal()) {
        (Some(code), _) if code == i32::from(worker::EXIT_DONE) => Exit::Done,
        (Some(code), _) if code == i32::from(worker::EXIT_STORE_FAILED) => Exit::StoreFailed(last_words),
        (Some(code), _) if code == i32::from(worker::EXIT_FAILED) => Exit::Failed(last_words),
        (_, Some(system::OUT_OF_CPU_TIME)) => Exit::Failed("the test was stopped at 20 times its usual CPU time, as happens on a degenerate stream".into()),
        _ => Exit::Failed(format!("{who} crashed ({status}) {last_words}").trim_end().to_owned()),
    }
}
