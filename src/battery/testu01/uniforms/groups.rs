//! The maximum, sum, product or union of each group of successive values.
//!
//! A whole block is halved by joining neighbours for as long as the groups' size is even, which
//! keeps all lanes of a vector busy however short the groups are.

/// Room for the halving.
#[derive(Default)]
pub(crate) struct Groups<T> {
    front: Vec<T>,
    back: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Joins the lifted values in each group of `size`. `join` is taken to be associative.
    #[inline(always)]
    pub(crate) fn fold(
        &mut self,
        values: &[u32],
        mut size: usize,
        lift: impl Fn(u32) -> T,
        join: impl Fn(T, T) -> T,
    ) -> &mut [T] {
        let count = values.len() / size;
        if self.front.len() < values.len() {
            self.front.resize(values.len(), T::default());
            self.back.resize(values.len(), T::default());
        }
        let (mut from, mut to) = (&mut self.front[..], &mut self.back[..]);
        if size.is_multiple_of(2) {
            for (joined, &[a, b]) in from.iter_mut().zip(values.as_chunks().0) {
                *joined = join(lift(a), lift(b));
            }
            size /= 2;
        } else {
            for (lifted, &value) in from.iter_mut().zip(values) {
                *lifted = lift(value);
            }
        }
        while size > 1 {
            let parts = &from[..count * size];
            size /= match size {
                _ if size.is_multiple_of(2) => join_every::<2, T>(parts, to, &join),
                _ if size.is_multiple_of(3) => join_every::<3, T>(parts, to, &join),
                _ if size.is_multiple_of(5) => join_every::<5, T>(parts, to, &join),
                _ => panic!("the size of a group has a prime factor over 5"),
            };
            (from, to) = (to, from);
        }
        &mut from[..count]
    }
}

/// Joins each `N` neighbours, and returns `N`.
#[inline(always)]
fn join_every<const N: usize, T: Copy>(
    parts: &[T],
    to: &mut [T],
    join: impl Fn(T, T) -> T,
) -> usize {
    for (joined, neighbours) in to.iter_mut().zip(parts.as_chunks::<N>().0) {
        *joined = neighbours[1..]
            .iter()
            .fold(neighbours[0], |a, &b| join(a, b));
    }
    N
}
