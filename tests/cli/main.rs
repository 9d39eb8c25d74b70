//! The binary, as a user or a script meets it.

mod batteries;
#[cfg(testu01)]
mod bit_batteries;
mod check;
mod commands;
mod dieharder;
mod faults;
mod files;
mod finite;
mod folders;
mod formats;
mod input;
mod library;
mod long_streams;
mod longrun_full;
mod migration;
mod outside;
mod paper;
mod plugins;
mod practrand;
mod progress;
mod reference;
mod rejections;
mod released_stores;
mod reports;
mod runs;
mod seeds;
mod slurm;
mod support;
#[cfg(not(testu01))]
mod without_testu01;
