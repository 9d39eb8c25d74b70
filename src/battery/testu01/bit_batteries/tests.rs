use std::collections::BTreeMap;

use proptest::prelude::*;

use super::session::Held;
use super::*;
use crate::battery::statistic::p_values_agree;
use crate::battery::testu01::family::Draws;
use crate::battery::testu01::{TestError, TestResult, Verdict};
use crate::generator::{Generator, Seeding, Stream};

const ALL: [BitBattery; 3] = [
    BitBattery::Rabbit,
    BitBattery::Alphabit,
    BitBattery::BlockAlphabit,
];

fn open(generator: &str, position: u64) -> Box<dyn Stream> {
    let generator: Generator = generator.parse().unwrap();
    generator.open(Seeding::equal(1), position).unwrap()
}

fn session<'a>(stream: &'a mut dyn Stream, name: &str) -> BitSession<'a> {
    BitSession::new(Stock::needed_by("this test").unwrap(), stream, name)
}

fn first_values(generator: &str, bytes: u64) -> Vec<u32> {
    let mut values = vec![0; bytes as usize / 4];
    open(generator, 0).fill(&mut values).unwrap();
    values
}

fn in_turn(battery: BitBattery, stream: &mut dyn Stream, bytes: u64) -> Vec<TestResult> {
    let mut session = session(stream, "stream");
    let run = |number| session.run(battery, number, bytes).unwrap();
    battery.tests(bytes).into_iter().map(run).collect()
}

fn on_file(battery: BitBattery, file: &[u32], bytes: u64) -> Vec<TestResult> {
    let run = |number| {
        session(&mut Held::new(file), "file")
            .run_on_file(battery, number, bytes)
            .unwrap()
    };
    battery.tests_on_file(bytes).into_iter().map(run).collect()
}

#[derive(Deserialize)]
struct Reference {
    generator: String,
    battery: BitBattery,
    reading: String,
    bytes: u64,
    test: usize,
    statistic: String,
    p_value: f64,
}

/// The recorded calls of whole batteries.
fn references(reading: &str) -> Vec<Vec<Reference>> {
    let text = include_str!("../../../../tests/data/bit_batteries_pvalues.csv");
    let mut calls = BTreeMap::<_, Vec<_>>::new();
    for row in csv::Reader::from_reader(text.as_bytes()).into_deserialize() {
        let row: Reference = row.unwrap();
        if row.reading == reading {
            let key = (row.generator.clone(), row.battery.name(), row.bytes);
            calls.entry(key).or_default().push(row);
        }
    }
    assert!(calls.len() >= ALL.len());
    calls.into_values().collect()
}

fn assert_equal(results: &[TestResult], call: &[Reference]) {
    let ours: Vec<_> = results
        .iter()
        .flat_map(|result| result.statistics.iter().map(|each| (result.test, each)))
        .collect();
    let Reference {
        generator,
        battery,
        bytes,
        ..
    } = &call[0];
    let context = format!("{battery:?} on {bytes} bytes of {generator}");
    assert_eq!(ours.len(), call.len(), "{context}");
    for ((test, ours), theirs) in ours.into_iter().zip(call) {
        assert_eq!(
            (test, &ours.name),
            (theirs.test, &theirs.statistic),
            "{context}"
        );
        let p_value = Some(theirs.p_value).filter(|&p| p >= 0.0);
        assert!(
            p_values_agree(ours.p_value, p_value),
            "{context}: {ours:?} against {p_value:?}"
        );
    }
}

#[test]
fn tests_in_turn_equal_one_call_of_the_library() {
    for call in references("onward") {
        let Reference {
            generator,
            battery,
            bytes,
            ..
        } = &call[0];
        assert_equal(&in_turn(*battery, &mut *open(generator, 0), *bytes), &call);
    }
}

#[test]
fn rewound_tests_equal_the_library_on_a_file() {
    for call in references("rewound") {
        let Reference {
            generator,
            battery,
            bytes,
            ..
        } = &call[0];
        // The library takes the first byte of four as the highest.
        let file = first_values(&format!("swap({generator})"), *bytes);
        assert_equal(&on_file(*battery, &file, *bytes), &call);
    }
}

#[test]
fn a_test_alone_at_its_position_gives_the_same() {
    for battery in ALL {
        for bytes in [1100, 10_007] {
            let results = in_turn(battery, &mut *open("pcg64", 0), bytes);
            for result in results.iter().rev() {
                let alone = session(&mut *open("pcg64", result.position), "alone")
                    .run(battery, result.test, bytes)
                    .unwrap();
                assert_eq!(
                    alone.difference(result),
                    None,
                    "{battery:?} {}",
                    result.test
                );
                match battery.demand(result.test, bytes).draws {
                    Draws::Exactly(count) => assert_eq!(count, result.values_drawn),
                    Draws::About(count) => {
                        assert!(count.abs_diff(result.values_drawn) < count / 10)
                    }
                }
            }
        }
    }
}

#[test]
fn sizes_are_the_librarys_up_to_the_greatest_length() {
    let text = include_str!("../../../../tests/data/bit_batteries_draws.csv");
    let mut rows = 0;
    for row in csv::Reader::from_reader(text.as_bytes()).into_deserialize() {
        let (battery, bytes, draws): (BitBattery, u64, String) = row.unwrap();
        let ours = battery.catalog().iter();
        let ours: Vec<_> = ours
            .map(|test| (test.values)(bytes / 4).to_string())
            .collect();
        assert_eq!(ours.join(" "), draws, "{battery:?} at {bytes}");
        rows += 1;
    }
    assert!(rows > 50);
}

#[test]
fn constant_data_fails() {
    for battery in ALL {
        for value in [0, u32::MAX, 0x1234_5678] {
            let values = vec![value; 60 * 2500];
            let onward = in_turn(battery, &mut Held::new(&values), 10_000);
            for results in [onward, on_file(battery, &values[..2500], 10_000)] {
                let worst = results.iter().map(TestResult::verdict).max();
                assert_eq!(worst, Some(Verdict::Failed), "{battery:?} on {value:#x}");
            }
        }
    }
}

#[test]
fn equal_points_are_kept_from_the_library() {
    let zeros = vec![0; 1 << 18];
    for number in [2, 3] {
        let result = session(&mut Held::new(&zeros), "zeros")
            .run_on_file(BitBattery::Rabbit, number, 1 << 20)
            .unwrap();
        assert_eq!((result.verdict(), result.report), (Verdict::Failed, None));
    }
}

#[test]
fn runs_that_outlast_a_file_reject_it() {
    let file = [0xffff_0000; 1000];
    let result = session(&mut Held::new(&file), "long runs")
        .run_on_file(BitBattery::Rabbit, 20, 4000)
        .unwrap();
    assert_eq!(
        (result.verdict(), result.values_drawn),
        (Verdict::Overran, 1000)
    );
}

#[test]
fn a_stream_that_ends_is_an_error() {
    let values = first_values("pcg64", 4000);
    for battery in ALL {
        let result = session(&mut Held::new(&values), "short").run(battery, 2, 8000);
        assert!(matches!(result, Err(TestError::Stream(_))), "{battery:?}");
    }
}

#[test]
fn block_tests_are_numbered_by_width() {
    let battery = BitBattery::BlockAlphabit;
    assert_eq!(battery.tests(1 << 20), (1..=54).collect::<Vec<_>>());
    let results = in_turn(battery, &mut *open("pcg64", 0), 4096);
    let sixteenth = results.iter().find(|result| result.test == 16).unwrap();
    assert_eq!(sixteenth.statistics[0].name, "HammingCorr, L = 32, w = 2");
    assert!(battery.tests(1023).is_empty());
}

proptest! {
    #![proptest_config(crate::properties::seeded(12))]

    #[test]
    fn a_sound_file_of_any_size_is_enough_and_passes(bytes in 1024..12_000u64) {
        let file = first_values("chacha8", bytes);
        for battery in ALL {
            for result in on_file(battery, &file, bytes) {
                let is_biased = battery.bias(result.test, bytes).is_some();
                prop_assert!(is_biased || result.verdict() <= Verdict::Suspect, "{result:?}");
            }
        }
    }
}
