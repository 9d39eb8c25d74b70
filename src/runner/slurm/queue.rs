//! A store's tasks in the queues of all the clusters that took its jobs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::commands::{self, Clusters, QueuedTask};
use super::error::SlurmError;
use super::receipt::Receipt;
use super::submission::Submission;
use crate::battery::Scope;
use crate::experiment::Track;
use crate::runner::RunError;
use crate::store::{Store, StoreError, Survey};

const CANCELLED: &str = "slurm/cancelled";

pub(super) struct Queue {
    tasks: Vec<QueuedTask>,
    /// As they stood before the tasks were listed.
    receipts: BTreeMap<String, Receipt>,
}

impl Queue {
    pub(super) fn read(store: &Store) -> Result<Self, SlurmError> {
        let receipts = Receipt::load_all(store);
        let mut tasks = Vec::new();
        for clusters in clusters_in_use(&receipts) {
            tasks.extend(commands::queue(store, clusters)?);
        }
        // A named cluster may be the local one.
        let mut seen = HashSet::new();
        tasks.retain(|task| seen.insert((task.submission.clone(), task.job.clone(), task.index)));
        Ok(Self { tasks, receipts })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// The job of the submission `name` as the user is shown it, if it is in the queue.
    pub(super) fn job_of(&self, name: &str) -> Option<String> {
        let task = self.tasks.iter().find(|task| task.submission == name)?;
        Some(task.clusters.label(&task.job))
    }

    /// Brings the stored receipts into line with the queue.
    pub(super) fn settle_receipts(&self, store: &Store) -> Result<(), StoreError> {
        for (name, receipt) in &self.receipts {
            let settled = match receipt {
                Receipt::Awaited(clusters) if self.job_of(name).is_some() => {
                    Receipt::Accepted(clusters.clone())
                }
                Receipt::Awaited(_) => Receipt::Withdrawn,
                // Not sooner, since a site may rewrite the comment by which a job is known.
                Receipt::Accepted(_) if self.is_empty() => Receipt::Ended,
                Receipt::Accepted(_) | Receipt::Ended | Receipt::Withdrawn => continue,
            };
            settled.save(store, name)?;
        }
        Ok(())
    }

    /// The tracks of the survey's plan that some queued or running task may cover.
    pub(super) fn tracks_under_way(&self, survey: &Survey<'_>) -> HashSet<Track> {
        let plan = survey.plan;
        let mut indices: HashMap<&str, Vec<usize>> = HashMap::new();
        for task in &self.tasks {
            if self.receipts.get(&task.submission) != Some(&Receipt::Withdrawn) {
                indices
                    .entry(&task.submission)
                    .or_default()
                    .push(task.index);
            }
        }
        let mut queued: HashMap<String, Vec<Scope>> = HashMap::new();
        for (name, indices) in indices {
            // A task of ours that we cannot read could be doing anything, so all wait for it.
            let Ok(submission) = Submission::load(survey.store, name) else {
                return plan.tracks().collect();
            };
            let protocol = &submission.protocol;
            let tasks = indices
                .iter()
                .filter_map(|&index| submission.tasks.get(index));
            for (row, battery) in tasks.flatten() {
                let scopes = queued.entry(row.source.identity()).or_default();
                scopes.push(protocol.batteries[*battery].scope(row.subject(protocol)));
            }
        }
        let is_covered = |&track: &Track| {
            let scopes = queued.get(&plan.subject(track).source.identity());
            let mut scopes = scopes.into_iter().flatten();
            scopes.any(|scope| scope.shares_work(&plan.scope(track)))
        };
        plan.tracks().filter(is_covered).collect()
    }
}

/// Each is asked on its own: given a list, Slurm passes over a cluster that is down.
fn clusters_in_use(receipts: &BTreeMap<String, Receipt>) -> BTreeSet<&Clusters> {
    let named = receipts.values().filter_map(Receipt::clusters);
    named.chain([&Clusters::Local]).collect()
}

/// The store's tasks in Slurm's queues. A store that never used Slurm needs none installed.
pub(crate) fn queued_tasks(store: &Store) -> Result<Vec<QueuedTask>, SlurmError> {
    if store.path("slurm").is_dir() {
        Ok(commands::with_retries(|| Queue::read(store))?.tasks)
    } else {
        Ok(Vec::new())
    }
}

/// Cancels the store's tasks, and tells a waiting run not to submit them again.
pub(crate) fn cancel(store: &Store) -> Result<usize, RunError> {
    if !store.path("slurm").is_dir() {
        return Ok(0);
    }
    store.write_file(&store.path(CANCELLED), b"")?;
    let queue = commands::with_retries(|| Queue::read(store));
    // A cluster that does not answer must not spare the tasks on the others.
    let outcomes: Vec<_> = clusters_in_use(&Receipt::load_all(store))
        .into_iter()
        .map(|clusters| commands::with_retries(|| commands::cancel(store, clusters)))
        .collect();
    let queue = queue?;
    outcomes.into_iter().collect::<Result<(), _>>()?;
    queue.settle_receipts(store)?;
    Ok(queue.tasks.len())
}

/// Whether [`cancel`] has been called since the latest run began.
pub(super) fn is_cancelled(store: &Store) -> bool {
    store.path(CANCELLED).exists()
}

pub(super) fn forget_cancellation(store: &Store) {
    let _ = std::fs::remove_file(store.path(CANCELLED));
}
