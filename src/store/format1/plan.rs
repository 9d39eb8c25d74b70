//! A plan of format 1.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::battery::longrun::Fold;
use crate::battery::longrun::plan::LongRunPlan;
use crate::battery::practrand::plan::PractRandPlan;
use crate::battery::testu01::crush::{self, Crush};
use crate::battery::testu01::{self, Engine, Thresholds};
use crate::battery::timing::Timing;
use crate::battery::{Battery, Limits, Rules, Source};
use crate::experiment;
use crate::generator::Width;
use crate::text::{Length, Selection};

/// Those that `longrun` had in version 1, the only one that format 1 saw.
pub(super) const LONGRUN_TESTS: [&str; 3] = ["short", "long", "gap"];

#[derive(Deserialize)]
pub(in crate::store) struct Plan {
    title: String,
    protocol: Protocol,
    rows: Vec<Row>,
}

#[derive(Deserialize)]
struct Protocol {
    skip: u64,
    crush: Option<CrushPlan>,
    long: Option<LongPlan>,
    timed_values: Option<u64>,
}

#[derive(Deserialize)]
struct CrushPlan {
    battery: testu01::Battery,
    tests: Option<Selection>,
    engine: Engine,
    version: String,
    #[serde(default)]
    earlier_versions: BTreeMap<usize, String>,
    thresholds: Thresholds,
    retest: bool,
}

#[derive(Deserialize)]
struct LongPlan {
    engine: LongEngine,
    fold: Fold,
    max_length: Length,
    threshold: f64,
    keep_going: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum LongEngine {
    Longrun { version: String },
    PractRand { sha256: String },
    Missing,
}

#[derive(Deserialize)]
struct Row {
    group: String,
    source: Source,
    replay_start: Option<u64>,
    #[serde(default)]
    long_width: Width,
}

impl From<Plan> for experiment::Plan {
    fn from(
        Plan {
            title,
            protocol,
            rows,
        }: Plan,
    ) -> Self {
        let is_always_32_bits = rows.iter().all(|row| row.long_width == Width::Bits32)
            && rows
                .iter()
                .any(|row| row.source.generator.width() != Width::Bits32);
        let timing = |values| Box::new(Timing { values }) as Box<dyn Battery>;
        let batteries = [
            protocol.crush.map(CrushPlan::convert),
            protocol.timed_values.map(timing),
            protocol.long.map(|long| long.convert(is_always_32_bits)),
        ];
        let convert = |row: Row| experiment::Row {
            group: row.group,
            source: row.source,
            skip: None,
            replay_start: row.replay_start,
        };
        Self {
            title,
            protocol: experiment::Protocol {
                skip: protocol.skip,
                batteries: batteries.into_iter().flatten().map(Into::into).collect(),
            },
            rows: rows.into_iter().map(convert).collect(),
        }
    }
}

impl CrushPlan {
    fn convert(self) -> Box<dyn Battery> {
        Box::new(Crush {
            battery: self.battery,
            engine: self.engine,
            version: self.version,
            earlier_versions: crush::by_version(self.earlier_versions),
            rules: Rules {
                tests: self.tests,
                thresholds: self.thresholds,
                retest: self.retest,
            },
        })
    }
}

impl LongPlan {
    fn convert(self, is_always_32_bits: bool) -> Box<dyn Battery> {
        let limits = Limits {
            fold: self.fold,
            max_length: self.max_length,
            threshold: self.threshold,
            keep_going: self.keep_going,
            ends_with_source: false,
        };
        let practrand = |sha256: Option<String>| {
            Box::new(PractRandPlan {
                is_always_32_bits: is_always_32_bits && sha256.is_some(),
                sha256,
                limits,
                options: Default::default(),
            })
        };
        match self.engine {
            LongEngine::Longrun { version } => {
                let tests = Vec::from_iter(LONGRUN_TESTS.map(|test| (test.into(), 1)));
                Box::new(LongRunPlan::new(version, tests, limits))
            }
            LongEngine::PractRand { sha256 } => practrand(Some(sha256)),
            LongEngine::Missing => practrand(None),
        }
    }
}
