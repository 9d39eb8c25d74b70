//! When one instance in a generator starts to repeat another.

use super::interleave::Turns;
use super::shuffle::Steering;
use super::{Definition, Filter, Generator, Seeding, Width};
use crate::word::POSITION_LIMIT;

impl Generator {
    /// How many 32-bit words after `skip` an instance first draws a value that another instance of
    /// the same source has drawn after `skip`; 0 if the two start level.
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
        let instances = self.instances(seeding);
        let pairs = (0..instances.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let are_twins = |&(i, j): &(usize, usize)| {
            let ((source, seed), (other, other_seed)) = (instances[i], instances[j]);
            (seed.value() == other_seed.value() || !source.takes_seed()) && source == other
        };
        let twins: Vec<_> = pairs.filter(are_twins).collect();
        if twins.is_empty() || skip >= POSITION_LIMIT {
            return None;
        }
        let (mut draws, per_word) = (Draws::new(self), self.width().values_per_word());
        let mut drawn = |position: u64| draws.before(position.saturating_mul(per_word));
        let start = drawn(skip);
        // The stretches that two twins have drawn by then have a value in common.
        let mut overlap = |position: u64| {
            let end = drawn(position);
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

    /// Whether `seeded` gives two instances one seed, so that seeding them apart does not help.
    pub(crate) fn replays_by_its_own_seeds(&self) -> bool {
        self.replay_start(Seeding::apart(0), 0).is_some() && self.has_seeded()
    }

    fn has_seeded(&self) -> bool {
        matches!(self.0, Definition::Seeded(..)) || self.children().iter().any(Self::has_seeded)
    }
}

/// A generator with its words opened, to count what each instance has drawn by a position.
///
/// It counts values, and a 64-bit value as two.
struct Draws {
    step: Step,
    children: Vec<Self>,
}

enum Step {
    Source,
    Unchanged,
    /// With the width of its input.
    Filter(Filter, Width),
    Interleave(Turns),
    Shuffle(Box<Steering>),
}

impl Draws {
    fn new(generator: &Generator) -> Self {
        let step = match &generator.0 {
            Definition::Source(_) => Step::Source,
            Definition::Seeded(..) => Step::Unchanged,
            Definition::Filtered(filter, inner) => Step::Filter(*filter, inner.width()),
            Definition::Interleave(_) | Definition::Streams { .. } => {
                Step::Interleave(Turns::new(generator.parts().count(), generator.width()))
            }
            Definition::Shuffle(word, _) | Definition::WholeShuffle(word, _) => {
                // With no blocks, a seek has no letters to count.
                Step::Shuffle(Box::new(Steering::new(word, generator.width(), 1)))
            }
        };
        let children = generator.parts().map(Self::new).collect();
        Self { step, children }
    }

    fn before(&mut self, position: u64) -> Vec<u64> {
        let counts = match &mut self.step {
            Step::Source => return vec![position],
            Step::Unchanged => vec![position],
            Step::Filter(filter, input) => vec![filter.values_read(position, *input)],
            Step::Interleave(turns) => {
                Vec::from_iter((0..self.children.len()).map(|index| turns.taken(index, position)))
            }
            Step::Shuffle(steering) => steering
                .seek(position.min(POSITION_LIMIT - 1))
                .expect("it is in range"),
        };
        let children = self.children.iter_mut().zip(counts);
        children
            .flat_map(|(child, count)| child.before(count))
            .collect()
    }
}
