//! Reads an experiment file.

use std::io::{self, Read};
use std::path::Path;

use toml::de::DeTable;

use super::decode::decode;
use super::entry::{Entry, Fault, Section};
use super::rows::{self, INHERITED_KEYS};
use super::{
    CrushChoice, CrushSettings, Experiment, ExperimentError, LongChoice, LongSettings, SHIPPED,
    SlurmSettings, shipped,
};
use crate::battery::testu01::{Battery, Thresholds};

const MOST_BYTES: u64 = 16 << 20;
const DEFAULT_TIMED_VALUES: u64 = 1_000_000_000;

impl Experiment {
    /// Reads the file at `path` or, if there is none, the shipped experiment of that name.
    pub(crate) fn load(path: &Path) -> Result<Self, ExperimentError> {
        let unreadable = |cause: String| ExperimentError::Unreadable {
            path: path.into(),
            cause,
        };
        match (read_bounded(path), shipped::find(path)) {
            (Ok(bytes), _) if bytes.len() as u64 > MOST_BYTES => {
                Err(unreadable("it is over the limit of 16 MiB".into()))
            }
            (Ok(bytes), _) => Self::from_bytes(path, &bytes),
            (Err(_), Some(text)) if !path.is_file() => {
                let mut experiment = Self::from_bytes(path, text.as_bytes())?;
                experiment.warnings.push(format!(
                    "there is no file {}, so the built-in experiment of that name is used",
                    path.display()
                ));
                Ok(experiment)
            }
            (Err(error), _) => {
                let names = SHIPPED.map(|(name, _)| name).join(", ");
                Err(unreadable(format!(
                    "{error}; the built-in experiments are {names}"
                )))
            }
        }
    }

    pub(crate) fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, ExperimentError> {
        let decoded = decode(bytes).map_err(|cause| ExperimentError::Unreadable {
            path: path.into(),
            cause: cause.into(),
        })?;
        let text = &decoded.text;
        let folder = std::path::absolute(path)
            .ok()
            .and_then(|path| Some(path.parent()?.to_owned()));
        let mut experiment = parse(text, &folder.unwrap_or_default()).map_err(|fault| {
            let newlines = text
                .bytes()
                .take(fault.offset)
                .filter(|&byte| byte == b'\n');
            ExperimentError::AtLine {
                path: path.into(),
                line: newlines.count() + 1,
                problem: fault.problem,
            }
        })?;
        if experiment.title.is_empty() {
            experiment.title = path
                .file_stem()
                .unwrap_or(path.as_os_str())
                .to_string_lossy()
                .into_owned();
        }
        let accented = |line: &str| !line.is_ascii() && !line.trim_start().starts_with('#');
        if let Some(index) = text.lines().position(accented).filter(|_| decoded.guessed) {
            experiment.warnings.push(format!(
                "{}:{}: the file is not UTF-8 and was read as Windows-1252; if its accents come out wrong, save it as UTF-8",
                path.display(),
                index + 1
            ));
        }
        Ok(experiment)
    }
}

fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?
        .take(MOST_BYTES + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn parse(text: &str, folder: &Path) -> Result<Experiment, Fault> {
    let document = DeTable::parse(text).map_err(|error| syntax_fault(text, &error))?;
    let own_keys = [
        "title", "skip", "testu01", "long", "timing", "slurm", "rows",
    ];
    let top = Section::new(
        document.get_ref(),
        &[&own_keys[..], &INHERITED_KEYS].concat(),
    )?;
    let timed_values = |entry: Entry<'_>| entry.section(&["values"])?.read("values", Entry::count);
    Ok(Experiment {
        title: top.read("title", Entry::text)?.unwrap_or_default(),
        skip: top.read("skip", Entry::count)?.unwrap_or(0),
        crush: top.read("testu01", crush_settings)?.unwrap_or_default(),
        long: top.read("long", long_settings)?.unwrap_or_default(),
        timed_values: top
            .read("timing", timed_values)?
            .flatten()
            .unwrap_or(DEFAULT_TIMED_VALUES),
        slurm: top.read("slurm", slurm_settings)?.unwrap_or_default(),
        rows: rows::expand(&top, folder)?,
        warnings: Vec::new(),
    })
}

fn syntax_fault(text: &str, error: &toml::de::Error) -> Fault {
    let offset = error.span().map_or(0, |span| span.start);
    let line_start = text
        .get(..offset)
        .and_then(|before| before.rfind('\n'))
        .map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let hint = if line.contains(['“', '”', '„', '‘', '’']) {
        "; the line has curly quotes where TOML needs straight ones"
    } else if line.contains('\u{a0}') {
        "; the line has a no-break space where TOML needs a plain one"
    } else {
        ""
    };
    Fault {
        offset,
        problem: format!("not valid TOML: {}{hint}", error.message().trim()),
    }
}

fn crush_settings(entry: Entry<'_>) -> Result<CrushSettings, Fault> {
    let section = entry.section(&["battery", "tests", "engine", "failed", "suspect", "retest"])?;
    let usual = Thresholds::default();
    let thresholds = Thresholds {
        failed: section
            .read("failed", Entry::threshold)?
            .unwrap_or(usual.failed),
        suspect: section
            .read("suspect", Entry::threshold)?
            .unwrap_or(usual.suspect),
    };
    if thresholds.failed > thresholds.suspect {
        return Err(entry.fault("the threshold `failed` is above `suspect`"));
    }
    Ok(CrushSettings {
        battery: section
            .read("battery", Entry::parse)?
            .map_or(Some(Battery::BigCrush), |CrushChoice(choice)| choice),
        tests: section.read("tests", Entry::joined)?,
        engine: section.read("engine", Entry::parse)?.unwrap_or_default(),
        thresholds,
        retest: section.read("retest", Entry::flag)?.unwrap_or(false),
    })
}

fn long_settings(entry: Entry<'_>) -> Result<LongSettings, Fault> {
    let section = entry.section(&["engine", "fold", "max_length", "threshold", "keep_going"])?;
    let usual = LongSettings::default();
    Ok(LongSettings {
        engine: section
            .read("engine", Entry::parse)?
            .unwrap_or(LongChoice::Auto),
        fold: section.read("fold", Entry::parse)?.unwrap_or(usual.fold),
        max_length: section
            .read("max_length", Entry::parse)?
            .unwrap_or(usual.max_length),
        threshold: section
            .read("threshold", Entry::threshold)?
            .unwrap_or(usual.threshold),
        keep_going: section
            .read("keep_going", Entry::flag)?
            .unwrap_or(usual.keep_going),
    })
}

fn slurm_settings(entry: Entry<'_>) -> Result<SlurmSettings, Fault> {
    let section = entry.section(&[
        "partition",
        "account",
        "time",
        "memory",
        "cpus",
        "task_seconds",
    ])?;
    Ok(SlurmSettings {
        partition: section.read("partition", Entry::text)?,
        account: section.read("account", Entry::text)?,
        time: section.read("time", Entry::text)?,
        memory: section.read("memory", Entry::text)?,
        cpus: section.read("cpus", Entry::count)?,
        task_seconds: section.read("task_seconds", Entry::count)?,
    })
}
