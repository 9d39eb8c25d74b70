//! Generators that are not ours: pipes, files and commands, sound and degenerate.

use crate::support::{MAKE_CAPTURE, ON_PRACTRAND, Scratch, column};

const TESTS: &str = "--battery smallcrush --tests 3,8 --format csv";

#[test]
fn a_pipe_gives_the_p_values_of_the_built_in_generator() {
    let scratch = Scratch::new();
    for battery in [
        "smallcrush",
        #[cfg(testu01)]
        "smallcrush --tests 3,8 --engine stock",
        "longrun --max-length 2^26",
    ] {
        let flags = format!("--format csv --battery {battery}");
        let built_in = scratch
            .run(&format!("test L64_39 --skip 1e9 {flags}"))
            .exits(0)
            .rows();
        let piped = scratch
            .shell(&format!(
                "wordcrush stream L64_39 --skip 1000000000 | wordcrush test stdin {flags}"
            ))
            .exits(0)
            .rows();
        assert!(!piped.is_empty());
        assert_eq!(column(&piped, "p_value"), column(&built_in, "p_value"));
    }
}

#[test]
fn testu01_and_longrun_read_the_same_words_at_every_width() {
    let scratch = Scratch::new();
    for battery in ["smallcrush --tests 8", "longrun --max-length 2^22"] {
        let test = |source: &str| {
            let flags = format!("--format csv --battery {battery}");
            let line = format!("wordcrush stream chacha8 | wordcrush test {source} {flags}");
            scratch.shell(&line).exits(0).rows()
        };
        let expected = test("stdin");
        assert!(!expected.is_empty());
        for source in ["stdin8", "stdin16", "stdin64"] {
            assert_eq!(test(source), expected, "{source}");
        }
    }
}

#[test]
fn practrand_reads_a_narrow_source_at_its_width() {
    let scratch = Scratch::new();
    scratch.practrand("release=0.96");
    scratch.shell(MAKE_CAPTURE).exits(0);
    let bytes = &std::fs::read(scratch.path("cap.bin")).unwrap()[..1 << 20];
    for bits in [8, 16] {
        let lowest_bits = |eight: &[u8]| (0..8).map(|j| (eight[j * bits / 8] & 1) << j).sum();
        let packed: Vec<u8> = bytes.chunks(bits).map(lowest_bits).collect();
        for (fold, given) in [("standard", bytes), ("low1", &packed)] {
            let flags = format!("--fold {fold} --max-length 2^20 --format csv --out o");
            let test = format!("test file{bits}(cap.bin) {ON_PRACTRAND} {flags}");
            let rows = scratch.run(&test).exits(0).rows();
            assert!(
                scratch
                    .read("arguments")
                    .starts_with(&format!("stdin{bits} "))
            );
            assert!(std::fs::read(scratch.path("first_bytes")).unwrap() == given);
            assert_eq!(column(&rows, "log2_bytes"), ["20"]);
            assert_eq!(rows[0]["fold"] == format!("low1/{bits}"), fold == "low1");
            assert_eq!(scratch.table("o")[0]["long_fold"], format!("{fold}/{bits}"));
        }
    }
}

#[test]
fn a_command_gets_its_seed() {
    let scratch = Scratch::new();
    scratch.script("gen", "exec \"$WORDCRUSH\" stream L63 --seed \"$1\"");
    let outside = scratch
        .shell(&format!(
            "wordcrush test 'command(./gen {{seed}})' --seed 7 {TESTS}"
        ))
        .exits(0);
    assert_eq!(
        outside.stdout,
        scratch
            .run(&format!("test L63 --seed 7 {TESTS}"))
            .exits(0)
            .stdout
    );
}

#[test]
fn a_file_of_just_enough_values_serves_and_a_changed_one_is_tested_afresh() {
    let scratch = Scratch::new();
    for generator in ["L63", "L64_28"] {
        scratch
            .shell(&format!(
                "wordcrush stream {generator} --count 7200000 > data"
            ))
            .exits(0);
        let flags = "--battery smallcrush --tests 8 --format csv --out o";
        let from_file = scratch
            .run(&format!("test file(data) {flags}"))
            .exits(0)
            .stdout;
        assert_eq!(
            from_file,
            scratch
                .run(&format!("test {generator} {flags}"))
                .exits(0)
                .stdout
        );
    }
}

#[test]
fn a_source_that_ends_early_says_what_was_read_and_needed() {
    for (battery, needed) in [
        ("smallcrush --tests 1", "40000000"),
        #[cfg(testu01)]
        ("smallcrush --tests 1 --engine stock", "40000000"),
        ("longrun --max-length 2^22", "4194304"),
    ] {
        let line = format!(
            "wordcrush stream L64_39 --count 262144 | wordcrush test stdin --battery {battery}"
        );
        Scratch::new()
            .shell(&line)
            .exits(1)
            .says("1048576")
            .says(needed);
    }
}

#[test]
fn a_command_that_crashes_stalls_or_prints_text_is_named_for_it() {
    for (body, cause) in [
        ("kill -SEGV $$", "signal"),
        ("exec sleep 1000", "stall"),
        ("exec yes 12345", "text"),
    ] {
        let scratch = Scratch::new();
        scratch.script("gen", body);
        scratch
            .shell(&format!(
                "export WORDCRUSH_STALL_SECONDS=2; wordcrush test 'command(./gen)' {TESTS}"
            ))
            .exits(1)
            .says(cause);
        crate::support::wait_until(|| scratch.processes().is_empty());
    }
}

#[test]
fn zeros_neither_hang_nor_pass() {
    let line = "wordcrush test stdin --battery crush --tests 18,55,91 --fail-on-reject --format csv < /dev/zero";
    let rows = Scratch::new()
        .shell(line)
        .exits(3)
        .says("Of 6 TestU01 statistics, 6 failed")
        .rows();
    let verdicts = |test: &str| {
        rows.iter()
            .filter(|row| row["test"] == test)
            .map(|row| row["verdict"].as_str())
            .collect::<Vec<_>>()
    };
    assert!(verdicts("18").contains(&"failed"));
    assert_eq!(verdicts("55"), ["overran"]);
    assert!(!verdicts("91").contains(&"passed"), "{rows:?}");
}

#[test]
fn a_missing_p_value_is_an_error_unless_its_test_has_failed() {
    let scratch = Scratch::new();
    scratch
        .shell("wordcrush test stdin --battery crush --tests 18,91 < /dev/zero")
        .exits(1)
        .says("test 91 (Run of bits, r = 0) gave no valid p-value");

    // Its lattice keeps all points so far apart that mNP2 and mNP2S have nothing to test.
    scratch
        .run("test lcg(2^31-1,16807,0) --battery crush --tests 19 --out o")
        .exits(0);
    let row = &scratch.table("o")[0];
    assert_eq!(
        ["status", "failed", "undefined"].map(|name| row[name].as_str()),
        ["complete", "4", "2"]
    );
}

#[test]
fn an_experiment_finds_its_files_beside_it_and_reads_a_pipe_once() {
    let scratch = Scratch::with_experiment(
        "[long]\nengine = 'longrun'\nmax_length = '1MB'\n[[rows]]\ngenerators = ['file(data)', 'stdin']",
    );
    scratch.shell("wordcrush stream chacha8 --count 262144 > data; mkdir far; cd far; wordcrush run ../e.toml < ../data").exits(0);
    assert_eq!(
        column(&scratch.table("far/out/e"), "long_log2"),
        [">20", ">20"]
    );
    scratch
        .run("run e.toml --testu01 smallcrush")
        .exits(2)
        .says("only once");
}

#[test]
fn a_file_named_by_the_seed_is_found_and_its_change_is_noticed() {
    let scratch = Scratch::with_experiment(
        "seeds = '1-2'\n[long]\nengine = 'longrun'\nmax_length = '1MB'\n[[rows]]\ngenerators = ['command(cat d{seed})', 'file(d1)']",
    );
    let run = "cd far; wordcrush run ../e.toml --fail-on-reject";
    scratch
        .shell(&format!(
            "wordcrush stream chacha8 --count 262144 | tee d1 > d2; mkdir far; {run}"
        ))
        .exits(0);
    scratch
        .shell(&format!("head -c 1048576 /dev/zero > d2; {run}"))
        .exits(3);
    assert_eq!(
        column(&scratch.table("far/out/e"), "long_log2"),
        [">20", "16", ">20"]
    );
}
