//! Sources that end, on the batteries for long streams.

use crate::support::{MAKE_CAPTURE, ON_PRACTRAND, Row, Scratch, cells, column, rows};

const BATTERIES: [&str; 3] = ["--battery longrun", "--battery longrun-full", ON_PRACTRAND];

fn with_capture() -> Scratch {
    let scratch = Scratch::new();
    scratch.practrand("release=0.93");
    scratch.shell(MAKE_CAPTURE).exits(0);
    scratch
}

fn result(scratch: &Scratch, out: &str) -> Row {
    rows(&scratch.read(&format!("{out}/results.csv"))).remove(0)
}

#[test]
fn a_file_a_pipe_and_a_command_are_tested_to_their_own_length() {
    let scratch = with_capture();
    let note = "the source has 3999960 bytes after the skip";
    for battery in BATTERIES {
        let statistics = ["file(cap.bin)", "stdin", "command(cat cap.bin)"].map(|source| {
            let test = format!("wordcrush test '{source}' {battery} --skip 10 --out o");
            let outcome = scratch.shell(&format!("rm -rf o; cat cap.bin | {test}"));
            let stdout = outcome.exits(0).stdout;
            let verdict = stdout.lines().last().unwrap();
            assert!(verdict.starts_with("Verdict: passed") && verdict.contains(note));
            let row = result(&scratch, "o");
            assert_eq!(
                cells(&row, ["verdict", "status", "result"]),
                ["passed", "complete", ">21"]
            );
            assert!(row["note"].contains("left the last 1902808 untested (`wordcrush check`"));
            column(&scratch.statistics("o"), "p_value").join(" ")
        });
        assert!(statistics.iter().all(|each| *each == statistics[0]));
    }
}

#[test]
fn the_end_is_stored_and_a_length_that_was_asked_for_must_still_be_reached() {
    let scratch = with_capture();
    scratch.script("source", "echo >> starts; cat cap.bin");
    for battery in BATTERIES {
        scratch.shell("rm -rf o starts").exits(0);
        let test = format!("test command(./source) {battery} --out o");
        let too_long = format!("{test} --max-length 2^22");
        scratch.run(&too_long).exits(1).says("needs 4194304 bytes");
        let first = scratch.run(&test).exits(0).stdout;
        assert_eq!(scratch.run(&test).exits(0).stdout, first);
        assert_eq!(scratch.read("starts"), "\n\n");
        scratch.run(&too_long).exits(1).says("needs 4194304 bytes");
    }
}

#[test]
fn the_preview_and_the_repeat_command_follow_the_file() {
    let scratch = with_capture();
    scratch
        .run("test file(cap.bin) --battery longrun --out o")
        .exits(0)
        .says("up to 2^21 bytes (2 MiB)");
    let page = scratch.run("report o --format html").exits(0).stdout;
    assert!(page.contains("--battery longrun --fold standard<"));
}

#[test]
fn a_crash_or_too_little_data_is_no_pass() {
    let scratch = with_capture();
    scratch.script("crashes", "cat cap.bin; exit 7");
    scratch.script("crashes_early", "head -c 100000 cap.bin; exit 7");
    scratch.shell("head -c 1000 cap.bin > short").exits(0);
    for (battery, least) in BATTERIES.into_iter().zip([16, 16, 10]) {
        let advice = "`wordcrush check` and `--battery rabbit` start at 1 KiB";
        for (source, cause) in [
            ("command(./crashes)", "failed after 4000000 bytes"),
            ("command(./crashes_early)", "failed after 100000 bytes"),
            ("file(short)", &format!("needs at least 2^{least} bytes")),
            ("command(true)", advice),
            ("file(cap.bin) --skip 1e7", advice),
        ] {
            let outcome = scratch.run(&format!("test {source} {battery}"));
            let stdout = outcome.exits(1).says(cause).stdout;
            assert!(stdout.contains("Verdict: none"), "{stdout}");
        }
    }
    let fixed_size = scratch.run("test file(cap.bin) --battery smallcrush");
    fixed_size.exits(1).says("ended after 4000000 bytes");
}

#[test]
fn a_practrand_that_stops_before_the_source_does_is_no_pass() {
    let scratch = with_capture();
    scratch.practrand("release=0.96 from=20 then='sleep 1; exit'");
    scratch.shell("head -c 2100000 cap.bin > part").exits(0);
    scratch
        .shell(&format!("cat part | wordcrush test stdin {ON_PRACTRAND}"))
        .exits(1)
        .says("PractRand stopped after 2^20 bytes");
}

#[test]
fn practrand_starts_at_1_kib_on_a_source_under_1_mib() {
    let scratch = with_capture();
    scratch.shell("head -c 500000 cap.bin > part").exits(0);
    for (arguments, lengths, passed) in [
        ("'file(part)'", 10..=18, "-tlmax 256KB -tlmin 1KB"),
        ("stdin", 10..=18, "-tlmax 256KB -tlmin 1KB"),
        ("stdin --fold low1", 15..=18, "-tlmax 8KB -tlmin 1KB -tf 0"),
        ("'file(part)' --skip 124700", 10..=10, "-tlmax 1KB"),
        (
            "'file(part)' --max-length 2^16",
            10..=16,
            "-tlmax 64KB -tlmin 1KB",
        ),
    ] {
        let test = format!("cat part | wordcrush test {arguments} {ON_PRACTRAND} --format csv");
        let rows = scratch.shell(&test).exits(0).rows();
        let lengths = Vec::from_iter(lengths.map(|log2| log2.to_string()));
        assert_eq!(column(&rows, "log2_bytes"), lengths);
        let wanted = format!("stdin32 -a -tlmaxonly {passed}\n");
        assert_eq!(scratch.read("arguments"), wanted);
    }
    let test = |source| scratch.run(&format!("test {source} {ON_PRACTRAND} --max-length 2^19"));
    test("file(part)").exits(1).says("needs 524288 bytes");
    test("file(cap.bin)").exits(2).says("from 2^20 bytes on");
}

#[test]
fn a_500_kb_capture_with_half_its_bits_stuck_is_rejected() {
    let scratch = with_capture();
    let sound = std::fs::read(scratch.path("cap.bin")).unwrap();
    let stuck = Vec::from_iter(sound[..500_000].iter().map(|byte| byte & 0x0f));
    scratch.write("stuck", &stuck);
    // What 0.96 prints of such data at its first length.
    scratch.practrand(
        "release=0.96 from=10 failure='DC6-9x1Bytes-1  R=+500.0  p =  1.6e-181  FAIL !!!!!!'",
    );
    for (battery, log2) in BATTERIES.into_iter().zip(["16", "16", "10"]) {
        let test = format!("test file(stuck) {battery} --fail-on-reject --out {log2}");
        scratch.run(&test).exits(3);
        assert_eq!(result(&scratch, log2)["result"], log2);
    }
    assert_eq!(
        std::fs::read(scratch.path("first_bytes")).unwrap(),
        stuck[..1024]
    );
}
