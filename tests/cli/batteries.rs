//! Any list of batteries in one experiment, and the reports on it.

use crate::support::{ON_PRACTRAND, SMALL, Scratch, cells, column, rows};

/// Two lists of tests and three long streams, on a sound generator and a bad one.
const FIVE: &str = r#"
[[batteries]]
name = "smallcrush"
tests = [1, "8-9"]
[[batteries]]
name = "SmallCrush"
tests = 8
engine = "stock"
[[batteries]]
name = "longrun"
max_length = 2^22
[[batteries]]
name = "longrun"
max_length = "2^23"
fold = "low1"
[[batteries]]
name = "practrand"
max_length = "2^21"
program = "./RNG_test"
[[rows]]
generators = ["chacha8", "lcg(2^32,69069,1)"]
"#;

/// Without TestU01, a test of Crush stands in for the stock engine's.
fn five() -> String {
    if cfg!(testu01) {
        FIVE.into()
    } else {
        let stock = "\"SmallCrush\"\ntests = 8\nengine = \"stock\"";
        FIVE.replace(stock, "\"Crush\"\ntests = 56")
    }
}

/// The second battery's name and heading.
const SECOND: (&str, &str) = if cfg!(testu01) {
    ("smallcrush", "smallcrush tests 8")
} else {
    ("crush", "crush tests 56")
};

fn after_five() -> Scratch {
    let scratch = Scratch::with_experiment(&five());
    scratch.practrand("release=0.96");
    scratch.run("run e.toml --out o").exits(0);
    scratch
}

#[test]
fn results_csv_has_a_row_for_each_generator_and_battery() {
    let scratch = after_five();
    let text = scratch.read("o/results.csv");
    assert!(text.starts_with("generator,seed,battery,version,verdict,status,"));
    assert_eq!(scratch.report("o --show batteries --format csv"), text);
    let results = rows(&text);
    let names = ["smallcrush", SECOND.0, "longrun", "longrun", "practrand"];
    assert_eq!(column(&results, "battery"), [names, names].concat());
    assert_eq!(column(&results, "status"), ["complete"; 10]);
    assert_eq!(column(&results[..5], "verdict"), ["passed"; 5]);
    assert_eq!(column(&results[2..5], "version"), ["1", "1", "0.96"]);
    assert_eq!(column(&results[2..5], "result"), [">22", ">23", ">21"]);
    assert_eq!(
        cells(&results[5], ["verdict", "statistics"]),
        ["rejected", "3"]
    );
    assert!(results[5]["rejected_by"].starts_with("test 1 (BirthdaySpacings) failed"));
}

#[test]
fn every_report_form_shows_every_battery() {
    let scratch = after_five();
    for form in ["table", "markdown", "latex", "html"] {
        let text = scratch.report(&format!("o --format {form}"));
        for heading in [SECOND.1, "longrun (low1 folding)", "practrand"] {
            assert!(text.contains(heading), "{form}: {text}");
        }
    }
    // The paper's layout has no columns for them, but hides no verdict.
    let table = scratch.table("o");
    assert!(
        table[0]["note"]
            .ends_with("practrand (standard folding) up to 2^21 bytes, version 0.96: passed, >21")
    );
    assert!(table[1]["note"].contains("(low1 folding) up to 2^23 bytes, version 1: rejected"));
    let statistics = scratch.statistics("o");
    let mut batteries = column(&statistics, "battery");
    batteries.retain(|&battery| battery != "crush");
    batteries.dedup();
    assert_eq!(batteries[..3], ["smallcrush", "longrun", "practrand"]);
}

#[test]
fn a_battery_that_has_not_finished_has_no_verdict() {
    let scratch = Scratch::with_experiment(&five());
    scratch.script("RNG_test", "exit 1");
    scratch.run("run e.toml --out o --rows 1").exits(1);
    let results = rows(&scratch.read("o/results.csv"));
    let states = |row| cells(&results[row], ["verdict", "status"]);
    assert_eq!(
        [3, 4, 5].map(states),
        [["passed", "complete"], ["", "error"], ["", "partial"]]
    );
    assert!(results[4]["note"].starts_with("practrand: PractRand stopped"));
}

#[cfg(testu01)]
#[test]
fn a_rejection_by_retests_shows_in_every_form() {
    let scratch = Scratch::new();
    let test = "test lcg(2^32,69069,1) --battery alphabit --max-length 20000 --retest --out o";
    scratch.run(test).exits(0).says("is rejected");
    for form in ["table", "csv", "json", "markdown", "latex", "html"] {
        let text = scratch.report(&format!("o --format {form}"));
        assert!(text.contains("0(2), 2 failed on retest"), "{form}: {text}");
    }
    let page = scratch.report("o --format html");
    assert_eq!(page.matches(">failed on retest<").count(), 2);
    assert!(
        scratch
            .report("o --format testu01")
            .contains("test 6 failed its retests")
    );
}

#[test]
fn a_merge_prefers_the_plan_whose_machine_had_the_program() {
    let scratch = Scratch::with_experiment(&five().replace("program = \"./RNG_test\"", ""));
    scratch.practrand("release=0.96");
    scratch
        .shell("PATH=/none wordcrush run e.toml --out without")
        .exits(1);
    scratch
        .run("run e.toml --out with --practrand ./RNG_test")
        .exits(0);
    for merge in ["merge a with without", "merge b without with"] {
        scratch.run(merge).exits(0);
        let results = rows(&scratch.read(&format!("{}/results.csv", &merge[6..7])));
        assert_eq!(column(&results, "status"), ["complete"; 10], "{merge}");
    }
}

#[test]
fn the_tables_are_shorthand_and_flags_reach_listed_batteries() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --out o").exits(0);
    let stored = scratch.stored("o/store/records", "");
    let listed = SMALL
        .replace("[testu01]\nbattery", "[[batteries]]\nname")
        .replace("[long]\nengine", "[[batteries]]\nname")
        .replace("[timing]", "[[batteries]]\nname = 'timing'");
    scratch.write("e.toml", listed);
    scratch.run("run e.toml --out o").exits(0);
    assert_eq!(scratch.stored("o/store/records", ""), stored);

    scratch
        .run("run e.toml --out p --testu01 none --timed-values 0 --max-length 2^17")
        .exits(0);
    let results = rows(&scratch.read("p/results.csv"));
    assert_eq!(column(&results, "battery"), ["longrun"; 2]);
    assert_eq!(column(&results, "log2_bytes"), ["17"; 2]);
}

#[test]
fn a_bad_entry_is_named_with_its_line() {
    let cases = [
        (
            "name = 'longrn'",
            "e.toml:2: name: unknown battery `longrn`",
        ),
        (
            "tests = 1",
            "e.toml:1: batteries: each entry needs a `name`",
        ),
        (
            "name = 'longrun'\ntests = 1",
            "e.toml:3: unknown key `tests`",
        ),
        (
            "name = 'longrun'\nmax_length = 1e9",
            "e.toml:3: max_length: `1e9` is not a power of two",
        ),
        (
            "name = 'crush'\nfailed = 0.1",
            "`failed` is above `suspect`",
        ),
        ("name = 'crush'\ntests = 97", "no test 97"),
        (
            "name = 'crush'\n[testu01]\nbattery = 'crush'",
            "crush is asked for twice",
        ),
    ];
    for (entry, message) in cases {
        let text = format!("[[batteries]]\n{entry}\n[[rows]]\ngenerators = 'L59'");
        Scratch::with_experiment(&text)
            .run("run e.toml")
            .exits(2)
            .says(message);
    }
    Scratch::with_experiment(&five())
        .run("run e.toml --tests 1")
        .exits(2)
        .says("give `tests` in the experiment");
}

#[test]
fn a_results_file_of_the_users_own_is_kept() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --out o").exits(0);
    scratch.write("o/results.csv", "mine\n");
    scratch
        .run("run e.toml --out o")
        .exits(0)
        .says("results.1.csv");
    assert_eq!(scratch.read("o/results.1.csv"), "mine\n");
}

#[test]
fn the_testu01_layout_is_the_librarys_own() {
    let recorded = include_str!("../data/smallcrush_summary.txt");
    let without_time = |text: &str| {
        let lines = text.trim_end().lines().map(String::from);
        Vec::from_iter(lines.filter(|line| !line.starts_with(" Total CPU time:   00:")))
    };
    let scratch = Scratch::new();
    let test = "test lcg(2^32,69069,1) --battery smallcrush --format testu01 --out o";
    let text = scratch.run(test).exits(0).stdout;
    let (summary, credit) = text.split_once("\n Computed by wordcrush").unwrap();
    assert_eq!(without_time(summary), without_time(recorded));
    assert!(credit.contains("smallcrush on the fast engine (kernels"));
    assert_eq!(scratch.report("o --format testu01"), text);

    let part = "test chacha8 --battery smallcrush --tests 8 --format testu01";
    let text = scratch.run(part).exits(0).stdout;
    assert!(text.contains("\n All tests were passed\n") && text.contains("smallcrush tests 8"));
}

#[test]
fn the_testu01_layout_never_passes_what_did_not_finish() {
    let scratch = Scratch::new();
    let line = "wordcrush stream chacha8 --count 1.1e7 | wordcrush test stdin --battery smallcrush --format testu01";
    let outcome = scratch
        .shell(line)
        .exits(1)
        .says("no summary of smallcrush");
    assert_eq!(outcome.stdout, "");
    scratch.practrand("release=0.96");
    scratch
        .run(&format!("test L59 {ON_PRACTRAND} --format testu01"))
        .exits(2)
        .says("is for TestU01's batteries");
}
