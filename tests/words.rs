//! The commands `word`, `welldoc` and `lattice`, and outside sources through `stream`.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// The arguments are separated by `|` if there is one, and else by spaces.
fn wordcrush(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wordcrush"));
    command.args(line.split(if line.contains('|') { '|' } else { ' ' }));
    command
}

/// Standard output and standard error.
fn expect(command: &mut Command, status: i32) -> (String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(output.status.code(), Some(status), "{command:?}: {stderr}");
    (stdout, stderr)
}

fn stdout(line: &str) -> String {
    expect(&mut wordcrush(line), 0).0
}

#[test]
fn word_prints_digits_and_a_newline() {
    assert_eq!(stdout("word fib --count 13"), "0100101001001\n");
    assert_eq!(
        stdout("word ar(012) --skip 3 --count 6 --block-size 1"),
        "201001\n"
    );
    assert_eq!(
        stdout("word trib --count 1e5")[70_000..],
        stdout("word trib --skip 7e4 --count 3e4")
    );
}

#[test]
fn word_ends_quietly_when_its_reader_leaves() {
    let mut command = wordcrush("word fib --count 2^62");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn word_times_each_block_size() {
    let table = stdout("word trib --count 1e5 --time --block-size 1,4096 --format csv");
    let rows: Vec<Vec<_>> = table
        .lines()
        .map(|line| line.split(',').collect())
        .collect();
    assert_eq!(
        rows[0],
        [
            "word",
            "block_size",
            "count",
            "seconds",
            "state_bytes",
            "table_bytes"
        ]
    );
    assert_eq!(
        [&rows[1][..3], &rows[2][..3]],
        [["Trib", "1", "100000"], ["Trib", "4096", "100000"]]
    );
    let state_bytes = |row: usize| rows[row][4].parse::<u32>().unwrap();
    assert!(state_bytes(2) < state_bytes(1) && state_bytes(1) < 1024);
}

#[test]
fn bad_requests_exit_with_2_and_the_reason() {
    let cases = [
        ("word morphism(10,0) --count 5", "not prolongable"),
        ("word ar(02) --count 5", "leaves out the letter 1"),
        ("word fib --skip 2^63-1 --count 2", "below 2^63"),
        ("word fib --count 5 --block-size 0", "block size"),
        ("welldoc fib --modulus 0 --factor-length 2", "modulus"),
        ("welldoc trib --modulus 1e6 --factor-length 2", "too many"),
        ("lattice L59 --points 5", "from 100"),
        ("lattice L59 --seed 0", "does not suit"),
        ("lattice L59 --out picture.gif", ".png or .svg"),
    ];
    for (line, reason) in cases {
        let (stdout, stderr) = expect(&mut wordcrush(line), 2);
        assert!(
            stdout.is_empty() && stderr.contains(reason),
            "{line}: {stderr}"
        );
    }
}

#[test]
fn welldoc_lists_what_it_did_not_see_and_says_how_far_it_looked() {
    let line = "welldoc thue-morse --modulus 2 --factor-length 2 --prefix 1e4 --format csv";
    let (table, notes) = expect(&mut wordcrush(line), 0);
    let start =
        "factor,residues_seen,residues_total,prefix,not_seen\n00,2,4,10000,\"(0,0) (1,1)\"\n";
    assert!(table.starts_with(start), "{table}");
    assert!(
        notes.contains("first 10000 letters") && notes.contains("no proof"),
        "{notes}"
    );
}

#[test]
fn lattice_counts_the_planes_of_randu_and_draws_them() {
    let dir = tempfile::tempdir().unwrap();
    for (name, start) in [("randu.png", &b"\x89PNG"[..]), ("randu.SVG", b"<svg")] {
        let mut command = wordcrush("lattice lcg(2^31,65539,0) --points 2000 --format csv --out");
        let (table, _) = expect(command.arg(dir.path().join(name)), 0);
        assert!(table.contains("\"[9, -6, 1]\",15,15,"), "{table}");
        assert!(fs::read(dir.path().join(name)).unwrap().starts_with(start));
    }
    let (table, notes) = expect(
        &mut wordcrush("lattice L64_28 --dimension 2 --format csv"),
        0,
    );
    assert!(table.ends_with("L64_28,20000,,,,\n") && notes.contains("no family"));
}

#[test]
fn standard_input_is_read_in_order_and_never_padded() {
    let piped = |line: &str| {
        let mut source = wordcrush("stream pcg64 --count 1000")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = wordcrush(line)
            .stdin(source.stdout.take().unwrap())
            .output()
            .unwrap();
        assert!(source.wait().unwrap().success());
        output
    };
    let direct = wordcrush("stream high(pcg64) --skip 100 --count 400")
        .output()
        .unwrap();
    let short = piped("stream high(stdin64) --skip 100 --count 401");
    assert_eq!(
        (short.status.code(), short.stdout),
        (Some(1), direct.stdout)
    );
    assert!(String::from_utf8_lossy(&short.stderr).contains("stdin64 ended after 4000 bytes"));
}

#[test]
fn the_environment_sets_the_stall_limit() {
    let mut command = wordcrush("stream|command(sleep 100)");
    let (_, message) = expect(command.env("WORDCRUSH_STALL_SECONDS", "0.05"), 1);
    assert!(
        message.contains("stalled") && message.contains("50ms"),
        "{message}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_command_dies_when_we_are_killed() {
    // It writes its process number as values, after enough zeros not to be taken for text.
    let mut command = wordcrush(
        "stream|command(sh -c 'head -c 64 /dev/zero; echo $$; head -c 70000 /dev/zero; exec sleep 100')",
    );
    let mut parent = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut output, mut line) = (BufReader::new(parent.stdout.take().unwrap()), String::new());
    output.read_line(&mut line).unwrap();
    let process = Path::new("/proc").join(line.trim_matches(['\0', '\n']));
    let state = || fs::read_to_string(process.join("stat")).unwrap_or_default();
    wait_until("the command sleeps", || state().contains("(sleep) S"));
    parent.kill().unwrap();
    parent.wait().unwrap();
    wait_until("the command is gone", || {
        state().is_empty() || state().contains(") Z")
    });
}

#[cfg(target_os = "linux")]
fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(
            start.elapsed() < Duration::from_secs(20),
            "never saw that {what}"
        );
        thread::sleep(Duration::from_millis(5));
    }
}
