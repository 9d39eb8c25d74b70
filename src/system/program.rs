//! How this program is started: by its own file, or through another, such as Python's interpreter.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, io};

/// A program, and the first arguments with which it acts as the `wordcrush` command.
#[derive(Clone)]
pub(crate) struct Launcher {
    pub(crate) program: PathBuf,
    pub(crate) arguments: Vec<OsString>,
}

static LAUNCHER: OnceLock<Launcher> = OnceLock::new();

impl Launcher {
    /// Says that this process was started so. The first call stands.
    pub(crate) fn adopt(self) {
        LAUNCHER.get_or_init(|| self);
    }

    /// That of this process, by a path that holds in any other.
    pub(crate) fn current() -> io::Result<Self> {
        Ok(match LAUNCHER.get() {
            Some(launcher) => launcher.clone(),
            None => Self {
                program: env::current_exe()?,
                arguments: Vec::new(),
            },
        })
    }
}

/// A command that starts this very program: a binary even if its file has been rebuilt since.
pub(crate) fn own_command() -> io::Result<Command> {
    if let Some(Launcher { program, arguments }) = LAUNCHER.get() {
        // It keeps its name, from which an interpreter finds its library.
        let mut command = Command::new(program);
        command.args(arguments);
        return Ok(command);
    }
    let running = Path::new("/proc/self/exe");
    let mut command = Command::new(if running.exists() {
        running.into()
    } else {
        env::current_exe()?
    });
    command.arg0("wordcrush");
    Ok(command)
}
