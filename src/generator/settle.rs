//! Widths: which go together, and those that only a file or a plugin can tell.

use super::plugin::{Plugin, Prober};
use super::{Access, Definition, Generator, ParseError, Source, StreamError, Width};

/// A generator whose files and plugins have been looked into.
pub(crate) struct Settled {
    pub(crate) generator: Generator,
    /// Whether it has plugins, and threads may open it anywhere, side by side, at no cost.
    pub(crate) plugins_jump: bool,
}

impl Generator {
    /// The same generator, with the widths that its files and plugins tell written out: a `.npy`
    /// file of `uint64` makes `file64(…)` of `file(…)`.
    ///
    /// A plugin whose name has no width is loaded into this process, and tried.
    pub fn settled(&self) -> Result<Self, StreamError> {
        let mut probe = |plugin: &Plugin| match plugin.width {
            Some(_) => Ok(None),
            None => plugin.probe().map(Some),
        };
        Ok(self.settled_by(&mut probe)?.generator)
    }

    /// As [`settled`](Self::settled), but every plugin is tried.
    pub(crate) fn settled_in_full(&self) -> Result<Settled, StreamError> {
        self.settled_by(&mut |plugin| plugin.probe().map(Some))
    }

    /// As [`settled`](Self::settled), with what `probe` finds of each plugin.
    pub(super) fn settled_by(&self, probe: &mut Prober<'_>) -> Result<Settled, StreamError> {
        let (mut generator, mut plugins_jump, mut is_known) =
            (self.clone(), self.has_plugin(), true);
        for source in generator.sources_mut() {
            match source {
                Source::Lcg(_) | Source::Yardstick(_) | Source::Supplied(_) => {
                    plugins_jump &= source.access() == Access::Jump;
                }
                Source::Outside(outside) => {
                    outside.settle()?;
                    plugins_jump = false;
                }
                Source::Plugin(plugin) => {
                    let is_same = |other: &Source| matches!(other, Source::Plugin(other) if other.path == plugin.path);
                    let (instances, traits) = (self.count_instances(&is_same), probe(plugin)?);
                    if let Some(traits) = traits {
                        plugin.settle(traits, instances)?;
                    }
                    plugins_jump &= traits.is_some_and(|traits| traits.jumps);
                    is_known &= plugin.width.is_some();
                }
            }
        }
        if is_known {
            generator.check_all_widths().map_err(StreamError::Unfit)?;
        }
        Ok(Settled {
            generator,
            plugins_jump,
        })
    }

    fn check_all_widths(&self) -> Result<(), ParseError> {
        self.children()
            .iter()
            .try_for_each(Self::check_all_widths)?;
        self.check_widths()
    }

    /// Checks that it can take the values of the generators directly inside it.
    pub(super) fn check_widths(&self) -> Result<(), ParseError> {
        let other_than = |width: Width| self.children().iter().find(|one| one.width() != width);
        let values = |one: &Self| format!("the {}-bit values of `{one}`", one.width().bits());
        let mix = |one: &Self| {
            let other = other_than(one.width())?;
            Some(format!("cannot mix {} with {}", values(one), values(other)))
        };
        let problem = match &self.0 {
            Definition::Source(_) | Definition::Streams { .. } | Definition::Seeded(..) => None,
            Definition::Filtered(filter, inner) => return filter.check_input(inner),
            Definition::Shuffle(_, components) => {
                let narrow = components.iter().find(|one| one.width().is_narrow());
                narrow.and_then(mix).map(|mix| format!("a shuffle {mix}"))
            }
            Definition::WholeShuffle(..) => other_than(Width::Bits64).map(|other| {
                format!(
                    "`whole` shuffles 64-bit values, and `{other}` gives {}-bit values",
                    other.width().bits()
                )
            }),
            Definition::Interleave(components) => mix(&components[0]).map(|mix| {
                format!("`interleave` {mix}; `high(…)` and `top(…)` make 32-bit values of others")
            }),
        };
        problem.map_or(Ok(()), |problem| Err(ParseError::Syntax(problem)))
    }
}
