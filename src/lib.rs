//! Runs TestU01 and PractRand over a matrix of random number generators.

pub mod backend;
pub mod battery;
pub mod generator;
pub mod text;
pub mod word;

#[cfg(test)]
mod properties;
