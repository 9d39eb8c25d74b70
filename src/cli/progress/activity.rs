//! The units that are running now, and the time that they have had.

use std::collections::HashMap;
use std::time::Instant;

use crate::battery::{Extent, Unit};
use crate::experiment::Track;
use crate::report::one_line;
use crate::runner::WorkerId;
use crate::store::Survey;
use crate::text::shortened;

/// Further units are only counted.
const MOST_NAMED: usize = 6;
const MOST_NAME_LETTERS: usize = 48;

struct Running {
    worker: WorkerId,
    track: Track,
    unit: Unit,
    /// How many it keeps busy, on average.
    cores: f64,
    /// When it started or, in a unit that stores as it goes, when it last did.
    charged: Instant,
}

impl Running {
    fn uncharged_seconds(&self) -> f64 {
        self.cores * self.charged.elapsed().as_secs_f64()
    }

    /// Single tests of one track run side by side, so what the track gains may be another's.
    fn is_single_test(&self) -> bool {
        matches!(&self.unit, Unit::Tests { numbers, .. } if numbers.len() == 1)
    }

    fn describe(&self, survey: &Survey<'_>) -> String {
        let (plan, track) = (survey.plan, self.track);
        let (battery, progress) = (plan.battery(track), &survey.state(track).progress);
        let now = match progress.ready.first() {
            Some(next) if !self.is_single_test() => &next.unit,
            _ => &self.unit,
        };
        let what = match (now, &progress.stored) {
            (Unit::Tests { numbers, .. }, _) => {
                let name = battery
                    .test_name(numbers[0])
                    .map(|name| format!(" ({name})"));
                format!(" test {}{}", numbers[0], name.unwrap_or_default())
            }
            (Unit::Turn | Unit::Whole, Some(Extent::Length { log2, .. })) => {
                format!(", results stored to 2^{log2} bytes")
            }
            (Unit::Turn | Unit::Whole, _) => String::new(),
        };
        let row = match plan.rows.len() {
            1 => String::new(),
            _ => format!("row {}, ", track.row + 1),
        };
        let source = one_line(&plan.rows[track.row].to_string());
        let source = shortened(&source, MOST_NAME_LETTERS);
        format!("{row}{source}: {}{what}", battery.name())
    }
}

#[derive(Default)]
pub(super) struct Activity {
    /// The oldest first.
    running: Vec<Running>,
}

impl Activity {
    pub(super) fn start(&mut self, worker: WorkerId, track: Track, unit: Unit, cores: f64) {
        self.running.push(Running {
            worker,
            track,
            unit,
            cores,
            charged: Instant::now(),
        });
    }

    /// The worker's track, and its core-seconds that were not yet charged.
    pub(super) fn end(&mut self, worker: WorkerId) -> Option<(Track, f64)> {
        let index = self.running.iter().position(|own| own.worker == worker)?;
        let ended = self.running.remove(index);
        Some((ended.track, ended.uncharged_seconds()))
    }

    /// The core-seconds behind what `track` has just stored, unless they are charged at the unit's end.
    pub(super) fn charge(&mut self, track: Track) -> Option<f64> {
        let mut running = self.running.iter_mut();
        let own = running.find(|own| own.track == track && !own.is_single_test())?;
        let seconds = own.uncharged_seconds();
        own.charged = Instant::now();
        Some(seconds)
    }

    pub(super) fn uncharged_seconds(&self) -> HashMap<Track, f64> {
        let mut seconds = HashMap::new();
        for own in &self.running {
            *seconds.entry(own.track).or_default() += own.uncharged_seconds();
        }
        seconds
    }

    /// A line for each unit, the oldest first.
    pub(super) fn lines(&self, survey: &Survey<'_>) -> Vec<String> {
        let named = self.running.iter().take(MOST_NAMED);
        let others = self.running.len().saturating_sub(MOST_NAMED);
        let others = (others > 0).then(|| format!("{others} more"));
        named
            .map(|own| own.describe(survey))
            .chain(others)
            .collect()
    }
}
