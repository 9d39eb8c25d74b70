//! Tests a `rand_core` generator, and a stream that can fail, through the library.

use std::error::Error;
use std::io::{self, Read};

use rand_core::SeedableRng;
use wordcrush::backend::Backend;
use wordcrush::battery::longrun::{Fold, LongRun};
use wordcrush::battery::testu01::{Battery, Engine, Session, Thresholds};
use wordcrush::generator::{RngStream, Stream, StreamError, Width};

/// The bytes of a device, or of any other reader.
struct Device<R> {
    reader: R,
    position: u64,
}

impl<R: Read> Stream for Device<R> {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        for word in out {
            let mut bytes = [0; 4];
            self.reader
                .read_exact(&mut bytes)
                .map_err(StreamError::other)?;
            *word = u32::from_le_bytes(bytes);
            self.position += 1;
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }

    fn width(&self) -> Width {
        Width::Bits8
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let stream = || RngStream::new(rand_pcg::Pcg32::seed_from_u64(1));

    for result in Battery::SmallCrush.run(&mut stream())? {
        for (statistic, verdict) in result.verdicts(Thresholds::default()) {
            println!(
                "{:<18} {verdict:<8} {:?}",
                statistic.name, statistic.p_value
            );
        }
    }

    if Engine::Stock.is_available() {
        let stock = Session::new(&mut stream(), Engine::Stock).run(Battery::SmallCrush, 1)?;
        println!("{}", stock.report.unwrap_or_default());
    }

    let mut long = LongRun::new(Fold::Standard, Backend::chosen());
    long.advance(&mut stream(), 1 << 28)?;
    let least = long
        .statistics()
        .into_iter()
        .map(|statistic| statistic.q)
        .fold(0.5, f64::min);
    println!("longrun to 2^28 bytes: the least q is {least:.1e}");

    let mut short = Device {
        reader: io::repeat(7).take(1000),
        position: 0,
    };
    if let Err(error) = Battery::SmallCrush.run(&mut short)
        && let Some(cause) = error
            .source()
            .and_then(|cause| cause.downcast_ref::<io::Error>())
    {
        println!(
            "the device gave {} words, then {:?}",
            short.position,
            cause.kind()
        );
    }
    Ok(())
}
