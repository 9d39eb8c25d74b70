//! The time that a generator takes. It is a battery with no verdict.

use serde::{Deserialize, Serialize};

use super::assessment::{Assessment, Score, Shape};
use super::effort::{Effort, FAST_VALUE_SECONDS};
use super::interface::{
    Battery, Candidate, Preview, Progress, Threads, Unit, WorkError, Workbench,
};
use super::kind::{self, Kind};
use super::program::Tools;
use super::record::{Draft, Outcome, Records, Work};
use super::scope::{Extent, Scope};
use super::settings::{Form, Key};
use super::subject::{Source, Subject};
use crate::generator::{Stream, StreamError};
use crate::system;
use crate::text::{parse_count, shell_word};

const NAME: &str = "timing";
const DEFAULT_VALUES: u64 = 1_000_000_000;

const VALUES: Key<u64> = Key {
    name: "values",
    form: Form::Text,
    parse: |text| parse_count(text).map_err(|error| error.to_string()),
};

pub(super) const KINDS: &[Kind] = &[Kind {
    name: NAME,
    summary: "the CPU time to generate values, in an experiment",
    keys: &[&VALUES],
    check: |_| Ok(()),
    plan: |settings, _| match settings.get(&VALUES)?.unwrap_or(DEFAULT_VALUES) {
        0 => Err("timing needs at least one value".into()),
        values => Ok(Box::new(Timing { values })),
    },
    load: kind::load::<Timing>,
    trial: None,
}];

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Timing {
    pub(crate) values: u64,
}

impl Timing {
    pub(crate) fn work(&self) -> Work {
        Work {
            battery: NAME.into(),
            variant: self.values.to_string(),
            position: 0,
            test: String::new(),
            version: String::new(),
        }
    }
}

impl Battery for Timing {
    fn name(&self) -> &'static str {
        NAME
    }

    fn shape(&self) -> Shape {
        Shape::Time
    }

    fn heading(&self) -> String {
        format!("the time of {} values", self.values)
    }

    fn preview(&self, _subjects: &[Subject<'_>], _tools: &Tools) -> Preview {
        format!("the time to generate {} values", self.values).into()
    }

    fn command(&self, subject: Subject<'_>) -> String {
        let generator = shell_word(&subject.source.generator.to_string());
        format!("wordcrush bench {generator} --count {}", self.values)
    }

    /// The time to read a pipe or a file says nothing of the generator behind it.
    fn applies_to(&self, source: &Source) -> bool {
        !source.generator.is_outside()
    }

    fn scope(&self, _subject: Subject<'_>) -> Scope {
        let work = self.work();
        Scope {
            battery: work.battery,
            variant: work.variant,
            start: work.position,
            version: work.version,
            extent: Extent::Whole,
        }
    }

    fn progress(&self, _subject: Subject<'_>, records: &Records) -> Progress {
        let is_finished = records.get(&self.work()).is_some();
        let values = self.values as f64;
        let in_all = Effort {
            seconds: values * FAST_VALUE_SECONDS,
            values,
        };
        let candidate = Candidate {
            unit: Unit::Whole,
            memory_mib: 0,
            threads: Threads::ONE,
        };
        Progress {
            ready: Vec::from_iter((!is_finished).then_some(candidate)),
            is_finished,
            stored: is_finished.then_some(Extent::Whole),
            pieces_done: is_finished.into(),
            done: if is_finished {
                in_all
            } else {
                Effort::default()
            },
            in_all,
            reach: 0,
        }
    }

    fn run(&self, _unit: &Unit, bench: &dyn Workbench) -> Result<(), WorkError> {
        let values = self.values;
        bench.save(vec![Draft {
            work: self.work(),
            cpu_seconds: seconds_to_draw(&mut *bench.open(0)?, values)?,
            outcome: Outcome::Time { values },
        }])
    }

    fn assess<'a>(&'a self, _subject: Subject<'_>, records: &'a Records) -> Assessment<'a> {
        let (values, record) = (self.values, records.get(&self.work()));
        Score::Time { values, record }.into()
    }
}

/// The CPU time that `stream` takes to give `count` values, in blocks as the batteries read them.
pub(crate) fn seconds_to_draw(stream: &mut dyn Stream, count: u64) -> Result<f64, StreamError> {
    #[repr(align(64))]
    struct Block([u32; 4096]);
    let mut block = Block([0; 4096]);
    let started = system::cpu_seconds();
    let mut left = count;
    while left > 0 {
        let now = left.min(block.0.len() as u64);
        stream.fill(std::hint::black_box(&mut block.0[..now as usize]))?;
        left -= now;
    }
    Ok(system::cpu_seconds() - started)
}
