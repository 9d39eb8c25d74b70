//! Every back end against outcomes recorded from TestU01 on x86-64.
//!
//! These need no library and start no process, so they run under emulation too.

use serde::{Deserialize, Serialize};

use super::super::{Battery, Engine, Session, Statistic};
use super::sweeps::REDUCED;
use super::{Outcome, SPECIMENS, agree, outcome};
use crate::backend::Backend;
use crate::battery::statistic::p_values_agree;
use crate::generator::{Generator, Seeding};

const SMALL_CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/small_cases.jsonl");

/// A family's outcome on each of [`SPECIMENS`].
#[derive(Serialize, Deserialize)]
struct Case {
    family: String,
    outcomes: [Outcome; SPECIMENS.len()],
}

fn small_cases() -> Vec<Case> {
    let text = std::fs::read_to_string(SMALL_CASES).unwrap();
    let cases: Vec<Case> = text
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        Vec::from_iter(cases.iter().map(|case| case.family.clone())),
        Vec::from_iter(REDUCED.iter().map(|family| format!("{family:?}"))),
        "tests/data/README.md says how to record the cases again"
    );
    cases
}

#[test]
fn each_family_gives_its_small_cases() {
    let backends = Backend::under_test();
    for (&family, case) in REDUCED.iter().zip(small_cases()) {
        for (specimen, recorded) in SPECIMENS.iter().zip(&case.outcomes) {
            for &backend in &backends {
                let found = outcome(family, &specimen.next, |reader| family.run(reader, backend));
                assert!(
                    agree(&found, recorded),
                    "{family:?} on {}, {backend}:\n   found {found:?}\nrecorded {recorded:?}",
                    specimen.name
                );
            }
        }
    }
}

/// With `WORDCRUSH_RECORD` set, it first writes them.
#[cfg(testu01)]
#[test]
fn the_small_cases_are_the_librarys() {
    let from_library = REDUCED.iter().map(|&family| Case {
        family: format!("{family:?}"),
        outcomes: SPECIMENS.map(|specimen| {
            outcome(family, &specimen.next, |reader| {
                super::run_reference(family, reader)
            })
        }),
    });
    let cases = Vec::from_iter(from_library);
    if std::env::var_os("WORDCRUSH_RECORD").is_some() {
        let line = |case| serde_json::to_string(case).unwrap() + "\n";
        std::fs::write(SMALL_CASES, String::from_iter(cases.iter().map(line))).unwrap();
    }
    for (found, recorded) in cases.iter().zip(small_cases()) {
        let mut pairs = found.outcomes.iter().zip(&recorded.outcomes);
        assert!(pairs.all(|(a, b)| agree(a, b)), "{}", found.family);
    }
}

/// A row of `testu01_pvalues.csv`.
#[derive(Debug, Deserialize)]
struct Row {
    generator: String,
    battery: Battery,
    test: usize,
    statistic: String,
    position: u64,
    values_drawn: u64,
    p_value: f64,
}

fn assert_gives_smallcrush(generator: &str) {
    let file = &include_bytes!("../../../../tests/data/testu01_pvalues.csv")[..];
    let mut rows: Vec<Row> = csv::Reader::from_reader(file)
        .deserialize()
        .map(Result::unwrap)
        .collect();
    rows.retain(|row| row.generator == generator && row.battery == Battery::SmallCrush);
    assert_eq!(rows.len(), 15);
    let generator: Generator = generator.parse().unwrap();
    for backend in Backend::under_test() {
        let mut stream = generator
            .open_on(backend, Seeding::equal(1), rows[0].position)
            .unwrap();
        let mut session = Session::new(&mut *stream, Engine::Fast).on_backend(backend);
        for rows in rows.chunk_by(|a, b| a.test == b.test) {
            let result = session.run(Battery::SmallCrush, rows[0].test).unwrap();
            let is_equal = |(found, row): (&Statistic, &Row)| {
                found.name == row.statistic
                    && (result.position, result.values_drawn) == (row.position, row.values_drawn)
                    && p_values_agree(found.p_value, Some(row.p_value))
            };
            assert!(
                result.statistics.len() == rows.len()
                    && result.statistics.iter().zip(rows).all(is_equal),
                "{backend}:\n   found {result:?}\nrecorded {rows:?}"
            );
        }
    }
}

#[test]
fn smallcrush_on_a_fibonacci_shuffle() {
    assert_gives_smallcrush("fib:L64_28,L64_28");
}

#[test]
fn smallcrush_on_a_tribonacci_shuffle() {
    assert_gives_smallcrush("trib:L47-115,L47-115,L47-115");
}

#[test]
fn smallcrush_on_a_weak_lcg() {
    assert_gives_smallcrush("L59");
}
