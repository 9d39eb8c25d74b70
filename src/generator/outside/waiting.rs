//! Waiting for input with a time limit, which the standard library cannot do.

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::generator::{Cutoff, StreamError};

/// How soon a wait notices its cutoff.
const LONGEST_POLL: Duration = Duration::from_millis(50);

/// How long to wait for a silent source.
pub(super) struct Patience {
    pub(super) stall_limit: Option<Duration>,
    pub(super) cutoff: Cutoff,
}

/// How a wait ended.
pub(super) enum Waited {
    /// A read would give data or the end.
    Ready,
    Stalled,
    /// After so long a silence.
    CutOff(Duration),
}

/// Opens a file for reading. A named pipe with no writer would block a plain `open` for ever.
pub(super) fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path)
}

pub(super) fn wait_for_input(input: &File, patience: &Patience) -> io::Result<Waited> {
    let (start, limit) = (Instant::now(), patience.stall_limit);
    let mut watched = [PollFd::new(input, PollFlags::IN)];
    loop {
        let left = limit.map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
        let timeout = Timespec::try_from(left.min(LONGEST_POLL)).map_err(io::Error::other)?;
        match poll(&mut watched, Some(&timeout)) {
            Ok(1..) => return Ok(Waited::Ready),
            Ok(0) if left.is_zero() => return Ok(Waited::Stalled),
            Ok(0) if patience.cutoff.ends_waiting() => return Ok(Waited::CutOff(start.elapsed())),
            Ok(0) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
}

pub(super) fn parse_stall_limit(setting: Option<&str>) -> Result<Option<Duration>, StreamError> {
    let Some(text) = setting.filter(|text| !text.is_empty()) else {
        return Ok(Some(Duration::from_secs(60)));
    };
    match text.trim().parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(limit)) => Ok((!limit.is_zero()).then_some(limit)),
        _ => Err(StreamError::StallSetting(text.to_owned())),
    }
}
