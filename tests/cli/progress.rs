//! What a person is told before a run, during it and when it stops.

use std::io::{BufRead, BufReader};

use crate::support::{Outcome, Scratch, signal, wait_until};

/// The second row's source gives nothing until the file `go` is there.
fn held_up() -> Scratch {
    let scratch = Scratch::with_experiment(
        "[[batteries]]\nname = 'smallcrush'\ntests = '1,8'\n[[rows]]\ngenerators = ['pcg32', 'command(./waits)']",
    );
    scratch.script(
        "waits",
        "touch begun; until [ -e go ]; do sleep 0.05; done; exec \"$WORDCRUSH\" stream chacha8",
    );
    scratch
}

#[test]
fn a_stopped_run_says_so_last_and_the_next_says_what_was_kept() {
    let scratch = held_up();
    let child = scratch.start("run e.toml --jobs 1");
    wait_until(|| scratch.path("begun").exists());
    signal(child.id(), "INT");
    let stopped = Outcome::of(child).exits(1);
    let last = stopped.stderr.lines().last().unwrap();
    assert!(
        last.starts_with("Stopped after ") && last.contains("with 2 of 4 tests, 1 of 2 rows done"),
        "{last}"
    );
    assert!(!stopped.stderr.contains("Kept"));
    scratch.write("go", "");
    scratch
        .run("run e.toml")
        .exits(0)
        .says("Kept from before: 2 tests.")
        .says("4 of 4 tests, 2 of 2 rows");
}

#[test]
fn a_stopped_pipe_is_promised_no_resumption() {
    let scratch = Scratch::new();
    let mut writer = scratch.start("stream lcg(2^31,65539,0)");
    let mut test = scratch.command("test stdin --battery longrun --keep-going --out o");
    let mut child = test.stdin(writer.stdout.take().unwrap()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    lines.find(|line| line.starts_with("rejected: ")).unwrap();
    signal(child.id(), "INT");
    assert!(
        lines
            .last()
            .unwrap()
            .ends_with("another run starts afresh.")
    );
    child.wait().unwrap();
    writer.kill().unwrap();
    writer.wait().unwrap();
}

/// `script` lends the run a terminal, and takes other arguments on macOS.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_the_row_and_test_that_are_running() {
    let scratch = held_up();
    let running = "running  row 2, command(";
    let watch = format!(
        "TERM=xterm script -qefc 'stty cols 200 rows 24; \"$WORDCRUSH\" run e.toml --jobs 1' shown > /dev/null &
        for try in $(seq 600); do grep -qsF '{running}' shown && break; sleep 0.1; done; touch go; wait $!"
    );
    scratch.shell(&watch).exits(0);
    let shown = scratch.read("shown");
    let from_running = shown.split_once(running).expect("it is shown").1;
    let [unit, done, time] = Vec::from_iter(from_running.lines().take(3))[..] else {
        panic!("{shown}")
    };
    assert!(
        unit.contains("smallcrush test 1 (BirthdaySpacings)"),
        "{unit}"
    );
    assert!(done.contains("2 of 4 tests, 1 of 2 rows"), "{done}");
    assert!(time.contains(" spent; about "), "{time}");
}

#[test]
fn the_plan_names_the_costly_part_and_a_way_round_it_that_works() {
    // A built-in generator is timed anew for each plan, so two estimates need not be equal.
    let scratch = Scratch::with_experiment(
        "[[batteries]]\nname = 'smallcrush'\n[[batteries]]\nname = 'longrun'\n[[rows]]\ngenerators = ['command(cat)']",
    );
    let plan = |flags: &str| {
        scratch
            .run(&format!("run e.toml --dry-run --jobs 1{flags}"))
            .exits(0)
    };
    let advice = plan("").says("The costly part is longrun").stderr;
    let shortcut = advice
        .split_once("sooner, add:\n")
        .unwrap()
        .1
        .lines()
        .next()
        .unwrap();
    let (flags, rest) = shortcut.split_once(", which ").unwrap();
    let time = rest.split_once(": ").unwrap().1;
    plan(&format!(" {}", flags.trim())).says(&format!("Estimate: {time} with --jobs 1"));
    let main_job = scratch.run("run fib_groupA --dry-run").exits(0);
    main_job
        .says("The costly part is longrun")
        .says("if nothing is rejected")
        .says("sooner, add:");
    let quick = scratch.run("run smoke --dry-run").exits(0);
    assert!(!quick.stderr.contains("sooner"), "{}", quick.stderr);
}

#[test]
fn a_long_stream_without_its_checkpoint_is_said_to_start_again() {
    let scratch = Scratch::new();
    let to = |log2: u32| {
        let test = "test chacha8 --battery longrun --out o --checkpoint-seconds 0";
        scratch
            .run(&format!("{test} --max-length 2^{log2}"))
            .exits(0)
    };
    for kept in [to(22), to(23).says("part of 1 long stream")] {
        assert!(!kept.stderr.contains("Starting again"), "{}", kept.stderr);
    }
    scratch.shell("rm -r o/store/checkpoints").exits(0);
    to(24).says("Starting again, for want of a checkpoint: 1 long stream.");
}
