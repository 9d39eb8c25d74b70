//! The small commands, and mistakes in arguments.

use crate::support::{Scratch, column};

#[test]
fn stream_writes_little_endian_words() {
    let outcome = Scratch::new()
        .run("stream fib:L64_28,L64_28 --skip 1e9 --count 2")
        .exits(0);
    assert_eq!(
        outcome.bytes,
        [0xd2, 0xa4, 0xa9, 0x07, 0xb2, 0x0f, 0xb6, 0x96]
    );
}

#[test]
fn stream_ends_quietly_when_its_reader_leaves() {
    let outcome = Scratch::new().shell("(wordcrush stream L59; echo $? >&2) | head -c 10");
    assert_eq!((outcome.bytes.len(), outcome.stderr.as_str()), (10, "0\n"));
}

#[test]
fn a_full_stdout_is_an_error() {
    Scratch::new()
        .shell("wordcrush stream L59 --count 10 > /dev/full")
        .exits(1)
        .says("No space left");
}

#[test]
fn bench_gives_the_fixed_columns() {
    let rows = Scratch::new()
        .run("bench l64-28 --count 1e6 --format csv")
        .exits(0)
        .rows();
    assert_eq!(
        (rows[0]["generator"].as_str(), rows[0]["count"].as_str()),
        ("L64_28", "1000000")
    );
    assert!(rows[0]["seconds"].parse::<f64>().unwrap() > 0.0);
}

#[test]
fn list_has_every_kind() {
    let rows = Scratch::new().run("list --format csv").exits(0).rows();
    let mut kinds = column(&rows, "kind");
    kinds.dedup();
    assert_eq!(
        kinds,
        ["generator", "word", "filter", "battery", "experiment"]
    );
}

#[cfg(testu01)]
#[test]
fn doctor_gives_a_remedy_for_what_is_missing() {
    let stdout = Scratch::new()
        .shell("PATH=. wordcrush doctor --practrand ./absent")
        .exits(0)
        .stdout;
    assert!(stdout.contains("both engines agree"), "{stdout}");
    assert_eq!(stdout.matches("remedy:").count(), 2, "{stdout}");
}

#[test]
fn completions_are_a_valid_script() {
    let outcome = Scratch::new()
        .shell("wordcrush completions bash > c && bash -n c && cat c")
        .exits(0);
    assert!(outcome.stdout.contains("--max-length"));
}

#[cfg(testu01)]
#[test]
fn verify_compares_the_engines() {
    let outcome = Scratch::new()
        .run("verify lcg(2^31,65539,0) --tests 3,8 --format csv")
        .exits(0)
        .says("2 of 2 tests are equal");
    assert_eq!(column(&outcome.rows(), "test_equal"), ["yes", "yes"]);
}

#[test]
fn only_fail_on_reject_turns_a_verdict_into_a_status() {
    let scratch = Scratch::new();
    scratch
        .run("test L59 --battery SmallCrush --tests 1")
        .exits(0)
        .says("is rejected");
    scratch
        .run("test L59 --battery smallcrush --tests 1 --fail-on-reject")
        .exits(3);
    scratch
        .run("test chacha8 --battery smallcrush --tests 1 --fail-on-reject")
        .exits(0);
}

#[test]
fn bad_arguments_exit_with_2_and_name_the_cause() {
    let cases = [
        ("test L64_29 --battery crush", "`L64_28`"),
        ("test L59 --battery bigcrunch", "`bigcrush`"),
        ("test L59 --battery smallcrush --tests 11", "tests 1 to 10"),
        (
            "test L59 --battery longrun --tests 1",
            "apply to smallcrush",
        ),
        ("test L59 --battery crush --fold low1", "apply to practrand"),
        (
            "test L59 --battery longrun --max-length 1e9",
            "power of two",
        ),
        ("test L59 --battery longrun --seed 0", "seed"),
        ("test L59 --battery longrun --skip 2^63", "over the limit"),
        (
            "test L59 --battery practrand --practrand ./absent",
            "not an executable",
        ),
        ("test L59 --battery longrun --jobs 0", "--jobs"),
        ("run absent.toml", "built-in experiments are smoke"),
        ("run smoke --rows 4", "rows 1 to 3"),
        ("run smoke --partition big", "--executor slurm"),
        ("report .", "no wordcrush store"),
        #[cfg(testu01)]
        ("verify stdin", "twice"),
    ];
    for (arguments, cause) in cases {
        assert_eq!(
            Scratch::new().run(arguments).exits(2).says(cause).stdout,
            ""
        );
    }
}
