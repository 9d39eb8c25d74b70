//! What the tests that throw millions of points into cells have in common.

mod blocks;
mod grid;
mod laws;
mod orderings;
mod recount;

pub(super) use grid::{Grid, draw_coordinates};
pub(super) use laws::{collisions_p_value, pearson_p_value, poisson_p_value};
pub(super) use orderings::Orderings;
pub(super) use recount::add_pairs_counted_twice;
