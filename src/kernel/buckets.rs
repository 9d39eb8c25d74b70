//! Items dealt into buckets, in one pass and at any skew.
//!
//! One table for millions of items would miss the cache at every one. So they are first dealt into
//! buckets, and each bucket is then counted, sorted or searched inside the cache.
//!
//! Each bucket fills a small chunk that stays in the cache. A full chunk goes to the end of one
//! shared log, so that memory is written in order and no bucket needs a size in advance.

use bytemuck::Pod;

use super::memory::{CACHE_LINE, HugeBuffer, prefetch, room};

pub(super) const BUCKET_BITS: u32 = 10;
pub(super) const BUCKETS: usize = 1 << BUCKET_BITS;
const CHUNK_BYTES: usize = 256;
/// How many chunks ahead of the copy their loads start.
const LOOKAHEAD: usize = 8;

pub(super) struct Buckets<T> {
    /// The chunk that each bucket is filling.
    open: HugeBuffer<T>,
    /// Where in `open` each bucket's next item goes.
    cursors: Box<[u32; BUCKETS]>,
    log: Log<T>,
    /// The bucket that is being read.
    gathered: Vec<T>,
}

/// The full chunks.
struct Log<T> {
    items: HugeBuffer<T>,
    len: usize,
    /// Where each bucket's chunks start.
    starts: Vec<Vec<u32>>,
}

impl<T: Pod + Default> Log<T> {
    #[cold]
    #[inline(never)]
    fn append(&mut self, bucket: usize, chunk: &[T]) {
        let size = Buckets::<T>::CHUNK;
        self.items[self.len..][..size].copy_from_slice(&chunk[..size]);
        self.starts[bucket].push(self.len as u32);
        self.len += size;
    }
}

impl<T: Pod + Default> Buckets<T> {
    const CHUNK: usize = CHUNK_BYTES / size_of::<T>();

    /// Empty buckets for up to `capacity` items in all.
    pub(super) fn new(capacity: usize) -> Self {
        assert!(u32::try_from(capacity).is_ok());
        let mut buckets = Self {
            open: HugeBuffer::zeroed(BUCKETS * Self::CHUNK),
            cursors: Box::new([0; BUCKETS]),
            log: Log {
                items: HugeBuffer::zeroed(capacity),
                len: 0,
                starts: vec![Vec::new(); BUCKETS],
            },
            gathered: Vec::new(),
        };
        buckets.clear();
        buckets
    }

    pub(super) fn clear(&mut self) {
        self.log.len = 0;
        self.log.starts.iter_mut().for_each(Vec::clear);
        for (bucket, cursor) in self.cursors.iter_mut().enumerate() {
            *cursor = (bucket * Self::CHUNK) as u32;
        }
    }

    /// Adds each item to the bucket that comes with it.
    #[inline(always)]
    pub(super) fn deal(&mut self, items: impl Iterator<Item = (usize, T)>) {
        let open = &mut self.open[..BUCKETS * Self::CHUNK];
        let cursors = &mut *self.cursors;
        for (bucket, item) in items {
            let cursor = &mut cursors[bucket % BUCKETS];
            let mut next = *cursor as usize;
            open[next % (BUCKETS * Self::CHUNK)] = item;
            next += 1;
            if next.is_multiple_of(Self::CHUNK) {
                next -= Self::CHUNK;
                self.log.append(next / Self::CHUNK, &open[next..]);
            }
            *cursor = next as u32;
        }
    }

    /// A copy of the items of `bucket`, in the order in which they came.
    #[inline(always)]
    pub(super) fn gather(&mut self, bucket: usize) -> &mut [T] {
        let (log, starts) = (&*self.log.items, &self.log.starts[bucket]);
        let rest = &self.open[bucket * Self::CHUNK..self.cursors[bucket] as usize];
        let items = room(&mut self.gathered, starts.len() * Self::CHUNK + rest.len());
        let chunk_at = |start: u32| &log[start as usize..][..Self::CHUNK];
        let mut places = items.chunks_exact_mut(Self::CHUNK);
        for (index, place) in places.by_ref().enumerate() {
            if let Some(&ahead) = starts.get(index + LOOKAHEAD) {
                let lines = chunk_at(ahead).chunks_exact(CACHE_LINE / size_of::<T>());
                lines.for_each(|line| prefetch(&line[0]));
            }
            place.copy_from_slice(chunk_at(starts[index]));
        }
        places.into_remainder().copy_from_slice(rest);
        items
    }
}
