//! How fast this machine is, as far as that can be told before any work starts.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::backend::{Backend, Level};
use crate::battery::timing::seconds_to_draw;
use crate::battery::{FAST_VALUE_SECONDS, Source};
use crate::generator::{Generator, StreamError};

/// Assumed of a file, a pipe, a command or a plugin, since a trial would use it up or run its code.
const OUTSIDE_VALUE_SECONDS: f64 = 1e-9;
/// A round is at least this long, so that the clock's own cost does not count.
const ROUND_SECONDS: f64 = 0.25e-3;
const ROUNDS: usize = 3;
/// For all the trials of one plan.
const BUDGET: Duration = Duration::from_millis(250);

pub(super) struct Speeds {
    /// CPU seconds a value.
    measured: HashMap<Generator, f64>,
    /// For a built-in generator that the budget did not reach.
    usual: f64,
    /// How many times as long our own tests take as with AVX-512, the generator left out.
    pub(super) kernel_slowdown: f64,
}

impl Speeds {
    /// Tries each distinct built-in generator for about 2 ms.
    pub(super) fn measure<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Self {
        let (started, mut measured) = (Instant::now(), HashMap::new());
        let sources = sources.into_iter();
        for source in sources.take_while(|_| started.elapsed() < BUDGET) {
            let generator = &source.generator;
            // One that cannot be opened is left for its worker to report.
            if !generator.is_outside()
                && !measured.contains_key(generator)
                && let Ok(seconds) = trial(source)
            {
                measured.insert(generator.clone(), seconds);
            }
        }
        // On Zen 4, the Crushes and the long streams ranged from 0.9 to 1.4 with AVX2, and from 1.0
        // to 2.3 on the portable back end. NEON has not been timed.
        let kernel_slowdown = match Backend::chosen().level() {
            Level::Avx512 => 1.0,
            Level::Avx2 => 1.2,
            Level::Portable | Level::Neon => 1.7,
        };
        Self::new(measured, kernel_slowdown)
    }

    pub(super) fn new(measured: HashMap<Generator, f64>, kernel_slowdown: f64) -> Self {
        let usual = match measured.len() {
            0 => FAST_VALUE_SECONDS,
            count => measured.values().sum::<f64>() / count as f64,
        };
        Self {
            measured,
            usual,
            kernel_slowdown,
        }
    }

    pub(super) fn seconds_per_value(&self, generator: &Generator) -> f64 {
        match self.measured.get(generator) {
            Some(&seconds) => seconds,
            None if generator.is_outside() => OUTSIDE_VALUE_SECONDS,
            None => self.usual,
        }
    }
}

/// CPU seconds a value in the quickest round, which other work disturbed least.
fn trial(source: &Source) -> Result<f64, StreamError> {
    let mut stream = source.generator.open(source.seeding, 0)?;
    let mut count = 1 << 12;
    while seconds_to_draw(&mut *stream, count)? < ROUND_SECONDS {
        count *= 2;
    }
    let mut least = f64::INFINITY;
    for _ in 0..ROUNDS {
        least = least.min(seconds_to_draw(&mut *stream, count)?);
    }
    Ok(least / count as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_generator_is_tried_and_a_command_is_never_started() {
        let folder = tempfile::tempdir().unwrap();
        let mark = folder.path().join("started");
        let command = format!("command(touch {})", mark.display());
        let names = ["pcg32", &command, &format!("fib:pcg32,{command}")];
        let sources = names.map(Source::built_in);
        let speeds = Speeds::measure(&sources);
        assert_eq!(
            Vec::from_iter(speeds.measured.keys()),
            [&sources[0].generator]
        );
        assert!(!mark.exists());
    }

    #[test]
    fn a_generator_that_was_not_tried_is_like_those_that_were() {
        let measured = [("pcg32", 2.0), ("mt19937", 4.0)];
        let measured = measured.map(|(name, seconds)| (name.parse().unwrap(), seconds));
        let speeds = Speeds::new(measured.into(), 1.0);
        assert_eq!(
            ["pcg32", "chacha8", "stdin"]
                .map(|name| speeds.seconds_per_value(&name.parse().unwrap())),
            [2.0, 3.0, OUTSIDE_VALUE_SECONDS]
        );
    }
}
