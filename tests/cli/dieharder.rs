//! The real dieharder, alone and beside four other batteries.

use crate::support::{Outcome, Scratch, cells, column, rows};

#[cfg(testu01)]
pub const FIVE: &str = r#"
[[batteries]]
name = "smallcrush"
[[batteries]]
name = "rabbit"
max_length = "2^16"
[[batteries]]
name = "dieharder"
tests = "15,100"
[[batteries]]
name = "longrun"
max_length = "2^26"
[[batteries]]
name = "practrand"
max_length = "2^21"
program = "./RNG_test"
[[rows]]
generators = ["chacha8", "lcg(2^31,65539,0)"]
"#;

/// Only CI insists on it.
fn is_installed() -> bool {
    let found = Scratch::new().shell("command -v dieharder").status == Some(0);
    assert!(
        found || std::env::var("CI").as_deref() != Ok("true"),
        "dieharder is not installed"
    );
    found
}

#[test]
fn each_test_equals_dieharder_on_the_stream_from_its_position() {
    if !is_installed() {
        return;
    }
    let scratch = Scratch::new();
    let flags = "--battery dieharder --tests 15,100 --format csv";
    let ours = scratch.run(&format!("test pcg64 {flags}")).exits(0);
    let piped = scratch.shell(&format!(
        "wordcrush stream pcg64 | wordcrush test stdin {flags}"
    ));
    assert_eq!(piped.exits(0).stdout, ours.stdout);

    let ours = ours.rows();
    assert_eq!(column(&ours, "test"), ["15", "15", "100"]);
    assert_eq!(ours[2]["position"], ours[0]["values_drawn"]);
    for row in &ours[1..] {
        let [test, position, p] = cells(row, ["test", "position", "p_value"]);
        let line = format!("wordcrush stream pcg64 --skip {position} | dieharder -g 200 -d {test}");
        let printed = format!("|{:.8}|", p.parse::<f64>().unwrap());
        assert!(scratch.shell(&line).stdout.contains(&printed), "{row:?}");
    }
    let doctor = scratch.run("doctor").exits(0).stdout;
    assert!(
        doctor.contains(&format!("\ndieharder: {}, ", ours[0]["version"])),
        "{doctor}"
    );
}

#[test]
fn a_file_that_ends_is_never_rewound() {
    if !is_installed() {
        return;
    }
    let line = "wordcrush stream chacha8 --count 1.5e7 > cap.bin
        wordcrush test 'file(cap.bin)' --battery dieharder --tests 100";
    let outcome = Scratch::new().shell(line).exits(1);
    let outcome = outcome.says("ended after 60000000 bytes, but dieharder tests 100 needs about");
    assert!(outcome.stdout.contains("Verdict: none"));
}

#[test]
fn without_it_there_is_a_remedy_and_no_verdict() {
    let scratch = Scratch::new();
    let without =
        |arguments| Outcome::of(scratch.command(arguments).env("PATH", "").spawn().unwrap());
    without("test L59 --battery dieharder --out o")
        .exits(1)
        .says("apt install dieharder");
    let results = rows(&scratch.read("o/results.csv"));
    assert_eq!(
        cells(&results[0], ["verdict", "status", "result"]),
        ["", "partial", "not run"]
    );
    let doctor = without("doctor").stdout;
    assert!(doctor.contains("\ndieharder: not found") && doctor.contains("apt install dieharder"));
    scratch
        .run("test L59 --battery dieharder --tests 18")
        .exits(2)
        .says("has no test 18");
}

#[cfg(testu01)]
#[test]
fn five_batteries_survive_a_kill_and_a_merge_and_are_all_reported() {
    use crate::support::{signal, wait_until};

    if !is_installed() {
        return;
    }
    let scratch = Scratch::with_experiment(FIVE);
    scratch.practrand("release=0.96");
    for battery in ["rabbit", "dieharder"] {
        let child = scratch.start("run e.toml --out o");
        wait_until(|| !scratch.stored("o/store/records", battery).is_empty());
        signal(child.id(), "KILL");
        assert_eq!(Outcome::of(child).status, None);
        wait_until(|| scratch.processes().is_empty());
    }
    scratch.run("run e.toml --out o").exits(0);
    let results = rows(&scratch.read("o/results.csv"));
    let names = ["smallcrush", "rabbit", "dieharder", "longrun", "practrand"];
    assert_eq!(column(&results, "battery"), [names, names].concat());
    assert_eq!(column(&results[..5], "verdict"), ["passed"; 5]);
    assert_eq!(column(&results[5..9], "verdict"), ["rejected"; 4]);
    assert_eq!(scratch.stored("o/store/records", "").len(), 10);
    for form in ["table", "csv", "json", "markdown", "latex", "html"] {
        let text = scratch.report(&format!("o --format {form}"));
        assert!(
            names.iter().all(|name| text.contains(name)),
            "{form}: {text}"
        );
    }

    for row in [1, 2] {
        scratch
            .run(&format!("run e.toml --out {row} --rows {row}"))
            .exits(0);
    }
    scratch.run("merge 1 2 o").exits(0);
    assert_eq!(scratch.statistics("1"), scratch.statistics("o"));
}
