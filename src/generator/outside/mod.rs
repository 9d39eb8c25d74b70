//! Generators outside this program: standard input, files and commands.
//!
//! None is ever rewound or padded: when the data end, so does the stream.

mod child;
mod opening;
mod reader;
mod waiting;
mod wire;

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub(crate) use opening::stall_limit;

use super::format::{self, Format, Reading};
use super::source::resolve;
use super::{Access, Hasher, ParseError, StreamError, Width, quoting};
use crate::system;

/// The environment variable in which a command finds its seed.
pub const SEED_VARIABLE: &str = "WORDCRUSH_SEED";

const SEED_MARK: &str = "{seed}";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Outside {
    origin: Origin,
    pub(super) reading: Reading,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Origin {
    Stdin,
    File(String),
    /// A program and its arguments.
    Command(String, Vec<String>),
}

impl Outside {
    fn new(origin: Origin, width: Option<Width>) -> Self {
        let reading = Reading {
            width,
            ..Reading::default()
        };
        Self { origin, reading }
    }

    pub(super) fn stdin(width: Option<Width>) -> Self {
        Self::new(Origin::Stdin, width)
    }

    pub(super) fn file(text: &str, width: Option<Width>) -> Result<Self, ParseError> {
        match quoting::unquote(text, |_| false).pop() {
            Some(path) if !path.is_empty() => Ok(Self::new(Origin::File(path), width)),
            _ => Err(ParseError::Syntax(
                "`file` needs a path: `file(values.bin)`".into(),
            )),
        }
    }

    pub(super) fn command(text: &str, width: Option<Width>) -> Result<Self, ParseError> {
        let mut words = quoting::unquote(text, char::is_whitespace).into_iter();
        match words.next() {
            Some(program) if !program.is_empty() => {
                Ok(Self::new(Origin::Command(program, words.collect()), width))
            }
            _ => Err(ParseError::Syntax(
                "`command` needs a program: `command(./generator {seed})`".into(),
            )),
        }
    }

    /// Whether no format is named around it.
    pub(super) fn is_bare(&self) -> bool {
        self.reading.format == Format::Binary
    }

    pub(super) fn read_as(mut self, format: Format) -> Self {
        self.reading.format = format;
        // The type of the floats says all.
        if matches!(format, Format::F32 | Format::F64) {
            self.reading.width = None;
        }
        self
    }

    pub(super) fn width(&self) -> Width {
        self.reading.width.unwrap_or_default()
    }

    /// Whether the data are expected to tell their width. Any file may.
    pub(super) fn tells_its_width(&self) -> bool {
        let Origin::File(path) = &self.origin else {
            return false;
        };
        self.reading.width.is_none()
            && match self.reading.format {
                Format::Decimal | Format::Hex => true,
                Format::Binary => path.contains(".npy"),
                Format::Raw | Format::F32 | Format::F64 | Format::Bits => false,
            }
    }

    /// Its text, were it read in another way.
    pub(super) fn respell(&self, format: Format, width: Option<Width>) -> String {
        let bits = width.map_or(String::new(), |width| width.bits().to_string());
        let source = match &self.origin {
            Origin::Stdin => format!("stdin{bits}"),
            Origin::File(path) => format!("file{bits}({})", quoting::quote(path)),
            Origin::Command(program, arguments) => {
                let words = std::iter::once(program).chain(arguments);
                let words: Vec<_> = words.map(|word| quoting::quote(word)).collect();
                format!("command{bits}({})", words.join(" "))
            }
        };
        match format.name() {
            Some(name) => format!("{name}({source})"),
            None => source,
        }
    }

    pub(super) fn is_stdin(&self) -> bool {
        self.origin == Origin::Stdin
    }

    pub(super) fn takes_seed(&self) -> bool {
        matches!(self.origin, Origin::Command(..))
    }

    pub(super) fn access(&self) -> Access {
        match &self.origin {
            Origin::Stdin => Access::Once,
            Origin::File(path) if is_pipe_or_device(path.as_ref()) => Access::Once,
            Origin::File(_) => Access::Jump,
            Origin::Command(..) => Access::Replay,
        }
    }

    pub(super) fn resolve_against(&mut self, dir: &Path) {
        let resolve = |path: &mut String| resolve(path, dir);
        match &mut self.origin {
            Origin::Stdin => {}
            Origin::File(path) => resolve(path),
            Origin::Command(program, arguments) => {
                if program.contains('/') {
                    resolve(program);
                }
                let files = arguments
                    .iter_mut()
                    .filter(|argument| names_a_file(&dir.join(argument)));
                files.for_each(resolve);
            }
        }
    }

    /// The digest of each file that decides the values.
    pub(super) fn digests(
        &self,
        seed: u64,
        hash: &mut Hasher<'_>,
    ) -> Result<Vec<String>, StreamError> {
        let paths = match &self.origin {
            Origin::File(path) if self.access() == Access::Jump => vec![path.into()],
            Origin::Stdin | Origin::File(_) => Vec::new(),
            Origin::Command(program, arguments) => {
                let program = find_program(program).map_err(|error| self.cannot("start", error))?;
                let files = with_seed(arguments, seed)
                    .into_iter()
                    .map(PathBuf::from)
                    .filter(|path| path.is_file());
                std::iter::once(program).chain(files).collect()
            }
        };
        let digests = paths
            .iter()
            .map(|path| digest_of(path, hash).map_err(|error| self.cannot("read", error)));
        let mut digests = digests.collect::<Result<Vec<_>, _>>()?;
        // A stored result for the bytes of such a file is not one for its values.
        if self.is_decoded_file() {
            digests.push(format!("decoded by version {}", format::VERSION));
        }
        Ok(digests)
    }

    fn cannot(&self, action: &'static str, cause: io::Error) -> StreamError {
        StreamError::Io {
            name: self.to_string(),
            action,
            cause,
        }
    }
}

impl fmt::Display for Outside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.respell(self.reading.format, self.reading.width))
    }
}

fn with_seed(arguments: &[String], seed: u64) -> Vec<String> {
    let replace = |argument: &String| argument.replace(SEED_MARK, &seed.to_string());
    arguments.iter().map(replace).collect()
}

/// Whether `path` is a file, or becomes one with some seed in its last part.
fn names_a_file(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str());
    let Some((start, end)) = name.and_then(|name| name.split_once(SEED_MARK)) else {
        return path.is_file();
    };
    let seed_in = |name: &str| {
        name.strip_prefix(start)?
            .strip_suffix(end)?
            .parse::<u64>()
            .ok()
    };
    let siblings = path.parent().and_then(|dir| dir.read_dir().ok());
    let mut names = siblings
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name());
    names.any(|name| name.to_str().and_then(seed_in).is_some())
}

fn is_pipe_or_device(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// A name with no slash is looked up on `PATH`, as a shell would.
fn find_program(program: &str) -> io::Result<PathBuf> {
    if program.contains('/') {
        return Ok(program.into());
    }
    system::find_program(program).ok_or_else(|| {
        let problem =
            format!("there is no `{program}` on PATH; for a local file, write `./{program}`");
        io::Error::new(io::ErrorKind::NotFound, problem)
    })
}

pub(super) fn digest_of(path: &Path, hash: &mut Hasher<'_>) -> io::Result<String> {
    if is_pipe_or_device(path) {
        return Err(io::Error::other("it is not a regular file"));
    }
    hash(path)
}
