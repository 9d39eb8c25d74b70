use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;

fn generator(text: &str) -> Generator {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn take(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
    let mut values = vec![0; count];
    stream.fill(&mut values).unwrap();
    values
}

/// The file comes from an exact big-integer model of the paper's protocol, with seed 1.
#[test]
fn reference_streams_match_on_every_back_end() {
    let rows = csv::Reader::from_reader(&include_bytes!("../../tests/data/streams.csv")[..]);
    let rows: Vec<(String, u64, String)> = rows.into_deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 36);
    for backend in Backend::under_test() {
        for (text, position, expected) in &rows {
            assert_eq!(generator(text).to_string(), *text);
            // Starting earlier puts the reference values in the middle of a vector loop.
            for lead in [0, 1000.min(*position)] {
                let stream = generator(text).open_on(backend, Seeding::equal(1), position - lead);
                let values = take(&mut *stream.unwrap(), 2000);
                let hex: Vec<_> = values[lead as usize..][..8]
                    .iter()
                    .map(|value| format!("{value:08x}"))
                    .collect();
                assert_eq!(
                    hex.join(" "),
                    *expected,
                    "{text} at {position} on {backend}"
                );
            }
        }
    }
}

/// The definitions, a value at a time, with none of the kernels.
fn by_definition(text: &str, count: usize) -> Vec<u32> {
    let generator = generator(text);
    let Some(word) = generator.word() else {
        let Some((lcg, mut x)) = generator.as_lcg(InstanceSeed::Given(1)) else {
            return take(&mut *generator.open(Seeding::equal(1), 0).unwrap(), count);
        };
        let step = |_| {
            x = lcg.step(x);
            (x << lcg.headroom() >> 32) as u32
        };
        return (0..count).map(step).collect();
    };
    let mut letters = vec![0; count];
    word.cursor().fill(&mut letters).unwrap();
    let values = |component: &Generator| by_definition(&component.to_string(), count).into_iter();
    let mut queues: Vec<_> = generator.components().iter().map(values).collect();
    let next = |letter: u8| queues[usize::from(letter)].next().unwrap();
    letters.into_iter().map(next).collect()
}

/// Reads and skips by turns, in pieces of the given lengths, on every back end.
fn assert_pieces_match(text: &str, expected: &[u32], pieces: &[usize]) {
    for backend in Backend::under_test() {
        let mut stream = generator(text)
            .open_on(backend, Seeding::equal(1), 0)
            .unwrap();
        let mut position = 0;
        for (index, &length) in pieces.iter().enumerate() {
            if index % 3 == 2 {
                stream.skip(length as u64).unwrap();
            } else {
                let values = take(&mut *stream, length);
                assert!(
                    values == expected[position..][..length],
                    "{text} on {backend} at {position}"
                );
            }
            position += length;
            assert_eq!(stream.position(), position as u64);
        }
    }
}

const PIECES: [usize; 14] = [1, 0, 3, 64, 63, 0, 4097, 15, 1001, 7, 2048, 1, 130, 2500];
const PIECES_TOTAL: usize = 9930;

/// Moduli of every width, most of them at an edge between two kernels.
fn any_lcg() -> impl Strategy<Value = String> {
    let width = prop_oneof![1..=64u32, select(vec![32, 48, 49, 63, 64])];
    let modulus = (width, prop_oneof![Just(0), 0..4u64, any::<u64>()]);
    let below = || prop_oneof![Just(0), Just(u64::MAX), any::<u64>(), any::<u64>()];
    (modulus, below(), below()).prop_filter_map(
        "seed 1 is a fixed point",
        |((width, gap), a, c)| {
            let m = (1u128 << width) - u128::from(gap) % (1 << (width - 1));
            let [a, c] = [a, c].map(|k| m - 1 - u128::from(!k) % m);
            let c = if gap % 2 == 1 && a % 2 == 1 { 0 } else { c };
            ((a + c) % m != 1).then(|| format!("lcg({m},{a},{c})"))
        },
    )
}

proptest! {
    #![proptest_config(crate::properties::seeded(600))]

    #[test]
    fn kernels_equal_the_recurrence_for_any_modulus(lcg in any_lcg()) {
        assert_pieces_match(&lcg, &by_definition(&lcg, PIECES_TOTAL), &PIECES);
    }
}

proptest! {
    #![proptest_config(crate::properties::seeded(200))]

    #[test]
    fn shuffles_follow_any_word(
        word in crate::word::tests::any_word(),
        pool in select(vec![
            vec!["L64_28", "L59", "L63", "lcg(2^31,65539,0)", "lcg(256,5,3)"],
            vec!["L63-25", "L64_39", "L47-115", "reverse(pcg64)", "(fib:L59,L63)", "mt19937"],
        ]),
        pieces in vec(prop_oneof![0..40usize, 0..3000usize], 1..9),
    ) {
        let components: Vec<_> = pool.into_iter().cycle().take(word.alphabet_size()).collect();
        let text = format!("{word}:{}", components.join(","));
        assert_pieces_match(&text, &by_definition(&text, pieces.iter().sum()), &pieces);
    }
}
