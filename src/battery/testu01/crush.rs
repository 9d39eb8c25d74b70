//! SmallCrush, Crush and BigCrush in a plan.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::demand::Demand;
use super::family::Draws;
use super::{Battery, Engine, Session, TestError, trial};
use crate::battery::assessment;
use crate::battery::effort::Effort;
use crate::battery::interface::{Shortcut, WorkError, Workbench};
use crate::battery::kind::{self, Kind, Planning};
use crate::battery::settings::{Form, Key, Settings};
use crate::battery::subject::Subject;
use crate::battery::suite::{self, Cost, FAILED, RETEST, Rules, SUSPECT, Suite, TESTS};
use crate::generator::Stream;
use crate::text::Selection;

/// What reports call all of the library's batteries.
pub(crate) const ORIGIN: &str = "TestU01";

const ENGINE: Key<Engine> = Key::new("engine", Form::Text);

const SMALL_CRUSH: Kind = Kind {
    name: "smallcrush",
    summary: "TestU01: 10 tests on 0.9 GB",
    keys: &[&TESTS, &ENGINE, &FAILED, &SUSPECT, &RETEST],
    check: Rules::check,
    plan: |settings, _| Crush::plan(Battery::SmallCrush, settings),
    load: kind::load::<Crush>,
    trial: Some(|_| trial::diagnose()),
};

pub(in crate::battery) const KINDS: &[Kind] = &[
    SMALL_CRUSH,
    Kind {
        name: "crush",
        summary: "TestU01: 96 tests on 135 GB",
        plan: |settings, _| Crush::plan(Battery::Crush, settings),
        trial: None,
        ..SMALL_CRUSH
    },
    Kind {
        name: "bigcrush",
        summary: "TestU01: 106 tests on 1.4 TB",
        plan: |settings, _| Crush::plan(Battery::BigCrush, settings),
        trial: None,
        ..SMALL_CRUSH
    },
];

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Crush {
    pub(crate) battery: Battery,
    pub(crate) engine: Engine,
    /// The engine's, when the plan was made.
    pub(crate) version: String,
    /// The tests whose results have not changed since an earlier version, which stays theirs.
    pub(crate) earlier_versions: BTreeMap<String, Selection>,
    pub(crate) rules: Rules,
}

/// The tests of each version.
pub(crate) fn by_version(
    versions: impl IntoIterator<Item = (usize, String)>,
) -> BTreeMap<String, Selection> {
    let mut tests: BTreeMap<String, Vec<u64>> = BTreeMap::new();
    for (number, version) in versions {
        tests.entry(version).or_default().push(number as u64);
    }
    let select = |(version, numbers)| Some((version, Selection::of(numbers)?));
    tests.into_iter().filter_map(select).collect()
}

impl Crush {
    fn plan(battery: Battery, settings: &Settings) -> Planning {
        let engine = settings.get(&ENGINE)?.unwrap_or_default();
        engine.stock().map_err(|error| error.to_string())?;
        let (version, count) = (engine.version(), battery.test_count());
        let versions = (1..=count).map(|number| (number, battery.test_version(number, engine)));
        Ok(Box::new(Self {
            battery,
            engine,
            earlier_versions: by_version(versions.filter(|(_, own)| *own != version)),
            version,
            rules: Rules::new(settings)?.among(&battery.to_string(), count)?,
        }))
    }
}

impl Suite for Crush {
    fn name(&self) -> &'static str {
        Battery::NAMES[self.battery as usize].0
    }

    fn rules(&self) -> &Rules {
        &self.rules
    }

    fn engine(&self) -> assessment::Engine {
        assessment::Engine {
            origin: ORIGIN,
            title: match self.battery {
                Battery::SmallCrush => "SmallCrush",
                Battery::Crush => "Crush",
                Battery::BigCrush => "BigCrush",
            },
            name: self.engine.to_string(),
            version: self.version.clone(),
        }
    }

    fn numbers(&self, _subject: Subject<'_>) -> Vec<usize> {
        let all = 1..=self.battery.test_count();
        all.filter(|&number| self.rules.chooses(number)).collect()
    }

    fn test_name(&self, number: usize) -> &'static str {
        self.battery.test(number).map_or("", |test| test.name())
    }

    fn shortcut(&self) -> Option<Shortcut> {
        // The numbers of chosen tests would mean others in another battery.
        if self.battery == Battery::SmallCrush || self.rules.tests.is_some() {
            return None;
        }
        let effort = |battery: Battery| -> Effort {
            let numbers = 1..=battery.test_count();
            numbers
                .map(|number| Cost::from(battery.demand(number, self.engine)).effort())
                .sum()
        };
        let (small, own) = (effort(Battery::SmallCrush), effort(self.battery));
        Some(Shortcut {
            flags: "--testu01 smallcrush",
            effect: "runs ten small tests in its place",
            share_of_time: small.seconds / own.seconds,
            share_of_values: small.values / own.values,
        })
    }

    fn is_vectorized(&self) -> bool {
        self.engine == Engine::Fast
    }

    fn variant(&self, _subject: Subject<'_>) -> String {
        self.engine.to_string()
    }

    fn test_version(&self, number: usize) -> String {
        let mut earlier = self.earlier_versions.iter();
        let own = earlier.find(|(_, tests)| tests.contains(number));
        own.map_or(&self.version, |(version, _)| version).clone()
    }

    fn correction(&self, number: usize) -> Option<String> {
        (self.test_version(number) != self.battery.test_version(number, self.engine))
            .then(|| self.engine.version())
    }

    fn cost(&self, _subject: Subject<'_>, number: usize) -> Cost {
        self.battery.demand(number, self.engine).into()
    }

    fn start<'a>(
        &'a self,
        stream: &'a mut dyn Stream,
        bench: &'a dyn Workbench,
    ) -> Result<suite::Session<'a>, WorkError> {
        let name = bench.subject().source.to_string();
        let mut session = Session::new(stream, self.engine).named(&name);
        Ok(Box::new(move |number| {
            Ok(session.run(self.battery, number)?.into())
        }))
    }

    fn flags(&self, _subject: Subject<'_>) -> String {
        if self.engine == Engine::default() {
            String::new()
        } else {
            format!(" --engine {}", self.engine)
        }
    }

    fn detail(&self) -> Option<String> {
        Some(format!("on the {} engine", self.engine))
    }

    fn is_current(&self) -> bool {
        self.version == self.engine.version()
    }
}

impl From<Demand> for Cost {
    fn from(demand: Demand) -> Self {
        Self {
            values: demand.draws.usual(),
            is_fixed: matches!(demand.draws, Draws::Exactly(_)),
            seconds: demand.seconds,
            memory_mib: demand.memory_mib,
            limit_seconds: demand.limit_seconds,
        }
    }
}

impl From<TestError> for WorkError {
    fn from(error: TestError) -> Self {
        match error {
            TestError::Stream(error) => Self::Stream(error),
            other => Self::Engine(other.to_string()),
        }
    }
}
