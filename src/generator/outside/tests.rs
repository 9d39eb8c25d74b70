use std::fs;
use std::time::Duration;

use tempfile::TempDir;

use super::waiting::{Patience, parse_stall_limit as stall_limit};
use super::*;
use crate::generator::tests::{generator, take};
use crate::generator::{Cutoff, Generator, Hints, STALL_VARIABLE, Seeding};

const SEED: Seeding = Seeding::equal(7);

/// A folder with an awkward name, holding `values.bin`: 1000 values of L64_39 and two more bytes.
fn folder() -> (TempDir, Vec<u32>) {
    let dir = TempDir::with_prefix("d'été (1), \"x\"").unwrap();
    let values = take(&mut *generator("L64_39").open(SEED, 0).unwrap(), 1000);
    let bytes = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .chain([1, 2]);
    fs::write(dir.path().join("values.bin"), bytes.collect::<Vec<_>>()).unwrap();
    (dir, values)
}

fn within(dir: &TempDir, text: &str) -> Generator {
    let resolved = generator(text).relative_to(dir.path());
    assert_eq!(generator(&resolved.to_string()), resolved);
    resolved
}

fn failure(generator: &Generator) -> String {
    let read = generator
        .open(SEED, 0)
        .and_then(|mut stream| stream.fill(&mut [0; 5000]));
    read.unwrap_err().to_string()
}

fn assert_mentions(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn files_and_commands_give_their_values_and_then_end() {
    let (dir, values) = folder();
    for (text, access) in [
        ("file(values.bin)", Access::Jump),
        ("command(cat values.bin)", Access::Replay),
    ] {
        let source = within(&dir, text);
        assert_eq!((source.access(), source.is_outside()), (access, true));
        let (mut stream, mut out) = (source.open(SEED, 900).unwrap(), [0; 200]);
        assert!(matches!(
            stream.fill(&mut out),
            Err(StreamError::Ended { bytes: 4002, .. })
        ));
        assert_eq!((&out[..100], stream.position()), (&values[900..], 1000));
        assert!(stream.fill(&mut out[..1]).is_err());
        assert!(matches!(
            source.open(SEED, 1 << 40),
            Err(StreamError::Ended { bytes: 4002, .. })
        ));
    }
}

#[test]
fn a_long_file_seeks() {
    let dir = TempDir::new().unwrap();
    let bytes: Vec<u8> = (0..100_000).flat_map(u32::to_le_bytes).collect();
    fs::write(dir.path().join("count"), bytes).unwrap();
    let mut stream = within(&dir, "high(file64(count))")
        .open(SEED, 40_000)
        .unwrap();
    assert_eq!(take(&mut *stream, 2), [80_001, 80_003]);
}

#[test]
fn shuffles_and_filters_give_all_that_they_can_before_the_end() {
    let (dir, _) = folder();
    // The 1001st 1 of the Fibonacci word is at ⌊1001 φ²⌋ - 1.
    let cases = [
        ("fib:L59,G", 2619),
        // The 1001st 0 is at ⌊1001 φ⌋ - 1.
        ("fib:G,G", 1618),
        ("reverse(G)", 1000),
        ("top(16,G)", 500),
        ("top(5,G)", 156),
    ];
    for (pattern, available) in cases {
        let whole = generator(&pattern.replace('G', "L64_39"));
        let expected = take(&mut *whole.open(SEED, 0).unwrap(), available);
        let finite = within(&dir, &pattern.replace('G', "file(values.bin)"));
        let is_all_files = !pattern.contains("L59");
        assert_eq!(
            finite.length(0).unwrap(),
            is_all_files.then_some(available as u64)
        );
        let mut stream = finite.open(SEED, 0).unwrap();
        let mut out = [0; 5000];
        assert!(matches!(
            stream.fill(&mut out),
            Err(StreamError::Ended { .. })
        ));
        assert_eq!(
            (stream.position(), &out[..available]),
            (available as u64, &expected[..]),
            "{pattern}"
        );
    }
}

#[test]
fn only_regular_files_have_a_length() {
    let (dir, _) = folder();
    for text in ["L59", "stdin", "file(/dev/zero)", "command(cat values.bin)"] {
        assert_eq!(within(&dir, text).length(0).unwrap(), None, "{text}");
    }
    let absent = within(&dir, "swap(file(absent))").length(0).unwrap_err();
    assert_mentions(&absent.to_string(), &["cannot open", "absent"]);
}

#[test]
fn a_command_gets_its_seed_both_ways() {
    let command = generator(r#"command(sh -c 'printf "ab%s%s" $0 $WORDCRUSH_SEED' {seed})"#);
    assert_eq!(
        take(&mut *command.open(SEED, 0).unwrap(), 1),
        [u32::from_le_bytes(*b"ab77")]
    );
}

#[test]
fn a_command_that_fails_is_reported_with_its_own_words() {
    let exits = generator("command(sh -c 'head -c 100 /dev/zero; echo no table >&2; exit 4')");
    assert_mentions(
        &failure(&exits),
        &["failed after 100 bytes", "status: 4", "no table"],
    );
    assert_mentions(
        &failure(&generator("command(sh -c 'kill -KILL $$')")),
        &["SIGKILL"],
    );
    assert_mentions(
        &failure(&generator("command(no-such-generator)")),
        &["cannot start", "on PATH"],
    );
}

#[test]
fn text_is_refused() {
    let (dir, _) = folder();
    fs::write(dir.path().join("marked"), "\u{feff}1\r\n2\r\n").unwrap();
    let banner = "command(sh -c 'echo my generator v2; cat $0' values.bin)";
    for text in ["command(seq 100000)", "file(marked)", banner] {
        assert_mentions(&failure(&within(&dir, text)), &["gives text", "raw"]);
    }
}

#[test]
fn unreadable_files_are_named() {
    let (dir, _) = folder();
    assert_mentions(
        &failure(&within(&dir, "file(absent)")),
        &["cannot open", "absent"],
    );
    assert_mentions(
        &failure(&within(&dir, "file(.)")),
        &["cannot read", "directory"],
    );
}

#[test]
fn silence_is_a_stall() {
    let dir = TempDir::new().unwrap();
    let pipe = dir.path().join("pipe");
    assert!(
        std::process::Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let pipe = Outside::file(pipe.to_str().unwrap(), None).unwrap();
    assert_eq!(pipe.access(), Access::Once);
    for source in [pipe, Outside::command("sleep 100", None).unwrap()] {
        let error = source
            .start_with(
                1,
                Patience {
                    stall_limit: Some(Duration::from_millis(50)),
                    cutoff: Cutoff::default(),
                },
                &Hints::default(),
            )
            .and_then(|mut stream| stream.fill(&mut [0]))
            .err()
            .unwrap();
        assert_mentions(&error.to_string(), &["stalled", STALL_VARIABLE]);
    }
    assert_eq!(stall_limit(Some("0")).unwrap(), None);
    assert_eq!(
        stall_limit(Some("1.5")).unwrap(),
        Some(Duration::from_millis(1500))
    );
    assert!(stall_limit(Some("-1")).is_err() && stall_limit(Some("soon")).is_err());
}

#[test]
fn a_command_outlives_the_thread_that_opened_it() {
    let opener = std::thread::spawn(|| generator("command(cat /dev/zero)").open(SEED, 0));
    opener.join().unwrap().unwrap().skip(1 << 20).unwrap();
}

#[test]
fn a_fingerprint_follows_the_content() {
    let (dir, _) = folder();
    let fingerprint = |text| within(&dir, text).fingerprint(Seeding::equal(1)).unwrap();
    let texts = [
        "file(values.bin)",
        "command(cat values.bin)",
        "fib:L59,swap(file(values.bin))",
    ];
    let before = texts.map(fingerprint);
    assert_eq!(texts.map(fingerprint), before);
    fs::write(dir.path().join("values.bin"), "abc").unwrap();
    assert!(
        texts
            .map(fingerprint)
            .iter()
            .zip(&before)
            .all(|(after, before)| after != before)
    );
    // The first example of FIPS 180-2.
    assert!(
        fingerprint("file(values.bin)")
            .unwrap()
            .starts_with("ba7816bf8f01cfea")
    );
    assert_ne!(fingerprint("command(cat)"), fingerprint("command(sh)"));
    assert_eq!(
        [fingerprint("L59"), fingerprint("file(/dev/zero)")],
        [None, None]
    );
}
