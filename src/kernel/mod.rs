//! Counting that several batteries need, on slices in memory. Nothing here knows a battery.
//!
//! A function marked `#[inline(always)]` is compiled for the back end of its caller, so call it
//! under [`Backend::vectorize`](crate::backend::Backend::vectorize).

pub(crate) mod bits;
pub(crate) mod bucket_sort;
mod buckets;
pub(crate) mod cell_counter;
mod cell_sort;
pub(crate) mod collisions;
pub(crate) mod coupons;
pub(crate) mod float;
pub(crate) mod linear_complexity;
pub(crate) mod logarithm;
pub(crate) mod lowest_bits;
pub(crate) mod marks;
pub(crate) mod memory;
pub(crate) mod pair_search;
pub(crate) mod planes;
pub(crate) mod rank;
pub(crate) mod reduction;
pub(crate) mod sorter;
pub(crate) mod spacings;
pub(crate) mod spectrum;

/// 2^64 over the golden ratio. It is odd, so multiplying by it permutes the residues of any power
/// of two, and the top bits of the product depend on all the others.
pub(crate) const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
