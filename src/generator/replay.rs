//! When one instance in a shuffle starts to repeat another.

use super::{Definition, Generator, Seeding, Source};
use crate::word::{Cursor, POSITION_LIMIT};

impl Generator {
    /// How many values after `skip` an instance first draws a value that another instance of the
    /// same source has drawn after `skip`; 0 if the two start level.
    ///
    /// `None` if that never happens. An instance that repeats itself, once its period is over,
    /// does not count.
    ///
    /// ```
    /// use wordcrush::generator::{Generator, Seeding};
    ///
    /// let generator: Generator = "fib:L64_28,L64_28".parse()?;
    /// assert_eq!(generator.replay_start(Seeding::equal(1), 0), Some(0));
    /// assert_eq!(generator.replay_start(Seeding::apart(1), 0), None);
    /// # Ok::<(), wordcrush::generator::ParseError>(())
    /// ```
    pub fn replay_start(&self, seeding: Seeding, skip: u64) -> Option<u64> {
        let sources = self.sources();
        let pairs = (0..sources.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let ignores_seed = |source: &Source| {
            source
                .as_outside()
                .is_some_and(|outside| !outside.takes_seed())
        };
        let is_seeded_alike = |source| !seeding.is_apart() || ignores_seed(source);
        let twins: Vec<_> = pairs
            .filter(|&(i, j)| sources[i] == sources[j] && is_seeded_alike(sources[i]))
            .collect();
        if twins.is_empty() || skip >= POSITION_LIMIT {
            return None;
        }
        let mut tally = Tally::new(self);
        let start = tally.drawn(skip);
        // The stretches that two twins have drawn by then have a value in common.
        let mut overlap = |position: u64| {
            let end = tally.drawn(position);
            twins
                .iter()
                .any(|&(i, j)| start[i].max(start[j]) < end[i].min(end[j]))
        };
        let (mut clear, mut overlapping) = (skip, POSITION_LIMIT - 1);
        if twins.iter().any(|&(i, j)| start[i] == start[j]) {
            return Some(0);
        }
        if !overlap(overlapping) {
            return None;
        }
        while overlapping - clear > 1 {
            let middle = clear.midpoint(overlapping);
            if overlap(middle) {
                overlapping = middle;
            } else {
                clear = middle;
            }
        }
        Some(clear - skip)
    }
}

/// A generator with its words opened, to count what each instance has drawn by a position.
struct Tally<'a> {
    generator: &'a Generator,
    cursor: Option<Cursor>,
    children: Vec<Self>,
}

impl<'a> Tally<'a> {
    fn new(generator: &'a Generator) -> Self {
        Self {
            generator,
            // With no blocks, a seek has no letters to count.
            cursor: generator
                .word()
                .and_then(|word| word.cursor_with_blocks(1).ok()),
            children: generator.children().iter().map(Self::new).collect(),
        }
    }

    fn drawn(&mut self, position: u64) -> Vec<u64> {
        let counts = match (&self.generator.0, &mut self.cursor) {
            (Definition::Filtered(filter, _), _) => vec![filter.values_read(position)],
            (_, Some(cursor)) => cursor
                .seek(position.min(POSITION_LIMIT - 1))
                .expect("it is in range"),
            (_, None) => return vec![position],
        };
        let children = self.children.iter_mut().zip(counts);
        children
            .flat_map(|(child, count)| child.drawn(count))
            .collect()
    }
}
