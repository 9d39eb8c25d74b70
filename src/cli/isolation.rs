//! A plugin may crash, hang or exit in the process that calls it. That must be an error, and never
//! look like a verdict.

use std::ffi::OsString;
use std::sync::atomic::Ordering;
use std::time::Duration;
use std::{env, io, thread};

use super::exit::{Exit, Failure};
use super::output::say;
use crate::generator::{STALL_VARIABLE, plugin, stall_limit};
use crate::system;

/// Set in the process that does a command's work for [`run_apart`].
const APART_VARIABLE: &str = "WORDCRUSH_APART";
/// That process adds this to its exit status, which tells it from one that a plugin gives.
const STATUS_OFFSET: u8 = 100;

pub(super) fn is_apart() -> bool {
    env::var_os(APART_VARIABLE).is_some_and(|parent| parent == *parent_mark())
}

/// A command that the process starts inherits the variable, but has another parent.
fn parent_mark() -> OsString {
    std::os::unix::process::parent_id().to_string().into()
}

/// The status with which this process ends.
pub(super) fn exit_status(exit: Exit) -> u8 {
    exit.status() + if is_apart() { STATUS_OFFSET } else { 0 }
}

/// Runs the command line with these `arguments` in another process. `who` names its generators.
pub(super) fn run_apart(who: &str, arguments: &[OsString]) -> Result<Exit, Failure> {
    let cannot =
        |error: io::Error| Failure::work(format!("cannot start a process for {who}: {error}"));
    let mut command = system::own_command().map_err(cannot)?;
    command.args(arguments);
    command.env(APART_VARIABLE, std::process::id().to_string());
    system::die_with_parent(&mut command);
    let interrupted = system::defer_interruption();
    let mut child = command.spawn().map_err(cannot)?;
    let mut was_interrupted = false;
    let status = loop {
        if let Some(status) = child.try_wait().map_err(cannot)? {
            break status;
        }
        if interrupted.swap(false, Ordering::Relaxed) {
            // A second request is for a call that does not return.
            system::signal(
                child.id(),
                if was_interrupted {
                    libc::SIGKILL
                } else {
                    libc::SIGTERM
                },
            );
            was_interrupted = true;
        }
        thread::sleep(Duration::from_millis(5));
    };
    let is_its_own = |exit: &Exit| status.code() == Some((exit.status() + STATUS_OFFSET).into());
    match Exit::OF_COMMANDS.into_iter().find(is_its_own) {
        Some(exit) => Ok(exit),
        None if was_interrupted || interrupted.load(Ordering::Relaxed) => {
            Err(Failure::work("interrupted"))
        }
        None => Err(Failure::work(format!(
            "{who} crashed, or ended the process that called it ({status}), so there is no result"
        ))),
    }
}

/// Ends this process with `exit` if a call into a plugin outlasts the stall limit, or `most`.
pub(super) fn end_at_a_stall(
    who: String,
    most: Option<Duration>,
    exit: Exit,
) -> Result<(), Failure> {
    if let Some(limit) = stall_limit()?.into_iter().chain(most).min() {
        let (offset, label) = if is_apart() {
            (STATUS_OFFSET, "error: ")
        } else {
            (0, "")
        };
        plugin::watch_calls(limit, move || {
            say(format!(
                "{label}{who} stalled: a call into the plugin has not returned for {limit:?} ({STALL_VARIABLE} sets the limit)"
            ));
            system::exit_at_once(exit.status() + offset);
        });
    }
    Ok(())
}
