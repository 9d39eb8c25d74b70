//! Waiting for input with a time limit, which the standard library cannot do.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

/// Opens a file for reading. A named pipe with no writer would block a plain `open` for ever.
pub(super) fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path)
}

/// Waits until a read would give data or the end, and says whether that came within `limit`.
pub(super) fn wait_for_input(input: &File, limit: Option<Duration>) -> io::Result<bool> {
    let start = Instant::now();
    let mut watched = libc::pollfd {
        fd: input.as_raw_fd(),
        events: libc::POLLIN,
        revents: 0,
    };
    loop {
        let left = limit.map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
        let milliseconds = left
            .as_micros()
            .div_ceil(1000)
            .try_into()
            .unwrap_or(libc::c_int::MAX);
        // SAFETY: `watched` is one valid record, and outlives the call.
        match unsafe { libc::poll(&mut watched, 1, milliseconds) } {
            1.. => return Ok(true),
            0 if left.is_zero() => return Ok(false),
            0 => {}
            _ => match io::Error::last_os_error() {
                error if error.kind() == io::ErrorKind::Interrupted => {}
                error => return Err(error),
            },
        }
    }
}
