//! PractRand 0.90 to 0.96, as an installed executable or a linked library.

mod exaggeration;
mod executable;
mod feed;
#[cfg(practrand_library)]
mod library;
mod options;
mod output;
pub(crate) mod plan;
mod session;

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub(super) use plan::KINDS;

use self::options::Options;
use super::program::{self, Tools};
use super::statistic::{Milestone, Statistic};
use crate::generator::StreamError;
use crate::text::Length;

const TITLE: &str = "PractRand";

/// Upstream's name for the executable, Fedora's and Nix's.
const EXECUTABLE_NAMES: [&str; 3] = ["RNG_test", "practrand-RNG_test", "PractRand-RNG_test"];

/// The first length judged, of a source that has so much. PractRand's p-values are rough on less.
const FIRST_LOG2: u32 = 20;

/// The releases that miss the end of their input, and go on to report lengths that it never had.
pub(crate) const READING_PAST_THE_END: [&str; 2] = ["0.92", "0.93"];

#[derive(Clone, Debug)]
enum PractRand {
    Executable(PathBuf),
    /// Found under `PRACTRAND_DIR` when wordcrush was built.
    #[cfg(practrand_library)]
    Library,
}

/// What PractRand is asked for. Lengths are in bytes of the generator's stream.
#[derive(Clone, Copy)]
struct Order {
    first: Length,
    target: Length,
    options: Options,
}

/// Takes PractRand's version and each milestone, and says whether to go on.
type Listener<'a> = dyn FnMut(&str, Milestone) -> ControlFlow<()> + Send + 'a;

#[derive(Debug, thiserror::Error)]
enum PractRandError {
    #[error("cannot run {}: {cause}", path.display())]
    Launch { path: PathBuf, cause: io::Error },
    #[error("PractRand stopped {reached}, short of {target}, with {ending}")]
    StoppedShort {
        reached: String,
        target: Length,
        ending: String,
    },
    #[error(transparent)]
    Stream(#[from] StreamError),
}

impl PractRand {
    #[cfg(practrand_library)]
    const LINKED: Option<(Self, &str)> = Some((Self::Library, env!("WORDCRUSH_PRACTRAND_SHA256")));
    #[cfg(not(practrand_library))]
    const LINKED: Option<(Self, &str)> = None;

    /// The executable that the user named, or else the linked library, or else one on `PATH`.
    /// The library takes no options.
    fn locate(named: Option<&Path>, options: Options) -> Result<Option<Self>, String> {
        if let Some(named) = named.filter(|path| !path.as_os_str().is_empty()) {
            return Ok(Some(Self::Executable(program::named(TITLE, named)?)));
        }
        let linked = Self::LINKED.map(|(library, _)| library);
        let on_path = || program::find(&EXECUTABLE_NAMES).map(Self::Executable);
        match linked {
            None => Ok(on_path()),
            Some(library) if options.is_empty() => Ok(Some(library)),
            Some(_) => on_path().map(Some).ok_or(format!(
                "the linked PractRand library takes no options; for `{options}`, put RNG_test on PATH or name it with --practrand"
            )),
        }
    }

    /// The linked library, if it has this hash.
    fn linked(sha256: &str) -> Option<Self> {
        Self::LINKED.and_then(|(library, own)| (own == sha256).then_some(library))
    }

    /// Returns the SHA-256 of the binary.
    fn add_to(&self, tools: &mut Tools) -> Result<String, String> {
        match self {
            Self::Executable(path) => tools.add(path),
            #[cfg(practrand_library)]
            Self::Library => Ok(env!("WORDCRUSH_PRACTRAND_SHA256").to_owned()),
        }
    }

    /// Tests `feed` until `listener` has had enough or the milestone at the target has been given.
    ///
    /// No milestone is given for more bytes than the stream had. If the error is the stream's
    /// end, every milestone before it has been given.
    fn run(
        &self,
        feed: feed::Feed<'_>,
        order: Order,
        listener: &mut Listener<'_>,
    ) -> Result<(), PractRandError> {
        match self {
            Self::Executable(path) => executable::run(path, feed, order, listener),
            #[cfg(practrand_library)]
            Self::Library => library::run(feed, order, listener),
        }
    }
}

impl std::fmt::Display for PractRand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Executable(path) => path.display().fmt(f),
            #[cfg(practrand_library)]
            Self::Library => f.write_str("the linked library"),
        }
    }
}

/// A statistic from PractRand's name for it, such as `[Low1/32]Gap-16:A`.
fn statistic(full_name: &str, p_and_q: Option<(f64, f64)>, called_failure: bool) -> Statistic {
    let folded = full_name
        .strip_prefix('[')
        .and_then(|rest| rest.split_once(']'));
    let (fold, name) = folded.unwrap_or(("all", full_name));
    let fold = fold.trim_end_matches("/32").to_lowercase();
    Statistic {
        // `[C8]` is no folding, but a transformation that PractRand draws at random in each run.
        newer: fold == "c8"
            || !["BCFN(", "DC6-", "Gap-16"]
                .iter()
                .any(|test| name.starts_with(test)),
        called_failure,
        ..Statistic::folded(&fold, name, p_and_q)
    }
}
