//! Each engine of the build against results recorded from TestU01 itself.

use crate::support::{ENGINES, REPOSITORY, Row, Scratch, column, committed, rows};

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
    let seed = first.get("seed").map_or("1", String::as_str);
    let arguments = format!(
        "test {} --seed {seed} --battery {} --skip {} --tests {tests} --engine {engine} --format csv",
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
        // Where there is no p-value, we leave the cell empty and the library gives -1.
        let [p, stock] = [found, expected].map(|row| match row["p_value"].as_str() {
            "" | "-1" => None,
            number => Some(number.parse::<f64>().unwrap()),
        });
        let is_near =
            |(p, stock): (f64, f64)| (p - stock).abs() <= tolerance * stock.min(1.0 - stock);
        assert!(
            p.zip(stock).map_or(p == stock, is_near),
            "{found:?} against {stock:?}"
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
fn smallcrush_is_equal_on_each_engine() {
    for generator in ["fib:L64_28,L64_28", "L59", "trib:L47-115,L47-115,L47-115"] {
        for engine in ENGINES {
            assert_reproduces(
                &recorded("testu01_pvalues.csv", generator, "smallcrush"),
                engine,
            );
        }
    }
}

#[cfg(testu01)]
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

const BAD_LCG: &str = "lcg(2^32,69069,1)";

fn one_call_of_crush(generator: &str) -> Vec<Row> {
    let all = recorded("whole_crush_pvalues.csv", generator, "crush");
    assert_eq!(all.len(), 144);
    all
}

#[test]
fn crush_equals_one_call_of_the_battery_on_a_sound_generator() {
    assert_reproduces(&one_call_of_crush("xoshiro256**"), "fast");
}

#[test]
fn crush_equals_one_call_of_the_battery_on_a_bad_generator() {
    assert_reproduces(&one_call_of_crush(BAD_LCG), "fast");
}

/// This generator has no close pairs, which leaves mNP2 at 0 in test 18 and unset in test 19.
#[test]
fn a_test_alone_gives_what_it_gives_in_the_whole_battery() {
    for engine in ENGINES {
        for test in ["18", "19"] {
            assert_test_reproduces(&one_call_of_crush(BAD_LCG), test, engine);
        }
    }
    let both = format!("test {BAD_LCG} --battery crush --tests 18,19");
    Scratch::new().run(&both).says("statistics, 9 failed");
}

/// The last p-value of one test of Crush, on which `verify` finds both engines equal if it can run.
fn verified(stream: &str, test: usize) -> f64 {
    let (command, column) = if cfg!(testu01) {
        ("verify", "fast_p")
    } else {
        ("test", "p_value")
    };
    let arguments = format!("{command} {stream} --battery crush --tests {test} --format csv");
    let statistics = Scratch::new().run(&arguments).exits(0).rows();
    statistics.last().unwrap()[column].parse().unwrap()
}

#[test]
fn a_long_match_of_bits_gets_the_librarys_p_value() {
    assert_eq!(
        format!("{:.8}", verified("chacha8 --seed 8", 22)),
        "0.00355271"
    );
}

#[test]
fn the_longest_run_of_all_may_cross_blocks() {
    assert_eq!(
        format!("{:.4}", verified("chacha8 --skip 417876", 77)),
        "0.5027"
    );
}

/// MT19937 cannot jump, so one worker is given all three tests.
#[test]
fn a_correction_reruns_the_tests_of_its_family_alone() {
    let scratch = Scratch::new();
    let copy = format!("cp -R '{REPOSITORY}/tests/data/released/before_corrections' o");
    scratch.shell(&copy).exits(0);
    let (old, new) = ("kernels 1 on TestU01 1.2.3", "kernels 2 on TestU01 1.2.3");
    assert_eq!(column(&scratch.statistics("o"), "version"), [old; 5]);
    scratch
        .run("report o")
        .says("Tests 21,77 have been corrected since");
    let unaffected = || {
        let mut statistics = rows(&scratch.report("o --show testu01 --format csv"));
        statistics.retain(|row| row["test"] == "71");
        statistics
    };
    let before = unaffected();

    scratch
        .run("test mt19937 --battery crush --tests 21,71,77 --out o")
        .exits(0);
    assert_eq!(
        column(&scratch.statistics("o"), "version"),
        [new, old, old, new, new]
    );
    // Their CPU time shows that they are the same records.
    assert_eq!(unaffected(), before);
    assert!(!scratch.run("report o").stderr.contains("corrected since"));
}

#[test]
fn no_committed_result_awaits_a_correction() {
    let reports = format!(
        "cd '{REPOSITORY}'; for store in results/*/store; do wordcrush report \"$store/..\" || exit; done"
    );
    let reports = Scratch::new().shell(&reports).exits(0).says("Engine: fast");
    assert!(
        !reports.stderr.contains("corrected since"),
        "{}",
        reports.stderr
    );
}

fn recorded_bigcrush() -> Vec<Row> {
    let files = ["testu01_pvalues.csv", "bigcrush_pvalues.csv"];
    files
        .map(|file| recorded(file, "L64_39", "bigcrush"))
        .concat()
}

#[test]
fn the_committed_bigcrush_run_is_equal() {
    let mut stored = committed("table2", "testu01");
    stored.retain(|row| row["generator"] == "L64_39");
    assert_equal(&stored, &recorded_bigcrush(), "fast");
}

/// The three that take the stock engine least time, about 10 s each.
#[cfg(testu01)]
const QUICK_TESTS: &[&str] = &["55", "53", "56"];

/// Reruns one of `tests` on the rows that have all of BigCrush, and says how many have it. Of more
/// than `WORDCRUSH_ROWS` (8), it draws so many with a fixed seed.
#[cfg(testu01)]
fn assert_stock_agrees_with(folder: &str, tests: &[&str]) -> usize {
    let statistics = committed(folder, "testu01");
    let mut complete = committed(folder, "rows");
    complete.retain(|row| !row["failed"].is_empty());
    let most = std::env::var("WORDCRUSH_ROWS").map_or(8, |count| count.parse().unwrap());
    let mut trials: Vec<_> = complete.iter().zip(tests.iter().cycle()).collect();
    let mut lots = rand_pcg::Pcg32::new(1, 0);
    trials.sort_by_cached_key(|_| rand_core::Rng::next_u32(&mut lots));
    for (row, test) in trials.into_iter().take(most) {
        let is_of_row = |statistic: &Row| {
            ["generator", "seed", "seeding"]
                .iter()
                .all(|&name| statistic[name] == row[name])
        };
        let mut stored = statistics.clone();
        stored.retain(|statistic| is_of_row(statistic) && statistic["test"] == *test);
        let rerun = format!(
            "test {} --seed {} --seeding {} --skip {} --battery bigcrush --tests {test} --engine stock --format csv",
            row["generator"], row["seed"], row["seeding"], stored[0]["position"]
        );
        assert_equal(&stored, &Scratch::new().run(&rerun).exits(0).rows(), "fast");
    }
    complete.len()
}

#[cfg(testu01)]
#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_table2() {
    assert_eq!(assert_stock_agrees_with("table2", QUICK_TESTS), 7);
}

#[cfg(testu01)]
#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_table3() {
    assert_eq!(assert_stock_agrees_with("table3", QUICK_TESTS), 67);
}

#[cfg(testu01)]
#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_byte_order() {
    assert_eq!(assert_stock_agrees_with("byte_order", QUICK_TESTS), 7);
}

#[cfg(testu01)]
#[test]
#[ignore = "takes a minute of CPU time"]
fn stock_agrees_with_table3_authors() {
    assert_eq!(assert_stock_agrees_with("table3_authors", QUICK_TESTS), 28);
}

/// MT19937 cannot jump, so a late test would take minutes to reach.
#[cfg(testu01)]
#[test]
#[ignore = "takes three minutes of CPU time"]
fn stock_agrees_with_mt19937_bigcrush() {
    assert_eq!(assert_stock_agrees_with("mt19937_bigcrush", &["1", "2"]), 2);
}

#[test]
#[ignore = "takes seven minutes of CPU time"]
fn all_of_bigcrush_is_equal_on_fast_and_its_first_test_on_stock() {
    if cfg!(testu01) {
        assert_test_reproduces(&recorded_bigcrush(), "1", "stock");
    }
    assert_reproduces(&recorded_bigcrush(), "fast");
}
