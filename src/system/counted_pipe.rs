//! A pipe to another program, which knows how much of it that program has read.

use std::io::{self, PipeReader, PipeWriter, Write};
use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{ioctl_fionbio, ioctl_fionread};

/// How soon a writer notices that the program has gone, where no broken pipe tells it.
const LONGEST_POLL: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 20_000_000,
};

pub(crate) struct CountedPipe {
    writer: PipeWriter,
    /// Linux counts what is unread at either end. macOS does so only while the reading end is
    /// open, so a copy of that is kept. The pipe then never breaks, and a write must not block.
    kept_reader: Option<PipeReader>,
    bytes_written: u64,
}

impl CountedPipe {
    /// With the end to give to the program.
    pub(crate) fn open() -> io::Result<(Self, PipeReader)> {
        Self::open_with(!cfg!(target_os = "linux"))
    }

    fn open_with(keeps_reader: bool) -> io::Result<(Self, PipeReader)> {
        let (reader, writer) = io::pipe()?;
        ioctl_fionbio(&writer, keeps_reader)?;
        let pipe = Self {
            writer,
            kept_reader: keeps_reader.then(|| reader.try_clone()).transpose()?,
            bytes_written: 0,
        };
        Ok((pipe, reader))
    }

    /// Writes all of `bytes`, or as many as the pipe takes if the program `has_gone`.
    pub(crate) fn offer(&mut self, mut bytes: &[u8], has_gone: impl Fn() -> bool) {
        while !bytes.is_empty() {
            match self.writer.write(bytes).map_err(|error| error.kind()) {
                Ok(count) => {
                    self.bytes_written += count as u64;
                    bytes = &bytes[count..];
                }
                Err(io::ErrorKind::Interrupted) => {}
                Err(io::ErrorKind::WouldBlock) if !has_gone() => {
                    let mut watched = [PollFd::new(&self.writer, PollFlags::OUT)];
                    let _ = poll(&mut watched, Some(&LONGEST_POLL));
                }
                Err(_) => return,
            }
        }
    }

    pub(crate) fn bytes_unread(&self) -> u64 {
        let end = self
            .kept_reader
            .as_ref()
            .map_or(self.writer.as_fd(), AsFd::as_fd);
        ioctl_fionread(end).unwrap_or(0)
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_written - self.bytes_unread()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::thread;

    use super::*;

    /// Each length but the first is more than the pipe holds.
    #[test]
    fn the_count_outlasts_the_reader_whether_or_not_its_end_is_kept() {
        for keeps_reader in [true, !cfg!(target_os = "linux")] {
            for (offered, wanted) in [(5000, 1234), (4 << 20, 1234), (4 << 20, 3_000_001)] {
                let bytes = Vec::from_iter((0..offered).map(|index| (index % 251) as u8));
                let (mut pipe, mut reader) = CountedPipe::open_with(keeps_reader).unwrap();
                let reading = thread::spawn(move || {
                    let mut read = vec![0; wanted];
                    reader.read_exact(&mut read).unwrap();
                    read
                });
                pipe.offer(&bytes, || reading.is_finished());
                assert!(reading.join().unwrap() == bytes[..wanted]);
                assert_eq!(pipe.bytes_read(), wanted as u64);
            }
        }
    }
}
