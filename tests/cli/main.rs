//! The binary, as a user or a script meets it.

mod commands;
mod faults;
mod input;
mod library;
mod long_streams;
mod outside;
mod reference;
mod reports;
mod runs;
mod slurm;
mod support;
