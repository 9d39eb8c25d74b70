//! Null distributions and goodness of fit, in pure Rust.

pub(crate) mod anderson_darling;
mod binomial;
mod chi_square;
mod classes;
pub(crate) mod collisions;
mod counts;
mod discrete;
pub(crate) mod irwin_hall;
mod normal;
pub(crate) mod occupancy;
mod pearson;
mod peizer_pratt;
mod poisson;
mod rank;
mod spacings;
mod tails;

pub(crate) use binomial::fair_binomial;
pub(crate) use chi_square::Squares;
pub(crate) use classes::Classes;
pub(crate) use discrete::discrete_p_value;
pub(crate) use pearson::{corrected_pearson, even_fit, pearson};
pub(crate) use poisson::Poisson;
pub(crate) use rank::rank_distribution;
pub(crate) use spacings::transformed_spacings;
pub(crate) use tails::{Tails, TieBreaker};
