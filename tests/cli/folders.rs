//! One folder that several tests and experiments have written to.

use crate::support::{MAKE_CAPTURE, Scratch, cells, column, rows};

const CRUSH: &str = "test L59 --battery smallcrush --tests 1";
const LONG: &str = "test L59 --battery longrun --max-length 2^20";

fn experiment(title: &str, generators: &str) -> String {
    format!(
        "title = '{title}'\n[testu01]\nbattery = 'smallcrush'\ntests = 1\n[timing]\nvalues = 0\n[[rows]]\ngenerators = [{generators}]"
    )
}

fn reported(scratch: &Scratch, folder: &str, name: &str) -> Vec<String> {
    let table = rows(&scratch.report(&format!("{folder} --format csv")));
    table.iter().map(|row| row[name].clone()).collect()
}

#[test]
fn every_form_reports_every_battery_that_was_run() {
    let scratch = Scratch::new();
    for test in [CRUSH, LONG, LONG] {
        scratch.run(&format!("{test} --out d")).exits(0);
    }
    assert_eq!(reported(&scratch, "d", "failed"), ["", "1"]);
    assert_eq!(reported(&scratch, "d", "long_log2"), [">20", ""]);
    assert_eq!(
        scratch.read("d/table.csv"),
        scratch.report("d --format csv")
    );
    for form in ["table", "json", "markdown", "latex", "html"] {
        let text = scratch.report(&format!("d --format {form}"));
        assert!(
            text.contains("smallcrush") && text.contains("longrun"),
            "{text}"
        );
    }
    let statistics = scratch.statistics("d");
    assert_eq!(
        cells(&statistics[0], ["verdict", "run"]),
        ["failed", "smallcrush tests 1 on the fast engine"]
    );
    assert!(statistics[1]["run"].starts_with("longrun"));
    let status = scratch.run("status d").exits(0).stdout;
    assert!(
        status.contains("2 of 2 rows") && status.contains("rejected"),
        "{status}"
    );
}

#[test]
fn a_merge_brings_every_battery_along() {
    let scratch = Scratch::with_experiment(&experiment("First", "'chacha8'"));
    for command in [
        &format!("{CRUSH} --out a"),
        &format!("{LONG} --out a"),
        "run e.toml --out b",
    ] {
        scratch.run(command).exits(0);
    }
    for merge in ["merge c a b", "merge c b a"] {
        scratch.run(merge).exits(0);
        assert_eq!(reported(&scratch, "c", "failed"), ["0", "", "1"]);
        assert_eq!(column(&scratch.table("c"), "generator"), ["chacha8"]);
    }
}

#[cfg(testu01)]
#[test]
fn verify_keeps_both_engines() {
    let scratch = Scratch::new();
    scratch.run("verify L59 --tests 8 --out d").exits(0);
    assert_eq!(
        column(&scratch.statistics("d"), "engine"),
        ["stock", "fast"]
    );
}

#[test]
fn replacing_a_table_is_said_and_loses_nothing() {
    let scratch = Scratch::with_experiment(&experiment("First", "'L59', 'chacha8'"));
    scratch.write("other.toml", experiment("Second", "'chacha8'"));
    scratch
        .shell("mkdir d; echo by hand > d/table.csv")
        .exits(0);
    scratch.run("run e.toml --out d").exits(0).says("kept as");
    assert_eq!(scratch.read("d/table.1.csv"), "by hand\n");
    let again = scratch.run("run e.toml --out d").exits(0).stderr;
    assert!(!again.contains("replaced"), "{again}");

    scratch
        .run("run other.toml --out d")
        .exits(0)
        .says("table of \"First\" is replaced");
    assert_eq!(column(&scratch.table("d"), "generator"), ["chacha8"]);
    assert_eq!(reported(&scratch, "d", "generator"), ["chacha8", "L59"]);
    assert_eq!(reported(&scratch, "d", "failed"), ["0", "1"]);
}

#[test]
fn the_same_work_with_other_thresholds_takes_the_older_plans_place() {
    let first = experiment("First", "'L59'");
    let scratch = Scratch::with_experiment(&first);
    scratch.run("run e.toml --out d").exits(0);
    scratch.write(
        "e.toml",
        first.replace("tests = 1", "tests = 1\nfailed = 1e-300"),
    );
    scratch
        .run("run e.toml --out d")
        .exits(0)
        .says("takes its place");
    assert_eq!(reported(&scratch, "d", "failed"), ["0"]);
    assert!(!scratch.path("d/store/other_plans.json").exists());
}

#[test]
fn a_shorter_run_hides_no_rejection_and_a_longer_one_takes_its_place() {
    let scratch = Scratch::new();
    let reported_after = |log2| {
        scratch
            .run(&format!(
                "test L59 --skip 1e9 --battery longrun --max-length 2^{log2} --out d"
            ))
            .exits(0);
        reported(&scratch, "d", "long_log2")
    };
    let rejection = reported_after(26).remove(0);
    assert_eq!(reported_after(20), [">20", &rejection]);
    assert_eq!(reported_after(27), [rejection]);
}

#[test]
fn results_on_a_files_earlier_content_are_marked() {
    let scratch = Scratch::new();
    for fill in ["head -c 1048576 /dev/zero > cap.bin", MAKE_CAPTURE] {
        scratch.shell(fill).exits(0);
        scratch
            .run("test file(cap.bin) --battery longrun --max-length 2^20 --out d")
            .exits(0);
    }
    assert_eq!(reported(&scratch, "d", "long_log2"), [">20", "16"]);
    let notes = reported(&scratch, "d", "note");
    assert_eq!(notes[0], "");
    assert!(notes[1].ends_with("other data than in the first row of this name"));
}

#[test]
fn a_failure_belongs_to_its_own_work() {
    let scratch = Scratch::with_experiment(
        "[long]\nengine = 'longrun'\nmax_length = '2^20'\n[timing]\nvalues = 0\n[[rows]]\ngenerators = ['chacha8', 'file(cap.bin)']",
    );
    scratch
        .shell(&format!(
            "{MAKE_CAPTURE}; wordcrush run e.toml --rows 1 --out d"
        ))
        .exits(0);
    let source = &scratch.table("d")[1]["generator"];
    let mut failing = scratch.command("test --battery longrun --skip 1e9 --fold low1 --out d");
    assert_eq!(failing.arg(source).output().unwrap().status.code(), Some(1));
    assert_eq!(
        reported(&scratch, "d", "status"),
        ["complete", "partial", "error"]
    );

    scratch.run("run e.toml --out d").exits(0);
    assert_eq!(
        reported(&scratch, "d", "status"),
        ["complete", "complete", "error"]
    );
}
