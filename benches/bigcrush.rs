//! The CPU time of BigCrush, family by family.
//!
//! `cargo bench --bench bigcrush` builds the released commit, and runs each family on it and on this
//! build by turns. `-- stock` compares this build with TestU01, on one test of each family. Both fail
//! if a p-value differs. `-- bad` times each test on bad generators, against a sound one. A range
//! such as `13-25` keeps just those tests.

mod clock;

use std::collections::BTreeMap;
use std::error::Error;
use std::hint::black_box;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;

use wordcrush::backend::Backend;
use wordcrush::generator::{Generator, Seeding};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;
type Row = BTreeMap<String, String>;
type Tests = RangeInclusive<u32>;

const THIS_BUILD: &str = env!("CARGO_BIN_EXE_wordcrush");
const RELEASED: &str = "2d45ba8";
const GENERATOR: &str = "fib:L64_28,L64_32";
const WARM_UP: u64 = 1_000_000_000;
/// That of `verify`.
const TOLERANCE: f64 = 1e-6;

const LAST_OF_EACH_FAMILY: [u32; 31] = [
    2, 12, 21, 25, 29, 33, 37, 39, 43, 45, 49, 52, 54, 56, 58, 64, 65, 71, 72, 73, 79, 81, 83, 85,
    87, 89, 91, 94, 100, 102, 106,
];

const BAD: [(&str, &str); 4] = [
    ("RANDU", "lcg(2^31,65539,0)"),
    ("L59", "L59"),
    ("period 2^16", "lcg(2^16,25173,13849)"),
    ("top bit 0", "reverse(lcg(2^31-1,48271,0))"),
];

fn output_of(command: &mut Command) -> Outcome<Vec<u8>> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

fn build_released() -> Outcome<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(RELEASED);
    // The folder is inside our workspace, and cargo builds there only a workspace of its own.
    let script = r#"set -e
        mkdir -p "$0"
        git archive "$1" | tar -x -C "$0"
        cd "$0"
        grep -qxF '[workspace]' Cargo.toml || echo '[workspace]' >> Cargo.toml
        cargo build --release --locked --target-dir target"#;
    let mut shell = Command::new("sh");
    output_of(shell.args(["-c", script]).arg(&folder).arg(RELEASED))?;
    Ok(folder.join("target/release/wordcrush"))
}

/// Those of `tests` that each family has.
fn families(tests: Tests) -> impl Iterator<Item = Tests> {
    let mut next = *tests.start();
    LAST_OF_EACH_FAMILY.into_iter().filter_map(move |last| {
        let family = next..=last.min(*tests.end());
        next = next.max(last + 1);
        (!family.is_empty()).then_some(family)
    })
}

/// Some tests of one family, as one build has run them.
struct Run {
    statistics: Vec<Row>,
    seconds: f64,
}

impl Run {
    /// `verb` is `test` or `verify`.
    fn new(
        build: &Path,
        verb: &str,
        generator: &str,
        tests: &Tests,
        position: u64,
    ) -> Outcome<Self> {
        let (first, last) = (tests.start(), tests.end());
        let flags = format!(
            "--battery bigcrush --tests {first}-{last} --skip {position} --jobs 1 --format csv"
        );
        let before = clock::cpu_seconds();
        let table = output_of(
            Command::new(build)
                .args([verb, generator])
                .args(flags.split(' ')),
        )?;
        let seconds = clock::cpu_seconds() - before;
        let statistics = csv::Reader::from_reader(&table[..]).into_deserialize();
        Ok(Self {
            statistics: statistics.collect::<Result<_, _>>()?,
            seconds,
        })
    }

    fn of_this_build(generator: &str, tests: &Tests, position: u64) -> Outcome<Self> {
        Self::new(THIS_BUILD.as_ref(), "test", generator, tests, position)
    }

    fn family(&self) -> String {
        let name = &self.statistics[0]["statistic"];
        let name = name.split(',').next().unwrap_or(name);
        let first_word = name.split(' ').next().filter(|_| name != "Run of bits");
        first_word.unwrap_or(name).into()
    }

    fn values_drawn(&self) -> Outcome<u64> {
        let tests = self.statistics.chunk_by(|a, b| a["test"] == b["test"]);
        tests
            .map(|test| Ok(test[0]["values_drawn"].parse::<u64>()?))
            .sum()
    }

    /// The largest difference of a p-value from that of `other`, relative to the nearer tail.
    fn difference(&self, other: &Self) -> Outcome<f64> {
        let drawn = |run: &Self| {
            Vec::from_iter(run.statistics.iter().map(|row| row["values_drawn"].clone()))
        };
        if drawn(self) != drawn(other) {
            return Err(format!("{}: the values drawn differ", self.family()).into());
        }
        let mut largest = 0_f64;
        for (ours, theirs) in self.statistics.iter().zip(&other.statistics) {
            if ours["p_value"] != theirs["p_value"] {
                let (p, q): (f64, f64) = (ours["p_value"].parse()?, theirs["p_value"].parse()?);
                largest = largest.max((p - q).abs() / q.min(1.0 - q));
            }
        }
        Ok(largest)
    }
}

/// The time to draw `count` values and do nothing with them, from that for 2^28.
fn floor_seconds(count: u64) -> Outcome<f64> {
    let mut stream = GENERATOR.parse::<Generator>()?.open(Seeding::equal(1), 0)?;
    let (mut block, before) = ([0; 1 << 12], clock::cpu_seconds());
    for _ in 0..1 << 16 {
        stream.fill(black_box(&mut block))?;
    }
    Ok((clock::cpu_seconds() - before) * count as f64 / f64::from(1 << 28))
}

/// For each family: the seconds of the baseline, of this build, and of drawing the values.
#[derive(Default)]
struct Table(Vec<(String, [f64; 3])>);

impl Table {
    fn add(&mut self, run: &Run, baseline_seconds: f64) -> Outcome {
        let times = [
            baseline_seconds,
            run.seconds,
            floor_seconds(run.values_drawn()?)?,
        ];
        eprintln!("{} {times:.1?}", run.family());
        self.0.push((run.family(), times));
        Ok(())
    }

    fn print(self, baseline: &str) {
        let mut rows = self.0;
        rows.sort_by(|(_, a), (_, b)| b[1].total_cmp(&a[1]));
        let total = std::array::from_fn(|column| rows.iter().map(|(_, row)| row[column]).sum());
        println!(
            "{:20} {baseline:>9} {:>9} {:>9} {:>7}",
            "CPU seconds", "this", "floor", "ratio"
        );
        for (family, [old, new, floor]) in rows.into_iter().chain([("all".into(), total)]) {
            println!(
                "{family:20} {old:9.1} {new:9.1} {floor:9.1} {:7.2}",
                old / new
            );
        }
    }
}

fn against_released(tests: Tests) -> Outcome {
    let (released, mut table, mut position) = (build_released()?, Table::default(), WARM_UP);
    let mut largest_difference = 0.0;
    for (turn, tests) in families(tests).enumerate() {
        let run = |build: &Path| Run::new(build, "test", GENERATOR, &tests, position);
        // The second gains from the memory that the first has just freed.
        let (old, new) = if turn % 2 == 0 {
            (run(&released)?, run(THIS_BUILD.as_ref())?)
        } else {
            let new = run(THIS_BUILD.as_ref())?;
            (run(&released)?, new)
        };
        largest_difference = new.difference(&old)?.max(largest_difference);
        if largest_difference > TOLERANCE {
            return Err(format!("tests {tests:?}: the p-values differ").into());
        }
        table.add(&new, old.seconds)?;
        position += new.values_drawn()?;
    }
    table.print(RELEASED);
    println!("largest relative difference of a p-value: {largest_difference:.1e}");
    Ok(())
}

/// The ratio on a family's first test stands for all its tests.
fn against_stock(tests: Tests) -> Outcome {
    let (mut table, mut position) = (Table::default(), WARM_UP);
    for tests in families(tests) {
        let fast = Run::of_this_build(GENERATOR, &tests, position)?;
        let first = *tests.start()..=*tests.start();
        let both = Run::new(THIS_BUILD.as_ref(), "verify", GENERATOR, &first, position)?;
        let seconds = |engine: &str| both.statistics[0][engine].parse::<f64>();
        let ratio = seconds("stock_seconds")? / seconds("fast_seconds")?;
        table.add(&fast, fast.seconds * ratio)?;
        position += fast.values_drawn()?;
    }
    table.print("stock");
    Ok(())
}

fn on_bad_generators(tests: Tests) -> Outcome {
    let names = String::from_iter(BAD.map(|(name, _)| format!("{name:>12}")));
    println!("{:24} {:>8}{names}", "times as long", "usual, s");
    for test in tests {
        let usual = Run::of_this_build(GENERATOR, &(test..=test), WARM_UP)?;
        print!("{test:3} {:20} {:8.2}", usual.family(), usual.seconds);
        let mut causes = Vec::new();
        for (name, generator) in BAD {
            match Run::of_this_build(generator, &(test..=test), WARM_UP) {
                Ok(run) => print!("{:12.1}", run.seconds / usual.seconds),
                Err(cause) => {
                    print!("{:>12}", "no result");
                    causes.push(format!("no result on {name}: {cause}"));
                }
            }
        }
        println!();
        causes.iter().for_each(|cause| eprintln!("{cause}"));
    }
    let largest_kib = clock::usage(libc::RUSAGE_CHILDREN).ru_maxrss;
    println!("largest worker: {} MiB", largest_kib / 1024);
    Ok(())
}

fn main() -> Outcome {
    let (mut benchmark, mut tests): (fn(Tests) -> Outcome, _) = (against_released, 1..=106);
    for argument in std::env::args().skip(1) {
        match (argument.as_str(), argument.split_once('-')) {
            ("--bench", _) => {}
            ("stock", _) => benchmark = against_stock,
            ("bad", _) => benchmark = on_bad_generators,
            (_, Some((first, last))) => tests = first.parse()?..=last.parse()?,
            (other, None) => return Err(format!("unknown argument `{other}`").into()),
        }
    }
    println!("back end: {}", Backend::from_env()?);
    benchmark(tests)
}
