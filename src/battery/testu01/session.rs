//! Tests run one after another on one stream.

use super::reader::{Reader, Stop};
use super::stock::NotLinked;
use super::{Battery, Engine, Statistic, TestResult};
use crate::backend::Backend;
use crate::generator::{Stream, StreamError};

/// Runs tests on one stream, each starting where the last one ended.
pub struct Session<'a> {
    reader: Reader<'a>,
    engine: Engine,
    backend: Backend,
    name: String,
}

/// Why a test gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TestError {
    /// The battery has fewer tests.
    #[error("{battery} has tests 1 to {}, and no test {number}", battery.test_count())]
    NoSuchTest {
        /// The battery asked for.
        battery: Battery,
        /// The number asked for.
        number: usize,
    },
    /// The stream failed or ended.
    #[error(transparent)]
    Stream(#[from] StreamError),
    /// The stock engine was asked for, and is not [available](Engine::is_available).
    #[error(transparent)]
    NotLinked(#[from] NotLinked),
}

/// A battery that stopped before its last test had ended.
#[derive(Debug, thiserror::Error)]
#[error("test {} gave no result: {error}", results.len() + 1)]
#[non_exhaustive]
pub struct Interrupted {
    /// The results of the tests that had ended, in order.
    pub results: Vec<TestResult>,
    /// What stopped the next one.
    pub error: TestError,
}

impl<'a> Session<'a> {
    /// Starts at the stream's position. The session reads a little ahead of its tests.
    pub fn new(stream: &'a mut dyn Stream, engine: Engine) -> Self {
        Self {
            reader: Reader::new(stream),
            engine,
            backend: Backend::chosen(),
            name: "wordcrush".into(),
        }
    }

    /// Sets the back end of the fast engine.
    pub fn on_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Sets the generator's name in the stock engine's reports.
    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    /// Runs every test of `battery` in order.
    ///
    /// # Errors
    /// If the stream fails or ends, or the engine is not [available](Engine::is_available). The
    /// error holds the results of the tests that had ended.
    ///
    /// ```
    /// use wordcrush::battery::testu01::{Battery, Engine, Session, TestError};
    /// use wordcrush::generator::{Generator, Seeding};
    ///
    /// // Enough for the first test of SmallCrush, which draws ten million values.
    /// let capture = tempfile::NamedTempFile::new()?;
    /// capture.as_file().set_len(41_000_000)?;
    /// let file: Generator = format!("file({})", capture.path().display()).parse()?;
    /// let mut stream = file.open(Seeding::equal(1), 0)?;
    ///
    /// let mut session = Session::new(&mut *stream, Engine::Fast);
    /// let interrupted = session.run_all(Battery::SmallCrush).unwrap_err();
    /// assert!(matches!(interrupted.error, TestError::Stream(_)));
    /// assert_eq!(interrupted.results.len(), 1);
    /// assert!(interrupted.results[0].verdict().is_failure(), "the file is all zeros");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_all(&mut self, battery: Battery) -> Result<Vec<TestResult>, Interrupted> {
        let mut results = Vec::new();
        for number in 1..=battery.test_count() {
            match self.run(battery, number) {
                Ok(result) => results.push(result),
                Err(error) => return Err(Interrupted { results, error }),
            }
        }
        Ok(results)
    }

    /// Runs test `number`, counted from 1, of `battery`. It gives what one call of the whole
    /// battery would, had that reached the test at this position.
    pub fn run(&mut self, battery: Battery, number: usize) -> Result<TestResult, TestError> {
        let test = battery
            .test(number)
            .ok_or(TestError::NoSuchTest { battery, number })?;
        let stock = self.engine.stock()?;
        let position = self.reader.position();
        let allowed = test.family.draws().bound();
        self.reader.allow(allowed);

        let named = |p_values: Vec<f64>| {
            assert_eq!(p_values.len(), test.statistics.len(), "{:?}", test.family);
            test.statistics
                .iter()
                .zip(p_values)
                .map(|(name, p)| Statistic::new(name, p))
                .collect()
        };
        let outcome = match stock {
            None => test
                .family
                .run(&mut self.reader, self.backend)
                .map(|p_values| (named(p_values), None)),
            Some(stock) => stock
                .run(battery, number, &self.name, &mut self.reader)
                .map(|(mut statistics, report)| {
                    test.family.put_in_place(&mut statistics);
                    (statistics, Some(report))
                }),
        };
        let overran = matches!(outcome, Err(Stop::Overran));
        let (statistics, report) = match outcome {
            Ok(finished) => finished,
            Err(Stop::Stream(error)) => return Err(error.into()),
            Err(Stop::Overran) => {
                // Both engines end on the bound itself, whatever their block sizes.
                while self.reader.position() < position + allowed {
                    match self.reader.peek().map(<[u32]>::len) {
                        Ok(count) => self.reader.consume(count),
                        Err(Stop::Stream(error)) => return Err(error.into()),
                        Err(Stop::Overran) => break,
                    }
                }
                (named(vec![f64::NAN; test.statistics.len()]), None)
            }
        };
        let values_drawn = self.reader.position() - position;
        Ok(TestResult {
            test: number,
            position,
            values_drawn,
            overran,
            engine: self.engine,
            statistics,
            report,
        })
    }
}
