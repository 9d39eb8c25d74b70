//! `interleave`, `streams` and the filters of whole values, against their definitions.

use proptest::prelude::*;
use proptest::sample::select;
use tempfile::TempDir;

use super::tests::{generator, take};
use super::*;

/// Three files of different lengths, `a`, `b` and `c`.
fn folder() -> (TempDir, [Vec<u8>; 3]) {
    let dir = TempDir::new().unwrap();
    let contents = [("a", 1201), ("b", 1103), ("c", 1300)].map(|(name, words)| {
        let mut stream = generator("chacha8").open(Seeding::equal(words), 0).unwrap();
        let bytes = Vec::from_iter(
            take(&mut *stream, words as usize)
                .into_iter()
                .flat_map(u32::to_le_bytes),
        );
        std::fs::write(dir.path().join(name), &bytes).unwrap();
        bytes
    });
    (dir, contents)
}

fn words_of(bytes: &[u8]) -> Vec<u32> {
    Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes))
}

/// From any position and in any pieces it gives `wanted`, and then ends.
fn assert_gives(generator: &Generator, wanted: &[u32], start: usize, piece: usize) {
    assert_eq!(
        generator.length(0).unwrap(),
        Some(wanted.len() as u64),
        "{generator}"
    );
    let start = start % wanted.len();
    let mut stream = generator.open(Seeding::equal(1), start as u64).unwrap();
    assert_eq!(stream.width(), generator.width());
    let mut out = vec![0; wanted.len() - start + 1];
    let outcome = out
        .chunks_mut(piece)
        .try_for_each(|chunk| stream.fill(chunk));
    assert!(
        matches!(outcome, Err(StreamError::Ended { .. })),
        "{generator}"
    );
    assert_eq!(stream.position(), wanted.len() as u64, "{generator}");
    assert!(out[..out.len() - 1] == wanted[start..], "{generator}");
}

proptest! {
    #![proptest_config(crate::properties::seeded(200))]

    #[test]
    fn padding_puts_the_kept_bits_back_in_their_places(
        (end, bits) in (select(vec!["top", "bottom"]), 1..32_u32),
        start in 0..4000_usize,
        piece in 1..4000_usize,
    ) {
        let (dir, contents) = folder();
        let padded = generator(&format!("padded({end}({bits},file(a)))")).relative_to(dir.path());
        let count = 1201 * bits as usize / 32 * 32 / bits as usize;
        let all = take(&mut *padded.open(Seeding::equal(1), 0).unwrap(), count);
        assert_gives(&padded, &all, start, piece);
        let kept = if end == "top" { u32::MAX << (32 - bits) } else { (1 << bits) - 1 };
        let changes = all.iter().zip(words_of(&contents[0])).map(|(new, old)| new ^ old);
        prop_assert_eq!(changes.fold(0, |all, one| all | one), !kept);
    }

    #[test]
    fn interleave_takes_a_whole_value_of_each_in_turn(
        size in select(vec![1, 2, 4, 8]),
        count in 2..=3_usize,
        start in 0..4000_usize,
        piece in 1..4000_usize,
    ) {
        let (dir, contents) = folder();
        let mut bytes = Vec::new();
        for turn in 0.. {
            let value = contents[turn % count].iter().skip(turn / count * size).take(size);
            bytes.extend(value.clone());
            if value.len() < size {
                break;
            }
        }
        let files = ["a", "b", "c"].map(|name| format!("file{}({name})", 8 * size));
        let text = format!("interleave({})", files[..count].join(","));
        assert_gives(&generator(&text).relative_to(dir.path()), &words_of(&bytes), start, piece);
    }

    #[test]
    fn bottom_packs_the_low_bits_of_whole_values(
        (size, kept) in select(vec![1, 2, 4, 8]).prop_flat_map(|size: usize| (Just(size), 1..=8 * size)),
        start in 0..4000_usize,
        piece in 1..3000_usize,
    ) {
        let (dir, [bytes, ..]) = folder();
        let values = bytes.chunks_exact(size);
        let bits = values.flat_map(|value| (0..kept).rev().map(|bit| value[bit / 8] >> (bit % 8) & 1));
        let bits = Vec::from_iter(bits);
        let pack = |bits: &[u8]| bits.iter().fold(0, |word, &bit| word << 1 | u32::from(bit));
        let wanted = Vec::from_iter(bits.chunks_exact(32).map(pack));
        let text = format!("bottom({kept},file{}(a))", 8 * size);
        assert_gives(&generator(&text).relative_to(dir.path()), &wanted, start, piece);
    }

    #[test]
    fn reverse64_and_swap64_turn_whole_values(start in 0..1200_usize, piece in 1..1500_usize) {
        let (dir, [bytes, ..]) = folder();
        for (name, turn) in [("reverse64", u64::reverse_bits as fn(_) -> _), ("swap64", u64::swap_bytes)] {
            let turned = bytes.as_chunks().0.iter().flat_map(|&value| turn(u64::from_le_bytes(value)).to_le_bytes());
            let filtered = generator(&format!("{name}(file64(a))")).relative_to(dir.path());
            assert_gives(&filtered, &words_of(&Vec::from_iter(turned)), start, piece);
        }
    }
}

#[test]
fn streams_are_instances_with_consecutive_seeds() {
    let cases = [
        ("streams(3,pcg64)", "pcg64", vec![u64::MAX, 0, 1]),
        (
            "streams(2,step=2^63,L64_28)",
            "L64_28",
            vec![5, 5 + (1 << 63)],
        ),
        (
            "streams(4,step=10,fib:L63,mt19937)",
            "fib:L63,mt19937",
            vec![7, 17, 27, 37],
        ),
        ("streams(1,chacha8)", "chacha8", vec![9]),
    ];
    for (text, inner, seeds) in cases {
        let (streams, inner) = (generator(text), generator(inner));
        assert_eq!(streams.to_string(), text);
        let (rounds, step) = (1000, inner.width().words_per_value() as usize);
        let own = |&seed: &u64| {
            take(
                &mut *inner.open(Seeding::equal(seed), 0).unwrap(),
                rounds * step,
            )
        };
        let own = Vec::from_iter(seeds.iter().map(own));
        let wanted = (0..rounds)
            .flat_map(|round| own.iter().flat_map(move |own| &own[round * step..][..step]));
        let wanted = Vec::from_iter(wanted.copied());
        let mut stream = streams.open(Seeding::equal(seeds[0]), 5).unwrap();
        assert!(
            take(&mut *stream, wanted.len() - 5) == wanted[5..],
            "{text}"
        );
    }
}

#[test]
fn only_instances_with_one_seed_replay_each_other() {
    let start = |text, seeding| generator(text).replay_start(seeding, 0);
    assert_eq!(
        start("interleave(pcg64,reverse64(pcg64))", Seeding::equal(1)),
        Some(0)
    );
    assert_eq!(start("interleave(pcg64,pcg64)", Seeding::apart(1)), None);
    assert_eq!(start("streams(1024,pcg64)", Seeding::equal(1)), None);
    assert_eq!(
        start("streams(4,step=2^63,pcg64)", Seeding::equal(1)),
        Some(0)
    );
    // The third instance would start from 0.
    assert!(
        generator("streams(3,L59)")
            .check_seeding(Seeding::equal(u64::MAX - 1))
            .is_err()
    );
}

#[test]
fn seeded_gives_an_instance_its_own_seed_under_any_seeding() {
    let values = |text, seeding| take(&mut *generator(text).open(seeding, 77).unwrap(), 3000);
    for outside in [Seeding::equal(9), Seeding::apart(9)] {
        for inner in ["L63", "pcg64", "trib:L63,L64_28,L63", "streams(2,chacha8)"] {
            let text = format!("seeded(0,{inner})");
            assert_eq!(generator(&text).to_string(), text);
            let mut stream = generator(&text).open(outside, 77).unwrap();
            assert!(take(&mut *stream, 3000) == values(inner, Seeding::equal(0)));
        }
    }
    // `top(32,…)` changes no value, and keeps a shuffle from being fused.
    let mixed = values("fib:seeded(1,L59),top(32,L64_39)", Seeding::equal(0));
    assert!(values("fib:L59,seeded(0,L64_39)", Seeding::equal(1)) == mixed);
    assert!(values("fib:L59,L64_39", Seeding::equal(1)) != mixed);

    let start = |text| generator(text).replay_start(Seeding::equal(1), 0);
    assert_eq!(start("fib:pcg32,seeded(2,pcg32)"), None);
    assert_eq!(start("fib:pcg32,seeded(1,pcg32)"), Some(0));
    let is_own = |text| generator(text).replays_by_its_own_seeds();
    assert!(is_own("seeded(3,fib:L63,L63)") && !is_own("fib:L63,seeded(1,L63)"));
    let fixed_point = generator("fib:L63,seeded(0,L59)");
    assert!(fixed_point.check_seeding(Seeding::equal(1)).is_err());
}
