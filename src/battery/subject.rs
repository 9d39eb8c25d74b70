//! What a battery is run on.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::generator::{Access, Generator, Seeding};
use crate::text::shell_word;

/// All that decides a stream's values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub(crate) generator: Generator,
    pub(crate) seeding: Seeding,
    pub(crate) fingerprint: Option<String>,
    /// How many 32-bit values it has, if it is made of files.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) length: Option<u64>,
    /// It has plugins, and they and its other sources all jump.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) plugins_jump: bool,
}

impl Source {
    /// Whether units may read it at several positions at once.
    pub(crate) fn splits(&self) -> bool {
        self.plugins_jump || self.generator.access() == Access::Jump && !self.generator.is_outside()
    }

    /// Whether a second thread should read it while the first tests it. What comes through a pipe
    /// is made on another core as it is.
    pub(crate) fn is_worth_reading_ahead(&self) -> bool {
        !self.splits() && self.generator.never_waits()
    }

    /// Equal for equal streams.
    pub(crate) fn identity(&self) -> String {
        format!("{self} {:?}", self.fingerprint)
    }

    pub(crate) fn is_read_once(&self) -> bool {
        self.generator.access() == Access::Once
    }

    #[cfg(test)]
    pub(crate) fn built_in(generator: &str) -> Self {
        Self {
            generator: generator.parse().unwrap(),
            seeding: Seeding::equal(1),
            fingerprint: None,
            length: None,
            plugins_jump: false,
        }
    }
}

impl std::fmt::Display for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.generator)?;
        match (self.seeding.seed(), self.seeding.is_apart()) {
            (1, false) => Ok(()),
            (seed, false) => write!(f, " (seed {seed})"),
            (seed, true) => write!(f, " (seed {seed}, apart)"),
        }
    }
}

/// A source after its warm-up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subject<'a> {
    pub(crate) source: &'a Source,
    /// Values dropped before any test.
    pub(crate) skip: u64,
}

impl Subject<'_> {
    /// The start of the command that runs `battery` on it.
    pub(crate) fn test_command(self, battery: &str) -> String {
        self.test_command_as(&self.source.generator.to_string(), battery)
    }

    /// As [`test_command`](Self::test_command), with the generator spelt otherwise.
    pub(super) fn test_command_as(self, generator: &str, battery: &str) -> String {
        format!("{} --battery {battery}", self.command_as("test", generator))
    }

    /// The start of a command such as `check` on it.
    pub(crate) fn command(self, verb: &str) -> String {
        self.command_as(verb, &self.source.generator.to_string())
    }

    pub(crate) fn command_as(self, verb: &str, generator: &str) -> String {
        let seeding = self.source.seeding;
        let apart = if seeding.is_apart() {
            " --seeding apart"
        } else {
            ""
        };
        format!(
            "wordcrush {verb} {} --seed {}{apart} --skip {}",
            shell_word(generator),
            seeding.seed(),
            self.skip
        )
    }
}
