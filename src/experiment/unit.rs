//! The pieces into which a plan's work divides, and what they cost.

use serde::{Deserialize, Serialize};

use super::{LongEngine, LongPlan, Plan, Protocol, Row};
use crate::battery::longrun::Fold;

/// Rough CPU costs, for estimates alone.
const SECONDS_PER_TIMED_VALUE: f64 = 0.2e-9;
const LONG_STREAM_MIB: u64 = 256;
const PRACTRAND_MIB: u64 = 4096;

/// The three things measured for a row, in the order in which they are started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Column {
    Crush,
    Timing,
    Long,
}

/// One column of one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Track {
    pub(crate) column: Column,
    pub(crate) row: usize,
}

/// What one worker process does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Unit {
    /// TestU01 tests, each starting where the last ended. Just one, if the stream can jump.
    Tests {
        numbers: Vec<usize>,
        position: u64,
    },
    Timing,
    /// Takes a long stream further, from its checkpoint if it has one.
    Stretch,
}

impl Plan {
    pub(crate) fn tracks(&self) -> impl Iterator<Item = Track> {
        let of_column = move |column| (0..self.rows.len()).map(move |row| Track { column, row });
        let all = [Column::Crush, Column::Timing, Column::Long]
            .into_iter()
            .flat_map(of_column);
        all.filter(|track| self.protocol.has(track.column, &self.rows[track.row]))
    }

    /// Names a track in messages.
    pub(crate) fn describe(&self, track: Track) -> String {
        let work = match (track.column, &self.protocol.crush, &self.protocol.long) {
            (Column::Crush, Some(crush), _) => crush.battery.to_string(),
            (Column::Long, _, Some(long)) => long.engine.name().into(),
            _ => "timing".into(),
        };
        format!("{}: {work}", self.rows[track.row].source)
    }
}

impl Protocol {
    pub(crate) fn has(&self, column: Column, row: &Row) -> bool {
        match column {
            Column::Crush => self.crush.is_some(),
            // The time to read a pipe or a file says nothing of the generator behind it.
            Column::Timing => self.timed_values.is_some() && !row.source.generator.is_outside(),
            Column::Long => self.long.is_some(),
        }
    }

    /// Whether the two would write the same records for `column`, as far as both go.
    pub(crate) fn shares_work(&self, other: &Self, column: Column) -> bool {
        let crush = |protocol: &Self| {
            protocol
                .crush
                .as_ref()
                .map(|crush| (protocol.skip, crush.label(), crush.version.clone()))
        };
        let long = |protocol: &Self| {
            protocol
                .long
                .as_ref()
                .map(|long| (protocol.skip, long.engine.clone(), long.fold))
        };
        match column {
            Column::Crush => crush(self) == crush(other),
            Column::Timing => self.timed_values == other.timed_values,
            Column::Long => long(self) == long(other),
        }
    }

    /// The CPU time of one row's column; for a long stream, if nothing is rejected.
    pub(crate) fn seconds(&self, column: Column) -> f64 {
        match column {
            Column::Crush => self
                .crush
                .iter()
                .flat_map(|crush| {
                    crush
                        .numbers()
                        .into_iter()
                        .map(|number| crush.battery.demand(number, crush.engine).seconds)
                })
                .sum(),
            Column::Timing => self.timed_values.unwrap_or(0) as f64 * SECONDS_PER_TIMED_VALUE,
            Column::Long => self
                .long
                .as_ref()
                .map_or(0.0, |long| long.seconds(long.max_length.bytes())),
        }
    }

    /// The memory of a worker with one thread.
    pub(crate) fn memory_mib(&self, unit: &Unit) -> u64 {
        match (
            unit,
            &self.crush,
            self.long.as_ref().map(|long| &long.engine),
        ) {
            (Unit::Tests { numbers, .. }, Some(crush), _) => numbers
                .iter()
                .map(|&number| crush.battery.demand(number, crush.engine).memory_mib)
                .max()
                .unwrap_or(0),
            (Unit::Stretch, _, Some(LongEngine::PractRand { .. })) => PRACTRAND_MIB,
            (Unit::Stretch, ..) => LONG_STREAM_MIB,
            _ => 0,
        }
    }

    /// How many values past the warm-up the batteries may reach.
    pub(crate) fn reach(&self) -> u64 {
        let crush = self.crush.as_ref().map_or(0, |crush| crush.usual_draws());
        crush.max(
            self.long
                .as_ref()
                .map_or(0, |long| long.max_length.bytes() / 4),
        )
    }
}

impl LongPlan {
    pub(crate) fn seconds(&self, bytes: u64) -> f64 {
        let per_gib = match (&self.engine, self.fold == Fold::Low1) {
            (LongEngine::Longrun { .. }, true) => 0.09,
            (LongEngine::Longrun { .. }, false) => 1.6,
            (_, true) => 0.4,
            (_, false) => 10.0,
        };
        per_gib * bytes as f64 / f64::from(1 << 30)
    }
}
