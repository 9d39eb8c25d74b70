//! TestU01's Rabbit, Alphabit and BlockAlphabit, whose tests each take a chosen number of bytes.
//!
//! Running [`BitBattery::tests`] in turn gives what one call of `bbattery_Rabbit`,
//! `bbattery_Alphabit` or `bbattery_BlockAlphabit` does on all 32 bits of each value. A few of the
//! library's p-values are off on sound data: see [`catalog`].

mod catalog;
mod layout;
mod plan;
mod session;
mod sizes;
#[cfg(all(test, testu01))]
mod tests;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::demand::Demand;
use super::stock::Stock;
use crate::battery::record::TestOutcome;
use crate::battery::statistic::Bias;
use layout::{Layout, Reading};
pub(in crate::battery) use plan::KINDS;
use session::{BitSession, Held};

/// BlockAlphabit runs Alphabit on the bits regrouped in blocks of each of these widths.
const BLOCK_WIDTHS: [u32; 6] = [1, 2, 4, 8, 16, 32];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BitBattery {
    Rabbit,
    Alphabit,
    /// Tests 1 to 9 are Alphabit's on blocks of one bit, 10 to 18 on blocks of two, and so on.
    BlockAlphabit,
}

impl BitBattery {
    /// In bytes. On less, several of the library's approximations reject sound data. On more, one
    /// table of Rabbit's alone takes 8 GiB.
    pub(crate) const LENGTHS: RangeInclusive<u64> = 1 << 10..=1 << 36;

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Rabbit => "rabbit",
            Self::Alphabit => "alphabit",
            Self::BlockAlphabit => "blockalphabit",
        }
    }

    /// The last test's number.
    pub(crate) fn test_count(self) -> usize {
        match self {
            Self::Rabbit | Self::Alphabit => self.catalog().len(),
            Self::BlockAlphabit => BLOCK_WIDTHS.len() * self.catalog().len(),
        }
    }

    /// The tests that [`BitSession::run`] takes at this length.
    pub(crate) fn tests(self, bytes: u64) -> Vec<usize> {
        self.tests_for(Reading::Onward, bytes)
    }

    /// The tests that [`BitSession::run_on_file`] takes on a file of this size.
    pub(crate) fn tests_on_file(self, bytes: u64) -> Vec<usize> {
        self.tests_for(Reading::Rewound, bytes)
    }

    /// Runs a test on `words` as on a file, and marks the statistics that have a known bias.
    ///
    /// # Panics
    /// If `number` is not among the [`tests_on_file`](Self::tests_on_file) at that length.
    pub(crate) fn run_on_words(self, stock: Stock, number: usize, words: &[u32]) -> TestOutcome {
        let (mut stream, bytes) = (Held::new(words), 4 * words.len() as u64);
        let result =
            BitSession::new(stock, &mut stream, "the capture").run_on_file(self, number, bytes);
        let mut outcome = TestOutcome::from(result.expect("no test reads past the end of a file"));
        for statistic in &mut outcome.statistics {
            statistic.bias = self.bias(number, bytes);
        }
        outcome
    }

    fn tests_for(self, reading: Reading, bytes: u64) -> Vec<usize> {
        (1..=self.test_count())
            .filter(|&number| Layout::of(self, number, bytes, reading).is_some())
            .collect()
    }

    /// BlockAlphabit goes through its catalog once for each width.
    fn test(self, number: usize) -> &'static catalog::Test {
        let tests = self.catalog();
        &tests[(number - 1) % tests.len()]
    }

    fn bias(self, number: usize, bytes: u64) -> Option<Bias> {
        self.test(number).bias(bytes)
    }

    /// # Panics
    /// If `number` is not among the [`tests`](Self::tests) at this length.
    pub(crate) fn demand(self, number: usize, bytes: u64) -> Demand {
        let layout = Layout::of(self, number, bytes, Reading::Onward);
        let layout = layout.expect("the plan has checked its tests");
        let (seconds, memory_mib) = layout.cost();
        Demand {
            draws: layout.draws(),
            seconds,
            memory_mib,
            limit_seconds: 20.0 * seconds + 20.0,
        }
    }

    fn catalog(self) -> &'static [catalog::Test] {
        match self {
            Self::Rabbit => &catalog::RABBIT,
            Self::Alphabit | Self::BlockAlphabit => &catalog::ALPHABIT,
        }
    }
}

fn with_width(name: &str, width: u32) -> String {
    format!("{name}, w = {width}")
}
