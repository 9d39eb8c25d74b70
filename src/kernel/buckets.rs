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
const PAGE_BYTES: usize = 4096;
/// How many bytes ahead of a bucket's end the load of its next line starts.
const LOOKAHEAD: usize = 24;
/// How many pages ahead of their reading their loads start.
const PAGES_AHEAD: usize = 1;
/// The processor drops a burst of loads, so they start a few at a time, between pieces of work.
const PIECE_BYTES: usize = 256;

pub(super) struct Buckets<T, const N: usize = BUCKETS> {
    pool: HugeBuffer<T>,
    /// Where in `pool` each bucket's next item goes.
    cursors: Box<[u32; N]>,
    pages: Pages,
}

/// A list of pages for each bucket, which starts at the page with the bucket's own number.
struct Pages {
    /// The page that follows each.
    links: Vec<u32>,
    /// How many each bucket has filled.
    full: Vec<u32>,
    free: usize,
}

impl Pages {
    /// The page that follows the `last` of `bucket`, which is full.
    #[cold]
    #[inline(never)]
    fn take(&mut self, bucket: usize, last: usize) -> usize {
        assert!(self.free < self.links.len(), "too many items");
        self.links[last] = self.free as u32;
        self.full[bucket] += 1;
        self.free += 1;
        self.free - 1
    }

    #[inline(always)]
    fn of(&self, bucket: usize) -> impl Iterator<Item = usize> {
        let pages = std::iter::successors(Some(bucket), |&page| Some(self.links[page] as usize));
        pages.take(self.full[bucket] as usize + 1)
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
        let pages = capacity / Self::PAGE + 2 * N;
        assert!(u32::try_from(pages * Self::PAGE).is_ok());
        let mut buckets = Self {
            pool: HugeBuffer::zeroed(pages * Self::PAGE),
            cursors: Box::new([0; N]),
            pages: Pages {
                links: vec![0; pages],
                full: vec![0; N],
                free: 0,
            },
        };
        buckets.clear();
        buckets
    }

    /// Where in its first page a bucket starts. Buckets that fill in step would otherwise all write
    /// to the same sets of the cache.
    fn stagger(bucket: usize) -> usize {
        bucket / 2 * Self::LINE % Self::PAGE
    }

    pub(super) fn clear(&mut self) {
        for (bucket, cursor) in self.cursors.iter_mut().enumerate() {
            *cursor = (bucket * Self::PAGE + Self::stagger(bucket)) as u32;
        }
        self.pages.full.fill(0);
        self.pages.free = N;
    }

    /// Adds each item to the bucket that comes with it.
    #[inline(always)]
    pub(super) fn deal(&mut self, items: impl Iterator<Item = (usize, T)>) {
        let (pool, cursors) = (&mut *self.pool, &mut *self.cursors);
        for (bucket, item) in items {
            let bucket = bucket % N;
            let mut next = cursors[bucket] as usize;
            // SAFETY: a cursor is inside a page that `clear` or `take` gave, and the pool has all those.
            unsafe { *pool.get_unchecked_mut(next) = item };
            prefetch(
                pool.as_ptr()
                    .wrapping_add(next)
                    .wrapping_byte_add(LOOKAHEAD),
            );
            next += 1;
            if next.is_multiple_of(Self::PAGE) {
                next = Self::PAGE * self.pages.take(bucket, next / Self::PAGE - 1);
                prefetch(pool.as_ptr().wrapping_add(next));
            }
            cursors[bucket] = next as u32;
        }
    }

    pub(super) fn len(&self, bucket: usize) -> usize {
        self.pages.full[bucket] as usize * Self::PAGE + self.cursors[bucket] as usize % Self::PAGE
            - Self::stagger(bucket)
    }

    /// Shows `visit` the items of `bucket`, in the order in which they came.
    #[inline(always)]
    pub(super) fn for_each_piece(&self, bucket: usize, mut visit: impl FnMut(&[T])) {
        let (pool, cursor) = (&*self.pool, self.cursors[bucket] as usize);
        let later = self.pages.of(bucket).chain(self.pages.of((bucket + 1) % N));
        let mut later = later.skip(PAGES_AHEAD);
        let mut unused = Self::stagger(bucket);
        for page in self.pages.of(bucket) {
            let ahead = later.next().unwrap_or(page) * Self::PAGE;
            let start = page * Self::PAGE + std::mem::take(&mut unused);
            // Pages are taken in rising order.
            let end = cursor.min((page + 1) * Self::PAGE);
            let mut pieces = pool[start..end].chunks_exact(Self::PIECE);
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
