//! Arguments that several commands share.

use clap::{Args, ValueEnum};

use super::exit::Failure;
use crate::experiment::{Experiment, RowSettings};
use crate::generator::{Generator, Seeding, Settled, Stream};
use crate::system;
use crate::text::parse_count;

#[derive(Args)]
pub(super) struct StreamOptions {
    /// Such as L64_28, 'lcg(2^31,65539,0)', fib:L64_28,L64_32 or stdin; see `wordcrush list`
    #[arg(value_name = "GEN")]
    pub(super) generator: Generator,
    /// The generator's seed
    #[arg(long, value_name = "N", default_value = "1", value_parser = parse_count)]
    seed: u64,
    /// How a shuffle's instances are seeded
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    seeding: SeedingRule,
    /// Values to drop first; a 64-bit value counts as two
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_count)]
    pub(super) skip: u64,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum SeedingRule {
    /// Each gets the seed itself, as in the paper
    #[default]
    Equal,
    /// Each gets an unrelated state drawn from the seed
    Apart,
}

impl StreamOptions {
    pub(super) fn seeding(&self) -> Seeding {
        match self.seeding {
            SeedingRule::Equal => Seeding::equal(self.seed),
            SeedingRule::Apart => Seeding::apart(self.seed),
        }
    }

    /// Loads any plugin into this process.
    pub(super) fn settled(&self) -> Result<Settled, Failure> {
        self.generator.settled_in_full().map_err(Failure::input)
    }

    pub(super) fn open(&self) -> Result<Box<dyn Stream + Send>, Failure> {
        self.generator
            .check_seeding(self.seeding())
            .map_err(Failure::input)?;
        let generator = self.settled()?.generator;
        let opened = generator.open(self.seeding(), self.skip);
        // Only an outside source can fail for another reason than the arguments.
        opened.map_err(|error| {
            if self.generator.is_outside() {
                Failure::work(error)
            } else {
                Failure::input(error)
            }
        })
    }

    /// An experiment with this one row, and as yet no battery.
    pub(super) fn experiment(&self) -> Experiment {
        let row = RowSettings {
            group: String::new(),
            generator: self.generator.clone(),
            seeding: self.seeding(),
            skip: None,
        };
        Experiment {
            skip: self.skip,
            rows: vec![row],
            ..Experiment::default()
        }
    }
}

#[derive(Args)]
pub(super) struct JobsOption {
    /// How many cores to use [default: all]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

impl JobsOption {
    pub(super) fn count(&self) -> usize {
        self.jobs.map_or_else(system::core_count, usize::from)
    }
}
