//! TestU01's SmallCrush, Crush and BigCrush, on the library's own code or on faster kernels,
//! and its batteries for bits.

pub(super) mod bit_batteries;
mod bits;
mod catalog;
mod cells;
#[cfg(test)]
mod comparison;
pub(crate) mod crush;
mod demand;
mod family;
#[cfg(testu01)]
mod ffi;
mod fit;
mod outcome;
mod reader;
mod session;
pub(crate) mod stock;
mod trial;
mod uniforms;
mod verdict;
mod version;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use outcome::{Statistic, TestResult};
pub use session::{Interrupted, Session, TestError};
pub use stock::NotLinked;
pub use verdict::{Thresholds, Verdict};

use self::stock::Stock;
use crate::generator::Stream;
use crate::text::{UnknownName, choose};

/// The release of TestU01 whose p-values both engines give, whether or not this build links it.
pub const LIBRARY_VERSION: &str = env!("WORDCRUSH_TESTU01_VERSION");

/// One of TestU01's three batteries for 32-bit values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Battery {
    /// 10 tests and 15 statistics on 2.3e8 values.
    SmallCrush,
    /// 96 tests and 144 statistics on 3.4e10 values.
    Crush,
    /// 106 tests and 160 statistics on 3.6e11 values.
    BigCrush,
}

impl Battery {
    pub(crate) const NAMES: [(&str, Self); 3] = [
        ("smallcrush", Self::SmallCrush),
        ("crush", Self::Crush),
        ("bigcrush", Self::BigCrush),
    ];

    /// Runs every test in order on the fast engine. A [`Session`] gives finer control.
    ///
    /// # Errors
    /// If the stream fails or ends. [`Session::run_all`] also hands back the results up to there.
    pub fn run(self, stream: &mut dyn Stream) -> Result<Vec<TestResult>, TestError> {
        Session::new(stream, Engine::default())
            .run_all(self)
            .map_err(|interrupted| interrupted.error)
    }

    /// How many tests it has.
    pub fn test_count(self) -> usize {
        self.tests().len()
    }

    fn tests(self) -> &'static [catalog::Test] {
        match self {
            Self::SmallCrush => catalog::SMALL_CRUSH,
            Self::Crush => catalog::CRUSH,
            Self::BigCrush => catalog::BIG_CRUSH,
        }
    }

    fn test(self, number: usize) -> Option<&'static catalog::Test> {
        self.tests().iter().find(|test| test.number == number)
    }
}

impl fmt::Display for Battery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl FromStr for Battery {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        choose("battery", name, &Self::NAMES)
    }
}

/// The code that runs a test. Both engines are held to one call of TestU01's whole battery.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// TestU01 itself, where it is [available](Self::is_available).
    Stock,
    /// Our own kernels and distribution functions, which call no part of TestU01.
    #[default]
    Fast,
}

impl Engine {
    pub(crate) const NAMES: [(&str, Self); 2] = [("stock", Self::Stock), ("fast", Self::Fast)];

    /// Whether this build has it. The stock engine needs the cargo feature `testu01`, and a
    /// TestU01 that the build could find or fetch.
    pub fn is_available(self) -> bool {
        self.stock().is_ok()
    }

    /// The library, if this engine runs on it.
    fn stock(self) -> Result<Option<Stock>, NotLinked> {
        match self {
            Self::Stock => Stock::needed_by("the stock engine").map(Some),
            Self::Fast => Ok(None),
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl FromStr for Engine {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        choose("engine", name, &Self::NAMES)
    }
}
