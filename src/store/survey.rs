//! How far a store has got with a plan.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::disk::Store;
use super::error::StoreError;
use super::shelf::{Room, Shelf};
use crate::battery::{Assessment, Candidate, Effort, Progress, Records, Unit};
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
    /// Found on demand, since it takes a reading of the checkpoint.
    kept: OnceLock<Effort>,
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
            kept: OnceLock::new(),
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
            kept: OnceLock::new(),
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

    fn checkpoints(&self, track: Track) -> Result<Records, StoreError> {
        let shelf = self.shelf(Room::Checkpoints, track, &mut Vec::new())?;
        Ok(shelf.records())
    }

    /// Grows with all work on `track` that a later attempt will not have to repeat.
    pub(crate) fn headway(&self, track: Track) -> Result<u64, StoreError> {
        let checkpoints = self.checkpoints(track)?;
        let series = checkpoints
            .iter()
            .filter_map(|record| record.outcome.series());
        let bytes: u64 = series.map(|series| series.bytes).sum();
        Ok(bytes + self.state(track).progress.pieces_done)
    }

    /// The stored work on `track` that a new attempt will not repeat. A long stream goes on from
    /// its checkpoint, which may be gone or lie behind its stored lengths.
    pub(crate) fn kept(&self, track: Track) -> Effort {
        let state = self.state(track);
        let stored = state.progress.done;
        let next = self.ready(track).first().map(|next| &next.unit);
        *state.kept.get_or_init(|| match next {
            Some(Unit::Whole) => Effort::default(),
            Some(Unit::Turn) if stored.values > 0.0 => {
                // If they cannot be read, the worker will say so.
                let checkpoints = self.checkpoints(track).unwrap_or_default();
                let (battery, subject) = (self.plan.battery(track), self.plan.subject(track));
                let checkpointed = battery.progress(subject, &checkpoints).done;
                if checkpointed.values < stored.values {
                    checkpointed
                } else {
                    stored
                }
            }
            Some(Unit::Turn | Unit::Tests { .. }) | None => stored,
        })
    }

    /// Whether `track` must go over all of its stored part again.
    pub(crate) fn starts_again(&self, track: Track) -> bool {
        self.state(track).progress.done.seconds > 0.0 && self.kept(track).seconds == 0.0
    }

    /// The estimated CPU time that `track` still needs with a fast generator, if it rejects nothing.
    pub(crate) fn seconds_left(&self, track: Track) -> f64 {
        let progress = &self.state(track).progress;
        if progress.ready.is_empty() {
            return 0.0;
        }
        (progress.in_all.seconds - self.kept(track).seconds).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::battery::{Outcome, Record, Tools};
    use crate::experiment::Experiment;
    use crate::runner::worker::in_memory;

    const TRACK: Track = Track { battery: 0, row: 0 };

    fn plan(log2: u32) -> Plan {
        let text = format!(
            "[[batteries]]\nname = 'longrun'\nmax_length = '2^{log2}'\n[[rows]]\ngenerators = ['pcg32']"
        );
        let experiment = Experiment::from_bytes(Path::new("e.toml"), text.as_bytes()).unwrap();
        let plan = experiment.plan(&mut Tools::default(), &mut |_| Ok(String::new()));
        plan.unwrap()
    }

    fn records(log2: u32) -> Vec<Record> {
        let plan = plan(log2);
        let (battery, subject) = (plan.battery(TRACK), plan.subject(TRACK));
        let (records, failure) = in_memory::run(battery, subject, &Tools::default(), 1);
        assert!(failure.is_none(), "{failure:?}");
        records.iter().cloned().collect()
    }

    fn checkpoint(record: Record) -> Record {
        let outcome = Outcome::Checkpoint {
            so_far: record.outcome.series().unwrap().clone(),
            state: String::new(),
        };
        Record { outcome, ..record }
    }

    #[test]
    fn a_long_stream_needs_all_the_time_past_its_checkpoint() {
        let folder = tempfile::tempdir().unwrap();
        let (store, _lock) = Store::claim(folder.path()).unwrap();
        let plan = plan(24);
        let source = plan.subject(TRACK).source;
        let add = |room, records| {
            let shelf = store.shelf(room, source, "longrun", &mut Vec::new());
            shelf.unwrap().add(source, records).unwrap();
        };
        let mut survey = Survey::take(&store, &plan).unwrap();
        let whole = survey.seconds_left(TRACK);
        assert!(!survey.starts_again(TRACK));

        add(Room::Records, records(23));
        survey.refresh(TRACK).unwrap();
        assert_eq!(survey.seconds_left(TRACK), whole);
        assert!(survey.starts_again(TRACK));

        for (log2, share_left) in [(22, 0.75), (23, 0.5)] {
            let checkpoints = records(log2).into_iter().map(checkpoint);
            add(Room::Checkpoints, checkpoints.collect());
            survey.refresh(TRACK).unwrap();
            assert!((survey.seconds_left(TRACK) / whole - share_left).abs() < 1e-9);
            assert!(!survey.starts_again(TRACK));
        }
    }
}
