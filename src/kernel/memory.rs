//! Large arrays, and hints to the memory system.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

pub(super) const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// An array of zeros on huge pages, where the system has them. Pages that are never touched cost
/// nothing.
pub(crate) struct HugeBuffer<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Pod> HugeBuffer<T> {
    pub(crate) fn zeroed(len: usize) -> Self
    where
        T: Default,
    {
        let is_large = len * size_of::<T>() >= HUGE_PAGE;
        let alignment = if is_large { HUGE_PAGE } else { CACHE_LINE };
        let slack = alignment / size_of::<T>();
        let mut storage = vec![T::default(); len + slack];
        let start = storage.as_ptr().align_offset(alignment) % slack;
        storage.truncate(start + len);
        if is_large {
            crate::system::prefer_huge_pages(&mut storage[start..]);
        }
        Self { storage, start }
    }
}

impl<T> Deref for HugeBuffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for HugeBuffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}

/// The first `len` entries of `scratch`, which grows to have them. Their contents are arbitrary.
pub(crate) fn room<T: Default + Clone>(scratch: &mut Vec<T>, len: usize) -> &mut [T] {
    if scratch.len() < len {
        // Freed first: on a degenerate stream one bucket holds the whole sample.
        *scratch = Vec::new();
        *scratch = vec![T::default(); len + len / 8];
    }
    &mut scratch[..len]
}

/// Starts to load the cache line at `item`, which may be any address.
#[inline(always)]
pub(super) fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(item.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every 64-bit ARM processor has the instruction, which changes nothing and never faults.
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{}]",
            in(reg) item,
            options(readonly, nostack, preserves_flags),
        );
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = item;
}
