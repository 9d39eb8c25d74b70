//! Runs TestU01 and PractRand over a matrix of random number generators.
//!
//! The `wordcrush` command runs experiments and writes their tables. This library offers its
//! parts: [`battery`] tests any [`generator::Stream`], [`generator`] has the built-in ones, and
//! [`word`] the infinite words that shuffle them.
//!
//! ```
//! use rand_core::SeedableRng;
//! use wordcrush::battery::testu01::{Battery, Verdict};
//! use wordcrush::generator::RngStream;
//!
//! let mut stream = RngStream::new(rand_pcg::Pcg32::seed_from_u64(1));
//! for result in Battery::SmallCrush.run(&mut stream)? {
//!     assert!(result.verdict() <= Verdict::Suspect, "{result:?}");
//! }
//! # Ok::<(), wordcrush::battery::testu01::TestError>(())
//! ```
//!
//! The default feature `testu01` links TestU01 1.2.3, for [`battery::testu01::Engine::Stock`] and
//! the command's Rabbit and Alphabits. The build fetches Debian's package, which is free for
//! non-commercial use only, unless it finds an installation. Nothing else needs the library.

pub mod backend;
pub mod battery;
mod cli;
mod digest;
mod experiment;
pub mod generator;
mod kernel;
pub mod lattice;
#[cfg(test)]
mod properties;
mod report;
mod runner;
mod simd;
mod stats;
mod store;
mod system;
pub mod text;
pub mod word;

pub use cli::{embed, run_command_line};

const NAME_AND_VERSION: &str = concat!("wordcrush ", env!("CARGO_PKG_VERSION"));
