//! Rabbit and the Alphabits in a plan.

use serde::{Deserialize, Serialize};

use super::{BitBattery, BitSession};
use crate::battery::assessment::Engine;
use crate::battery::interface::{WorkError, Workbench};
use crate::battery::kind::{self, Kind, Planning};
use crate::battery::record::TestOutcome;
use crate::battery::settings::{Form, Key, Settings};
use crate::battery::subject::Subject;
use crate::battery::suite::{Cost, FAILED, RETEST, Rules, SUSPECT, Session, Suite, TESTS};
use crate::battery::testu01::crush::ORIGIN;
use crate::battery::testu01::stock::Stock;
use crate::battery::testu01::{LIBRARY_VERSION, TestError};
use crate::generator::Stream;
use crate::text::{Selection, parse_bytes};

/// For a source that has no end: 2^25 bits.
const DEFAULT_BYTES: u64 = 1 << 22;

const LENGTH: Key<u64> = Key {
    name: "max_length",
    form: Form::Text,
    parse: |text| {
        let bytes = parse_bytes(text).map_err(|error| error.to_string())?;
        let bytes = u64::try_from(bytes).ok();
        let valid = bytes.filter(|bytes| BitBattery::LENGTHS.contains(bytes));
        valid.ok_or(format!("`{text}` is not from 2^10 to 2^36 bytes, the lengths that Rabbit and the Alphabits take"))
    },
};

const RABBIT: Kind = Kind {
    name: BitBattery::Rabbit.name(),
    summary: "TestU01: 26 tests of bits, on a small capture or a chosen length",
    keys: &[&LENGTH, &TESTS, &FAILED, &SUSPECT, &RETEST],
    check: Rules::check,
    plan: |settings, _| BitPlan::plan(BitBattery::Rabbit, settings),
    load: kind::load::<BitPlan>,
    trial: None,
};

pub(in crate::battery) const KINDS: &[Kind] = &[
    RABBIT,
    Kind {
        name: BitBattery::Alphabit.name(),
        summary: "TestU01: 9 tests for hardware generators, on the same",
        plan: |settings, _| BitPlan::plan(BitBattery::Alphabit, settings),
        ..RABBIT
    },
    Kind {
        name: BitBattery::BlockAlphabit.name(),
        summary: "TestU01: alphabit on the bits regrouped in six ways",
        plan: |settings, _| BitPlan::plan(BitBattery::BlockAlphabit, settings),
        ..RABBIT
    },
];

#[derive(Debug, Serialize, Deserialize)]
struct BitPlan {
    battery: BitBattery,
    version: String,
    /// For each test; `None` for a file's size, or else the default.
    bytes: Option<u64>,
    rules: Rules,
}

fn current_version() -> String {
    format!("{ORIGIN} {LIBRARY_VERSION}")
}

/// What a file has after the warm-up.
fn bytes_left(subject: Subject<'_>) -> Option<u64> {
    let values = subject.source.length?;
    Some(values.saturating_sub(subject.skip).saturating_mul(4))
}

impl BitPlan {
    fn plan(battery: BitBattery, settings: &Settings) -> Planning {
        Stock::needed_by(battery.name()).map_err(|error| error.to_string())?;
        Ok(Box::new(Self {
            battery,
            version: current_version(),
            bytes: settings.get(&LENGTH)?,
            rules: Rules::new(settings)?.among(battery.name(), battery.test_count())?,
        }))
    }

    /// In whole values.
    fn bytes(&self, subject: Subject<'_>) -> u64 {
        let of_file = bytes_left(subject).map(|bytes| bytes.min(*BitBattery::LENGTHS.end()));
        self.bytes.or(of_file).unwrap_or(DEFAULT_BYTES) / 4 * 4
    }
}

impl Suite for BitPlan {
    fn name(&self) -> &'static str {
        self.battery.name()
    }

    fn rules(&self) -> &Rules {
        &self.rules
    }

    fn engine(&self) -> Engine {
        Engine {
            origin: ORIGIN,
            title: match self.battery {
                BitBattery::Rabbit => "Rabbit",
                BitBattery::Alphabit => "Alphabit",
                BitBattery::BlockAlphabit => "BlockAlphabit",
            },
            name: "stock".into(),
            version: self.version.clone(),
        }
    }

    fn numbers(&self, subject: Subject<'_>) -> Vec<usize> {
        let mut numbers = if self.rewinds(subject) {
            self.battery.tests_on_file(self.bytes(subject))
        } else {
            self.battery.tests(self.bytes(subject))
        };
        numbers.retain(|&number| self.rules.chooses(number));
        numbers
    }

    fn variant(&self, subject: Subject<'_>) -> String {
        format!("{} bytes", self.bytes(subject))
    }

    fn correction(&self, _number: usize) -> Option<String> {
        Some(current_version()).filter(|current| *current != self.version)
    }

    fn test_name(&self, number: usize) -> &'static str {
        self.battery.test(number).name
    }

    fn cost(&self, subject: Subject<'_>, number: usize) -> Cost {
        self.battery.demand(number, self.bytes(subject)).into()
    }

    fn bits(&self, subject: Subject<'_>) -> Option<u64> {
        Some(8 * self.bytes(subject))
    }

    /// As the library's own batteries for files do.
    fn rewinds(&self, subject: Subject<'_>) -> bool {
        subject.source.length.is_some()
    }

    fn start<'a>(
        &'a self,
        stream: &'a mut dyn Stream,
        bench: &'a dyn Workbench,
    ) -> Result<Session<'a>, WorkError> {
        let (subject, battery) = (bench.subject(), self.battery);
        let bytes = self.bytes(subject);
        let stock = Stock::needed_by(battery.name()).map_err(TestError::from)?;
        let mut session = BitSession::new(stock, stream, &subject.source.to_string());
        Ok(Box::new(move |number| {
            let mut outcome = TestOutcome::from(if self.rewinds(subject) {
                session.run_on_file(battery, number, bytes)
            } else {
                session.run(battery, number, bytes)
            }?);
            for statistic in &mut outcome.statistics {
                statistic.bias = battery.bias(number, bytes);
            }
            Ok(outcome)
        }))
    }

    fn flags(&self, subject: Subject<'_>) -> String {
        format!(" --max-length {}", self.bytes(subject))
    }

    fn detail(&self) -> Option<String> {
        self.bytes.map(|bytes| format!("on {bytes} bytes"))
    }

    fn caveats(&self, subject: Subject<'_>) -> Vec<String> {
        let (name, bytes) = (self.battery.name(), self.bytes(subject));
        let numbers = self.numbers(subject);
        let left_out = (1..=self.battery.test_count())
            .filter(|number| self.rules.chooses(*number) && !numbers.contains(number));
        let left_out = Selection::of(left_out.map(|number| number as u64));
        let caveats = [
            self.rewinds(subject)
                .then(|| format!("each test of {name} reads the same {bytes} bytes")),
            left_out.map(|tests| match tests.numbers() {
                [only] => format!("too little data for test {only} of {name}"),
                _ => format!("too little data for tests {tests} of {name}"),
            }),
        ];
        caveats.into_iter().flatten().collect()
    }

    fn is_current(&self) -> bool {
        self.version == current_version()
    }

    fn most_length_wanted(&self) -> u64 {
        BitBattery::LENGTHS.end() / 4
    }

    fn check(&self, subject: Subject<'_>) -> Result<(), String> {
        let needed = self.bytes(subject).max(*BitBattery::LENGTHS.start());
        match bytes_left(subject) {
            Some(left) if left < needed => Err(format!(
                "{} has {left} bytes to test, and {} needs {needed}",
                subject.source,
                self.battery.name()
            )),
            _ => Ok(()),
        }
    }
}
