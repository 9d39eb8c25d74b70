//! Experiment files as people write and save them.

use crate::support::{Outcome, Scratch};

const CLEAN: &str = r#"# Un essai à Montréal
skip = 1000000000
[testu01]
battery = "bigcrush"
[long]
engine = "longrun"
max_length = "2^44"
[[rows]]
group = "Côte"
generators = ["fib:L64_28,L63-25"]
"#;

fn plan(content: impl AsRef<[u8]>) -> Outcome {
    let scratch = Scratch::new();
    scratch.write("e.toml", content);
    scratch.run("run e.toml --dry-run --format csv")
}

#[track_caller]
fn assert_same_plan(content: impl AsRef<[u8]>) {
    // The estimate comes last, and rests on a time that each plan measures anew.
    let [clean, other] = [plan(CLEAN), plan(content)].map(|outcome| {
        let Outcome { stdout, stderr, .. } = outcome.exits(0);
        (
            stdout,
            stderr.split_once("Estimate: ").unwrap().0.to_owned(),
        )
    });
    assert_eq!(other, clean);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_same_plan(&marked);
    assert_same_plan(CLEAN.replace('\n', "\r\n"));
    assert_same_plan(CLEAN.replace('\n', "\r"));
    for text in [CLEAN, &marked] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_same_plan(text.encode_utf16().flat_map(order).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_code_page_is_read_and_the_guess_is_told() {
    let outcome = plan(encoding_rs::WINDOWS_1252.encode(CLEAN).0)
        .exits(0)
        .says("e.toml:9")
        .says("Windows-1252");
    assert_eq!(outcome.stdout, plan(CLEAN).stdout);
}

#[test]
fn spellings_do_not_matter() {
    let changes = [
        ("L64_28", "l64_28"),
        ("L64_28", "L64-28"),
        ("fib:L64_28,", "Fib: L64_28, "),
        ("bigcrush", "BigCrush"),
        ("1000000000", "1e9"),
        ("1000000000", "10^9  # warm-up"),
        ("1000000000", "'10^9'"),
        ("1000000000", "1_000_000_000"),
        ("2^44", "16TB"),
        ("\"2^44\"", "16 TiB"),
        ("max_length", "Max-Length"),
    ];
    for (clean, written) in changes {
        assert_same_plan(CLEAN.replace(clean, written));
    }
}

#[test]
fn a_mistake_gets_its_file_line_and_cause() {
    let cases = [
        ("skip", "skpi", 2, "nearest valid name is `skip`"),
        ("battery", "batery", 4, "nearest valid name is `battery`"),
        ("[long]", "[lng]", 5, "nearest valid name is `long`"),
        ("bigcrush", "bigcrash", 4, "`bigcrush`"),
        ("L64_28", "L64_29", 10, "`L64_28`"),
        ("fib:", "fob:", 10, "`fib`"),
        ("1000000000", "1,000,000", 2, "ambiguous"),
        ("1000000000", "1.000", 2, "ambiguous"),
        ("1000000000", "-1", 2, "negative"),
        ("1000000000", "true", 2, "found a TOML boolean"),
        ("2^44", "44", 7, "2^16"),
        ("\"bigcrush\"", "“bigcrush”", 4, "curly quotes"),
        ("[long]", "failed = 0.01\n[long]", 3, "above `suspect`"),
        ("[long]", "suspect = 5\n[long]", 5, "probability"),
        ("group", "seed = 0\ngroup", 11, "seed"),
        ("generators", "words", 8, "needs either"),
    ];
    for (clean, written, line, cause) in cases {
        plan(CLEAN.replacen(clean, written, 1))
            .exits(2)
            .says(&format!("e.toml:{line}:"))
            .says(cause);
    }
    plan("").exits(2).says("no rows");
    plan([0x89, b'P', b'N', b'G', 0, 0, 0])
        .exits(2)
        .says("not text");
}

#[test]
fn what_is_past_a_limit_is_refused() {
    plan(vec![b'#'; (16 << 20) + 1]).exits(2).says("16 MiB");
    plan(format!("skip = {}", "[".repeat(100_000)))
        .exits(2)
        .says("e.toml:1:");
    plan("seeds = '1-60000'\n[[rows]]\ngenerators = ['L63', 'L64_28']")
        .exits(2)
        .says("100000 rows");
    plan(format!(
        "[[rows]]\nwords = 'trib'\ncomponents = [{}]",
        "'L59',".repeat(1000)
    ))
    .exits(2)
    .says("100000 rows");
    plan(format!(
        "[[rows]]\ngenerators = '{}L59{}'",
        "swap(".repeat(100),
        ")".repeat(100)
    ))
    .exits(2)
    .says("e.toml:2:");
}
