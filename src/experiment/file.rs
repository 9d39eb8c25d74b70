//! Reads an experiment file.

use std::io::{self, Read};
use std::path::Path;

use toml::de::DeTable;

use super::decode::decode;
use super::entry::{Entry, Fault, Section};
use super::request::Request;
use super::rows::{self, INHERITED_KEYS};
use super::settings::{Experiment, ExperimentError, SlurmSettings};
use super::shipped::{self, SHIPPED};
use super::shorthand::{Requests, Shorthand};
use crate::battery::registry;

const MOST_BYTES: u64 = 16 << 20;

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
                let names = Vec::from_iter(SHIPPED.iter().map(|&(name, _)| name)).join(", ");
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
        "title",
        "skip",
        "batteries",
        "testu01",
        "long",
        "timing",
        "slurm",
        "rows",
    ];
    let top = Section::new(
        document.get_ref(),
        &[&own_keys[..], &INHERITED_KEYS].concat(),
    )?;
    Ok(Experiment {
        title: top.read("title", Entry::text)?.unwrap_or_default(),
        skip: top.read("skip", rows::read_skip)?.unwrap_or(0),
        batteries: batteries(&top, folder)?,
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

fn batteries(top: &Section<'_>, folder: &Path) -> Result<Requests, Fault> {
    let mut requests = Requests::default();
    for table in Shorthand::ALL {
        if let Some(entry) = top.get(table.table()) {
            requests.read_table(table, entry, folder)?;
        }
    }
    match top.read("batteries", Entry::items)? {
        Some(listed) => {
            for entry in listed {
                requests.wanted.push(listed_battery(entry, folder)?);
            }
        }
        // A file in the paper's layout has its time column unless it says otherwise.
        None if top.get(Shorthand::Timing.table()).is_none() => {
            requests.replace(Shorthand::Timing, Shorthand::Timing.default_choice());
        }
        None => {}
    }
    Ok(requests)
}

fn listed_battery(entry: Entry<'_>, folder: &Path) -> Result<Request, Fault> {
    let name = entry.peek("name")?;
    let kind = registry::find(&name.text()?).map_err(|error| name.fault(error))?;
    let (_, settings) = entry.settings(kind, Some("name"), folder)?;
    Ok(Request {
        settings,
        ..Request::new(kind)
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
