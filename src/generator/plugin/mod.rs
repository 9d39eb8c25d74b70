//! Generators in shared libraries, called with no pipe between.
//!
//! A plugin's code runs in the process that opens its stream, and can crash or end that process.
//! So the `wordcrush` command opens one only in a process of its own making.

mod calls;
mod instance;
mod own;
mod probe;
mod smokerand;

use std::{fmt, io};

pub(crate) use calls::watch_calls;
pub(super) use probe::Prober;
use probe::Traits;
pub(crate) use probe::{PROBE_COMMAND, Probes};

use self::instance::Instance;
use super::outside::digest_of;
use super::paired::Paired;
use super::syntax::split_outside_parentheses;
use super::{BoxedStream, Hasher, ParseError, StreamError, Width, quoting};

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct Plugin {
    pub(super) path: String,
    /// Chooses among the generators of one of SmokeRand's plugins. It is usually empty.
    parameter: String,
    /// `None` until the library has told it.
    pub(super) width: Option<Width>,
}

impl Plugin {
    pub(super) fn parse(text: &str, width: Option<Width>) -> Result<Self, ParseError> {
        let unquote = |text: &&str| quoting::unquote(text, |_| false).pop();
        let pieces = split_outside_parentheses(text, ',')?;
        let mut pieces = pieces.iter().map(unquote);
        match (pieces.next().flatten(), pieces.next(), pieces.next()) {
            (Some(path), parameter, None) if !path.is_empty() => Ok(Self {
                path,
                parameter: parameter.flatten().unwrap_or_default(),
                width,
            }),
            _ => Err(ParseError::Syntax(
                "`plugin` needs the path of a shared library, and for one of SmokeRand's may have a parameter: `plugin(./generator.so)`, `plugin(./chacha.so,avx2)`".into(),
            )),
        }
    }

    pub(super) fn digest(&self, hash: &mut Hasher<'_>) -> Result<String, StreamError> {
        digest_of(self.path.as_ref(), hash).map_err(|error| self.cannot_load(error))
    }

    /// Takes its width from `traits`, if the generator may have so many `instances` of it.
    pub(super) fn settle(&mut self, traits: Traits, instances: usize) -> Result<(), StreamError> {
        self.check_width(traits.width)?;
        if instances > 1 && !traits.is_repeatable {
            return Err(self.cannot_load(io::Error::other(format!(
                "two instances of it with one seed give different values, as when they share a global variable, so it cannot serve as {instances} instances"
            ))));
        }
        self.width = Some(traits.width);
        Ok(())
    }

    fn check_width(&self, found: Width) -> Result<(), StreamError> {
        if self.width.is_some_and(|declared| declared != found) {
            let problem = format!("it gives {}-bit values; write `plugin(…)`", found.bits());
            return Err(self.cannot_load(io::Error::other(problem)));
        }
        Ok(())
    }

    pub(super) fn start(&self, seed: u64) -> Result<BoxedStream, StreamError> {
        let instance = Instance::new(self, seed).map_err(|error| self.cannot_load(error))?;
        let width = instance.width();
        self.check_width(width)?;
        Ok(Paired::boxed(instance, width))
    }

    fn cannot_load(&self, cause: io::Error) -> StreamError {
        StreamError::Io {
            name: self.to_string(),
            action: "load",
            cause,
        }
    }
}

impl fmt::Display for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self
            .width
            .map_or(String::new(), |width| width.bits().to_string());
        write!(f, "plugin{bits}({}", quoting::quote_in_list(&self.path))?;
        if !self.parameter.is_empty() {
            write!(f, ",{}", quoting::quote_in_list(&self.parameter))?;
        }
        f.write_str(")")
    }
}
