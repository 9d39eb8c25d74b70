//! Decides which unit starts next: a state machine that knows nothing of processes.

use std::collections::{BTreeMap, HashSet};

use crate::battery::{Candidate, Threads, Unit};
use crate::experiment::Track;

/// How far down the queue to look for a unit that fits the free memory.
const LOOKAHEAD: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Resources {
    pub(super) cores: usize,
    pub(super) memory_mib: u64,
}

#[derive(Debug)]
pub(super) struct Assignment {
    pub(super) track: Track,
    pub(super) unit: Unit,
    pub(super) held: Resources,
}

pub(super) struct Scheduler {
    capacity: Resources,
    used: Resources,
    queue: BTreeMap<Track, Vec<Candidate>>,
    /// A unit is started once, so that one that fails or stores nothing cannot loop.
    started: HashSet<(Track, Unit)>,
}

impl Scheduler {
    pub(super) fn new(capacity: Resources) -> Self {
        let used = Resources {
            cores: 0,
            memory_mib: 0,
        };
        Self {
            capacity,
            used,
            queue: BTreeMap::new(),
            started: HashSet::new(),
        }
    }

    /// Replaces what is queued for `track`.
    pub(super) fn offer(&mut self, track: Track, mut candidates: Vec<Candidate>) {
        candidates.retain(|candidate| !self.started.contains(&(track, candidate.unit.clone())));
        if candidates.is_empty() {
            self.queue.remove(&track);
        } else {
            self.queue.insert(track, candidates);
        }
    }

    pub(super) fn next(&mut self) -> Option<Assignment> {
        let free_cores = self.capacity.cores - self.used.cores;
        let free_mib = self
            .capacity
            .memory_mib
            .saturating_sub(self.used.memory_mib);
        if free_cores == 0 {
            return None;
        }
        let waiting = || {
            self.queue.iter().flat_map(|(&track, queued)| {
                queued
                    .iter()
                    .enumerate()
                    .map(move |(index, candidate)| (track, index, candidate))
            })
        };
        // A unit too large for the machine is still tried, alone.
        let fits = |candidate: &Candidate| self.used.cores == 0 || candidate.memory_mib <= free_mib;
        let (track, index, _) = waiting()
            .take(LOOKAHEAD)
            .find(|(.., candidate)| fits(candidate))?;
        let fair_share = free_cores.div_ceil(waiting().take(free_cores).count());

        let mut queued = self.queue.remove(&track)?;
        let Candidate {
            unit,
            memory_mib,
            threads: Threads { most, mib_each },
        } = queued.remove(index);
        self.offer(track, queued);
        let affordable = free_mib.saturating_sub(memory_mib) / mib_each.max(1);
        let further = affordable.min(fair_share.min(most) as u64 - 1);
        let held = Resources {
            cores: 1 + further as usize,
            memory_mib: memory_mib + further * mib_each,
        };
        self.used.cores += held.cores;
        self.used.memory_mib += held.memory_mib;
        self.started.insert((track, unit.clone()));
        Some(Assignment { track, unit, held })
    }

    pub(super) fn release(&mut self, assignment: Assignment, succeeded: bool) {
        self.used.cores -= assignment.held.cores;
        self.used.memory_mib -= assignment.held.memory_mib;
        // A long stream gives its cores back now and then, so that they can be shared out anew.
        if succeeded && assignment.unit == Unit::Turn {
            self.started.remove(&(assignment.track, assignment.unit));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRACK: Track = Track { battery: 0, row: 0 };

    fn test(number: usize, memory_mib: u64) -> Candidate {
        Candidate {
            unit: Unit::Tests {
                numbers: vec![number],
                position: 0,
            },
            memory_mib,
            threads: Threads::ONE,
        }
    }

    fn turn() -> Vec<Candidate> {
        vec![Candidate {
            unit: Unit::Turn,
            memory_mib: 10,
            threads: Threads::any(10),
        }]
    }

    fn drain(scheduler: &mut Scheduler) -> Vec<Assignment> {
        std::iter::from_fn(|| scheduler.next()).collect()
    }

    #[test]
    fn memory_holds_back_large_units_and_small_ones_pass_them() {
        let mut scheduler = Scheduler::new(Resources {
            cores: 3,
            memory_mib: 100,
        });
        scheduler.offer(TRACK, vec![test(1, 70), test(2, 500), test(3, 20)]);
        let running = drain(&mut scheduler);
        assert_eq!(
            running
                .iter()
                .map(|a| a.held.memory_mib)
                .collect::<Vec<_>>(),
            [70, 20]
        );
        running
            .into_iter()
            .for_each(|assignment| scheduler.release(assignment, true));
        assert_eq!(drain(&mut scheduler)[0].held.memory_mib, 500);
    }

    #[test]
    fn long_streams_share_the_free_cores() {
        let mut scheduler = Scheduler::new(Resources {
            cores: 7,
            memory_mib: 1000,
        });
        (0..3).for_each(|row| scheduler.offer(Track { battery: 1, row }, turn()));
        assert_eq!(
            drain(&mut scheduler)
                .iter()
                .map(|a| a.held.cores)
                .collect::<Vec<_>>(),
            [3, 2, 2]
        );
    }

    #[test]
    fn further_threads_are_charged_at_their_own_rate() {
        let mut scheduler = Scheduler::new(Resources {
            cores: 8,
            memory_mib: 100,
        });
        let mut candidates = turn();
        candidates[0].memory_mib = 65;
        scheduler.offer(TRACK, candidates);
        let held = scheduler.next().unwrap().held;
        assert_eq!((held.cores, held.memory_mib), (4, 95));
    }

    #[test]
    fn only_a_turn_that_succeeded_is_started_again() {
        for (candidates, succeeded, again) in [
            (turn(), true, 1),
            (turn(), false, 0),
            (vec![test(1, 0)], true, 0),
        ] {
            let mut scheduler = Scheduler::new(Resources {
                cores: 1,
                memory_mib: 1000,
            });
            scheduler.offer(TRACK, candidates.clone());
            let assignment = scheduler.next().unwrap();
            scheduler.release(assignment, succeeded);
            scheduler.offer(TRACK, candidates);
            assert_eq!(drain(&mut scheduler).len(), again);
        }
    }
}
