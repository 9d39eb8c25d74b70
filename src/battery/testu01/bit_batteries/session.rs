//! One test of a battery for bits, on the library's own code.

use std::ffi::{CStr, CString};

use super::catalog::Kind;
use super::layout::{Layout, Reading};
use super::{BitBattery, sizes, with_width};
use crate::backend::Backend;
use crate::battery::testu01::family::Draws;
use crate::battery::testu01::family::Family;
use crate::battery::testu01::reader::{Reader, Stop};
use crate::battery::testu01::stock::{BitTest, Stock};
use crate::battery::testu01::{Engine, Statistic, TestError, TestResult};
use crate::generator::{Stream, StreamError};

/// Points this close may be so crowded that the library would take hours over them.
const CROWDED_P_VALUE: f64 = 1e-15;

/// Runs tests on one stream.
pub(crate) struct BitSession<'a> {
    stock: Stock,
    reader: Reader<'a>,
    name: CString,
}

/// A test's statistics, and the library's report if the library ran it.
type Outcome = Result<(Vec<Statistic>, Option<String>), Stop>;

impl<'a> BitSession<'a> {
    /// Starts at the stream's position, and reads a little ahead. Reports call the stream `name`.
    pub(crate) fn new(stock: Stock, stream: &'a mut dyn Stream, name: &str) -> Self {
        Self {
            stock,
            reader: Reader::new(stream),
            name: CString::new(name).unwrap_or_default(),
        }
    }

    /// Runs a test where the last one ended. It gives what one call of the whole battery would, had
    /// that reached the test at this position.
    ///
    /// # Panics
    /// If `number` is not among [`BitBattery::tests`] at this length.
    pub(crate) fn run(
        &mut self,
        battery: BitBattery,
        number: usize,
        bytes: u64,
    ) -> Result<TestResult, TestError> {
        self.run_as(Reading::Onward, battery, number, bytes)
    }

    /// Runs a test as the library's batteries for files do, on a stream that is at the start of
    /// `bytes` bytes. It needs no more than those: the run test, which takes four fifths of a random
    /// file, has overrun if it comes to the end.
    ///
    /// # Panics
    /// If `number` is not among [`BitBattery::tests_on_file`] at this length.
    pub(crate) fn run_on_file(
        &mut self,
        battery: BitBattery,
        number: usize,
        bytes: u64,
    ) -> Result<TestResult, TestError> {
        self.run_as(Reading::Rewound, battery, number, bytes)
    }

    fn run_as(
        &mut self,
        reading: Reading,
        battery: BitBattery,
        number: usize,
        bytes: u64,
    ) -> Result<TestResult, TestError> {
        let layout = Layout::of(battery, number, bytes, reading);
        let layout = layout.expect("the plan has checked its tests");
        let position = self.reader.position();
        self.reader.allow(match (layout.draws(), reading) {
            (Draws::Exactly(_), _) => layout.values_read(),
            (Draws::About(_), Reading::Rewound) => layout.words,
            (draws @ Draws::About(_), Reading::Onward) => draws.bound(),
        });
        let outcome = match layout.test.kind {
            Kind::ClosePairs(dimensions) => self.close_pairs(&layout, dimensions),
            Kind::Plain | Kind::Runs => {
                in_library(self.stock, battery, &layout, &self.name, &mut self.reader)
            }
        };
        let overran = matches!(outcome, Err(Stop::Overran));
        let (mut statistics, report) = match outcome {
            Ok(finished) => finished,
            Err(Stop::Stream(error)) => return Err(error.into()),
            Err(Stop::Overran) => (vec![Statistic::new(layout.test.name, f64::NAN); 2], None),
        };
        self.reader.put_back(layout.values_shared() as usize);
        let values_drawn = self.reader.position() - position;
        if let Draws::Exactly(count) = layout.draws() {
            // A mistake in a size must not pass for a fault of the stream's.
            assert!(
                values_drawn == count && !overran,
                "{battery:?} test {number} has another size at {bytes} bytes"
            );
        }
        if let Some(width) = layout.block_width {
            for statistic in &mut statistics {
                statistic.name = with_width(&statistic.name, width);
            }
        }
        Ok(TestResult {
            test: number,
            position,
            values_drawn,
            overran,
            engine: Engine::Stock,
            statistics,
            report,
        })
    }

    /// The library compares each pair of equal points, which is quadratic on constant data. Our
    /// kernel gives the same p-value by sorting, so it looks first and keeps the crowded samples.
    fn close_pairs(&mut self, layout: &Layout, dimensions: u32) -> Outcome {
        let values = self.reader.take(layout.values_read() as usize)?;
        let mut own = Held::new(&values[layout.passed_over as usize..]);
        let kernel = sizes::close_pairs(layout.words, dimensions);
        let p_value = kernel.run(&mut Reader::new(&mut own), Backend::chosen())?[0];
        if p_value < CROWDED_P_VALUE {
            return Ok((vec![Statistic::new(layout.test.name, p_value)], None));
        }
        let mut all = Held::new(values);
        let mut reader = Reader::new(&mut all);
        in_library(
            self.stock,
            BitBattery::Rabbit,
            layout,
            &self.name,
            &mut reader,
        )
    }
}

fn in_library(
    stock: Stock,
    battery: BitBattery,
    layout: &Layout,
    name: &CStr,
    reader: &mut Reader,
) -> Outcome {
    let test = BitTest {
        battery,
        number: layout.number,
        words: layout.words,
        block_width: layout.block_width,
        passed_over: layout.passed_over,
    };
    let (statistics, report) = stock.run_on_bits(test, name, reader)?;
    Ok((statistics, Some(report)))
}

/// Values in memory, as a stream.
pub(super) struct Held<'a> {
    values: &'a [u32],
    position: usize,
}

impl<'a> Held<'a> {
    pub(super) fn new(values: &'a [u32]) -> Self {
        Self {
            values,
            position: 0,
        }
    }
}

impl Stream for Held<'_> {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let count = out.len().min(self.values.len() - self.position);
        out[..count].copy_from_slice(&self.values[self.position..][..count]);
        self.position += count;
        if count < out.len() {
            return Err(StreamError::Ended {
                name: "the sample".into(),
                bytes: 4 * self.values.len() as u64,
            });
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position as u64
    }
}
