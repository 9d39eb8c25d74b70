//! What the tests that throw millions of points into cells have in common.
//!
//! One table of all the cells would miss the cache at every point. So the points are first dealt
//! into [`Buckets`], and each bucket is then counted, sorted or searched inside the cache.

mod buckets;
mod collisions;
mod grid;
mod laws;
mod memory;
mod nearest;
mod orderings;
mod sorter;
mod tally;

pub(super) use collisions::Collisions;
pub(super) use grid::{Grid, draw_coordinates};
pub(super) use laws::{collisions_p_value, pearson, pearson_p_value, poisson_p_value};
pub(super) use memory::HugeBuffer;
pub(super) use nearest::{PairSearch, Wanted};
pub(super) use orderings::Orderings;
pub(super) use sorter::Sorter;
pub(super) use tally::Tally;

/// 2^64 over the golden ratio. It is odd, so multiplying by it permutes the residues of any power
/// of two, and the top bits of the product depend on all the others.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
