//! What `check` adds on a capture that is small enough to hold: the balance of each bit, and then
//! TestU01's Alphabit and Rabbit as for files. Each test is given all the data.

mod balance;
mod holding;
mod part;

pub(crate) use holding::Holding;
pub(crate) use part::{Part, TestResult};

use super::testu01::bit_batteries::BitBattery;
use super::testu01::stock::Stock;
use super::testu01::{LIBRARY_VERSION, NotLinked, crush::ORIGIN};
use crate::generator::{Cutoff, Width};
use crate::text::Selection;

pub(crate) const LEAST_BYTES: u64 = *BitBattery::LENGTHS.start();
/// Rabbit takes a few seconds on so much.
pub(crate) const MOST_BYTES: u64 = 1 << 21;

/// Alphabit first: it is quick, and rejects the gross faults on which the library gives up in Rabbit.
const BATTERIES: [BitBattery; 2] = [BitBattery::Alphabit, BitBattery::Rabbit];

const MEANING: &str = "The bits, read as one row, are not those of independent fair coins. \
    TestU01's guide describes the test, under the statistic's name.";

#[derive(Default)]
pub(crate) struct Capture {
    /// In the order in which they ran, up to the first test that rejects.
    pub(crate) parts: Vec<Part>,
    /// The tests that the cutoff left undone, such as `tests 5-26 of rabbit`.
    pub(crate) undone: Vec<String>,
    /// Why Alphabit and Rabbit did not run, if it was for want of the library.
    pub(crate) not_linked: Option<NotLinked>,
}

/// `words` must be from [`LEAST_BYTES`] to [`MOST_BYTES`] long.
pub(crate) fn test(words: &[u32], width: Width, cutoff: &Cutoff) -> Capture {
    let mut capture = Capture {
        parts: vec![balance::test(words, width)],
        ..Capture::default()
    };
    for battery in BATTERIES {
        if !capture.parts.iter().any(Part::is_rejected) {
            match Stock::needed_by("running alphabit and rabbit") {
                Ok(stock) => capture.run(stock, battery, words, cutoff),
                Err(error) => capture.not_linked = Some(error),
            }
        }
    }
    capture
}

impl Capture {
    fn run(&mut self, stock: Stock, battery: BitBattery, words: &[u32], cutoff: &Cutoff) {
        let (name, bytes) = (battery.name(), 4 * words.len() as u64);
        let numbers = battery.tests_on_file(bytes);
        let left_out = (1..=battery.test_count()).filter(|number| !numbers.contains(number));
        let mut part = Part {
            battery: name,
            version: format!("{ORIGIN} {LIBRARY_VERSION}"),
            bytes,
            tests: Vec::new(),
            too_short: name_tests(left_out),
        };
        let mut numbers = numbers.into_iter();
        while !part.is_rejected()
            && cutoff.check().is_ok()
            && let Some(number) = numbers.next()
        {
            let outcome = battery.run_on_words(stock, number, words);
            part.tests.push(TestResult {
                name: format!("{name}-{number}"),
                meaning: MEANING,
                statistics: outcome.statistics,
                overran: outcome.overran,
            });
        }
        let undone = name_tests(numbers).filter(|_| !part.is_rejected());
        self.undone
            .extend(undone.map(|tests| format!("{tests} of {name}")));
        self.parts.extend((!part.tests.is_empty()).then_some(part));
    }
}

fn name_tests(numbers: impl Iterator<Item = usize>) -> Option<String> {
    let tests = Selection::of(numbers.map(|number| number as u64))?;
    Some(match tests.numbers() {
        [only] => format!("test {only}"),
        _ => format!("tests {tests}"),
    })
}
