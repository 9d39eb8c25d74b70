//! Filters and shuffles at every width, against a model that works on lists of whole values.

use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tempfile::TempDir;

use super::tests::{generator, take};
use super::*;

const SEED: Seeding = Seeding::equal(1);

/// The files `0`, `1` and `2` end after a whole 64-bit value, after half of one, and inside a word.
const FILE_BYTES: [usize; 3] = [24_000, 17_004, 9_003];

fn file_content(file: usize) -> Vec<u8> {
    let stream = generator("chacha8").open(Seeding::equal(file as u64), 0);
    let words = take(&mut *stream.unwrap(), FILE_BYTES[file].div_ceil(4));
    let bytes = words.into_iter().flat_map(u32::to_le_bytes);
    bytes.take(FILE_BYTES[file]).collect()
}

fn folder() -> TempDir {
    let dir = TempDir::new().unwrap();
    for file in 0..FILE_BYTES.len() {
        fs::write(dir.path().join(file.to_string()), file_content(file)).unwrap();
    }
    dir
}

/// A generator's text, and all that it must give.
#[derive(Clone)]
struct Model {
    text: String,
    value_bytes: usize,
    bytes: Vec<u8>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl Model {
    fn new(text: String, value_bytes: usize, mut bytes: Vec<u8>) -> Self {
        bytes.truncate(bytes.len() / 4 * 4);
        Self {
            text,
            value_bytes,
            bytes,
        }
    }

    fn file(file: usize, value_bytes: usize) -> Self {
        let name = ["file8", "file16", "file", "file64"][value_bytes.ilog2() as usize];
        Self::new(format!("{name}({file})"), value_bytes, file_content(file))
    }

    /// The values, or the halves of 64-bit ones.
    fn pieces(&self) -> std::slice::Chunks<'_, u8> {
        self.bytes.chunks(self.value_bytes.min(4))
    }

    fn mirrored(&self, name: &str, each_byte: fn(u8) -> u8) -> Self {
        let bytes = self.pieces().flat_map(|piece| piece.iter().rev());
        let bytes = bytes.copied().map(each_byte).collect();
        Self::new(format!("{name}({})", self.text), self.value_bytes, bytes)
    }

    fn half(&self, name: &str, start: usize) -> Self {
        let halves = self.bytes.chunks_exact(8).map(|value| &value[start..][..4]);
        let bytes = halves.flatten().copied().collect();
        Self::new(format!("{name}({})", self.text), 4, bytes)
    }

    fn top(&self, kept: usize) -> Self {
        let kept = kept % (8 * self.value_bytes.min(4)) + 1;
        let bits_of = |&byte: &u8| (0..8).rev().map(move |bit| u32::from(byte >> bit & 1));
        let bits: Vec<_> = self
            .pieces()
            .flat_map(|piece| piece.iter().rev().flat_map(bits_of).take(kept))
            .collect();
        let word = |bits: &[u32]| bits.iter().fold(0, |word, bit| word << 1 | bit);
        let bytes = bits.chunks_exact(32).map(word).flat_map(u32::to_le_bytes);
        Self::new(format!("top({kept},{})", self.text), 4, bytes.collect())
    }

    fn shuffle(word: &str, parts: &[Self], value_bytes: usize) -> Self {
        let word: Word = word.parse().unwrap();
        let parts = &parts[..word.alphabet_size()];
        let mut letters = vec![0; parts.iter().map(|part| part.bytes.len()).sum()];
        word.cursor().fill(&mut letters).unwrap();
        let mut queues: Vec<_> = parts.iter().map(|part| part.bytes.iter()).collect();
        let bytes = letters
            .into_iter()
            .flat_map(|letter| std::iter::repeat_n(letter, value_bytes))
            .map_while(|letter| queues[usize::from(letter)].next().copied());
        let texts: Vec<_> = parts
            .iter()
            .map(|part| format!("({})", part.text))
            .collect();
        let around = if value_bytes == 8 { "whole" } else { "" };
        let text = format!("{around}({word}:{})", texts.join(","));
        Self::new(text, value_bytes, bytes.collect())
    }
}

fn any_word() -> impl Strategy<Value = &'static str> {
    select(vec!["fib", "trib", "fib2"])
}

/// Files of one width, under filters and shuffles that keep it.
fn of_width(value_bytes: usize) -> impl Strategy<Value = Model> {
    let file = (0..FILE_BYTES.len()).prop_map(move |file| Model::file(file, value_bytes));
    file.prop_recursive(2, 6, 3, move |inner| {
        prop_oneof![
            1 => inner.clone().prop_map(|model| model.mirrored("reverse", u8::reverse_bits)),
            1 => inner.clone().prop_map(|model| model.mirrored("swap", |byte| byte)),
            2 => (any_word(), vec(inner, 3))
                .prop_map(move |(word, parts)| Model::shuffle(word, &parts, value_bytes)),
        ]
    })
}

fn any_model() -> impl Strategy<Value = Model> {
    let any_width = || select(vec![1, 2, 4, 8]).prop_flat_map(of_width);
    let kept = prop_oneof![0..32usize, Just(15), Just(31)];
    prop_oneof![
        4 => any_width(),
        3 => (any_width(), kept).prop_map(|(model, kept)| model.top(kept)),
        1 => of_width(8).prop_map(|model| model.half("low", 0)),
        1 => of_width(8).prop_map(|model| model.half("high", 4)),
        1 => (any_word(), vec(prop_oneof![of_width(4), of_width(8)], 3))
            .prop_map(|(word, parts)| Model::shuffle(word, &parts, 4)),
    ]
}

proptest! {
    #![proptest_config(crate::properties::seeded(400))]

    #[test]
    fn widths_words_and_lengths_equal_the_model(
        model in any_model(),
        steps in vec((prop_oneof![0..4usize, 0..2500usize], any::<bool>()), 0..12),
    ) {
        let dir = folder();
        let generator = generator(&model.text).relative_to(dir.path());
        let words = model.bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes);
        let words: Vec<_> = words.collect();
        prop_assert_eq!(generator.width().bits() as usize, 8 * model.value_bytes);
        prop_assert_eq!(generator.length(0).unwrap(), Some(words.len() as u64));
        for backend in Backend::under_test() {
            let mut stream = generator.open_on(backend, SEED, 0).unwrap();
            prop_assert_eq!(stream.width(), generator.width());
            let mut left = &words[..];
            for &(count, is_skipped) in &steps {
                let expected = left.split_off(..count.min(left.len())).unwrap();
                if is_skipped {
                    stream.skip(expected.len() as u64).unwrap();
                } else {
                    prop_assert!(take(&mut *stream, expected.len()) == expected);
                }
            }
            let mut rest = vec![0; left.len() + 3];
            let has_ended = matches!(stream.fill(&mut rest), Err(StreamError::Ended { .. }));
            prop_assert!(has_ended && rest.starts_with(left));
            prop_assert_eq!(stream.position(), words.len() as u64);
        }
    }
}

#[test]
fn built_in_generators_and_their_streams_declare_the_same_width() {
    let named = catalog().into_iter().map(|(name, _)| name);
    let named = named.filter(|name| !name.contains(['(', ':']) && !name.starts_with("stdin"));
    let named = named.map(|name| {
        let is_wide = name == "pcg64" || name.starts_with("xoshiro");
        (name, if is_wide { 64 } else { 32 })
    });
    let combined = [
        ("both(reverse(swap(pcg64)))", 64),
        ("high(reverse(pcg64))", 32),
        ("top(32,pcg64)", 32),
        ("fib:pcg64,pcg64", 32),
        ("fib:L59,L63", 32),
        ("whole(fib:pcg64,xoshiro256**)", 64),
    ];
    for (text, bits) in named.chain(combined) {
        let stream = generator(text).open(SEED, 1).unwrap();
        let widths = [generator(text).width(), stream.width()];
        assert_eq!(widths.map(Width::bits), [bits; 2], "{text}");
    }
}

#[test]
fn a_shuffle_of_whole_values_jumps_to_either_half() {
    let whole = generator("whole(fib:pcg64,xoshiro256**)");
    assert_eq!(whole.access(), Access::Jump);
    let at = |text: &str, position| take(&mut *generator(text).open(SEED, position).unwrap(), 50);
    let far = 1 << 61;
    let low = at("fib:low(pcg64),low(xoshiro256**)", far);
    let high = at("fib:high(pcg64),high(xoshiro256**)", far);
    let halves: Vec<_> = low
        .into_iter()
        .zip(high)
        .flat_map(<[u32; 2]>::from)
        .collect();
    for half in [0, 1] {
        let words = at(&whole.to_string(), 2 * far + half as u64);
        assert_eq!(words, halves[half..][..50]);
    }
}

#[test]
fn replay_is_counted_in_words_at_every_width() {
    let skip = 101;
    for (text, per_letter) in [
        ("fib:file8(0),file8(0)", 1),
        ("fib:file16(0),file16(0)", 2),
        ("whole(fib:file64(0),file64(0))", 8),
    ] {
        // The instance of letter 1 lags, and so repeats the other from where that one started.
        let mut letters = vec![0; 4000];
        let word: Word = "fib".parse().unwrap();
        word.cursor().fill(&mut letters).unwrap();
        let of_bytes = letters.iter().flat_map(|letter| vec![*letter; per_letter]);
        let of_bytes: Vec<_> = of_bytes.collect();
        let lead = of_bytes[..4 * skip].iter().filter(|&&a| a == 0).count();
        let mut ones = (0..of_bytes.len()).filter(|&index| of_bytes[index] == 1);
        let expected = ones.nth(lead).unwrap() / 4 - skip;
        let start = generator(text).replay_start(SEED, skip as u64);
        assert_eq!(start, Some(expected as u64), "{text}");
    }
}
