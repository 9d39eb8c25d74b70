//! A table of 64-bit counts that takes one byte of cache for each cell.

use super::checkpoint::{CheckpointError, Reader, Writer};

/// `CELLS` counts. The low byte of each is kept apart, and the rest is touched once in 256 times.
#[derive(Clone)]
pub(super) struct Tally<const CELLS: usize> {
    low: Box<[u8; CELLS]>,
    high: Vec<u64>,
}

impl<const CELLS: usize> Tally<CELLS> {
    pub(super) fn new() -> Self {
        Self {
            low: Box::new([0; CELLS]),
            high: vec![0; CELLS],
        }
    }

    /// Adds one to each of `cells`.
    #[inline(always)]
    pub(super) fn count(&mut self, cells: &[u16]) {
        let (low, high) = (&mut *self.low, &mut self.high[..]);
        let mut count = |cell: u16| {
            let cell = usize::from(cell) % CELLS;
            low[cell] = low[cell].wrapping_add(1);
            if low[cell] == 0 {
                carry(high, cell);
            }
        };
        let (eights, rest) = cells.as_chunks::<8>();
        for eight in eights {
            eight.iter().copied().for_each(&mut count);
        }
        rest.iter().copied().for_each(count);
    }

    pub(super) fn counts(&self) -> impl Iterator<Item = u64> {
        let parts = self.low.iter().zip(&self.high);
        parts.map(|(&low, &high)| high << 8 | u64::from(low))
    }

    pub(super) fn clear(&mut self) {
        self.low.fill(0);
        self.high.fill(0);
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (cell, count) in other.counts().enumerate() {
            self.add_to(cell, count);
        }
    }

    fn add_to(&mut self, cell: usize, count: u64) {
        let sum = count + u64::from(self.low[cell]);
        self.low[cell] = sum as u8;
        self.high[cell] += sum >> 8;
    }

    /// Writes the first `used` cells as differences, since neighbours have like counts.
    pub(super) fn save(&self, used: usize, out: &mut Writer) {
        let mut previous = 0;
        for count in self.counts().take(used) {
            out.difference(previous, count);
            previous = count;
        }
    }

    /// Reads the first `used` cells, which must sum to `total`.
    pub(super) fn load(
        used: usize,
        total: u64,
        input: &mut Reader,
    ) -> Result<Self, CheckpointError> {
        let mut tally = Self::new();
        let (mut count, mut left) = (0, total);
        for cell in 0..used {
            count = input.difference(count)?;
            left = left.checked_sub(count).ok_or(WRONG_TOTAL)?;
            tally.add_to(cell, count);
        }
        if left == 0 {
            Ok(tally)
        } else {
            Err(WRONG_TOTAL)
        }
    }
}

const WRONG_TOTAL: CheckpointError = CheckpointError::Damaged("its counts do not fit its length");

#[cold]
#[inline(always)]
fn carry(high: &mut [u64], cell: usize) {
    high[cell] += 1;
}
