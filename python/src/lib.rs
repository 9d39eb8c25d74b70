//! `wordcrush._native`: the command, and the batteries on values that live in the interpreter.

mod bit_generator;
mod blocks;
mod job;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::bit_generator::{answer_bit_generators, native_bits};
    #[pymodule_export]
    use crate::blocks::answer_npy;
    #[pymodule_export]
    use crate::job::{BadInputError, UnfinishedError};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Acts as the `wordcrush` command, which takes over the process, and returns its exit status.
    #[pyfunction]
    fn run_command(
        py: Python<'_>,
        program: PathBuf,
        first_arguments: Vec<OsString>,
        arguments: Vec<OsString>,
    ) -> u8 {
        py.detach(|| wordcrush::embed::run_command(program, first_arguments, &arguments))
    }
}
