//! `run`: plans, tables, and what is reused.

use crate::support::{REPOSITORY, Row, SMALL, Scratch, cells, column, rows};

const RECORDS: &str = "out/e/store/records";

#[test]
fn the_papers_experiments_have_its_rows_in_its_order() {
    let published = |name| {
        rows(
            &std::fs::read_to_string(format!("{REPOSITORY}/src/report/published/{name}.csv"))
                .unwrap(),
        )
    };
    let planned = |name| {
        Scratch::new()
            .run(&format!("run {name} --dry-run --format csv"))
            .exits(0)
            .rows()
    };
    let table3 = published("paper_table3");
    for name in ["word", "group", "g0", "g1", "g2"] {
        assert_eq!(column(&planned("table3"), name), column(&table3, name));
        assert_eq!(
            column(&planned("experiments/fib_groupA.toml"), name),
            column(&table3[..9], name)
        );
    }
    assert_eq!(
        column(&planned("table2"), "g0"),
        column(&published("paper_table2"), "legend")
    );
    let both = [planned("table2"), planned("table3")].concat();
    let repeats_an_lcg = |row: &&Row| {
        let lcgs = Vec::from_iter(row["generator"].split([':', ',']));
        (1..lcgs.len()).any(|index| lcgs[..index].contains(&lcgs[index]))
    };
    let apart = Vec::from_iter(both.iter().filter(repeats_an_lcg).cloned());
    assert_eq!(
        column(&planned("longrun_full"), "generator"),
        column(&[both, apart].concat(), "generator")
    );
}

/// The first values that each of the three programs writes, built from jirka-h/aprng. In
/// `Fibonacci_LCG_mix.c`, the timing of all six rows and the `return` after it were taken out.
#[test]
fn the_authors_experiment_has_the_streams_of_their_programs() {
    let scratch = Scratch::new();
    let plan_only = "run table3_authors --testu01 none --timed-values 1 --rows 1 --format csv";
    let table = scratch.run(plan_only).exits(0).rows();
    let written: [(usize, [u32; 2]); 3] = [
        (5, [0xf38c_7c36, 0xcdcc_2baf]),
        (9, [0xd623_c820, 0x202d_18e3]),
        (22, [0xc032_90a8, 0x3146_0d19]),
    ];
    for (number, values) in written {
        let [generator, seed, skip] = cells(&table[number - 1], ["generator", "seed", "skip"]);
        let stream =
            format!("wordcrush stream '{generator}' --seed {seed} --skip {skip} --count 2");
        scratch.shell(&format!("{stream} > values")).exits(0);
        // Their driver reads each value big-endian.
        let bytes = std::fs::read(scratch.path("values")).unwrap();
        assert_eq!(bytes, values.map(u32::to_be_bytes).concat(), "{generator}");
    }
}

#[test]
fn every_experiment_in_the_repository_is_built_in() {
    for file in std::fs::read_dir(format!("{REPOSITORY}/experiments")).unwrap() {
        let name = file.unwrap().file_name();
        Scratch::new()
            .run(&format!("run {} --dry-run", name.display()))
            .exits(0)
            .says("built-in experiment");
    }
}

#[test]
fn a_dry_run_shows_the_plan_and_writes_nothing() {
    let scratch = Scratch::new();
    let outcome = scratch.run("run fib_groupA --dry-run").exits(0);
    outcome
        .says("bigcrush")
        .says("2^44 bytes (16 TiB)")
        .says("Estimate")
        .says("2^31.2 bytes");
    assert!(!scratch.path("out").exists());
    let short = scratch
        .run("run fib_groupA --dry-run --testu01 smallcrush --max-length 2^30")
        .exits(0);
    assert!(!short.stderr.contains("replays"), "{}", short.stderr);
}

#[test]
fn the_plan_speaks_of_the_chosen_rows_alone() {
    let preview = |rows| {
        Scratch::new()
            .run(&format!("run table3 --dry-run --rows {rows}"))
            .exits(0)
    };
    let different_lcgs = preview("2-4").says("Plan: 3 of 67 rows");
    assert!(
        !different_lcgs.stderr.contains("replays"),
        "{}",
        different_lcgs.stderr
    );
    preview("1-5").says("in fib:L64_28,L64_28 and 1 more row, one instance replays");
}

#[test]
fn a_run_writes_complete_rows() {
    let scratch = Scratch::with_experiment(SMALL);
    let printed = scratch.run("run e.toml").exits(0).stdout;
    assert!(
        printed.contains("L64_32") && printed.contains(">26"),
        "{printed}"
    );
    let table = scratch.table("out/e");
    let expected = [
        ("word", ["", "Fib"]),
        ("g0", ["L59", "L64_28"]),
        ("g1", ["", "L64_32"]),
        ("testu01", ["smallcrush tests 1,3-4"; 2]),
        ("failed", ["1", "0"]),
        ("suspect", ["0", "0"]),
        ("seconds_basis", ["scaled from 1000000 values"; 2]),
        ("status", ["complete"; 2]),
    ];
    for (name, cells) in expected {
        assert_eq!(column(&table, name), cells, "{name}");
    }
    assert!(table[0]["long_log2"].parse::<u32>().is_ok() && table[1]["long_log2"] == ">26");
    assert!(table[0]["long_engine"].starts_with("longrun "));
}

#[test]
fn a_second_run_or_a_new_threshold_computes_nothing() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml").exits(0);
    let before = scratch.stored(RECORDS, "");
    scratch.run("run e.toml").exits(0);
    scratch.write("e.toml", SMALL.replace("[long]", "failed = 1e-60\n[long]"));
    scratch.run("run e.toml --max-length 2^22").exits(0);
    assert_eq!(scratch.stored(RECORDS, ""), before);
    let weak = &scratch.table("out/e")[0];
    assert_eq!(
        [&weak["failed"], &weak["suspect"], &weak["long_log2"]],
        ["0", "1", ">22"]
    );
}

#[test]
fn a_finished_battery_is_one_file() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --tests 1").exits(0);
    scratch.run("run e.toml --max-length 2^27").exits(0);
    for battery in ["smallcrush", "longrun", "timing"] {
        assert_eq!(scratch.stored(RECORDS, battery).len(), 2, "{battery}");
    }
}

#[test]
fn any_change_to_the_work_computes_afresh() {
    let scratch = Scratch::new();
    let base = "test fib:L59,L59 --battery smallcrush --tests 8 --out o";
    let variants = [
        base.to_owned(),
        format!("{base} --seed 3"),
        format!("{base} --seeding apart"),
        format!("{base} --skip 1"),
        #[cfg(testu01)]
        format!("{base} --engine stock"),
        base.replace("L59,", "L63,"),
        base.replace("smallcrush --tests 8", "crush --tests 45"),
        base.replace("smallcrush --tests 8", "longrun --max-length 2^22"),
        base.replace(
            "smallcrush --tests 8",
            "longrun --max-length 2^22 --fold low1",
        ),
    ];
    let mut stored = 0;
    for arguments in variants {
        scratch.run(&arguments).exits(0);
        let before = std::mem::replace(&mut stored, scratch.records("o/store/records", "").len());
        assert!(stored > before, "{arguments}");
    }
}

#[test]
fn stores_from_two_machines_merge_into_a_whole_table() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --out whole").exits(0);
    scratch.run("run e.toml --out one --rows 1").exits(0);
    scratch.run("run e.toml --out two --rows 2").exits(0);
    let unrun = &scratch.table("one")[1];
    assert_eq!(
        [&unrun["status"], &unrun["failed"], &unrun["long_log2"]],
        ["partial", "", ""]
    );
    assert!(unrun["note"].contains("not run"));
    scratch.run("merge both one two").exits(0);
    assert_eq!(scratch.table("both"), scratch.table("whole"));
    assert!(
        scratch
            .run("status both")
            .exits(0)
            .stdout
            .contains("2 of 2 rows are complete")
    );
}

#[test]
fn a_matrix_ranges_over_filters_and_seeds() {
    let scratch = Scratch::with_experiment(
        "seeds = [1, 3, 5]\nfilters = ['none', 'reverse']\n[testu01]\nbattery = 'smallcrush'\ntests = 1\n[timing]\nvalues = 0\n[[rows]]\ngenerators = ['L59', 'chacha8']",
    );
    let outcome = scratch
        .run("run e.toml")
        .exits(0)
        .says("L59 fails test 1 (BirthdaySpacings) on 3 of 3 seeds")
        .says("Of 12 TestU01 statistics");
    assert!(!outcome.stderr.contains("chacha8 fails"));
    let table = scratch.table("out/e");
    assert_eq!(
        column(&table[..4], "generator"),
        ["L59", "L59", "L59", "reverse(L59)"]
    );
    assert_eq!(column(&table[..4], "seed"), ["1", "3", "5", "1"]);
}

#[test]
fn a_block_of_rows_may_have_its_own_warm_up() {
    let scratch = Scratch::with_experiment(
        "skip = 5\n[[batteries]]\nname = 'smallcrush'\ntests = 1\n[[rows]]\ngenerators = ['pcg32']\n[[rows]]\nskip = 1e9\ngenerators = ['pcg32']",
    );
    let outcome = scratch.run("run e.toml").exits(0).says("its own warm-up");
    assert!(outcome.stdout.contains("Skip"), "{}", outcome.stdout);
    let skips = ["5", "1000000000"];
    assert_eq!(column(&scratch.table("out/e"), "skip"), skips);
    let planned = scratch.run("run e.toml --dry-run --format csv").rows();
    assert_eq!(column(&planned, "skip"), skips);
    let stored = rows(&scratch.report("out/e --show tests --format csv"));
    assert_eq!(column(&stored, "position"), skips);
    let alone = "test pcg32 --skip 1e9 --battery smallcrush --tests 1 --format csv";
    assert_eq!(
        scratch.run(alone).rows()[0]["p_value"],
        stored[1]["p_value"]
    );
}

#[test]
fn a_retest_clears_a_fluke_and_fails_a_fault() {
    // These thresholds make a suspect of nearly any p-value, and a failure of none.
    let scratch = Scratch::with_experiment(
        "[testu01]\nbattery = 'smallcrush'\ntests = 1\nfailed = 1e-300\nsuspect = 0.499\n[[rows]]\ngenerators = ['chacha8', 'L59']",
    );
    scratch
        .run("run e.toml --timed-values 0 --fail-on-reject")
        .exits(0)
        .says("--retest");
    scratch
        .run("run e.toml --timed-values 0 --fail-on-reject --retest")
        .exits(3)
        .says("1 cleared, 1 failed");
    let rounds: Vec<_> = scratch
        .statistics("out/e")
        .into_iter()
        .filter(|row| row["generator"] == "L59")
        .collect();
    assert_eq!(
        column(&rounds, "position"),
        ["0", "10000000", "20000000", "30000000", "40000000"]
    );
}

#[test]
fn a_single_test_leaves_an_experiments_table_alone() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --out o").exits(0);
    let (table, statistics) = (scratch.table("o"), scratch.statistics("o"));
    scratch
        .run("test L63 --battery smallcrush --tests 8 --out o")
        .exits(0);
    assert_eq!(scratch.table("o"), table);
    assert_eq!(scratch.statistics("o"), statistics);
    let listed = |flag| scratch.run(&format!("report o --show testu01 --format csv{flag}"));
    let own = listed("").says("--all lists their statistics too").rows();
    assert_eq!(listed(" --all").rows().len(), own.len() + 1);
}
