//! A failure is shown when it comes, ends the run on request, and is in every verdict.

use std::io::{BufRead, BufReader};

use crate::support::{MAKE_CAPTURE, ON_PRACTRAND, Scratch, cells, column, signal, wait_until};

/// Makes the stand-in for PractRand fail a test outside the paper's rule, from 2^21 bytes on.
const NEWER_FAILURE: &str = "release=0.96 from=21
    failure='[Low1/32]BRank(12):256(2)  R= +3748  p~=  3e-1129    FAIL !!!!!!!!'";

/// With one job, RANDU is rejected before anything else has started.
const WEAK_FIRST: &str = "[long]\nengine = 'longrun'\nmax_length = '2^20'\n[timing]\nvalues = 0\n[[rows]]\ngenerators = ['lcg(2^31,65539,0)', 'chacha8']";

#[test]
fn a_failure_is_told_while_the_run_goes_on() {
    let cases = [
        (
            format!("chacha8 {ON_PRACTRAND}"),
            "[low1]BRank(12):256(2) failed at 2^21",
        ),
        (
            "lcg(2^31,65539,0) --battery longrun --keep-going".into(),
            "failed at 2^16",
        ),
        (
            "L59 --battery smallcrush --tests 1,8".into(),
            "test 1 (BirthdaySpacings) failed",
        ),
    ];
    for (arguments, words) in cases {
        let scratch = Scratch::new();
        scratch.practrand(NEWER_FAILURE);
        let mut child = scratch.start(&format!("test {arguments} --jobs 1"));
        // A line on the progress, or on the end, means that the failure was passed over.
        let mut lines = BufReader::new(child.stderr.take().unwrap())
            .lines()
            .map(Result::unwrap);
        let told = lines.find(|line| {
            line.starts_with("rejected: ") || line.contains(" spent; ") || line.starts_with("done ")
        });
        signal(child.id(), "TERM");
        child.wait().unwrap();
        assert!(
            told.as_ref().is_some_and(|line| line.contains(words)),
            "{told:?}"
        );
    }
}

#[test]
fn a_newer_tests_failure_ends_the_run_and_is_in_the_plot() {
    let scratch = Scratch::new();
    scratch.practrand(&format!("{NEWER_FAILURE}; then='sleep 100'"));
    let test = format!("test chacha8 {ON_PRACTRAND} --max-length 2^22 --fail-on-reject --out o");
    scratch.run(&test).exits(3).says("Stopped at a rejection");
    wait_until(|| scratch.processes().is_empty());
    assert_eq!(
        cells(
            &scratch.table("o")[0],
            ["status", "long_log2", "any_failure_log2"]
        ),
        ["partial", "", "21"]
    );
    assert!(scratch.run("status o").stdout.contains("rejected"));
    let page = scratch.report("o --format html");
    let plot = page
        .rsplit_once("<svg")
        .unwrap()
        .1
        .split_once("</svg>")
        .unwrap()
        .0;
    assert!(
        plot.contains("newer tests") && plot.contains("FAIL: [low1]BRank"),
        "{plot}"
    );

    scratch.shell("rm arguments").exits(0);
    scratch.run(&test).exits(3).says("BRank");
    assert!(!scratch.path("arguments").exists(), "PractRand ran again");
}

#[test]
fn the_first_failure_ends_an_experiment_unless_it_is_to_keep_going() {
    let scratch = Scratch::with_experiment(WEAK_FIRST);
    let run = "run e.toml --jobs 1 --fail-on-reject --out o";
    scratch.run(run).exits(3).says("Stopped at a rejection");
    assert_eq!(column(&scratch.table("o"), "long_log2"), ["16", ""]);
    scratch.run(&format!("{run} --keep-going")).exits(3);
    assert_eq!(column(&scratch.table("o"), "long_log2"), ["16", ">20"]);
}

/// MT19937 fails test 80 of BigCrush, and test 71 of Crush.
#[test]
fn a_failure_ends_a_long_battery_but_lets_a_short_one_finish() {
    let outcome = |battery: &str, seeds: &str| {
        let scratch = Scratch::with_experiment(&format!(
            "seeds = '{seeds}'\n[testu01]\n{battery}\n[timing]\nvalues = 0\n[[rows]]\ngenerators = ['mt19937']"
        ));
        let run = "run e.toml --jobs 1 --fail-on-reject --out o";
        (scratch.run(run).exits(3).stdout, scratch.table("o"))
    };
    let (overview, table) = outcome("battery = 'bigcrush'\ntests = '80-106'", "1-3");
    assert!(overview.contains(" of 27, "), "{overview}");
    assert_eq!(column(&table, "status"), ["partial"; 3]);
    assert_eq!(column(&table, "failed"), [""; 3]);

    let (_, table) = outcome("battery = 'crush'\ntests = '71-72'", "1-2");
    assert_eq!(column(&table, "failed"), ["2"; 2]);
}

#[test]
fn a_failure_ends_a_waiting_slurm_run_and_cancels_its_jobs() {
    let scratch = Scratch::with_experiment(WEAK_FIRST);
    scratch.script("squeue", "true");
    scratch.script("scontrol", "echo 'MaxArraySize = 1001'");
    scratch.script("scancel", "touch cancelled");
    // Of each array, only the first task gets a node.
    scratch.script(
        "sbatch",
        "for script; do :; done; SLURM_ARRAY_TASK_ID=0 sh \"$script\" > /dev/null 2>&1; echo 7",
    );
    scratch
        .shell("PATH=.:$PATH wordcrush run e.toml --executor slurm --task-seconds 0 --fail-on-reject --out o")
        .exits(3)
        .says("rejected: lcg(");
    assert!(scratch.path("cancelled").exists());
    assert_eq!(column(&scratch.table("o"), "long_log2"), ["16", ""]);
}

#[test]
fn the_table_form_ends_with_the_verdict() {
    let scratch = Scratch::new();
    scratch.practrand(NEWER_FAILURE);
    scratch.shell(MAKE_CAPTURE).exits(0);
    let cases = [
        (
            "L59 --battery smallcrush --tests 1,8",
            "rejected (smallcrush tests 1,8: 1 of 2 statistics failed",
        ),
        (
            "chacha8 --battery smallcrush --tests 8",
            "passed (smallcrush tests 8: 0 of 1 statistics failed",
        ),
        (
            "chacha8 --battery longrun --max-length 2^20",
            "passed (longrun 1, standard folding: no fault up to 2^20 bytes",
        ),
        (
            &format!("chacha8 {ON_PRACTRAND} --max-length 2^22"),
            "rejected ([low1]BRank",
        ),
        (
            "file(cap.bin) --battery longrun --max-length 2^22",
            "none (file(cap.bin) ended after 4000000 bytes",
        ),
    ];
    for (arguments, verdict) in cases {
        let stdout = scratch.run(&format!("test {arguments}")).stdout;
        let last = stdout.lines().last().unwrap();
        assert!(last.starts_with(&format!("Verdict: {verdict}")), "{stdout}");
    }
}
