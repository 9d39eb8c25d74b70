//! Names and numbers as people write them.

mod duration;
mod length;
mod name;
mod number;
mod quote;
mod selection;

pub(crate) use duration::parse_duration;
pub(crate) use length::{Length, describe_bytes, parse_bytes, spell_bytes};
pub use name::UnknownName;
pub(crate) use name::{choose, fold_name, shortened};
pub use number::{NumberError, parse_count};
pub(crate) use number::{count_is, counted, parse_integer};
pub(crate) use quote::shell_word;
pub(crate) use selection::Selection;
