//! The command inside another program. The Python package is built on this, and it may change in
//! any release.

use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;

use clap::Parser;

use super::exit::{Exit, Failure};
use super::{check, test};
use crate::generator::{Generator, Width};
use crate::system::Launcher;

/// Acts as the `wordcrush` command with `arguments`, and returns its exit status.
///
/// Like the binary it takes over the process: it handles signals, and may exit. It starts each
/// worker as `program`, with `first_arguments` and then the worker's own, which must lead here again.
pub fn run_command(program: PathBuf, first_arguments: Vec<OsString>, arguments: &[OsString]) -> u8 {
    let launcher = Launcher {
        program,
        arguments: first_arguments,
    };
    launcher.adopt();
    super::run_with(arguments)
}

/// Values that the caller supplies. An error of a reader ends the work, so that is how to cancel it.
pub enum Values {
    /// Little-endian values, a whole one from each reader in turn.
    Raw(Width, Vec<Box<dyn Read + Send>>),
    /// The bytes of a `.npy` file.
    Npy(Box<dyn Read + Send>),
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Where the command would exit with status 2.
    #[error("{0}")]
    BadInput(String),
    /// Where it would exit with status 1, having tested nothing.
    #[error("{0}")]
    Unfinished(String),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure.exit {
            Exit::BadInput => Self::BadInput(failure.to_string()),
            Exit::Done | Exit::Unfinished | Exit::Rejected | Exit::Worker(_) => {
                Self::Unfinished(failure.to_string())
            }
        }
    }
}

#[derive(Parser)]
#[command(no_binary_name = true)]
enum Question {
    Check(check::Arguments),
    Test(test::Arguments),
}

/// Runs `check` or `test` on `values`, which messages call `name`. `arguments` are those of the
/// command line, less the generator, such as `["test", "--battery=crush"]`.
///
/// It works in this process, handles no signal, sets no limit and prints nothing. The answer is a
/// JSON object with the `verdict` (`"passed"`, `"rejected"` or null), `source`, `text`, `engine`,
/// `version` and `statistics`. The command prints the same for its hidden flag `--answer`.
///
/// ```
/// use std::io::{self, Read};
/// use wordcrush::embed::{Values, answer};
/// use wordcrush::generator::Width;
///
/// let zeros = Values::Raw(Width::Bits32, vec![Box::new(io::repeat(0).take(1 << 20))]);
/// assert!(answer(&["check".into()], "zeros", zeros)?.contains(r#""verdict":"rejected""#));
/// # Ok::<(), wordcrush::embed::Error>(())
/// ```
pub fn answer(arguments: &[String], name: &str, values: Values) -> Result<String, Error> {
    super::check_backend()?;
    // The parser wants a generator, which the values then replace.
    let words = arguments.iter().map(String::as_str).chain(["stdin"]);
    let question = Question::try_parse_from(words).map_err(Failure::input)?;
    let generator = match values {
        Values::Raw(_, inputs) if inputs.is_empty() => {
            return Err(Error::BadInput(format!("{name} has nothing to read")));
        }
        Values::Raw(width, inputs) => Generator::of_readers(name, width, inputs),
        Values::Npy(input) => Generator::of_npy(name, input).map_err(Failure::input)?,
    };
    Ok(match question {
        Question::Check(mut arguments) => {
            arguments.stream.generator = generator;
            check::answer(&arguments)?
        }
        Question::Test(mut arguments) => {
            arguments.stream.generator = generator;
            test::answer(&arguments)?
        }
    })
}
