//! The number of points in each cell, for up to 2^24 cells.

use super::buckets::{BUCKET_BITS, Buckets};
use super::memory::HugeBuffer;

/// The cells of one bucket: their counts take 64 KiB.
const SPAN_BITS: u32 = 14;
const SPAN: usize = 1 << SPAN_BITS;
/// Copies of a small table, used in turn so that no increment waits for the one before.
const COPIES: usize = 8;
const FEW_CELLS: usize = 128;
/// Points held back at a time: enough to pay for a sweep through all the counts.
const BATCH: usize = if cfg!(test) { 1 << 18 } else { 1 << 26 };

pub(crate) struct CellCounter {
    counts: HugeBuffer<u32>,
    pending: Pending,
}

/// The points that are not yet in the counts.
enum Pending {
    /// For a few cells.
    Copies(Box<[[u32; FEW_CELLS]; COPIES]>),
    /// For counts that fit the cache.
    None,
    /// For more, with the number of points.
    Buckets(Buckets<u16>, usize),
}

impl CellCounter {
    /// A counter for `n` points in `k` cells.
    pub(crate) fn new(n: u64, k: u64) -> Self {
        assert!(u32::try_from(n).is_ok() && k <= 1 << (SPAN_BITS + BUCKET_BITS));
        let pending = match k as usize {
            k if k <= FEW_CELLS => Pending::Copies(Box::new([[0; FEW_CELLS]; COPIES])),
            k if k <= SPAN => Pending::None,
            _ => Pending::Buckets(Buckets::new(BATCH), 0),
        };
        Self {
            counts: HugeBuffer::zeroed(k as usize),
            pending,
        }
    }

    pub(crate) fn add(&mut self, cells: &[u64]) {
        let counts = &mut *self.counts;
        match &mut self.pending {
            Pending::Copies(copies) => {
                let (rounds, rest) = cells.as_chunks::<COPIES>();
                for round in rounds {
                    for (copy, &cell) in copies.iter_mut().zip(round) {
                        copy[cell as usize % FEW_CELLS] += 1;
                    }
                }
                rest.iter().for_each(|&cell| counts[cell as usize] += 1);
            }
            _ => self.deal(cells.iter().copied()),
        }
    }

    /// As [`add`](Self::add), for cells that are made on the way, and whose number is known.
    #[inline(always)]
    pub(crate) fn deal(&mut self, cells: impl Iterator<Item = u64>) {
        let counts = &mut *self.counts;
        let Pending::Buckets(buckets, held) = &mut self.pending else {
            return cells.for_each(|cell| counts[cell as usize] += 1);
        };
        let count = cells.size_hint().1.expect("their number is known");
        if *held + count > BATCH {
            empty_into(counts, buckets);
            *held = 0;
        }
        *held += count;
        buckets.deal(cells.map(|cell| (cell as usize / SPAN, cell as u16)));
    }

    /// The counts, by cell.
    pub(crate) fn finish(mut self) -> HugeBuffer<u32> {
        match &mut self.pending {
            Pending::Copies(copies) => {
                for (cell, count) in self.counts.iter_mut().enumerate() {
                    *count += copies.iter().map(|copy| copy[cell]).sum::<u32>();
                }
            }
            Pending::None => {}
            Pending::Buckets(buckets, _) => empty_into(&mut self.counts, buckets),
        }
        self.counts
    }
}

fn empty_into(counts: &mut [u32], buckets: &mut Buckets<u16>) {
    // Counting apart leaves the main table to be read in order.
    let mut fresh = vec![0; SPAN];
    for (bucket, counts) in counts.chunks_mut(SPAN).enumerate() {
        buckets.for_each_piece(
            bucket,
            #[inline(always)]
            |piece| {
                for &cell in piece {
                    fresh[usize::from(cell) % SPAN] += 1;
                }
            },
        );
        for (count, fresh) in counts.iter_mut().zip(&mut fresh) {
            *count += std::mem::take(fresh);
        }
    }
    buckets.clear();
}
