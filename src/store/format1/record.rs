//! A record or a checkpoint of format 1.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::plan::{LONGRUN_TESTS, LongEngine};
use crate::backend::Backend;
use crate::battery::longrun::plan::LongRunPlan;
use crate::battery::longrun::{Fold, LongRun};
use crate::battery::testu01::{Battery, Engine, TestResult};
use crate::battery::timing::Timing;
use crate::battery::{self, Outcome, Provenance, Series, Statistic, practrand};
use crate::generator::Width;
use crate::store::envelope::Sealed;
use crate::store::error::StoreError;
use crate::store::key::StreamKey;

#[derive(Deserialize)]
struct Record {
    key: Key,
    made_by: Provenance,
    cpu_seconds: f64,
    peak_mib: Option<u64>,
    #[serde(default)]
    opening: Option<String>,
    /// Its type follows from the key.
    result: Box<RawValue>,
}

#[derive(Deserialize)]
struct Key {
    stream: StreamKey,
    work: Work,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Work {
    Test {
        battery: Battery,
        number: usize,
        position: u64,
        engine: Engine,
        version: String,
    },
    Long(LongKey),
    Checkpoint(LongKey),
    Timing {
        values: u64,
    },
}

#[derive(Deserialize)]
struct LongKey {
    position: u64,
    engine: LongEngine,
    fold: Fold,
    #[serde(default)]
    width: Width,
}

#[derive(Deserialize)]
struct LongResult {
    version: String,
    bytes: u64,
    milestones: Vec<Milestone>,
    #[serde(default)]
    lengths_checked: bool,
}

#[derive(Deserialize)]
struct Milestone {
    log2_bytes: u32,
    statistics: Vec<LongStatistic>,
    unlisted: u64,
}

#[derive(Deserialize)]
struct LongStatistic {
    fold: String,
    name: String,
    p: Option<f64>,
    q: Option<f64>,
    #[serde(default)]
    newer: bool,
    #[serde(default)]
    called_failure: bool,
}

#[derive(Deserialize)]
struct Checkpoint {
    so_far: LongResult,
    state: String,
}

type Outcomes = Result<Vec<(battery::Work, Outcome)>, Box<dyn std::error::Error>>;

/// What the file becomes: one record, or for `longrun` one for each of its tests.
pub(in crate::store) fn records(
    sealed: &Sealed<'_>,
) -> Result<(StreamKey, Vec<battery::Record>), StoreError> {
    let old: Record = sealed.content()?;
    let outcomes = old.outcomes().map_err(|error| sealed.damaged(error))?;
    let cpu_seconds = old.cpu_seconds / outcomes.len() as f64;
    let record = |(work, outcome)| battery::Record {
        work,
        made_by: old.made_by.clone(),
        cpu_seconds,
        peak_mib: old.peak_mib,
        opening: old.opening.clone(),
        hints: Vec::new(),
        outcome,
    };
    let records = outcomes.into_iter().map(record).collect();
    Ok((old.key.stream, records))
}

impl Record {
    fn outcomes(&self) -> Outcomes {
        let result = self.result.get();
        match &self.key.work {
            Work::Test {
                battery,
                number,
                position,
                engine,
                version,
            } => {
                let work = battery::Work {
                    battery: battery.to_string(),
                    variant: engine.to_string(),
                    position: *position,
                    test: number.to_string(),
                    version: version.clone(),
                };
                let result: TestResult = serde_json::from_str(result)?;
                Ok(vec![(work, Outcome::Test(result.into()))])
            }
            Work::Long(key) => self.series(key, &serde_json::from_str(result)?),
            Work::Checkpoint(key) => checkpoints(key, &serde_json::from_str(result)?),
            &Work::Timing { values } => {
                Ok(vec![(Timing { values }.work(), Outcome::Time { values })])
            }
        }
    }

    fn series(&self, key: &LongKey, result: &LongResult) -> Outcomes {
        match &key.engine {
            LongEngine::Longrun { .. } => {
                let of_test = |test| (key.of_test(test), Outcome::Series(result.of_test(test)));
                Ok(LONGRUN_TESTS.map(of_test).into())
            }
            LongEngine::PractRand { sha256 } => {
                let series = Series {
                    unconfirmed: self.key.stream.is_outside()
                        && !result.lengths_checked
                        && practrand::READING_PAST_THE_END.contains(&result.version.as_str()),
                    ..result.of_test("")
                };
                let work = practrand::plan::work(sha256, key.fold, key.width, key.position);
                Ok(vec![(work, Outcome::Series(series))])
            }
            LongEngine::Missing => Err("it names no engine".into()),
        }
    }
}

fn checkpoints(key: &LongKey, checkpoint: &Checkpoint) -> Outcomes {
    let state = BASE64_STANDARD.decode(&checkpoint.state)?;
    let run = LongRun::resume(&state, Backend::chosen())?;
    let of_test = |test| {
        let outcome = Outcome::Checkpoint {
            so_far: checkpoint.so_far.of_test(test),
            state: BASE64_STANDARD.encode(run.as_run().save(test)),
        };
        (key.of_test(test), outcome)
    };
    Ok(LONGRUN_TESTS.map(of_test).into())
}

impl LongKey {
    fn of_test(&self, test: &str) -> battery::Work {
        LongRunPlan::work(test, 1, self.fold, self.position)
    }
}

impl LongResult {
    /// The statistics whose names start with `test`.
    fn of_test(&self, test: &str) -> Series {
        let statistic = |old: &LongStatistic| Statistic {
            newer: old.newer,
            called_failure: old.called_failure,
            ..Statistic::folded(&old.fold, &old.name, old.p.zip(old.q))
        };
        let milestone = |old: &Milestone| {
            let own = old.statistics.iter().filter(|s| s.name.starts_with(test));
            battery::Milestone {
                log2_bytes: old.log2_bytes,
                statistics: own.map(statistic).collect(),
                unlisted: old.unlisted,
            }
        };
        Series {
            version: self.version.clone(),
            bytes: self.bytes,
            milestones: self.milestones.iter().map(milestone).collect(),
            ..Series::default()
        }
    }
}
