use std::collections::HashSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use rand_core::{Rng, SeedableRng};

use super::*;

pub(super) fn generator(text: &str) -> Generator {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub(super) fn take(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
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
        let Some((lcg, mut x)) = generator.as_lcg(&mut Seeding::equal(1).instances()) else {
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

/// On AVX2 these outputs are estimated, and the estimate is least sure at the widest gap below the
/// power of two. The small multipliers, and the one that reaches 0, keep states at its edges.
#[test]
fn moduli_just_below_a_power_of_two_are_exact() {
    for (width, widest_gap) in [(49, 320), (56, 40_960), (63, 5 << 20)] {
        for gap in [1, widest_gap, widest_gap + 1] {
            let m: u64 = (1 << width) - gap;
            for a in [0, 2, 10, m / 3, 0x9e37_79b9_7f4a_7c15 % m, m - 1] {
                let lcg = format!("lcg({m},{a},0)");
                assert_pieces_match(&lcg, &by_definition(&lcg, PIECES_TOTAL), &PIECES);
            }
        }
    }
}

/// On AVX-512 such shuffles are estimated too, whatever c is. The states are again kept at the
/// edges, and the last gap of each width is too wide.
#[test]
fn shuffles_of_moduli_just_below_a_power_of_two_are_exact() {
    for width in [40, 47, 59, 63, 64] {
        let widest_gap = 1 << (width - 40);
        for gap in [0, 1, widest_gap, widest_gap + 1] {
            let m: u128 = (1 << width) - gap;
            for a in [0, 2, m / 3, 0x9e37_79b9_7f4a_7c15 % m, m - 1] {
                for c in [0, 1 << (width - 32), m / 7, m - 3] {
                    let text = format!("trib:lcg({m},{a},{c}),L63-25,lcg({m},1,{})", m - 1);
                    assert_pieces_match(&text, &by_definition(&text, PIECES_TOTAL), &PIECES);
                }
            }
        }
    }
}

/// Moduli of every width, most of them at an edge between two kernels.
pub(super) fn any_lcg() -> impl Strategy<Value = String> {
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
            vec!["L47-115", "L64_39", "L63-25", "L59", "lcg(2^64-59,13891176665706064842,7)"],
            vec!["L63-25", "L64_39", "L47-115", "reverse(pcg64)", "(fib:L59,L63)", "mt19937"],
        ]),
        pieces in vec(prop_oneof![0..40usize, 0..3000usize], 1..9),
    ) {
        let components: Vec<_> = pool.into_iter().cycle().take(word.alphabet_size()).collect();
        let text = format!("{word}:{}", components.join(","));
        assert_pieces_match(&text, &by_definition(&text, pieces.iter().sum()), &pieces);
    }
}

fn first(text: &str, seeding: Seeding, count: usize) -> Vec<u32> {
    take(&mut *generator(text).open(seeding, 0).unwrap(), count)
}

fn drawn<T>(mut next: impl FnMut() -> T, count: usize) -> Vec<T> {
    (0..count).map(|_| next()).collect()
}

#[test]
fn a_small_modulus_is_aligned_to_the_top() {
    assert_eq!(
        first("lcg(2^31,65539,0)", Seeding::equal(1), 3),
        [65_539 << 1, 393_225 << 1, 1_769_499 << 1]
    );
    assert_eq!(
        first("lcg(11,2,0)", Seeding::equal(1), 4),
        [2 << 28, 4 << 28, 8 << 28, 5 << 28]
    );
}

/// The C++ standard fixes the 10,000th value from the default seed.
#[test]
fn mt19937_gives_its_published_values() {
    let values = first("mt19937", Seeding::equal(5489), 10_000);
    assert_eq!((values[0], values[9999]), (3_499_211_612, 4_123_659_995));
}

#[test]
fn yardsticks_equal_their_crates_across_jumps() {
    fn narrow<R: Rng + SeedableRng>() -> Vec<u32> {
        take(&mut RngStream::new(&mut R::seed_from_u64(1)), PIECES_TOTAL)
    }
    fn wide<R: Rng + SeedableRng>() -> Vec<u32> {
        take(
            &mut RngStream::both_halves(R::seed_from_u64(1)),
            PIECES_TOTAL,
        )
    }
    let mut mt = rand_mt::Mt::new(1);
    let cases = [
        ("mt19937", drawn(|| mt.next_u32(), PIECES_TOTAL)),
        ("chacha8", narrow::<rand_chacha::ChaCha8Rng>()),
        ("chacha20", narrow::<rand_chacha::ChaCha20Rng>()),
        ("pcg32", narrow::<rand_pcg::Pcg32>()),
        ("pcg64", wide::<rand_pcg::Pcg64>()),
        ("xoshiro256**", wide::<rand_xoshiro::Xoshiro256StarStar>()),
        ("xoshiro256++", wide::<rand_xoshiro::Xoshiro256PlusPlus>()),
    ];
    for (name, expected) in cases {
        assert_pieces_match(name, &expected, &PIECES);
    }
}

#[test]
fn filters_do_what_they_say() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let wide = drawn(|| rng.next_u64(), 16 * PIECES_TOTAL);
    let both: Vec<u32> = wide
        .iter()
        .flat_map(|&value| [value as u32, (value >> 32) as u32])
        .collect();
    let check = |text: &str, expected: Vec<u32>| assert_pieces_match(text, &expected, &PIECES);
    check("both(pcg64)", both.clone());
    check(
        "low(pcg64)",
        wide.iter().map(|&value| value as u32).collect(),
    );
    check(
        "high(pcg64)",
        wide.iter().map(|&value| (value >> 32) as u32).collect(),
    );
    check(
        "reverse(pcg64)",
        both.iter().map(|value| value.reverse_bits()).collect(),
    );
    check(
        "swap(pcg64)",
        both.iter().map(|value| value.swap_bytes()).collect(),
    );
    for kept in [1, 7, 16, 24, 31, 32] {
        let top = |value: &u32| {
            (32 - kept..32)
                .rev()
                .map(|bit| value >> bit & 1)
                .collect::<Vec<_>>()
        };
        let bits: Vec<u32> = both.iter().flat_map(top).take(32 * PIECES_TOTAL).collect();
        let packed = bits
            .chunks(32)
            .map(|bits| bits.iter().fold(0, |value, bit| value << 1 | bit));
        check(&format!("top({kept},pcg64)"), packed.collect());
    }
}

#[test]
fn our_generators_are_rngs() {
    let values = first("trib:L59,L63,chacha8", Seeding::apart(3), 3000);
    let mut rng = GeneratorRng::new(&generator("trib:L59,L63,chacha8"), Seeding::apart(3)).unwrap();
    assert_eq!(drawn(|| rng.next_u32(), 2000), values[..2000]);
    assert_eq!(
        rng.next_u64(),
        u64::from(values[2001]) << 32 | u64::from(values[2000])
    );
    let mut bytes = [0; 4];
    rng.fill_bytes(&mut bytes);
    assert_eq!(bytes, values[2002].to_le_bytes());
    assert!(GeneratorRng::new(&generator("stdin"), Seeding::equal(1)).is_err());
}

#[test]
fn positions_end_at_2_to_the_63() {
    for text in [
        "L63-25",
        "fib:L59,L63",
        "fib:L63-25,pcg64",
        "chacha8",
        "swap(L59)",
        "whole(fib:pcg64,pcg64)",
    ] {
        let mut stream = generator(text)
            .open(Seeding::equal(1), (1 << 63) - 3)
            .unwrap();
        assert!(matches!(stream.skip(u64::MAX), Err(StreamError::TooFar)));
        stream.fill(&mut [0; 3]).unwrap();
        assert!(
            matches!(stream.fill(&mut [0]), Err(StreamError::TooFar)),
            "{text}"
        );
    }
    for text in ["L59", "mt19937", "top(3,L59)", "high(pcg64)", "stdin"] {
        assert!(matches!(
            generator(text).open(Seeding::equal(1), 1 << 63),
            Err(StreamError::TooFar)
        ));
    }
}

#[test]
fn a_seed_that_never_moves_is_refused() {
    let shuffle = generator("fib:L64_28,L59");
    let message = shuffle
        .check_seeding(Seeding::equal(0))
        .unwrap_err()
        .to_string();
    assert!(message.starts_with("seed 0 does not suit L59"), "{message}");
    assert!(matches!(
        shuffle.open(Seeding::equal(0), 0),
        Err(StreamError::Seed(_))
    ));
    assert_eq!(shuffle.check_seeding(Seeding::apart(0)), Ok(()));
    assert_eq!(generator("L64_28").check_seeding(Seeding::equal(0)), Ok(()));
}

#[test]
fn instances_seeded_apart_have_the_longest_period() {
    for (text, period) in [
        ("lcg(1024,13,0)", 256),
        ("lcg(101,2,0)", 100),
        ("lcg(101,2,5)", 100),
    ] {
        for seed in 0..300 {
            let values: HashSet<_> = first(text, Seeding::apart(seed), 1024)
                .into_iter()
                .collect();
            assert_eq!(values.len(), period, "{text} from {seed}");
        }
    }
}

#[test]
fn seeding_apart_is_the_same_on_both_paths_of_a_shuffle() {
    // `top(32,…)` changes no value, but keeps the inner shuffle from being fused.
    let fused = first("fib:(fib:L64_28,L64_28),L64_28", Seeding::apart(1), 500);
    assert_eq!(
        first(
            "fib:(fib:L64_28,top(32,L64_28)),L64_28",
            Seeding::apart(1),
            500
        ),
        fused
    );
    assert_eq!(fused.iter().collect::<HashSet<_>>().len(), 500);
}

#[test]
fn replay_starts_at_the_first_repeated_value() {
    let texts = [
        "fib:L64_28,L64_28",
        "trib:L63,L63,L63",
        "fib2:L59,L63,L59",
        "fib:(trib:L59,L63,L64_28),L63",
    ];
    for text in texts {
        let (mut seen, skip) = (HashSet::new(), 1000);
        let values = take(
            &mut *generator(text).open(Seeding::equal(1), skip).unwrap(),
            9000,
        );
        let repeat = values
            .iter()
            .position(|&value| !seen.insert(value))
            .unwrap();
        assert_eq!(
            generator(text).replay_start(Seeding::equal(1), skip),
            Some(repeat as u64),
            "{text}"
        );
    }
    let start = |text, seeding| generator(text).replay_start(seeding, 1_000_000_000);
    let bytes = 4 * start("fib:L64_28,L64_28", Seeding::equal(1)).unwrap();
    assert_eq!(format!("{:.1}", (bytes as f64).log2()), "31.2");
    assert_eq!(start("fib:L64_28,L64_32", Seeding::equal(1)), None);
    assert_eq!(start("fib:L64_28,L64_28", Seeding::apart(1)), None);
    assert!(start("fib:file(a),file(a)", Seeding::apart(1)).is_some());
}
