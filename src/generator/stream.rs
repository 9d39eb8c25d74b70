//! The interface between generators and batteries.

/// An open sequence of 32-bit values.
pub trait Stream {
    /// Overwrites `out` with the next values.
    ///
    /// # Errors
    /// Only an outside source fails. The values it could still give are then at the front of
    /// `out`, and [`position`](Self::position) has advanced by their number.
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError>;

    /// How many values come before the next one.
    fn position(&self) -> u64;

    /// Equal to reading `count` values and dropping them, and faster where the stream can jump.
    fn skip(&mut self, mut count: u64) -> Result<(), StreamError> {
        let mut dropped = [0; 4096];
        while count > 0 {
            let step = count.min(dropped.len() as u64);
            self.fill(&mut dropped[..step as usize])?;
            count -= step;
        }
        Ok(())
    }
}

/// Why a stream could not be opened or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// An outside source has no more data.
    #[error("{name} ended after {bytes} bytes")]
    Ended {
        /// The source, as the user wrote it.
        name: String,
        /// All that it gave.
        bytes: u64,
    },
}
