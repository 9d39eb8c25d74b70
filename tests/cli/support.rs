//! Starting the binary in a scratch folder, and reading what it leaves.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

/// Under emulation, `.ci/arm` names a script that starts it.
pub const BINARY: &str = match option_env!("WORDCRUSH_WRAPPER") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_wordcrush"),
};
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// TestU01's engines that this build has.
pub const ENGINES: &[&str] = if cfg!(testu01) {
    &["stock", "fast"]
} else {
    &["fast"]
};

/// The flags for a test on the stand-in of [`Scratch::practrand`].
pub const ON_PRACTRAND: &str = "--battery practrand --practrand ./RNG_test";

/// Settings under which that stand-in, like the real one on xoroshiro128+, fails a newer test as
/// `stdin64` alone.
pub const FAILING_AS_64_BITS: &str = "release=0.96; [ $1 = stdin64 ] && from=21
    failure='[Low1/64]BRank(12):256(2)  R= +3748  p~=  3e-1129    FAIL !!!!!!!!'";

/// Writes 4,000,000 sound bytes, which is between 2^21 and 2^22.
pub const MAKE_CAPTURE: &str = "wordcrush stream chacha8 --count 1000000 > cap.bin";

/// Two rows and every kind of unit, in about a second.
pub const SMALL: &str = r#"
skip = 1e9
[testu01]
battery = "smallcrush"
tests = "1,3-4"
[long]
engine = "longrun"
max_length = "2^26"
[timing]
values = 1e6
[[rows]]
group = "A"
generators = ["L59", "fib:L64_28,L64_32"]
"#;

pub type Row = BTreeMap<String, String>;

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

pub fn cells<'a, const N: usize>(row: &'a Row, names: [&str; N]) -> [&'a str; N] {
    names.map(|name| row[name].as_str())
}

pub struct Outcome {
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
            bytes: output.stdout,
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.stderr.contains(words),
            "no `{words}` in:\n{}",
            self.stderr
        );
        self
    }

    pub fn rows(&self) -> Vec<Row> {
        rows(&self.stdout)
    }
}

/// A working folder whose name has what breaks careless quoting.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::TempDir::with_prefix("données d'essai 5%j $x ").unwrap())
    }

    pub fn with_experiment(text: &str) -> Self {
        let scratch = Self::new();
        scratch.write("e.toml", text);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Another process writes the file: one open in ours may be inherited, and then cannot be run.
    pub fn script(&self, name: &str, body: &str) {
        self.write("script.txt", format!("#!/bin/sh\n{body}\n"));
        self.shell(&format!("install -m 755 script.txt {name}"))
            .exits(0);
    }

    /// Makes `./RNG_test` a stand-in for PractRand, with the shell variables in `settings`.
    ///
    /// Its own text never changes, since stored results are tied to its hash.
    pub fn practrand(&self, settings: &str) {
        let stand_in = include_str!("../data/practrand/stand_in.sh");
        self.write("stand_in", format!("{settings}\n{stand_in}"));
        self.script("RNG_test", ". ./stand_in");
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// What `report` prints for the folder and flags in `arguments`.
    pub fn report(&self, arguments: &str) -> String {
        self.run(&format!("report {arguments}")).exits(0).stdout
    }

    fn prepare(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("WORDCRUSH", BINARY)
            .env_remove("WORDCRUSH_PRACTRAND");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.prepare(BINARY);
        command.args(arguments.split(' '));
        command
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(self.start(arguments))
    }

    /// Runs a line of `sh` in which `wordcrush` is the binary.
    pub fn shell(&self, line: &str) -> Outcome {
        let script = format!("wordcrush() {{ \"$WORDCRUSH\" \"$@\"; }}\n{line}");
        Outcome::of(self.prepare("sh").args(["-c", &script]).spawn().unwrap())
    }

    /// The table in `out`, timings aside.
    pub fn table(&self, out: &str) -> Vec<Row> {
        let mut table = rows(&fs::read_to_string(self.path(out).join("table.csv")).unwrap());
        table
            .iter_mut()
            .for_each(|row| drop(row.remove("seconds_1e10")));
        table
    }

    /// Every stored statistic in `out`, timings aside.
    pub fn statistics(&self, out: &str) -> Vec<Row> {
        let show = |subject| {
            self.run(&format!("report {out} --format csv --show {subject}"))
                .exits(0)
                .rows()
        };
        let mut all = [show("tests"), show("long")].concat();
        all.iter_mut()
            .for_each(|row| drop(row.remove("cpu_seconds")));
        all
    }

    /// The files in a folder of the store whose names start with `kind`, and when each was written.
    pub fn stored(&self, folder: &str, kind: &str) -> BTreeMap<PathBuf, SystemTime> {
        let entries = |dir: &Path| fs::read_dir(dir).into_iter().flatten().flatten();
        let files = entries(&self.path(folder)).flat_map(|stream| entries(&stream.path()));
        let chosen = files.filter(|file| file.file_name().to_string_lossy().starts_with(kind));
        chosen
            .filter_map(|file| Some((file.path(), file.metadata().ok()?.modified().ok()?)))
            .collect()
    }

    /// The records in those files. Each has its CPU time, so one that is computed again differs.
    pub fn records(&self, folder: &str, kind: &str) -> BTreeSet<String> {
        let files = self.stored(folder, kind).into_keys();
        let text: String = files
            .filter_map(|path| fs::read_to_string(path).ok())
            .collect();
        text.lines().map(Into::into).collect()
    }

    /// The live processes that were started in this folder.
    pub fn processes(&self) -> Vec<u32> {
        let here = self.0.path().canonicalize().unwrap();
        let all = fs::read_dir("/proc").unwrap().flatten();
        let ours = all.filter(|process| {
            fs::read_link(process.path().join("cwd")).is_ok_and(|cwd| cwd == here)
        });
        ours.filter_map(|process| process.file_name().to_str()?.parse().ok())
            .collect()
    }
}

/// What `report` prints of a folder in `results/`.
pub fn committed(folder: &str, subject: &str) -> Vec<Row> {
    let report = format!(
        "cd '{REPOSITORY}'; wordcrush report results/{folder} --show {subject} --format csv"
    );
    Scratch::new().shell(&report).exits(0).rows()
}

/// Returns whether the process was there.
pub fn signal(process: u32, name: &str) -> bool {
    let status = Command::new("sh")
        .args(["-c", &format!("kill -{name} {process}")])
        .stderr(Stdio::null())
        .status();
    status.unwrap().success()
}

/// The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(240);
    while !condition() {
        assert!(Instant::now() < deadline, "the condition never came true");
        std::thread::sleep(Duration::from_millis(10));
    }
}
