//! Shared libraries behind both interfaces, sound and faulty, and parallel streams.

use rand_core::{Rng, SeedableRng};

use crate::support::{Outcome, REPOSITORY, Scratch, column, rows, wait_until};

const OWN: &str = "tests/data/plugins/own.c";
const SMALL: &str = "--battery smallcrush --tests 1,3,8 --format csv";

fn build(scratch: &Scratch, name: &str, source: &str, flags: &str) {
    let line = format!("cc -O2 -shared -fPIC {flags} -o {name} '{REPOSITORY}/{source}'");
    scratch.shell(&line).exits(0);
}

fn values(scratch: &Scratch, arguments: &str) -> Vec<u64> {
    let bytes = scratch.run(&format!("stream {arguments}")).exits(0).bytes;
    Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes))
}

#[test]
fn the_manuals_plugin_gives_the_p_values_of_its_pipe_on_any_number_of_cores() {
    let scratch = Scratch::new();
    build(&scratch, "mix.so", "examples/splitmix.c", "");
    let manual = std::fs::read_to_string(format!("{REPOSITORY}/docs/plugins.md")).unwrap();
    assert!(manual.contains(include_str!("../../examples/splitmix.c")));

    let mut reference = rand_xoshiro::SplitMix64::seed_from_u64(7);
    let wanted = Vec::from_iter((0..3).map(|_| reference.next_u64()));
    assert_eq!(
        values(&scratch, "plugin(mix.so) --seed 7 --count 6"),
        wanted
    );
    // Only a jump could get this far.
    values(&scratch, "plugin(mix.so) --skip 2^60 --count 2");

    for flags in [
        SMALL,
        "--battery longrun-full --max-length 2^22 --format csv",
    ] {
        let piped = format!("wordcrush stream 'plugin(mix.so)' | wordcrush test stdin64 {flags}");
        let wanted = scratch.shell(&piped).exits(0).stdout;
        for jobs in [1, 2] {
            let test = format!("test plugin(mix.so) {flags} --jobs {jobs} --out o{jobs}");
            assert_eq!(scratch.run(&test).exits(0).stdout, wanted);
        }
    }
    assert!(
        scratch
            .read("o2/store/plan.json")
            .contains(r#""plugins_jump":true"#)
    );
}

#[test]
fn at_every_width_a_jump_or_a_second_core_changes_no_value() {
    let scratch = Scratch::new();
    for bits in [8, 16, 32, 64] {
        build(&scratch, "steps.so", OWN, &format!("-DBITS={bits}"));
        build(
            &scratch,
            "jumps.so",
            OWN,
            &format!("-DBITS={bits} -DJUMP=count"),
        );
        let all = scratch
            .run("stream plugin(steps.so) --count 30000")
            .exits(0)
            .bytes;
        for plugin in ["steps", "jumps"] {
            let later = scratch.run(&format!(
                "stream plugin{bits}({plugin}.so) --skip 9001 --count 20999"
            ));
            assert!(later.exits(0).bytes == all[4 * 9001..], "{plugin} {bits}");
        }
    }
    let test = |rest| scratch.run(&format!("test {rest} {SMALL}")).exits(0).stdout;
    assert_eq!(
        test("high(plugin(steps.so)) --jobs 2"),
        test("high(plugin(jumps.so)) --jobs 1")
    );
}

#[test]
fn a_smokerand_plugin_gets_smokerands_seeds() {
    let scratch = Scratch::new();
    build(&scratch, "seeds.so", "tests/data/plugins/smokerand.c", "");
    // What SmokeRand 0.49 prints for this plugin with `stdout … --seed=7`.
    let seeds = [
        0xcb2c_bccf_8119_5c92,
        0xfd3e_314c_5b64_3ab5,
        0x3ce4_5835_3db5_fe88,
    ];
    assert_eq!(
        values(&scratch, "plugin(seeds.so) --seed 7 --count 6"),
        seeds
    );
    let halves = seeds[0] >> 32 | seeds[1] >> 32 << 32;
    assert_eq!(
        values(&scratch, "plugin(seeds.so,32) --seed 7 --count 2"),
        [halves]
    );
    let both = values(&scratch, "streams(2,plugin(seeds.so)) --seed 6 --count 8");
    assert_eq!([both[1], both[3]], seeds[..2]);
    scratch
        .run(&format!("test plugin(seeds.so) {SMALL}"))
        .exits(0)
        .says("plugin64(seeds.so)");
    scratch
        .run("check plugin(seeds.so,33)")
        .exits(2)
        .says("no generator for the parameter `33`");
}

#[test]
fn a_plugin_that_crashes_exits_or_hangs_gives_an_error_and_no_verdict() {
    let faults = [
        ("*(volatile int *)0 = 0", 0, "SIGSEGV"),
        ("abort()", 300_000, "SIGABRT"),
        ("exit(0)", 300_000, "exit status: 0"),
        ("_exit(3)", 0, "exit status: 3"),
        ("for (;;) pause()", 300_000, "stalled"),
    ];
    for (fault, after, cause) in faults {
        let scratch = Scratch::with_experiment(
            "[timing]\nvalues = 0\n[long]\nengine = 'longrun'\nmax_length = '4MB'\n[[rows]]\ngenerators = ['plugin(p.so)', 'chacha8']",
        );
        build(
            &scratch,
            "p.so",
            OWN,
            &format!("'-DFAULT={fault}' -DAFTER={after}"),
        );
        let run = |arguments| {
            let mut command = scratch.command(arguments);
            let limit = if cause == "stalled" { "1" } else { "0" };
            Outcome::of(
                command
                    .env("WORDCRUSH_STALL_SECONDS", limit)
                    .spawn()
                    .unwrap(),
            )
        };
        assert_eq!(run("check plugin(p.so)").exits(1).says(cause).stdout, "");
        run("run e.toml --out o --fail-on-reject")
            .exits(1)
            .says(cause);
        let results = rows(&scratch.read("o/results.csv"));
        assert_eq!(column(&results, "verdict"), ["", "passed"]);
        assert_eq!(column(&results, "status"), ["error", "complete"]);
        wait_until(|| scratch.processes().is_empty());
    }
}

#[test]
fn a_plugin_that_breaks_the_interface_is_refused_before_any_test() {
    let scratch = Scratch::new();
    let cases = [
        (
            "-DJUMP=count+1",
            "plugin(p.so)",
            "`wordcrush_jump` does not end",
        ),
        (
            "'-DJUMP=(unsigned)count'",
            "plugin(p.so)",
            "`wordcrush_jump` does not end",
        ),
        (
            "'-DFAULT=state[20] = 0' -DAFTER=0",
            "plugin(p.so)",
            "past the `wordcrush_state_size`",
        ),
        (
            "'-DFAULT=count += 2' -DAFTER=0",
            "plugin(p.so)",
            "exactly `count` values of",
        ),
        (
            "'-DFAULT=count /= 4' -DAFTER=0",
            "plugin(p.so)",
            "exactly `count` values of",
        ),
        ("-DWASTE", "plugin(p.so)", "how many are asked for"),
        (
            "-DGLOBAL",
            "streams(2,plugin(p.so))",
            "share a global variable",
        ),
        (
            "-Dwordcrush_fill=fill",
            "plugin(p.so)",
            "no `wordcrush_fill`",
        ),
        ("", "high(plugin(p.so))", "needs a 64-bit source"),
        ("", "plugin64(p.so)", "gives 32-bit values"),
        ("", "plugin(p.so,avx2)", "take a parameter"),
        ("-c", "plugin(p.so)", "-shared"),
        ("", "plugin(absent.so)", "No such file"),
    ];
    for (flags, generator, cause) in cases {
        build(&scratch, "p.so", OWN, flags);
        scratch
            .run(&format!("check {generator}"))
            .exits(2)
            .says(cause);
        scratch
            .run(&format!("test {generator} {SMALL}"))
            .exits(2)
            .says(cause);
    }
}

#[test]
fn a_plugin_with_a_global_state_is_read_in_order_and_a_rebuilt_one_afresh() {
    let scratch = Scratch::new();
    let test = |flags| {
        build(&scratch, "p.so", OWN, flags);
        let test = "test plugin(p.so) --battery longrun --max-length 2^28 --fold low1 --jobs 2 --format csv --out o";
        scratch.run(test).exits(0).stdout
    };
    let wanted = test("-DJUMP=count");
    assert_eq!(test("-DJUMP=count -DGLOBAL"), wanted);
    assert!(!scratch.read("o/store/plan.json").contains("plugins_jump"));
    assert_ne!(test("'-DFAULT=++*state' -DAFTER=5000"), wanted);
}

#[test]
fn check_rejects_correlated_streams_and_passes_sound_ones() {
    let scratch = Scratch::new();
    build(&scratch, "pcg.so", "examples/pcg32.c", "");
    scratch.script(
        "gen",
        "exec \"$WORDCRUSH\" stream 'plugin(pcg.so)' --seed \"$1\"",
    );
    let check = |generator: &str| {
        scratch.shell(&format!("wordcrush check '{generator}' --max-length 2^22"))
    };
    for alone in ["plugin(pcg.so)", "command(./gen {seed})"] {
        check(alone).exits(0);
        check(&format!("streams(2,step=2^63,{alone})")).exits(3);
        check(&format!("streams(4,{alone})")).exits(3);
    }
    let one_lcg = check("streams(2,step=2^63,L64_28)").exits(3).stdout;
    assert!(one_lcg.contains("fails the test `rank`"));
    check("streams(2,step=2^63,chacha8)").exits(0);
    check("streams(64,chacha8)").exits(0);
}
