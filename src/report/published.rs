//! Tables 2 and 3 of Balková, Bucci, De Luca, Hladký and Puzynina, for display beside ours.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::battery::{Source, Subject};
use crate::generator::Seeding;

const TABLES: [&str; 2] = [
    include_str!("published/paper_table2.csv"),
    include_str!("published/paper_table3.csv"),
];
const PAPER_SKIP: u64 = 1_000_000_000;
/// log2 of the bytes at which its long streams were stopped.
pub(super) const MOST_LOG2: u32 = 44;

pub(super) const BIG_CRUSH_COLUMN: &str = "paper: BigCrush";
pub(super) const PRACTRAND_COLUMN: &str = "paper: PractRand";
pub(super) const TIME_COLUMN: &str = "paper: time";

const CREDIT: &str = "paper: as published by Balková, Bucci, De Luca, Hladký and Puzynina, \
                      Aperiodic pseudorandom number generators based on infinite words.";

/// What a reader must know before comparing each column with ours.
const CAVEATS: [(&str, &str); 3] = [
    (
        BIG_CRUSH_COLUMN,
        "The authors' TestU01 driver reverses the bytes of each value, so their counts are \
         probably of another stream; the experiment byte_order tests that one.",
    ),
    (
        PRACTRAND_COLUMN,
        "Their lengths are from an early PractRand, on the whole stream and its low bits.",
    ),
    (TIME_COLUMN, "Their times are from an Intel i7-3520M."),
];

pub(super) struct Published {
    pub(super) failed: usize,
    pub(super) suspect: usize,
    /// log2 of the bytes, or `None` where the long stream passed.
    pub(super) rejected_at: Option<u32>,
    pub(super) seconds: String,
}

impl Published {
    pub(super) fn length(&self) -> String {
        (self.rejected_at).map_or(format!(">{MOST_LOG2}"), |log2| log2.to_string())
    }
}

#[derive(serde::Deserialize)]
struct Line {
    word: Option<String>,
    #[serde(alias = "legend")]
    g0: String,
    g1: Option<String>,
    g2: Option<String>,
    bigcrush_failed: usize,
    bigcrush_suspect: Option<usize>,
    practrand_log2: String,
    seconds_1e10: String,
}

static BY_GENERATOR: LazyLock<HashMap<String, Published>> = LazyLock::new(|| {
    let lines = TABLES
        .iter()
        .flat_map(|table| csv::Reader::from_reader(table.as_bytes()).into_deserialize());
    let entry = |line: csv::Result<Line>| {
        let line = line.expect("the published tables are well formed");
        let word = line
            .word
            .map_or(String::new(), |word| word.to_lowercase() + ":");
        let components: Vec<_> = [Some(line.g0), line.g1, line.g2]
            .into_iter()
            .flatten()
            .collect();
        (
            word + &components.join(","),
            Published {
                failed: line.bigcrush_failed,
                suspect: line.bigcrush_suspect.unwrap_or(0),
                rejected_at: line.practrand_log2.parse().ok(),
                seconds: line.seconds_1e10,
            },
        )
    };
    lines.map(entry).collect()
});

/// The paper's row for this very stream: the same generator, seeding and warm-up.
pub(super) fn row(source: &Source, skip: u64) -> Option<&'static Published> {
    let same_stream = source.seeding == Seeding::equal(1) && skip == PAPER_SKIP;
    BY_GENERATOR
        .get(&source.generator.to_string())
        .filter(|_| same_stream)
}

/// log2 of the bytes at which the paper's long stream ended, by a rejection or at its limit.
pub(crate) fn published_log2(subject: Subject<'_>) -> Option<u32> {
    Some(
        row(subject.source, subject.skip)?
            .rejected_at
            .unwrap_or(MOST_LOG2),
    )
}

pub(super) fn is_column(name: &str) -> bool {
    CAVEATS.iter().any(|&(column, _)| column == name)
}

/// The source of those of `columns` that are the paper's, and their caveats.
pub(super) fn legend(columns: &[String]) -> Option<String> {
    let caveats: Vec<_> = CAVEATS
        .iter()
        .filter(|(column, _)| columns.iter().any(|shown| shown == column))
        .map(|&(_, caveat)| caveat)
        .collect();
    (!caveats.is_empty()).then(|| format!("{CREDIT} {}", caveats.join(" ")))
}

/// The paper's notation: `0` or `0(2)`.
pub(super) fn failed_and_suspect(failed: usize, suspect: usize) -> String {
    if suspect == 0 {
        failed.to_string()
    } else {
        format!("{failed}({suspect})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_found_only_under_the_papers_protocol() {
        let source = |seeding| Source {
            seeding,
            ..Source::built_in("fib:L64_39,L64_28")
        };
        assert_eq!(BY_GENERATOR.len(), 74);
        let found = row(&source(Seeding::equal(1)), PAPER_SKIP).unwrap();
        assert_eq!(
            (found.failed, found.suspect, found.rejected_at),
            (0, 2, Some(41))
        );
        let passes = BY_GENERATOR.values().filter(|row| row.length() == ">44");
        assert_eq!(passes.count(), 8);
        assert!(row(&source(Seeding::apart(1)), PAPER_SKIP).is_none());
        assert!(row(&source(Seeding::equal(1)), 0).is_none());
    }
}
