//! Items dealt into buckets, in one pass and at any skew.
//!
//! One table for millions of items would miss the cache at every one. So they are first dealt into
//! buckets, and each bucket is then counted, sorted or searched inside the cache.
//!
//! A bucket takes small pages from a shared pool as it grows, so none needs a size in advance.

use bytemuck::Pod;

use super::memory::{CACHE_LINE, HugeBuffer, prefetch};

pub(super) const BUCKET_BITS: u32 = 10;
pub(super) const BUCKETS: usize = 1 << BUCKET_BITS;
const PAGE_BYTES: usize = 2048;
/// How many bytes ahead of a bucket's end the load of its next line starts.
const LOOKAHEAD: usize = 24;
/// How many pages ahead of their reading their loads start.
const PAGES_AHEAD: usize = 2;
/// The processor drops a burst of loads, so they start a few at a time, between pieces of work.
const PIECE_BYTES: usize = 256;

pub(super) struct Buckets<T, const N: usize = BUCKETS> {
    pool: HugeBuffer<T>,
    /// Where in `pool` each bucket's next item goes.
    cursors: Box<[u32; N]>,
    pages: Pages,
}

struct Pages {
    /// Where each bucket's items start, in each of its pages.
    starts: Vec<Vec<u32>>,
    free: usize,
}

impl Pages {
    #[cold]
    #[inline(never)]
    fn take(&mut self, bucket: usize, size: usize) -> usize {
        self.starts[bucket].push(self.free as u32);
        self.free += size;
        self.free - size
    }
}

impl<T: Pod + Default, const N: usize> Buckets<T, N> {
    /// The most items in a piece.
    pub(super) const PIECE: usize = PIECE_BYTES / size_of::<T>();
    const PAGE: usize = PAGE_BYTES / size_of::<T>();
    const LINE: usize = CACHE_LINE / size_of::<T>();

    /// Empty buckets for up to `capacity` items in all.
    pub(super) fn new(capacity: usize) -> Self {
        // A bucket's first and last pages are partly empty.
        let size = capacity + 2 * N * Self::PAGE;
        assert!(u32::try_from(size).is_ok());
        let mut buckets = Self {
            pool: HugeBuffer::zeroed(size),
            cursors: Box::new([0; N]),
            pages: Pages {
                starts: vec![Vec::new(); N],
                free: 0,
            },
        };
        buckets.clear();
        buckets
    }

    pub(super) fn clear(&mut self) {
        for (bucket, starts) in self.pages.starts.iter_mut().enumerate() {
            // Buckets that fill in step would otherwise all write to the same sets of the cache.
            let stagger = bucket / 2 * Self::LINE % Self::PAGE;
            self.cursors[bucket] = (bucket * Self::PAGE + stagger) as u32;
            starts.clear();
            starts.push(self.cursors[bucket]);
        }
        self.pages.free = N * Self::PAGE;
    }

    /// Adds each item to the bucket that comes with it.
    #[inline(always)]
    pub(super) fn deal(&mut self, items: impl Iterator<Item = (usize, T)>) {
        let (pool, cursors) = (&mut *self.pool, &mut *self.cursors);
        for (bucket, item) in items {
            let bucket = bucket % N;
            let mut next = cursors[bucket] as usize;
            pool[next] = item;
            prefetch(
                pool.as_ptr()
                    .wrapping_add(next)
                    .wrapping_byte_add(LOOKAHEAD),
            );
            next += 1;
            if next.is_multiple_of(Self::PAGE) {
                next = self.pages.take(bucket, Self::PAGE);
                prefetch(pool.as_ptr().wrapping_add(next));
            }
            cursors[bucket] = next as u32;
        }
    }

    pub(super) fn len(&self, bucket: usize) -> usize {
        let starts = &self.pages.starts[bucket];
        (starts.len() - 1) * Self::PAGE + self.cursors[bucket] as usize % Self::PAGE
            - starts[0] as usize % Self::PAGE
    }

    /// Shows `visit` the items of `bucket`, in the order in which they came.
    #[inline(always)]
    pub(super) fn for_each_piece(&self, bucket: usize, mut visit: impl FnMut(&[T])) {
        let (pool, starts) = (&*self.pool, &self.pages.starts[bucket]);
        let next_bucket = &self.pages.starts[(bucket + 1) % N];
        let mut later = starts.iter().chain(next_bucket).skip(PAGES_AHEAD);
        for (index, &start) in starts.iter().enumerate() {
            let ahead = *later.next().unwrap_or(&start) as usize / Self::PAGE * Self::PAGE;
            let end = match starts.len() - index {
                1 => self.cursors[bucket] as usize,
                _ => (start as usize + 1).next_multiple_of(Self::PAGE),
            };
            let mut pieces = pool[start as usize..end].chunks_exact(Self::PIECE);
            for (ahead, piece) in (ahead..).step_by(Self::PIECE).zip(&mut pieces) {
                for line in 0..Self::PIECE / Self::LINE {
                    prefetch(pool.as_ptr().wrapping_add(ahead + line * Self::LINE));
                }
                visit(piece);
            }
            if !pieces.remainder().is_empty() {
                visit(pieces.remainder());
            }
        }
    }

    /// Replaces `items` with those of `bucket`.
    #[inline(always)]
    pub(super) fn gather(&self, bucket: usize, items: &mut Vec<T>) {
        items.clear();
        self.for_each_piece(
            bucket,
            #[inline(always)]
            |piece| items.extend_from_slice(piece),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_come_back_in_order_at_any_skew() {
        const N: u32 = 600_000;
        let mut buckets = Buckets::<u32>::new(N as usize);
        let deals: [fn(u32) -> usize; 3] = [
            |item| item as usize % BUCKETS,
            |item| item.isqrt() as usize,
            |_| 77,
        ];
        for deal in deals {
            buckets.clear();
            buckets.deal((0..N).map(|item| (deal(item), item)));
            let mut wanted = vec![Vec::new(); BUCKETS];
            (0..N).for_each(|item| wanted[deal(item)].push(item));
            let mut items = Vec::new();
            for (bucket, wanted) in wanted.iter().enumerate() {
                buckets.gather(bucket, &mut items);
                assert!(items == *wanted && buckets.len(bucket) == wanted.len());
            }
        }
    }
}
