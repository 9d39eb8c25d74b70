//! How far a store has got with a plan.

use std::collections::{HashMap, HashSet};

use super::disk::Store;
use super::error::StoreError;
use super::shelf::{Room, Shelf};
use crate::battery::{Assessment, Candidate, Progress, Records, Unit};
use crate::experiment::{Plan, Track};

pub(crate) struct Survey<'a> {
    pub(crate) store: &'a Store,
    pub(crate) plan: &'a Plan,
    tracks: HashMap<Track, TrackState>,
    /// Records that were passed over. One is met again at each refresh until it is replaced.
    pub(super) damage: Vec<StoreError>,
    reported: HashSet<String>,
}

#[derive(Debug)]
pub(crate) struct TrackState {
    records: Records,
    pub(crate) progress: Progress,
    /// Why the latest attempt failed, if the track is unfinished.
    pub(crate) failure: Option<String>,
}

impl<'a> Survey<'a> {
    pub(crate) fn take(store: &'a Store, plan: &'a Plan) -> Result<Self, StoreError> {
        let mut survey = Self {
            store,
            plan,
            tracks: HashMap::new(),
            damage: Vec::new(),
            reported: HashSet::new(),
        };
        for track in plan.tracks() {
            survey.refresh(track)?;
        }
        Ok(survey)
    }

    fn shelf(
        &self,
        room: Room,
        track: Track,
        damage: &mut Vec<StoreError>,
    ) -> Result<Shelf<'a>, StoreError> {
        let (battery, subject) = (self.plan.battery(track), self.plan.subject(track));
        self.store
            .shelf(room, subject.source, battery.name(), damage)
    }

    /// Reads one track afresh.
    pub(crate) fn refresh(&mut self, track: Track) -> Result<(), StoreError> {
        let (plan, mut damage) = (self.plan, Vec::new());
        let records = self.shelf(Room::Records, track, &mut damage)?.records();
        let progress = plan.battery(track).progress(plan.subject(track), &records);
        let failure = if progress.is_finished {
            None
        } else {
            self.store.failure(plan, track, &mut damage)?
        };
        self.damage.append(&mut damage);
        let state = TrackState {
            records,
            progress,
            failure,
        };
        self.tracks.insert(track, state);
        Ok(())
    }

    /// Takes `records` that are in no store as all of `track`'s, with what stopped the work on it.
    pub(crate) fn hold(&mut self, track: Track, records: Records, failure: Option<String>) {
        let progress = (self.plan.battery(track)).progress(self.plan.subject(track), &records);
        let state = TrackState {
            records,
            failure: failure.filter(|_| !progress.is_finished),
            progress,
        };
        self.tracks.insert(track, state);
    }

    /// If `track` is finished, leaves its battery's records in one file.
    pub(crate) fn pack(&self, track: Track) -> Result<(), StoreError> {
        if self.is_finished(track) {
            let mut shelf = self.shelf(Room::Records, track, &mut Vec::new())?;
            shelf.pack_and_mend()?;
        }
        Ok(())
    }

    /// A message for each damaged record that has not had one.
    pub(crate) fn new_damage(&mut self) -> Vec<String> {
        let messages = self.damage.drain(..).map(|error| error.to_string());
        messages
            .filter(|message| self.reported.insert(message.clone()))
            .collect()
    }

    /// Stores why `track` failed, or with `None` that a new attempt begins.
    pub(crate) fn set_failure(
        &mut self,
        track: Track,
        cause: Option<&str>,
    ) -> Result<(), StoreError> {
        let state = self.tracks.get_mut(&track).expect("it is the plan's");
        let before = std::mem::replace(&mut state.failure, cause.map(Into::into));
        if before.is_some() || cause.is_some() {
            self.store.save_failure(self.plan, track, cause)?;
        }
        Ok(())
    }

    /// # Panics
    /// If `track` is not one of the plan's.
    pub(crate) fn state(&self, track: Track) -> &TrackState {
        &self.tracks[&track]
    }

    /// Those of one row.
    pub(crate) fn tracks_of(&self, row: usize) -> impl Iterator<Item = Track> {
        let batteries = 0..self.plan.protocol.batteries.len();
        let all = batteries.map(move |battery| Track { battery, row });
        all.filter(|track| self.tracks.contains_key(track))
    }

    pub(crate) fn assess(&self, track: Track) -> Assessment<'_> {
        let (battery, subject) = (self.plan.battery(track), self.plan.subject(track));
        battery.assess(subject, &self.state(track).records)
    }

    pub(crate) fn is_finished(&self, track: Track) -> bool {
        self.state(track).progress.is_finished
    }

    /// The units of `track` that can be started now.
    pub(crate) fn ready(&self, track: Track) -> &[Candidate] {
        &self.state(track).progress.ready
    }

    /// Grows with all work on `track` that a later attempt will not have to repeat.
    pub(crate) fn headway(&self, track: Track) -> Result<u64, StoreError> {
        let checkpoints = self.shelf(Room::Checkpoints, track, &mut Vec::new())?;
        let checkpoints = checkpoints.records();
        let series = checkpoints
            .iter()
            .filter_map(|record| record.outcome.series());
        let bytes: u64 = series.map(|series| series.bytes).sum();
        Ok(bytes + self.state(track).progress.pieces_done)
    }

    /// Whether `track` must go over its stored part again, as a long stream does without a checkpoint.
    pub(crate) fn starts_again(&self, track: Track) -> bool {
        let progress = &self.state(track).progress;
        let repeats = |next: &Candidate| match next.unit {
            Unit::Whole => true,
            Unit::Turn => self.headway(track).is_ok_and(|bytes| bytes == 0),
            Unit::Tests { .. } => false,
        };
        progress.seconds_done > 0.0 && progress.ready.first().is_some_and(repeats)
    }

    /// The estimated CPU time that `track` still needs, if it rejects nothing.
    pub(crate) fn seconds_left(&self, track: Track) -> f64 {
        let progress = &self.state(track).progress;
        if progress.ready.is_empty() {
            return 0.0;
        }
        (progress.seconds_in_all - progress.seconds_done).max(0.0)
    }
}
