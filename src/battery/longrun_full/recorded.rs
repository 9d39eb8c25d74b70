//! Every back end against what x86-64 gave, so that another architecture is held to it.

use serde::{Deserialize, Serialize};

use super::LongRunFull;
use crate::backend::Backend;
use crate::battery::fold::Fold;
use crate::battery::longrun::{LongRun, MIN_BYTES};
use crate::digest;
use crate::generator::{Generator, Seeding};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/long_streams.csv");

/// With log2 of the bytes. Every statistic has begun on the first. The last is degenerate, for a
/// NaN would sort first on x86 and last on ARM.
const STREAMS: [(&str, u32); 4] = [
    ("fib:L64_28,L64_32", 24),
    ("xoshiro256++", 22),
    ("bottom(8,mt19937)", 20),
    ("lcg(2,1,1)", 21),
];

#[derive(Debug, Serialize, Deserialize)]
struct Row {
    generator: String,
    fold: String,
    statistic: String,
    p_value: f64,
    q: f64,
    /// A digest of the bits and the words that explain it.
    evidence: String,
}

impl Row {
    /// The platforms' `exp` and `ln` may differ in the last place.
    fn agrees_with(&self, other: &Self) -> bool {
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-9 * a.max(b);
        (&self.generator, &self.fold) == (&other.generator, &other.fold)
            && (&self.statistic, &self.evidence) == (&other.statistic, &other.evidence)
            && is_near(self.p_value, other.p_value)
            && is_near(self.q, other.q)
    }
}

fn rows(backend: Backend) -> Vec<Row> {
    let mut rows = Vec::new();
    for (text, log2_bytes) in STREAMS {
        let generator: Generator = text.parse().unwrap();
        let mut stream = generator.open_on(backend, Seeding::equal(1), 0).unwrap();
        let mut run = LongRunFull::new(generator.width(), backend);
        run.advance(&mut *stream, 1 << log2_bytes).unwrap();
        rows.extend(run.statistics().into_iter().map(|own| Row {
            generator: text.into(),
            evidence: digest::of_bytes(format!("{:x} {}", own.bits, own.detail))[..8].into(),
            fold: own.fold,
            statistic: own.name,
            p_value: own.p_value,
            q: own.q,
        }));
    }
    rows
}

/// With `WORDCRUSH_RECORD` set, x86-64 first writes them.
#[test]
fn longrun_full_gives_its_statistics() {
    if cfg!(target_arch = "x86_64") && std::env::var_os("WORDCRUSH_RECORD").is_some() {
        let mut file = csv::Writer::from_path(FILE).unwrap();
        for row in rows(Backend::PORTABLE) {
            file.serialize(row).unwrap();
        }
    }
    let file = csv::Reader::from_path(FILE).unwrap();
    let recorded: Vec<Row> = file.into_deserialize().map(Result::unwrap).collect();
    for backend in Backend::under_test() {
        let found = rows(backend);
        for (found, recorded) in found.iter().zip(&recorded) {
            assert!(
                found.agrees_with(recorded),
                "{backend}:\n   found {found:?}\nrecorded {recorded:?}"
            );
        }
        assert_eq!(found.len(), recorded.len(), "{backend}");
    }
}

/// Its checkpoint holds every count. The digest is that of the first release.
#[test]
fn longrun_gives_its_counts() {
    let generator: Generator = "chacha8".parse().unwrap();
    for backend in Backend::under_test() {
        let mut stream = generator
            .open_on(backend, Seeding::equal(1), 1_000_000_000)
            .unwrap();
        let mut run = LongRun::new(Fold::Standard, backend);
        run.advance(&mut *stream, 37 * MIN_BYTES).unwrap();
        assert_eq!(
            digest::of_bytes(run.checkpoint())[..16],
            *"9cc454c9dcd4b269",
            "{backend}"
        );
    }
}
