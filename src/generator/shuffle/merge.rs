//! Merging queues of values in the order of a word's letters.

use crate::backend::Backend;

pub(super) const OVERREAD: usize = 0;

pub(super) fn count(_backend: Backend, letters: &[u8], letter: u8) -> usize {
    letters.iter().filter(|&&other| other == letter).count()
}

pub(super) fn merge(
    _backend: Backend,
    letters: &[u8],
    queues: &[u32],
    heads: &mut [usize],
    out: &mut [u32],
) {
    for (value, &letter) in out.iter_mut().zip(letters) {
        let head = &mut heads[usize::from(letter)];
        *value = queues[*head];
        *head += 1;
    }
}
