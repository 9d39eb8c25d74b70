//! PractRand in a plan.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use super::feed::{Feed, Folding};
use super::options::Options;
use super::session::Session;
use super::{FIRST_LOG2, Order, PractRand, TITLE, exaggeration};
use crate::battery::assessment::{Assessment, Reach, Score, Shape};
use crate::battery::effort::Effort;
use crate::battery::finite;
use crate::battery::fold::Fold;
use crate::battery::interface::{
    Battery, Candidate, Preview, Progress, Shortcut, Threads, Unit, WorkError, Workbench,
};
use crate::battery::kind::{self, Diagnosis, Kind, Planning};
use crate::battery::limits::{
    FOLD, KEEP_GOING, Limits, MAX_LENGTH, PAPERS_THRESHOLD, THRESHOLD, odd_skip_warning,
};
use crate::battery::longrun::plan::PapersTests;
use crate::battery::program::{PROGRAM, Tools};
use crate::battery::record::{Records, Series, Work};
use crate::battery::scope::Scope;
use crate::battery::settings::{Form, Key, Settings};
use crate::battery::streaming::plan::Lineup;
use crate::battery::subject::Subject;
use crate::generator::Width;
use crate::text::{Length, shell_word};

const NAME: &str = "practrand";
const MEMORY_MIB: u64 = 4096;
const REMEDY: &str = "install PractRand and put its RNG_test on PATH, or name it with --practrand or WORDCRUSH_PRACTRAND; or choose the built-in longrun battery";

const OPTIONS: Key<Options> = Key::new("practrand_options", Form::Text);

pub(in crate::battery) const KINDS: &[Kind] = &[Kind {
    name: NAME,
    summary: "an installed PractRand, judged by BCFN, DC6 and Gap-16",
    keys: &[
        &FOLD,
        &MAX_LENGTH,
        &THRESHOLD,
        &KEEP_GOING,
        &PROGRAM,
        &OPTIONS,
    ],
    check: |settings| options(settings).map(drop),
    plan: PractRandPlan::plan,
    load: kind::load::<PractRandPlan>,
    trial: Some(|settings| Diagnosis {
        part: TITLE,
        finding: try_out(settings),
        remedy: REMEDY,
    }),
}];

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PractRandPlan {
    /// Of its binary; `None` if the machine had none.
    pub(crate) sha256: Option<String>,
    pub(crate) limits: Limits,
    /// Set in plans from when it was given every stream as `stdin32`.
    pub(crate) is_always_32_bits: bool,
    #[serde(default, skip_serializing_if = "Options::is_empty")]
    pub(crate) options: Options,
}

fn options(settings: &Settings) -> Result<Options, String> {
    let options = settings.get(&OPTIONS)?.unwrap_or_default();
    if options.folding.is_some() && settings.get(&FOLD)? == Some(Fold::Low1) {
        return Err("-tf cannot be passed with the folding low1, which gives PractRand the lowest bits alone and sets -tf 0".into());
    }
    Ok(options)
}

/// The key of a series with no options.
pub(crate) fn work(sha256: &str, fold: Fold, width: Width, position: u64) -> Work {
    Work {
        battery: NAME.into(),
        variant: width.qualify(fold),
        position,
        test: String::new(),
        version: sha256.into(),
    }
}

impl PractRandPlan {
    fn plan(settings: &Settings, tools: &mut Tools) -> Planning {
        let limits = Limits::new(settings, PAPERS_THRESHOLD)?;
        let options = options(settings)?;
        let practrand = PractRand::locate(settings.get(&PROGRAM)?.as_deref(), options)?;
        Ok(Box::new(Self {
            sha256: practrand.map(|found| found.add_to(tools)).transpose()?,
            limits,
            is_always_32_bits: false,
            options,
        }))
    }

    fn width(&self, subject: Subject<'_>) -> Width {
        if self.is_always_32_bits {
            Width::Bits32
        } else {
            subject.source.generator.width()
        }
    }

    fn is_folded_too_narrow(&self, subject: Subject<'_>) -> bool {
        self.sha256.is_some() && self.width(subject) != subject.source.generator.width()
    }

    fn work(&self, subject: Subject<'_>) -> Work {
        let (sha256, width) = (self.sha256.as_deref(), self.width(subject));
        // After half a 64-bit value, the foldings would take the wrong bits.
        let start = width.align(subject.skip);
        let mut work = work(sha256.unwrap_or_default(), self.limits.fold, width, start);
        work.variant += &self.with_options(|options| format!(" {options}"));
        work
    }

    /// Empty where there are none.
    fn with_options(&self, phrase: impl Fn(String) -> String) -> String {
        if self.options.is_empty() {
            String::new()
        } else {
            phrase(self.options.to_string())
        }
    }

    fn folding_name(&self) -> String {
        (self.options.folding_name()).unwrap_or(self.limits.fold.to_string())
    }

    fn effort(&self, bytes: u64) -> Effort {
        let per_gib = match self.limits.fold {
            Fold::Low1 => 0.4,
            Fold::Standard => 10.0,
        };
        Effort::of_bytes(bytes, self.options.cost() * per_gib)
    }

    fn source_bytes(&self, subject: Subject<'_>, series: Option<&Series>) -> Option<u64> {
        finite::source_bytes(subject, self.work(subject).position, series)
    }

    fn limits_on(&self, subject: Subject<'_>, series: Option<&Series>) -> Limits {
        self.limits.cut_to(self.source_bytes(subject, series))
    }

    fn session(&self, subject: Subject<'_>) -> Session {
        Session {
            work: self.work(subject),
            limits: self.limits,
            folding: Folding::new(self.limits.fold, self.width(subject)),
            options: self.options,
        }
    }
}

impl Battery for PractRandPlan {
    fn name(&self) -> &'static str {
        NAME
    }

    fn shape(&self) -> Shape {
        Shape::Length
    }

    fn heading(&self) -> String {
        let name = NAME.to_owned() + &self.with_options(|options| format!(" {options}"));
        self.limits.heading(&name, self.folding_name())
    }

    fn preview(&self, subjects: &[Subject<'_>], tools: &Tools) -> Preview {
        let program = self.sha256.as_ref().and_then(|sha256| {
            let executable = tools.program(sha256).map(Into::into);
            PractRand::linked(sha256).or(executable.map(PractRand::Executable))
        });
        let engine = program.map_or(TITLE.into(), |program| format!("{TITLE} ({program})"));
        let engine = engine + &self.with_options(|options| format!(" with {options}"));
        let is_shifted = |&subject: &Subject<'_>| self.work(subject).position != subject.skip;
        let warnings = [
            subjects
                .iter()
                .any(is_shifted)
                .then(|| odd_skip_warning(TITLE)),
            self.sha256.is_none().then(|| {
                format!("PractRand was not found, so its column will stay empty: {REMEDY}")
            }),
        ];
        let sizes = subjects.iter().map(|&own| self.source_bytes(own, None));
        Preview {
            line: self.limits.preview(&engine, self.folding_name(), sizes),
            warnings: warnings.into_iter().flatten().collect(),
        }
    }

    fn shortcut(&self) -> Option<Shortcut> {
        // Any other battery would refuse its options.
        (self.options == Options::default()).then(|| Shortcut {
            flags: "--long-engine longrun --fold low1",
            effect: "runs the built-in battery on the lowest bit alone",
            share_of_time: PapersTests::seconds_per_gib(Fold::Low1) / self.effort(1 << 30).seconds,
            share_of_values: 1.0,
        })
    }

    fn command(&self, subject: Subject<'_>) -> String {
        let test = if self.is_folded_too_narrow(subject) {
            subject.test_command_as(&format!("top(32,{})", subject.source.generator), NAME)
        } else {
            subject.test_command(NAME)
        };
        let options =
            self.with_options(|options| format!(" --practrand-options {}", shell_word(&options)));
        format!("{test} {}{options}", self.limits.flags(subject))
    }

    fn absence(&self) -> Option<String> {
        let absence = || format!("PractRand is not installed: {REMEDY}");
        self.sha256.is_none().then(absence)
    }

    fn check(&self, subject: Subject<'_>) -> Result<(), String> {
        let first = (self.session(subject)).first_length(self.source_bytes(subject, None));
        if self.sha256.is_some() && self.limits.max_length < first {
            return Err(format!(
                "PractRand is judged from 2^{} bytes on; raise --max-length, or lower -tlmin in --practrand-options",
                first.log2()
            ));
        }
        Ok(())
    }

    fn check_time_limit(&self, seconds: f64) -> Option<String> {
        let length = self.limits.max_length;
        (self.sha256.is_some() && self.effort(length.bytes()).seconds > seconds).then(|| {
            format!(
                "PractRand cannot checkpoint, and is unlikely to reach {length} within the time limit"
            )
        })
    }

    fn scope(&self, subject: Subject<'_>) -> Scope {
        let work = self.work(subject);
        Scope {
            battery: work.battery,
            // Another binary is another battery, and no later version of this one.
            variant: format!("{} {}", work.variant, work.version),
            start: work.position,
            version: work.version,
            extent: self.limits_on(subject, None).extent(),
        }
    }

    fn progress(&self, subject: Subject<'_>, records: &Records) -> Progress {
        let record = records.get(&self.work(subject));
        let series = record.and_then(|record| record.outcome.series());
        let confirmed = series.filter(|series| !series.unconfirmed);
        let limits = self.limits_on(subject, confirmed);
        let is_finished = confirmed.is_some_and(|series| limits.are_met(&series.milestones));
        let candidate = Candidate {
            unit: Unit::Whole,
            memory_mib: MEMORY_MIB,
            threads: Threads::ONE,
        };
        Progress {
            ready: Vec::from_iter((!is_finished && self.sha256.is_some()).then_some(candidate)),
            is_finished,
            stored: series.and_then(|series| self.limits.covered(&series.milestones)),
            pieces_done: is_finished.into(),
            done: self.effort(confirmed.map_or(0, |series| series.bytes)),
            in_all: self.effort(limits.max_length.bytes()),
            reach: limits.values(),
        }
    }

    fn run(&self, _unit: &Unit, bench: &dyn Workbench) -> Result<(), WorkError> {
        let (subject, session) = (bench.subject(), self.session(bench.subject()));
        let least = session.first_length(Some(0)).bytes();
        let outcome = session.run(bench);
        outcome.map_err(|error| finite::explain_end(error, NAME, subject, self.limits, least))
    }

    fn assess<'a>(&'a self, subject: Subject<'_>, records: &'a Records) -> Assessment<'a> {
        let work = self.work(subject);
        let record = records.get(&work);
        let series = record.and_then(|record| record.outcome.series());
        let untested = series
            .and_then(|series| finite::caveat(NAME, subject, self.limits, work.position, series));
        let rough = series.and_then(|series| series.milestones.first());
        let rough = (rough.filter(|first| first.log2_bytes < FIRST_LOG2))
            .map(|_| format!("{TITLE}'s p-values are rough under 2^{FIRST_LOG2} bytes"));
        let options =
            (!self.options.is_empty()).then(|| format!("{TITLE} is run with {}", self.options));
        let narrow = self
            .is_folded_too_narrow(subject)
            .then(|| "32-bit foldings (stdin32) of a 64-bit source".into());
        let mut reach = Reach {
            limits: self.limits_on(subject, series),
            width: self.width(subject),
            folding: self.folding_name(),
            title: TITLE,
            is_built_in: false,
            explains: false,
            counted_tests: Some("BCFN, DC6 or Gap-16"),
            sha256: self.sha256.as_deref(),
            records: Vec::from_iter(record),
            series: series.cloned(),
        };
        if let Some(series) = &mut reach.series {
            exaggeration::mark(&mut series.milestones);
        }
        let exaggerated = exaggeration::caveat(reach.milestones());
        Assessment {
            score: Score::Length(reach),
            caveats: [options, narrow, untested, rough, exaggerated]
                .into_iter()
                .flatten()
                .collect(),
        }
    }
}

fn try_out(settings: &Settings) -> Result<String, String> {
    let options = Options::default();
    let practrand =
        PractRand::locate(settings.get(&PROGRAM)?.as_deref(), options)?.ok_or("not found")?;
    let mut version = String::new();
    let (mut stream, length) = (kind::sound_stream(), Length::MIN);
    let folding = Folding::new(Fold::Standard, Width::Bits32);
    let feed = Feed::new(&[], &mut *stream, folding, length);
    let order = Order {
        first: length,
        target: length,
        options,
    };
    let trial = practrand.run(feed, order, &mut |found, _| {
        version = found.into();
        ControlFlow::Break(())
    });
    trial.map_err(|error| format!("{practrand} does not work: {error}"))?;
    let sha256 = practrand.add_to(&mut Tools::default())?;
    Ok(format!("{version}, {practrand}, SHA-256 {sha256}"))
}
