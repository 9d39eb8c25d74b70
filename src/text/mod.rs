//! Names and numbers as people write them.

mod name;
mod number;

pub use name::UnknownName;
pub(crate) use name::{choose, fold_name};
pub(crate) use number::parse_integer;
pub use number::{NumberError, parse_count};
