//! A generator that has no other inside it. Each occurrence is an instance with its own state.

use std::path::Path;

use super::lcg::{Lcg, LcgStream};
use super::outside::Outside;
use super::plugin::Plugin;
use super::seeding::InstanceSeed;
use super::supplied::Supplied;
use super::yardstick::Yardstick;
use super::{Access, BoxedStream, Hasher, SeedError, StreamError, Watch, Width};
use crate::backend::Backend;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Lcg(Lcg),
    Yardstick(Yardstick),
    Outside(Outside),
    Plugin(Plugin),
    Supplied(Supplied),
}

impl Source {
    pub(super) fn as_outside(&self) -> Option<&Outside> {
        match self {
            Self::Outside(outside) => Some(outside),
            Self::Lcg(_) | Self::Yardstick(_) | Self::Plugin(_) | Self::Supplied(_) => None,
        }
    }

    pub(super) fn is_built_in(&self) -> bool {
        matches!(self, Self::Lcg(_) | Self::Yardstick(_))
    }

    pub(super) fn takes_seed(&self) -> bool {
        match self {
            Self::Lcg(_) | Self::Yardstick(_) | Self::Plugin(_) => true,
            Self::Outside(outside) => outside.takes_seed(),
            Self::Supplied(_) => false,
        }
    }

    pub(super) fn width(&self) -> Width {
        match self {
            Self::Lcg(_) => Width::Bits32,
            Self::Yardstick(yardstick) => yardstick.width(),
            Self::Outside(outside) => outside.width(),
            Self::Plugin(plugin) => plugin.width.unwrap_or_default(),
            Self::Supplied(supplied) => supplied.width,
        }
    }

    /// Whether its width is for its file to tell, so that its text does not.
    pub(super) fn tells_its_width(&self) -> bool {
        match self {
            Self::Lcg(_) | Self::Yardstick(_) | Self::Supplied(_) => false,
            Self::Outside(outside) => outside.tells_its_width(),
            Self::Plugin(plugin) => plugin.width.is_none(),
        }
    }

    pub(super) fn access(&self) -> Access {
        match self {
            Self::Lcg(_) => Access::Jump,
            Self::Yardstick(yardstick) => yardstick.access(),
            Self::Outside(outside) => outside.access(),
            // Only loading it would tell whether it jumps.
            Self::Plugin(_) => Access::Replay,
            Self::Supplied(_) => Access::Once,
        }
    }

    pub(super) fn check_seed(&self, seed: InstanceSeed) -> Result<(), SeedError> {
        match self {
            Self::Lcg(lcg) => lcg.first_state(seed).map(drop),
            Self::Yardstick(_) | Self::Outside(_) | Self::Plugin(_) | Self::Supplied(_) => Ok(()),
        }
    }

    pub(super) fn resolve_against(&mut self, dir: &Path) {
        match self {
            Self::Lcg(_) | Self::Yardstick(_) | Self::Supplied(_) => {}
            Self::Outside(outside) => outside.resolve_against(dir),
            Self::Plugin(plugin) => resolve(&mut plugin.path, dir),
        }
    }

    /// The digest of each file that decides the values.
    pub(super) fn digests(
        &self,
        seed: u64,
        hash: &mut Hasher<'_>,
    ) -> Result<Vec<String>, StreamError> {
        match self {
            Self::Lcg(_) | Self::Yardstick(_) | Self::Supplied(_) => Ok(Vec::new()),
            Self::Outside(outside) => outside.digests(seed, hash),
            Self::Plugin(plugin) => Ok(vec![plugin.digest(hash)?]),
        }
    }

    pub(super) fn start(
        &self,
        backend: Backend,
        seed: InstanceSeed,
        watch: &Watch,
    ) -> Result<BoxedStream, StreamError> {
        Ok(match self {
            Self::Lcg(lcg) => Box::new(LcgStream::new(backend, *lcg, lcg.first_state(seed)?)),
            Self::Yardstick(yardstick) => yardstick.start(seed.value()),
            Self::Outside(outside) => outside.start(seed.value(), watch)?,
            Self::Plugin(plugin) => plugin.start(seed.value())?,
            Self::Supplied(supplied) => supplied.start()?,
        })
    }
}

/// Makes `path` absolute, from `dir` if it is relative.
pub(super) fn resolve(path: &mut String, dir: &Path) {
    let joined = dir.join(&path);
    let absolute = std::path::absolute(&joined).unwrap_or(joined);
    *path = absolute.to_string_lossy().into_owned();
}
