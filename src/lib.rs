//! Runs TestU01 and PractRand over a matrix of random number generators.

pub mod backend;
pub mod battery;
mod cli;
mod digest;
mod experiment;
pub mod generator;
pub mod lattice;
#[cfg(test)]
mod properties;
mod report;
mod runner;
mod store;
mod system;
pub mod text;
pub mod word;

pub use cli::run_command_line;

const NAME_AND_VERSION: &str = concat!("wordcrush ", env!("CARGO_PKG_VERSION"));
