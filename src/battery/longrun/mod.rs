//! The built-in battery for long streams.
