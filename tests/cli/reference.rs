//! Both engines against results recorded from TestU01 itself.

use crate::support::{REPOSITORY, Row, Scratch, rows};

fn recorded(file: &str, generator: &str, battery: &str) -> Vec<Row> {
    let mut all =
        rows(&std::fs::read_to_string(format!("{REPOSITORY}/tests/data/{file}")).unwrap());
    all.retain(|row| row["generator"] == generator && row["battery"] == battery);
    all
}

/// Runs the tests of `expected`, which follow one another in the stream.
fn assert_reproduces(expected: &[Row], engine: &str) {
    let first = &expected[0];
    let tests = format!("{}-{}", first["test"], expected[expected.len() - 1]["test"]);
    let arguments = format!(
        "test {} --battery {} --skip {} --tests {tests} --engine {engine} --format csv",
        first["generator"], first["battery"], first["position"]
    );
    assert_equal(
        &Scratch::new().run(&arguments).exits(0).rows(),
        expected,
        engine,
    );
}

fn assert_equal(found: &[Row], expected: &[Row], engine: &str) {
    assert_eq!(found.len(), expected.len());
    let tolerance = if engine == "stock" { 0.0 } else { 1e-6 };
    for (found, expected) in found.iter().zip(expected) {
        for name in ["test", "statistic", "position", "values_drawn"] {
            assert_eq!(found[name], expected[name], "{found:?}");
        }
        let [p, stock] = [found, expected].map(|row| row["p_value"].parse::<f64>().unwrap());
        assert!(
            (p - stock).abs() <= tolerance * stock.min(1.0 - stock),
            "{found:?} against {stock}"
        );
        assert_eq!(found["engine"], engine);
    }
}

fn assert_test_reproduces(all: &[Row], test: &str, engine: &str) {
    assert_reproduces(
        &all.iter()
            .filter(|row| row["test"] == test)
            .cloned()
            .collect::<Vec<_>>(),
        engine,
    );
}

#[test]
fn smallcrush_is_equal_on_both_engines() {
    for generator in ["fib:L64_28,L64_28", "L59", "trib:L47-115,L47-115,L47-115"] {
        for engine in ["stock", "fast"] {
            assert_reproduces(
                &recorded("testu01_pvalues.csv", generator, "smallcrush"),
                engine,
            );
        }
    }
}

#[test]
fn crush_tests_are_equal_to_the_last_bit_on_stock() {
    for test in ["45", "55", "64"] {
        assert_test_reproduces(
            &recorded("testu01_pvalues.csv", "L63", "crush"),
            test,
            "stock",
        );
    }
}

#[test]
fn all_of_crush_is_equal_on_fast() {
    assert_reproduces(&recorded("testu01_pvalues.csv", "L63", "crush"), "fast");
}

fn recorded_bigcrush() -> Vec<Row> {
    let files = ["testu01_pvalues.csv", "bigcrush_pvalues.csv"];
    files
        .map(|file| recorded(file, "L64_39", "bigcrush"))
        .concat()
}

/// What `report` prints of a folder in `results/`.
fn committed(folder: &str, subject: &str) -> Vec<Row> {
    let report = format!(
        "cd '{REPOSITORY}'; wordcrush report results/{folder} --show {subject} --format csv"
    );
    Scratch::new().shell(&report).exits(0).rows()
}

#[test]
fn the_committed_bigcrush_run_is_equal() {
    let mut stored = committed("table2", "testu01");
    stored.retain(|row| row["generator"] == "L64_39");
    assert_equal(&stored, &recorded_bigcrush(), "fast");
}

/// Reruns one test of each row that has all of BigCrush, and says how many rows that is.
fn assert_stock_agrees_with(folder: &str) -> usize {
    // The three that take the stock engine least time, about 10 s each.
    const TESTS: [&str; 3] = ["55", "53", "56"];
    let statistics = committed(folder, "testu01");
    let mut complete = committed(folder, "rows");
    complete.retain(|row| !row["failed"].is_empty());
    for (row, test) in complete.iter().zip(TESTS.iter().cycle()) {
        let is_of_row = |statistic: &Row| {
            ["generator", "seed"]
                .iter()
                .all(|&name| statistic[name] == row[name])
        };
        let mut stored = statistics.clone();
        stored.retain(|statistic| is_of_row(statistic) && statistic["test"] == *test);
        let rerun = format!(
            "test {} --seed {} --skip {} --battery bigcrush --tests {test} --engine stock --format csv",
            row["generator"], row["seed"], stored[0]["position"]
        );
        assert_equal(&stored, &Scratch::new().run(&rerun).exits(0).rows(), "fast");
    }
    complete.len()
}

#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_table2() {
    assert_eq!(assert_stock_agrees_with("table2"), 7);
}

#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_table3() {
    assert_eq!(assert_stock_agrees_with("table3"), 9);
}

#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_byte_order() {
    assert_eq!(assert_stock_agrees_with("byte_order"), 7);
}

#[test]
#[ignore = "takes seven minutes of CPU time"]
fn all_of_bigcrush_is_equal_on_fast_and_its_first_test_on_stock() {
    assert_test_reproduces(&recorded_bigcrush(), "1", "stock");
    assert_reproduces(&recorded_bigcrush(), "fast");
}
