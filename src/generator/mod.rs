//! Generators of 8-, 16-, 32- or 64-bit values: LCGs, shuffles, filters, outside sources and plugins.
//!
//! A [`Generator`] is a description. It opens into a [`Stream`] at any position.
//!
//! ```
//! use wordcrush::generator::{Generator, Seeding};
//!
//! let generator: Generator = "fib:L64_28,L64_28".parse()?;
//! let mut stream = generator.open(Seeding::equal(1), 1_000_000_000)?;
//! let mut values = [0; 2];
//! stream.fill(&mut values)?;
//! assert_eq!(values, [0x07a9_a4d2, 0x96b6_0fb2]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bit_names;
mod catalog;
mod cutoff;
mod error;
mod filter;
mod format;
mod grouped;
mod hints;
mod interleave;
mod lcg;
mod length;
mod narrow;
mod outside;
mod paired;
pub(crate) mod plugin;
mod quoting;
mod read_ahead;
mod replay;
mod rng;
mod seeding;
mod settle;
mod shuffle;
mod source;
mod stream;
mod supplied;
mod syntax;
mod width;
mod yardstick;

#[cfg(test)]
mod parallel_tests;
#[cfg(test)]
mod syntax_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod width_tests;

use std::path::Path;

pub(crate) use bit_names::name_bits;
pub use catalog::catalog;
pub(crate) use cutoff::{Cutoff, Halt};
pub use error::ParseError;
pub use filter::Filter;
pub(crate) use hints::Hints;
pub use outside::SEED_VARIABLE;
pub(crate) use outside::stall_limit;
pub(crate) use read_ahead::{Lead, ReadAhead};
pub use rng::{GeneratorRng, RngStream};
pub use seeding::{SeedError, Seeding};
pub(crate) use settle::Settled;
pub use stream::{STALL_VARIABLE, Stream, StreamError};
pub use width::Width;

use crate::backend::Backend;
use crate::word::Word;
use format::Format;
use interleave::Interleaved;
use lcg::Lcg;
use outside::Outside;
use seeding::{InstanceSeed, InstanceSeeds};
use shuffle::{Shuffle, fuse};
use source::Source;

type BoxedStream = Box<dyn Stream + Send>;

/// Gives the SHA-256 of a regular file.
pub(crate) type Hasher<'a> = dyn FnMut(&Path) -> std::io::Result<String> + 'a;

/// A generator, written as in [`catalog`]. Its `Display` form is canonical and parses back.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Generator(Definition);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Definition {
    Source(Source),
    Filtered(Filter, Box<Generator>),
    /// A letter takes a value, or half of a 64-bit one.
    Shuffle(Word, Vec<Generator>),
    /// A letter takes a whole 64-bit value.
    WholeShuffle(Word, Vec<Generator>),
    /// A whole value of each in turn.
    Interleave(Vec<Generator>),
    /// So many copies, interleaved, whose seeds are `step` apart.
    Streams {
        count: usize,
        step: u64,
        inner: Box<Generator>,
    },
    /// Every instance inside gets this seed, whatever the seeding outside.
    Seeded(u64, Box<Generator>),
}

/// What the sources of a stream share while they are read.
#[derive(Clone, Default)]
pub(crate) struct Watch {
    pub(crate) cutoff: Cutoff,
    pub(crate) hints: Hints,
}

/// How a generator reaches a position, from the best way to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// In O(log n) steps, or by a seek. A file that is compressed or text is read up to there.
    Jump,
    /// It gives the same values each time it is opened, but has to compute all that it skips.
    Replay,
    /// It can be read once, in order.
    Once,
}

impl Generator {
    /// Takes its next value from `components[a]` wherever `word` has the letter `a`.
    ///
    /// A 64-bit value counts as two here. Values of 8 or 16 bits mix only with their like.
    pub fn shuffle(word: Word, components: Vec<Self>) -> Result<Self, ParseError> {
        if components.len() != word.alphabet_size() {
            return Err(ParseError::ComponentCount {
                word: word.to_string(),
                needed: word.alphabet_size(),
                given: components.len(),
            });
        }
        Self(Definition::Shuffle(word, components)).checked()
    }

    /// This shuffle, taking whole 64-bit values in place of their halves.
    fn whole(self) -> Result<Self, ParseError> {
        let Definition::Shuffle(word, components) = self.0 else {
            return Err(ParseError::Syntax(
                "`whole` goes directly around a shuffle: `whole(fib:pcg64,xoshiro256**)`".into(),
            ));
        };
        Self(Definition::WholeShuffle(word, components)).checked()
    }

    /// This generator's values, passed through `filter`.
    pub fn filtered(mut self, filter: &Filter) -> Result<Self, ParseError> {
        if filter.is_none() {
            return Ok(self);
        }
        if let Definition::Source(Source::Outside(outside)) = &mut self.0 {
            outside.reading.is_trimmed = filter.trims();
        }
        Self(Definition::Filtered(*filter, Box::new(self))).checked()
    }

    /// The filter that would give each of its packed values a word again.
    fn padding(&self) -> Option<Filter> {
        match &self.0 {
            Definition::Filtered(filter, _) => filter.padding(),
            Definition::Source(Source::Outside(outside)) => (outside.reading.format == Format::F32)
                .then(|| Filter::padding_top(f32::MANTISSA_DIGITS)),
            _ => None,
        }
    }

    /// The padded form of a generator whose packing can hide faults.
    pub(crate) fn better_padded(&self) -> Option<Self> {
        let padding = self.padding()?;
        let is_better = padding
            .padded_bits()
            .is_some_and(Filter::packing_hides_faults);
        self.clone().filtered(&padding).ok().filter(|_| is_better)
    }

    /// Whether it reads several files or pipes, so that the end of one leaves the rest unread.
    pub(crate) fn has_several_ends(&self) -> bool {
        self.count_instances(&|source| source.as_outside().is_some()) > 1
    }

    /// The steering word, if this is a shuffle with no filter or `whole` around it.
    pub fn word(&self) -> Option<&Word> {
        match &self.0 {
            Definition::Shuffle(word, _) => Some(word),
            _ => None,
        }
    }

    /// The generators that this one shuffles; none if it has no [`word`](Self::word).
    pub fn components(&self) -> &[Self] {
        match &self.0 {
            Definition::Shuffle(_, components) => components,
            _ => &[],
        }
    }

    /// Resolves the relative paths of files, programs and plugins against `dir`.
    ///
    /// So it does for each argument of a command that names a file in `dir`, such as a script. A
    /// program with no slash in its name is left to `PATH`.
    #[must_use]
    pub fn relative_to(mut self, dir: &Path) -> Self {
        for source in self.sources_mut() {
            source.resolve_against(dir);
        }
        self
    }

    /// How it reaches a position: the worst way among its sources.
    pub fn access(&self) -> Access {
        let ways = self.sources().into_iter().map(Source::access);
        ways.max().unwrap_or(Access::Jump)
    }

    /// Whether any of its values come from standard input, a file, a command or a plugin.
    pub fn is_outside(&self) -> bool {
        !self.sources().into_iter().all(Source::is_built_in)
    }

    pub(crate) fn has_plugin(&self) -> bool {
        let mut sources = self.sources().into_iter();
        sources.any(|source| matches!(source, Source::Plugin(_)))
    }

    /// Whether reading it is work for this process, with no wait for another.
    pub(crate) fn never_waits(&self) -> bool {
        let mut outside = self.sources().into_iter().filter_map(Source::as_outside);
        outside.all(|source| source.access() == Access::Jump)
    }

    /// Checks that every instance can start from the seed it would get.
    pub fn check_seeding(&self, seeding: Seeding) -> Result<(), SeedError> {
        let mut instances = self.instances(seeding).into_iter();
        instances.try_for_each(|(source, seed)| source.check_seed(seed))
    }

    /// How many bits its values have. The streams that it opens declare the same.
    ///
    /// Where a file or a plugin tells its own width, that holds once it is [`settled`](Self::settled).
    pub fn width(&self) -> Width {
        match &self.0 {
            Definition::Source(source) => source.width(),
            Definition::Filtered(filter, inner) => filter.width_from(inner.width()),
            Definition::Shuffle(_, components) => match components[0].width() {
                narrow @ (Width::Bits8 | Width::Bits16) => narrow,
                Width::Bits32 | Width::Bits64 => Width::Bits32,
            },
            Definition::WholeShuffle(..) => Width::Bits64,
            Definition::Interleave(_) | Definition::Streams { .. } | Definition::Seeded(..) => {
                self.children()[0].width()
            }
        }
    }

    /// Whether the seed has any bearing on its values.
    pub(crate) fn takes_seed(&self) -> bool {
        self.sources_take_seed().contains(&true)
    }

    /// For each source, whether the seed reaches it and has a bearing on its values.
    fn sources_take_seed(&self) -> Vec<bool> {
        match &self.0 {
            Definition::Source(source) => vec![source.takes_seed()],
            Definition::Seeded(_, inner) => vec![false; inner.sources().len()],
            _ => Vec::from_iter(self.children().iter().flat_map(Self::sources_take_seed)),
        }
    }

    pub(crate) fn reads_stdin(&self) -> bool {
        self.sources()
            .into_iter()
            .filter_map(Source::as_outside)
            .any(Outside::is_stdin)
    }

    /// A SHA-256 digest of the files and programs behind it, or `None` if it has none.
    ///
    /// It covers a command's executable and those arguments that are files. What can be read only
    /// [once](Access::Once) has no digest, so a result from it must never be reused.
    pub fn fingerprint(&self, seeding: Seeding) -> Result<Option<String>, StreamError> {
        self.fingerprint_by(seeding, &mut crate::digest::of_file)
    }

    /// As [`fingerprint`](Self::fingerprint), with each file's digest from `hash`.
    pub(crate) fn fingerprint_by(
        &self,
        seeding: Seeding,
        hash: &mut Hasher<'_>,
    ) -> Result<Option<String>, StreamError> {
        let mut digests = Vec::new();
        for (source, seed) in self.instances(seeding) {
            digests.extend(source.digests(seed.value(), hash)?);
        }
        Ok(match digests.len() {
            0 | 1 => digests.pop(),
            _ => Some(crate::digest::of_bytes(digests.concat())),
        })
    }

    /// The stream whose first 32-bit word is the one at `position`.
    pub fn open(
        &self,
        seeding: Seeding,
        position: u64,
    ) -> Result<Box<dyn Stream + Send>, StreamError> {
        self.open_on(Backend::chosen(), seeding, position)
    }

    /// As [`open`](Self::open), on a given back end.
    pub fn open_on(
        &self,
        backend: Backend,
        seeding: Seeding,
        position: u64,
    ) -> Result<Box<dyn Stream + Send>, StreamError> {
        stream::after_skip(0, position)?;
        let mut stream = self.at_start(backend, seeding, &Watch::default())?;
        stream.skip(position)?;
        Ok(stream)
    }

    fn at_start(
        &self,
        backend: Backend,
        seeding: Seeding,
        watch: &Watch,
    ) -> Result<BoxedStream, StreamError> {
        let settled = self.settled()?;
        settled.start(backend, &mut seeding.instances(), watch)
    }

    fn start(
        &self,
        backend: Backend,
        seeds: &mut InstanceSeeds,
        watch: &Watch,
    ) -> Result<BoxedStream, StreamError> {
        let start_all = |components: &[Self], seeds: &mut InstanceSeeds| {
            let streams = components
                .iter()
                .map(|one| one.start(backend, seeds, watch));
            streams.collect::<Result<Vec<_>, _>>()
        };
        Ok(match &self.0 {
            Definition::Source(source) => source.start(backend, seeds.next_seed(), watch)?,
            Definition::Filtered(filter, inner) => {
                filter.apply(backend, inner.start(backend, seeds, watch)?)
            }
            Definition::Shuffle(word, components) | Definition::WholeShuffle(word, components) => {
                let mut after_lcgs = seeds.clone();
                let lcgs = components.iter().map(|inner| inner.as_lcg(&mut after_lcgs));
                let lcgs: Option<Vec<_>> = lcgs.collect();
                if let Some(fused) = lcgs.and_then(|lcgs| fuse(backend, word, &lcgs)) {
                    *seeds = after_lcgs;
                    return Ok(fused);
                }
                Shuffle::boxed(backend, word, start_all(components, seeds)?, self.width())
            }
            Definition::Interleave(components) => {
                Interleaved::boxed(backend, start_all(components, seeds)?, self.width())
            }
            Definition::Streams { count, step, inner } => {
                let copies = seeds.of_copies(*count, *step).into_iter();
                let streams = copies.map(|mut seeds| inner.start(backend, &mut seeds, watch));
                Interleaved::boxed(backend, streams.collect::<Result<_, _>>()?, self.width())
            }
            Definition::Seeded(seed, inner) => {
                inner.start(backend, &mut Seeding::equal(*seed).instances(), watch)?
            }
        })
    }

    /// The modulus, if every value is the output of an LCG and they all have the same.
    pub(crate) fn common_modulus(&self) -> Option<u128> {
        match &self.0 {
            Definition::Source(Source::Lcg(lcg)) => return Some(lcg.modulus()),
            Definition::Seeded(_, inner) => return inner.common_modulus(),
            _ => {}
        }
        let mut moduli = self.components().iter().map(Self::common_modulus);
        let first = moduli.next()??;
        moduli
            .all(|modulus| modulus == Some(first))
            .then_some(first)
    }

    /// The recurrence and its first state, if this is a plain LCG that can start from its seed.
    fn as_lcg(&self, seeds: &mut InstanceSeeds) -> Option<(Lcg, u64)> {
        match &self.0 {
            Definition::Source(Source::Lcg(lcg)) => {
                Some((*lcg, lcg.first_state(seeds.next_seed()).ok()?))
            }
            Definition::Seeded(seed, inner) => inner.as_lcg(&mut Seeding::equal(*seed).instances()),
            _ => None,
        }
    }

    /// The generators that are written directly inside this one.
    fn children(&self) -> &[Self] {
        match &self.0 {
            Definition::Source(_) => &[],
            Definition::Filtered(_, inner)
            | Definition::Streams { inner, .. }
            | Definition::Seeded(_, inner) => std::slice::from_ref(inner),
            Definition::Shuffle(_, components)
            | Definition::WholeShuffle(_, components)
            | Definition::Interleave(components) => components,
        }
    }

    /// Those that it reads from: its children, with each copy in `streams`.
    fn parts(&self) -> impl Iterator<Item = &Self> {
        let count = match self.0 {
            Definition::Streams { count, .. } => count,
            _ => self.children().len(),
        };
        self.children().iter().cycle().take(count)
    }

    /// Every source that is written in it, from left to right.
    fn sources(&self) -> Vec<&Source> {
        match &self.0 {
            Definition::Source(source) => vec![source],
            _ => self.children().iter().flat_map(Self::sources).collect(),
        }
    }

    fn sources_mut(&mut self) -> Vec<&mut Source> {
        match &mut self.0 {
            Definition::Source(source) => vec![source],
            Definition::Filtered(_, inner)
            | Definition::Streams { inner, .. }
            | Definition::Seeded(_, inner) => inner.sources_mut(),
            Definition::Shuffle(_, components)
            | Definition::WholeShuffle(_, components)
            | Definition::Interleave(components) => {
                components.iter_mut().flat_map(Self::sources_mut).collect()
            }
        }
    }

    /// Every instance with its seed, from left to right.
    fn instances(&self, seeding: Seeding) -> Vec<(&Source, InstanceSeed)> {
        self.instances_from(&mut seeding.instances())
    }

    fn instances_from(&self, seeds: &mut InstanceSeeds) -> Vec<(&Source, InstanceSeed)> {
        match &self.0 {
            Definition::Source(source) => vec![(source, seeds.next_seed())],
            Definition::Streams { count, step, inner } => {
                let copies = seeds.of_copies(*count, *step).into_iter();
                Vec::from_iter(copies.flat_map(|mut seeds| inner.instances_from(&mut seeds)))
            }
            Definition::Seeded(seed, inner) => inner.instances(Seeding::equal(*seed)),
            _ => {
                let children = self.children().iter();
                Vec::from_iter(children.flat_map(|child| child.instances_from(seeds)))
            }
        }
    }

    /// How many instances it has of the sources that `is_chosen` accepts.
    fn count_instances(&self, is_chosen: &dyn Fn(&Source) -> bool) -> usize {
        match &self.0 {
            Definition::Source(source) => is_chosen(source).into(),
            _ => self
                .parts()
                .map(|part| part.count_instances(is_chosen))
                .sum(),
        }
    }
}
