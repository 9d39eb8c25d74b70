//! dieharder in a plan.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::catalog::{self, Reliability, Test};
use super::session::{self, DieharderError, DieharderSession};
use crate::battery::assessment::Engine;
use crate::battery::interface::{WorkError, Workbench};
use crate::battery::kind::{self, Diagnosis, Kind, Planning};
use crate::battery::program::{self, PROGRAM, Tools};
use crate::battery::record::TestOutcome;
use crate::battery::settings::Settings;
use crate::battery::statistic::{Bias, Statistic};
use crate::battery::subject::Subject;
use crate::battery::suite::{Cost, FAILED, RETEST, Rules, SUSPECT, Session, Suite, TESTS};
use crate::generator::Stream;

const NAME: &str = "dieharder";
const VARIABLE: &str = "WORDCRUSH_DIEHARDER";
const REMEDY: &str =
    "install it (`apt install dieharder` on Debian), or name it with WORDCRUSH_DIEHARDER";
const MEMORY_MIB: u64 = 256;
/// Its quickest sound test.
const TRIAL_TEST: usize = 15;

pub(in crate::battery) const KINDS: &[Kind] = &[Kind {
    name: NAME,
    summary: "an installed dieharder: its 27 good tests on 240 GB",
    keys: &[&TESTS, &FAILED, &SUSPECT, &RETEST, &PROGRAM],
    check: Rules::check,
    plan: Dieharder::plan,
    load: kind::load::<Dieharder>,
    trial: Some(|settings| Diagnosis {
        part: NAME,
        finding: try_out(settings),
        remedy: REMEDY,
    }),
}];

#[derive(Debug, Serialize, Deserialize)]
struct Dieharder {
    /// `None` if the machine had none.
    program: Option<Program>,
    rules: Rules,
}

#[derive(Debug, Serialize, Deserialize)]
struct Program {
    version: String,
    sha256: String,
}

fn locate(settings: &Settings) -> Result<Option<PathBuf>, String> {
    let in_environment = std::env::var_os(VARIABLE).filter(|path| !path.is_empty());
    match settings.get(&PROGRAM)?.or(in_environment.map(Into::into)) {
        Some(named) => program::named(NAME, &named).map(Some),
        None => Ok(program::find(&[NAME])),
    }
}

impl Dieharder {
    fn plan(settings: &Settings, tools: &mut Tools) -> Planning {
        let rules = Rules::new(settings)?;
        let chosen = rules.tests.iter().flat_map(|tests| tests.numbers());
        let mut chosen = chosen.map(|&number| number as usize);
        if let Some(number) = chosen.find(|&number| Test::numbered(number).is_none()) {
            return Err(DieharderError::NoSuchTest(number).to_string());
        }
        let describe = |path: PathBuf| -> Result<_, String> {
            Ok(Program {
                version: session::version(&path).map_err(|error| error.to_string())?,
                sha256: tools.add(&path)?,
            })
        };
        let program = locate(settings)?.map(describe).transpose()?;
        Ok(Box::new(Self { program, rules }))
    }

    fn tests(&self) -> impl Iterator<Item = &'static Test> {
        catalog::TESTS
            .iter()
            .filter(|test| match &self.rules.tests {
                Some(chosen) => chosen.contains(test.number),
                None => test.is_default(),
            })
    }
}

fn test(number: usize) -> &'static Test {
    Test::numbered(number).expect("the plan has checked its tests")
}

impl Suite for Dieharder {
    fn name(&self) -> &'static str {
        NAME
    }

    fn rules(&self) -> &Rules {
        &self.rules
    }

    fn engine(&self) -> Engine {
        let version = self.program.as_ref().map(|program| program.version.clone());
        Engine {
            origin: NAME,
            title: NAME,
            name: NAME.into(),
            version: version.unwrap_or_default(),
        }
    }

    fn numbers(&self, _subject: Subject<'_>) -> Vec<usize> {
        self.tests().map(|test| test.number).collect()
    }

    /// Distributions patch dieharder without changing its version.
    fn variant(&self, _subject: Subject<'_>) -> String {
        let sha256 = self.program.as_ref().map(|program| program.sha256.clone());
        sha256.unwrap_or_default()
    }

    fn test_name(&self, number: usize) -> &'static str {
        test(number).name
    }

    fn cost(&self, _subject: Subject<'_>, number: usize) -> Cost {
        let test = test(number);
        Cost {
            values: test.usual_values(),
            is_fixed: test.is_fixed,
            seconds: test.seconds,
            memory_mib: MEMORY_MIB,
            // The worker only feeds it, and dieharder's own process has a limit.
            limit_seconds: 0.0,
        }
    }

    fn start<'a>(
        &'a self,
        stream: &'a mut dyn Stream,
        bench: &'a dyn Workbench,
    ) -> Result<Session<'a>, WorkError> {
        let program = self.program.as_ref().ok_or(WorkError::Unplanned)?;
        let mut position = stream.position();
        let mut session = DieharderSession::new(bench.program(&program.sha256)?, stream);
        Ok(Box::new(move |number| {
            let finished = session.run(number).map_err(|error| match error {
                DieharderError::Stream(error) => WorkError::Stream(error),
                other => WorkError::Engine(other.to_string()),
            })?;
            // The version is that of a shared library, which the hash does not cover.
            if finished.version != program.version {
                return Err(WorkError::Changed(NAME.into()));
            }
            let statistic = |(name, p): &(String, Option<f64>)| Statistic {
                bias: test(number).combines_samples().then_some(Bias::NearOne),
                ..Statistic::new(name, *p)
            };
            let end = position + finished.values_drawn;
            Ok(TestOutcome {
                position: std::mem::replace(&mut position, end),
                values_drawn: finished.values_drawn,
                overran: finished.overran,
                statistics: finished.statistics.iter().map(statistic).collect(),
                report: Some(finished.report),
            })
        }))
    }

    fn caveats(&self, _subject: Subject<'_>) -> Vec<String> {
        let doubt = |test: &Test| {
            let mark = match test.reliability {
                Reliability::Good => return None,
                Reliability::Suspect => "Suspect",
                Reliability::DoNotUse => "Do Not Use",
            };
            Some(format!(
                "dieharder marks its test {} \"{mark}\"",
                test.number
            ))
        };
        self.tests().filter_map(doubt).collect()
    }

    fn absence(&self) -> Option<String> {
        let absence = || format!("dieharder is not installed: {REMEDY}");
        self.program.is_none().then(absence)
    }
}

fn try_out(settings: &Settings) -> Result<String, String> {
    let Some(path) = locate(settings)? else {
        return Ok(format!(
            "not found, and only its own battery needs it; {REMEDY}"
        ));
    };
    let trial = DieharderSession::new(&path, &mut *kind::sound_stream()).run(TRIAL_TEST);
    let finished = trial.map_err(|error| format!("{} does not work: {error}", path.display()))?;
    let sha256 = program::hash(&path)?;
    Ok(format!(
        "{}, {}, SHA-256 {sha256}",
        finished.version,
        path.display()
    ))
}
