//! Generators of 32-bit values.

mod stream;

pub use stream::{Stream, StreamError};
