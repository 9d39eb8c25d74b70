//! A build that does not link TestU01.

use rand_core::SeedableRng;
use wordcrush::battery::testu01::{Battery, Engine, LIBRARY_VERSION, Session, TestError};
use wordcrush::generator::{RngStream, Stream};

use crate::support::{BINARY, MAKE_CAPTURE, Scratch, column};

const CAUSE: &str = "needs the TestU01 library, which is not in this build";
const REMEDY: &str = if cfg!(feature = "testu01") {
    "with TESTU01_DIR set"
} else {
    "with the cargo feature `testu01`"
};

#[test]
fn the_binary_has_no_symbol_of_the_library() {
    let binary = std::fs::read(BINARY).unwrap();
    let text = String::from_utf8_lossy(&binary);
    assert!(text.contains("rust_eh_personality"), "it has no symbols");
    // Any test or distribution of the library's brings one of these.
    for prefix in ["bbattery_", "unif01_", "fdist_", "fbar_", "gofs_", "util_"] {
        let starts_symbol = format!("\0{prefix}");
        assert!(!text.contains(&starts_symbol), "{prefix}");
    }
}

#[test]
fn work_that_needs_it_is_refused_before_anything_is_stored() {
    let scratch = Scratch::with_experiment(
        "[[batteries]]\nname = 'longrun'\n[[batteries]]\nname = 'rabbit'\n[[rows]]\ngenerators = 'L59'",
    );
    for (command, work) in [
        (
            "test L59 --battery crush --engine stock",
            "the stock engine",
        ),
        ("run smoke --engine stock", "the stock engine"),
        ("verify L59", "verify"),
        ("test L59 --battery alphabit", "alphabit"),
        ("test L59 --battery blockalphabit", "blockalphabit"),
        ("run e.toml", "rabbit"),
        ("run e.toml --dry-run", "rabbit"),
        ("run e.toml --executor slurm", "rabbit"),
    ] {
        let outcome = scratch.run(&format!("{command} --out o")).exits(2);
        let outcome = outcome.says(&format!("{work} {CAUSE}")).says(REMEDY);
        assert_eq!(outcome.stdout, "");
        assert!(!scratch.path("o").exists(), "{command}");
    }
}

#[test]
fn doctor_tries_the_fast_engine_and_names_the_remedy() {
    let stdout = Scratch::new().run("doctor").exits(0).stdout;
    let (_, rest) = stdout.split_once("\nTestU01: not in this build").unwrap();
    let lines = Vec::from_iter(rest.lines());
    assert!(lines[0].contains("gives TestU01's recorded"), "{stdout}");
    assert!(lines[1].starts_with("  remedy: ") && lines[1].contains(REMEDY));
}

#[test]
fn a_check_says_that_it_lacks_rabbit_and_needs_longrun_full_for_a_pass() {
    let scratch = Scratch::new();
    scratch.shell(MAKE_CAPTURE).exits(0);
    let check = |bytes: u32, flags: &str| {
        scratch.shell(&format!(
            "head -c {bytes} cap.bin | wordcrush check stdin {flags}"
        ))
    };
    let verdict = check(65_532, "").exits(1).says(CAUSE).says(REMEDY).stdout;
    assert!(verdict.starts_with("Verdict: none"), "{verdict}");

    let verdict = check(120_000, "").exits(0).stdout;
    let first = verdict.lines().next().unwrap();
    assert!(first.contains("no fault found in 2^16 bytes"), "{first}");
    assert!(
        first.ends_with(", without alphabit and rabbit)."),
        "{first}"
    );
    assert!(verdict.contains(CAUSE), "{verdict}");
    let rows = check(65_536, "--format csv").exits(0).rows();
    assert!(
        column(&rows, "not_run")
            .iter()
            .all(|text| text.contains(CAUSE))
    );
}

#[test]
fn the_library_gives_an_error_and_draws_nothing() {
    assert!(Engine::Fast.is_available() && !Engine::Stock.is_available());
    assert!(Engine::Stock.version().contains(LIBRARY_VERSION));
    let mut stream = RngStream::new(rand_pcg::Pcg32::seed_from_u64(1));
    let outcome = Session::new(&mut stream, Engine::Stock).run_all(Battery::SmallCrush);
    let error = outcome.unwrap_err().error;
    assert!(matches!(error, TestError::NotLinked(_)), "{error}");
    assert!(error.to_string().contains(REMEDY));
    assert_eq!(stream.position(), 0);
}
