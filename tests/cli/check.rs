//! `wordcrush check`.

use wordcrush::battery::longrun_full::VERSION;

use crate::support::{MAKE_CAPTURE, Outcome, Scratch, cells, column, signal, wait_until};

/// One way to read a source in order for each.
const JOBS: [&str; 2] = ["--jobs 1", "--jobs 2"];

fn with_capture() -> Scratch {
    let scratch = Scratch::new();
    scratch.shell(MAKE_CAPTURE).exits(0);
    scratch
}

/// The text after `label` in a verdict.
#[track_caller]
fn field<'a>(verdict: &'a str, label: &str) -> &'a str {
    let label = format!("  {label}  ");
    let text = verdict.lines().find_map(|line| line.strip_prefix(&label));
    text.unwrap_or_else(|| panic!("no{label}in:\n{verdict}"))
        .trim()
}

#[track_caller]
fn assert_repeats(scratch: &Scratch, first: &Outcome) {
    let again = scratch.shell(field(&first.stdout, "repeat"));
    assert_eq!((again.status, &again.stdout), (first.status, &first.stdout));
}

#[test]
fn a_rejection_says_what_failed_and_how_to_repeat_it() {
    let scratch = Scratch::new();
    let outcome = scratch.run("check mt19937 --seed 5 --time 1h").exits(3);
    let verdict = &outcome.stdout;
    assert!(verdict.starts_with("Verdict: rejected (mt19937 (seed 5) fails the test `"));
    assert!(field(verdict, "statistic").contains(", p = "));
    assert!(field(verdict, "on").contains("bit"));
    assert!(field(verdict, "meaning").ends_with('.'));
    assert!(field(verdict, "engine").starts_with(&format!("longrun-full {VERSION}")));
    assert_eq!(outcome.stderr, "");
    assert_repeats(&scratch, &outcome);
}

#[test]
fn a_piped_xoroshiro128_plus_fails_in_its_lowest_bit() {
    use rand_core::{Rng, SeedableRng};
    let scratch = Scratch::new();
    let mut bytes = vec![0; 1 << 23];
    rand_xoshiro::Xoroshiro128Plus::seed_from_u64(1).fill_bytes(&mut bytes);
    scratch.write("cap.bin", bytes);
    let check = |flags| scratch.shell(&format!("cat cap.bin | wordcrush check stdin64 {flags}"));
    let rows = check("--format csv").exits(3).rows();
    let lowest = rows.iter().find(|row| row["statistic"] == "linear-lowest");
    assert_eq!(
        cells(lowest.unwrap(), ["verdict", "statistic_verdict", "bits"]),
        ["rejected", "failed", "bit 0"]
    );
    assert!(lowest.unwrap()["detail"].contains("order 128"));
    assert!(check("").stdout.contains("same data must be piped"));
}

#[test]
fn a_gross_fault_is_never_called_harmless() {
    let outcome = Scratch::new().run("check lcg(2^15,75,1)").exits(3);
    let meaning = field(&outcome.stdout, "meaning");
    assert!(meaning.contains("gross"));
    assert!(field(&outcome.stdout, "hint").contains("bits 0 to 16 and 18 never change"));
}

#[test]
fn a_pass_at_whatever_length_the_time_allows_is_repeated_exactly() {
    let scratch = Scratch::new();
    let outcome = scratch.run("check pcg64 --skip 1000 --time 1").exits(0);
    assert!(
        outcome
            .stdout
            .starts_with("Verdict: passed (no fault found in ")
    );
    assert!(field(&outcome.stdout, "tested").contains(" statistics"));
    for advice in ["no proof", "--battery longrun-full", "--battery bigcrush"] {
        assert!(outcome.stdout.contains(advice), "{}", outcome.stdout);
    }
    assert_repeats(&scratch, &outcome);
}

#[test]
fn threads_pipes_and_the_battery_give_the_same_statistics() {
    let scratch = Scratch::new();
    let statistics = |line: &str| {
        let mut rows = scratch
            .shell(&format!("{line} --format csv --max-length 2^29"))
            .exits(0)
            .rows();
        rows.retain(|row| row.get("log2_bytes").is_none_or(|log2| log2 == "29"));
        let each = rows
            .iter()
            .map(|row| cells(row, ["fold", "statistic", "p_value"]).join(" "));
        std::collections::BTreeSet::from_iter(each)
    };
    let wanted = statistics("wordcrush test pcg64 --battery longrun-full --jobs 1");
    assert!(wanted.iter().any(|line| line.starts_with("low1/64")));
    assert_eq!(statistics("wordcrush check pcg64 --jobs 2"), wanted);
    let piped = "wordcrush stream pcg64 | wordcrush check stdin64 --jobs 2";
    assert_eq!(statistics(piped), wanted);
}

#[test]
fn json_has_the_verdict_the_length_and_the_versions() {
    let outcome = Scratch::new().run("check chacha8 --max-length 3e6 --format json");
    let rows: Vec<serde_json::Value> = serde_json::from_str(&outcome.exits(0).stdout).unwrap();
    assert!(rows.iter().any(|row| row["statistic"] == "linear-every"));
    for row in rows {
        assert_eq!([&row["verdict"], &row["version"]], ["passed", VERSION]);
        assert_eq!(row["bytes"], 45 << 16);
        assert!(row["p_value"].is_f64());
    }
}

#[test]
fn a_finite_source_is_tested_as_far_as_it_goes() {
    let scratch = with_capture();
    scratch.shell("printf abc >> cap.bin").exits(0);
    for jobs in JOBS {
        let outcome = scratch.run(&format!("check file(cap.bin) {jobs}")).exits(0);
        assert!(outcome.stdout.contains("in 3997696 bytes"));
        assert!(field(&outcome.stdout, "data").contains("; 2307 bytes were left over"));
        assert_repeats(&scratch, &outcome);

        let piped = format!("cat cap.bin | wordcrush check stdin64 --skip 2 --format csv {jobs}");
        let rows = scratch.shell(&piped).exits(0).rows();
        assert_eq!(
            cells(&rows[0], ["bytes", "bytes_left_over"]),
            ["3932160", "67835"]
        );
    }
}

#[test]
fn a_fault_after_the_last_doubling_is_found_at_the_end() {
    let scratch = with_capture();
    scratch
        .shell("(head -c 3000000 cap.bin; head -c 1000000 /dev/zero) > bad")
        .exits(0);
    let outcome = scratch.run("check file(bad)").exits(3);
    assert!(outcome.stdout.contains("after 3997696 bytes"));
    assert_repeats(&scratch, &outcome);
}

#[cfg(testu01)]
#[test]
fn a_small_capture_gets_the_batteries_that_fit_it() {
    let scratch = with_capture();
    scratch.shell("head -c 1027 cap.bin > small").exits(0);
    for jobs in JOBS {
        let outcome = scratch.run(&format!("check file(small) {jobs}")).exits(0);
        let verdict = &outcome.stdout;
        assert!(verdict.starts_with("Verdict: passed (no fault found in 2^10 bytes"));
        assert!(
            verdict.contains("rabbit on 1024 bytes: 20 tests"),
            "{verdict}"
        );
        assert!(field(verdict, "not run").contains("longrun-full, which needs 65536 bytes"));
        assert!(field(verdict, "not run").ends_with("tests 9,21-23,25-26 of rabbit"));
        assert!(field(verdict, "data").contains("; 3 bytes were left over"));
        assert!(field(verdict, "engine").starts_with("balance 1, alphabit TestU01 "));
        assert_repeats(&scratch, &outcome);
    }

    let piped = "head -c 70000 cap.bin | tee small | wordcrush check stdin --format csv";
    let rows = scratch.shell(piped).exits(0).rows();
    let parts = rows
        .iter()
        .map(|row| cells(row, ["battery", "bytes", "bytes_left_over"]));
    let mut parts = Vec::from_iter(parts);
    parts.dedup();
    let whole = |battery| [battery, "70000", "0"];
    let long = ["longrun-full", "65536", "4464"];
    assert_eq!(
        parts,
        [long, whole("balance"), whole("alphabit"), whole("rabbit")]
    );
    assert!(rows[0]["not_run"].ends_with("too little data for tests 22-23 of rabbit"));
    for battery in ["alphabit", "rabbit"] {
        let test = format!("test file(small) --battery {battery} --format csv");
        let own = Vec::from_iter(rows.iter().filter(|row| row["battery"] == battery).cloned());
        let wanted = scratch.run(&test).exits(0).rows();
        assert_eq!(column(&own, "p_value"), column(&wanted, "p_value"));
    }
}

#[test]
fn one_stuck_bit_in_1_kib_is_named() {
    let scratch = with_capture();
    let mut bytes = std::fs::read(scratch.path("cap.bin")).unwrap()[..1024].to_vec();
    bytes.chunks_mut(8).for_each(|value| value[5] |= 4);
    scratch.write("stuck", bytes);
    let outcome = scratch.run("check file64(stuck)").exits(3);
    assert!(outcome.stdout.contains("fails the test `balance`"));
    assert_eq!(
        field(&outcome.stdout, "seen"),
        "bit 42 is 1 in 128 of 128 values"
    );
    assert_repeats(&scratch, &outcome);
}

#[cfg(testu01)]
#[test]
fn degenerate_captures_are_rejected_before_the_library_gives_up() {
    let scratch = with_capture();
    let sound = std::fs::read(scratch.path("cap.bin")).unwrap();
    let patterns = [
        vec![0],
        vec![0x55],
        [[0; 4], [0xff; 4]].concat(),
        [[0x55; 4], [0xaa; 4]].concat(),
        Vec::from_iter(0..=255),
        Vec::from_iter((0..15_000_u32).flat_map(u32::to_le_bytes)),
        sound[..101].to_vec(),
        sound[..512].to_vec(),
    ];
    for pattern in patterns {
        for size in [1024, 5000, 60_000] {
            scratch.write(
                "bad",
                Vec::from_iter(pattern.iter().copied().cycle().take(size)),
            );
            scratch.run("check raw(file(bad))").exits(3);
        }
    }
}

#[cfg(testu01)]
#[test]
fn a_small_capture_whose_tests_are_cut_off_is_no_pass() {
    let scratch = with_capture();
    // The data end just after the time is up, while the check still waits for them.
    scratch.script("late", "head -c 4000 cap.bin; sleep 2");
    let outcome = scratch.run("check command(./late) --time 1.5s --jobs 1");
    let verdict = outcome.exits(1).says("the time ran out").stdout;
    assert!(verdict.starts_with("Verdict: none"), "{verdict}");
    assert!(field(&verdict, "not run").contains("stopped before tests 1-20,24-25 of rabbit"));
}

#[test]
fn too_little_data_or_time_is_never_a_pass() {
    let scratch = with_capture();
    let cases = [
        ("wordcrush check stdin < /dev/null", "ended after 0 bytes"),
        (
            "head -c 1023 cap.bin | wordcrush check stdin",
            "at least 1024 bytes",
        ),
        (
            "wordcrush check 'file(cap.bin)' --skip 1e7",
            "that it skips",
        ),
        (
            "wordcrush check mt19937 --skip 1e15 --time 0.1",
            "the time ran out",
        ),
        ("seq 100000 | wordcrush check stdin", "gives text"),
    ];
    for (line, cause) in cases {
        assert_eq!(scratch.shell(line).exits(1).says(cause).stdout, "");
    }
}

#[test]
fn a_crash_is_no_pass_and_undoes_no_rejection() {
    let scratch = with_capture();
    scratch.script("sound", "cat cap.bin; echo oops >&2; exit 7");
    scratch.script("flawed", "head -c 1000000 /dev/zero; exit 7");
    for jobs in JOBS {
        let outcome = scratch.run(&format!("check command(./sound) {jobs}"));
        assert!(
            outcome
                .exits(1)
                .says("oops")
                .stdout
                .starts_with("Verdict: none")
        );
        scratch
            .run(&format!("check command(./flawed) {jobs}"))
            .exits(3);
    }
}

#[test]
fn a_stall_ends_with_the_time_and_leaves_no_process() {
    let scratch = with_capture();
    scratch.script("stalls", "head -c 70000 cap.bin; sleep 1000 & wait");
    let start = |jobs| {
        let mut command = scratch.command(&format!("check command(./stalls) --time 2s {jobs}"));
        command.env("WORDCRUSH_STALL_SECONDS", "0").spawn().unwrap()
    };
    for child in JOBS.map(start) {
        Outcome::of(child).exits(1).says("stalled");
    }
    wait_until(|| scratch.processes().is_empty());
}

#[test]
fn an_interruption_gives_what_is_known_and_leaves_no_process() {
    let scratch = with_capture();
    // More than a pipe holds, so some has been tested when the file appears.
    scratch.script("stalls", "cat cap.bin; touch written; sleep 1000 & wait");
    let child = scratch.start("check command(./stalls) --time 1h --jobs 1 --format csv");
    wait_until(|| scratch.path("written").exists());
    signal(child.id(), "INT");
    let rows = Outcome::of(child).exits(1).says("interrupted").rows();
    assert_eq!(cells(&rows[0], ["verdict", "note"]), ["", "interrupted"]);
    assert!(!column(&rows, "statistic_verdict").contains(&"failed"));
    wait_until(|| scratch.processes().is_empty());
}

#[test]
fn bad_arguments_exit_with_2_and_name_the_cause() {
    let cases = [
        ("pcg64 --time 0", "not a time above zero"),
        ("pcg64 --time -5s", "not a time above zero"),
        ("pcg64 --time soon", "such as 10s"),
        ("pcg64 --max-length 2^16", "under 2^17 bytes"),
        ("pcg64 --max-length 2^64", "greatest length"),
        ("pcg64 --skip 2^64-1", "over the limit"),
        ("L59 --seed 0", "seed"),
        ("file(absent)", "No such file"),
        ("file(.)", "directory"),
        ("command(./absent)", "No such file"),
    ];
    for (arguments, cause) in cases {
        let outcome = Scratch::new().run(&format!("check {arguments}"));
        assert_eq!(outcome.exits(2).says(cause).stdout, "");
    }
}

#[test]
fn a_pass_by_longrun_points_to_check() {
    Scratch::new()
        .run("test mt19937 --battery longrun --max-length 2^20")
        .exits(0)
        .says("wordcrush check mt19937");
}
