//! What goes into PractRand and what is believed of its output, on a stand-in for each release.

use crate::support::{FAILING_AS_64_BITS, MAKE_CAPTURE, ON_PRACTRAND, Scratch, cells, column};

#[test]
fn no_length_counts_beyond_the_bytes_that_the_source_gave() {
    let cases = [
        (
            "file(cap.bin)",
            "ended after 4000000 bytes",
            &["20", "21"][..],
        ),
        ("file(cap.bin) --skip 475712", "ended after", &["20", "21"]),
        ("file(cap.bin) --skip 475713", "ended after", &["20"]),
        ("file(cap.bin) --fold low1", "ended after", &["20", "21"]),
        ("file64(cap.bin) --fold low1", "ended after", &["20", "21"]),
        ("command(false)", "failed after 0 bytes", &[]),
    ];
    for release in ["0.93", "0.96"] {
        let scratch = Scratch::new();
        scratch.practrand(&format!("release={release}"));
        scratch.shell(MAKE_CAPTURE).exits(0);
        for (source, cause, lengths) in cases {
            let test = format!(
                "test {source} {ON_PRACTRAND} --max-length 2^24 --fail-on-reject --format csv"
            );
            let rows = scratch.run(&test).exits(1).says(cause).rows();
            assert_eq!(column(&rows, "log2_bytes"), lengths, "{release} {source}");
        }
    }
}

#[test]
fn a_release_that_never_flushes_is_heard_at_each_length() {
    let scratch = Scratch::new();
    scratch.practrand(
        "release=0.92 from=21 failure='DC6-9x1Bytes-1  R= +9.1  p = 3.0e-6  very suspicious'
         then='sleep 100; touch went_on'",
    );
    scratch
        .run(&format!(
            "test L59 {ON_PRACTRAND} --max-length 2^22 --out o"
        ))
        .exits(0);
    assert!(!scratch.path("went_on").exists());
    assert_eq!(scratch.table("o")[0]["long_log2"], "21");
}

#[test]
fn a_fail_that_ns3_gives_on_sound_data_too_is_noted_and_is_no_rejection() {
    // PractRand 0.96 prints the first on pcg64.
    for (name, p, is_excused) in [
        ("NS3[4:pd:both]", "8.7e-17", true),
        ("NS3[5:hw:both]", "2e-149", true),
        ("NS3[5:hw:both]", "2e-151", false),
        ("NS3[0:hw:both]", "1-3e-900", false),
        ("BRank(18):256(2)", "8.7e-17", false),
    ] {
        let scratch = Scratch::new();
        scratch.practrand(&format!(
            "release=0.96 from=21 failure='[Low4/32]{name}  R=  +8.2  p~=  {p}    FAIL !'"
        ));
        let test = format!("test pcg64 {ON_PRACTRAND} --max-length 2^22 --fail-on-reject --out o");
        let outcome = scratch.run(&test).exits(if is_excused { 0 } else { 3 });
        let verdict = outcome.stdout.lines().last().unwrap();
        let note = format!("FAIL for [low4]{name} at 2^21 bytes is no rejection");
        assert_eq!(verdict.contains(&note), is_excused, "{verdict}");
        let failure = &scratch.table("o")[0]["any_failure_log2"];
        assert_eq!(failure, if is_excused { "" } else { "21" });
    }
}

#[test]
fn a_64_bit_source_is_read_as_stdin64() {
    let scratch = Scratch::new();
    scratch.practrand(FAILING_AS_64_BITS);
    scratch.shell(MAKE_CAPTURE).exits(0);
    let found = |source: &str| {
        scratch
            .run(&format!(
                "test {source} {ON_PRACTRAND} --max-length 2^21 --out o"
            ))
            .exits(0);
        cells(
            &scratch.table("o")[0],
            ["long_fold", "any_failure_statistic"],
        )
        .map(str::to_owned)
    };
    for wide in ["file64(cap.bin)", "pcg64", "both(pcg64)"] {
        assert_eq!(found(wide), ["standard/64", "[low1/64]BRank(12):256(2)"]);
    }
    for narrow in [
        "file(cap.bin)",
        "high(pcg64)",
        "top(32,pcg64)",
        "fib:pcg64,pcg64",
    ] {
        assert_eq!(found(narrow), ["standard", ""]);
    }
}

#[test]
fn the_lowest_bit_is_that_of_each_whole_64_bit_value() {
    let scratch = Scratch::new();
    scratch.practrand("release=0.96");
    let values = scratch
        .run("stream pcg64 --skip 4 --count 262144")
        .exits(0)
        .bytes;
    let lowest_bits = |eight: &[u8]| (0..8).map(|index| (eight[8 * index] & 1) << index).sum();
    let packed: Vec<u8> = values.chunks(64).map(lowest_bits).collect();

    for (fold, given) in [("standard", &values), ("low1", &packed)] {
        let test = format!(
            "test pcg64 {ON_PRACTRAND} --skip 3 --fold {fold} --max-length 2^20 --format csv"
        );
        let rows = scratch.run(&test).exits(0).says("starts one later").rows();
        assert!(std::fs::read(scratch.path("first_bytes")).unwrap() == *given);
        assert_eq!(column(&rows, "log2_bytes"), ["20"]);
        assert_eq!(rows[0]["fold"] == "low1/64", fold == "low1");
    }
}

#[test]
fn its_own_options_are_passed_and_are_part_of_the_key() {
    let scratch = Scratch::new();
    scratch.practrand("release=0.96");
    let test = |options: &str| {
        let line = format!(
            "rm -f arguments; wordcrush test L59 {ON_PRACTRAND} --max-length 2^21 --out o --practrand-options '{options}'"
        );
        scratch.shell(&line).exits(0)
    };
    test("");
    let usual = "stdin32 -a -tlmaxonly -tlmax 2MB";
    assert_eq!(scratch.read("arguments"), format!("{usual} -tlmin 1MB\n"));

    let canonical = "-te 1 -tf 2 -tlmin 1KB -multithreaded";
    let outcome = test("-te 1 -tf 2 -multithreaded -tlmin 1KB").says(canonical);
    assert_eq!(scratch.read("arguments"), format!("{usual} {canonical}\n"));
    let verdict = outcome.stdout.lines().last().unwrap();
    assert!(verdict.contains("tf2 folding: no fault up to 2^21") && verdict.contains(canonical));
    assert!(!outcome.stdout.contains("standard") && !outcome.stderr.contains("standard"));
    assert_eq!(scratch.statistics("o").len(), 2 + 12);
    let page = scratch.run("report o --format html").exits(0).stdout;
    assert!(page.contains("--practrand-options"));

    for stored in ["-tlmin 2^10 -multithreaded -tf 2 -te 1", ""] {
        test(stored);
        assert!(!scratch.path("arguments").exists());
    }
}

#[test]
fn an_experiment_passes_options_too() {
    for table in ["[long]", "[[batteries]]\nname = 'practrand'"] {
        let scratch = Scratch::with_experiment(&format!(
            "{table}\nmax_length = '2^20'\npractrand_options = '-tf 0'\n[[rows]]\ngenerators = ['L59']"
        ));
        scratch.practrand("release=0.96");
        let run = "run e.toml --testu01 none --timed-values 0 --practrand ./RNG_test --out o";
        scratch.run(run).exits(0);
        assert!(scratch.read("arguments").ends_with("-tlmax 1MB -tf 0\n"));
        assert_eq!(scratch.table("o")[0]["long_fold"], "tf0");
    }
}

#[test]
fn options_that_cannot_work_are_refused_with_the_reason() {
    let scratch = Scratch::new();
    scratch.practrand("release=0.96");
    scratch.shell(MAKE_CAPTURE).exits(0);
    for (flags, status, reason) in [
        ("'-tlmax 1GB'", 2, "sets it from --max-length"),
        ("'-tf 2' --fold low1", 2, "-tf cannot be passed with"),
        ("'-tlmin 4MB' --max-length 2^21", 2, "from 2^22 bytes on"),
        ("'-tlmin 4MB'", 1, "needs at least 2^22 bytes"),
    ] {
        let test = format!("wordcrush test 'file(cap.bin)' {ON_PRACTRAND} --practrand-options");
        let outcome = scratch.shell(&format!("{test} {flags}"));
        outcome.exits(status).says(reason);
    }
    scratch
        .run("test L59 --battery longrun --practrand-options -multithreaded")
        .exits(2)
        .says("can only apply to practrand");
}
