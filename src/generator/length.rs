//! How much a generator can give, where the sizes of its files tell.

use super::interleave::Turns;
use super::shuffle::Steering;
use super::{Definition, Generator, StreamError, Width};
use crate::word::{POSITION_LIMIT, Word};

impl Generator {
    /// Exactly how many 32-bit words it gives, if all its sources are regular files.
    ///
    /// A file that has to be decoded is read to its end, or to `most_decoded` words. If that is 0,
    /// its length stays unknown.
    pub(crate) fn length(&self, most_decoded: u64) -> Result<Option<u64>, StreamError> {
        let lengths = self
            .children()
            .iter()
            .map(|child| child.length(most_decoded));
        let Some(lengths) = lengths.collect::<Result<Option<Vec<_>>, _>>()? else {
            return Ok(None);
        };
        Ok(match &self.0 {
            Definition::Source(source) => match source.as_outside() {
                Some(outside) => outside.length(most_decoded)?,
                None => None,
            },
            Definition::Filtered(filter, inner) => {
                Some(filter.words_given(lengths[0], inner.width()))
            }
            Definition::Shuffle(word, _) | Definition::WholeShuffle(word, _) => {
                Some(shuffled_length(word, self.width(), &lengths))
            }
            Definition::Interleave(_) => Some(interleaved_length(self.width(), &lengths)),
            // These have a source that takes a seed, which no file does.
            Definition::Streams { .. } | Definition::Seeded(..) => None,
        })
    }
}

fn interleaved_length(width: Width, lengths: &[u64]) -> u64 {
    let (turns, per_word) = (Turns::new(lengths.len(), width), width.values_per_word());
    let ends = (0..lengths.len()).map(|index| turns.place(index, lengths[index] * per_word));
    ends.min().unwrap_or(0) / per_word
}

/// How many words a shuffle of `width` gives before it asks a component for more than its length.
fn shuffled_length(word: &Word, width: Width, lengths: &[u64]) -> u64 {
    let per_word = width.values_per_word();
    let mut steering = Steering::new(word, width, 1);
    let (mut supplied, mut too_long) = (0, POSITION_LIMIT / per_word);
    while too_long - supplied > 1 {
        let middle = supplied.midpoint(too_long);
        let counts = steering.seek(middle * per_word).expect("it is in range");
        let needs = counts.iter().map(|count| count.div_ceil(per_word));
        if needs.zip(lengths).all(|(need, &length)| need <= length) {
            supplied = middle;
        } else {
            too_long = middle;
        }
    }
    supplied
}
