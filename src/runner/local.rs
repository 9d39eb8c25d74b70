//! Keeps this machine's cores busy with worker processes.

use std::collections::HashMap;
use std::time::Duration;

use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use super::process::{self, Exit, Message};
use super::scheduler::{Assignment, Resources, Scheduler};
use super::worker::{Job, Note};
use super::{Ending, Event, Observer, RunError, Signals, WorkerId, block_on, report_damage};
use crate::battery::{Tools, Unit};
use crate::experiment::Track;
use crate::store::Survey;
use crate::system;

/// How long a worker has to write its checkpoint once it is told to stop.
const GRACE: Duration = Duration::from_secs(10);

pub(crate) struct LocalRun<'a> {
    pub(crate) tracks: &'a [Track],
    pub(crate) jobs: usize,
    pub(crate) tools: &'a Tools,
}

impl LocalRun<'_> {
    pub(crate) fn run(
        &self,
        survey: &mut Survey<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Ending, RunError> {
        // A tenth is left for the system and for estimates that fall short.
        let memory_mib = system::available_memory_mib().map_or(u64::MAX, |mib| mib / 10 * 9);
        let (sender, messages) = unbounded_channel();
        let scheduler = Scheduler::new(Resources {
            cores: self.jobs,
            memory_mib,
        });
        let mut dispatcher = Dispatcher {
            survey,
            observer,
            scheduler,
            running: HashMap::new(),
            messages,
        };
        block_on(async {
            let mut signals = Signals::listen()?;
            let start = |survey: &Survey<'_>, assignment: &Assignment| {
                let (plan, track) = (survey.plan, assignment.track);
                let job = Job {
                    battery: plan.protocol.batteries[track.battery].clone(),
                    source: plan.rows[track.row].source.clone(),
                    skip: plan.subject(track).skip,
                    unit: assignment.unit.clone(),
                    threads: assignment.held.cores,
                    tools: self.tools.clone(),
                };
                process::spawn(survey.store, &job, sender.clone()).map_err(RunError::Spawn)
            };
            let ending = dispatcher.dispatch(self.tracks, start, &mut signals).await;
            let stopped = dispatcher.stop_workers(&mut signals).await;
            ending.and_then(|ending| stopped.map(|()| ending))
        })
    }
}

struct Dispatcher<'a, 'plan, 'observer> {
    survey: &'a mut Survey<'plan>,
    observer: &'a mut Observer<'observer>,
    scheduler: Scheduler,
    running: HashMap<WorkerId, Assignment>,
    messages: UnboundedReceiver<(WorkerId, Message)>,
}

impl Dispatcher<'_, '_, '_> {
    async fn dispatch(
        &mut self,
        tracks: &[Track],
        start: impl Fn(&Survey<'_>, &Assignment) -> Result<WorkerId, RunError>,
        signals: &mut Signals,
    ) -> Result<Ending, RunError> {
        for &track in tracks {
            self.survey.set_failure(track, None)?;
            // A run may have been killed between its last result and this.
            self.survey.pack(track)?;
            self.offer(track);
        }
        let mut ticks = tokio::time::interval(Duration::from_secs(1));
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            report_damage(self.survey, self.observer)?;
            while let Some(assignment) = self.scheduler.next() {
                let worker = start(self.survey, &assignment)?;
                let started = Event::Started {
                    worker,
                    track: assignment.track,
                    unit: assignment.unit.clone(),
                    cores: assignment.held.cores,
                };
                self.running.insert(worker, assignment);
                self.emit(started)?;
            }
            if self.running.is_empty() {
                return Ok(Ending::Exhausted);
            }
            tokio::select! {
                biased;
                ending = signals.next() => return Ok(ending),
                _ = ticks.tick() => self.emit(Event::Tick)?,
                Some((id, message)) = self.messages.recv() => self.receive(id, message)?,
            }
        }
    }

    fn emit(&mut self, event: Event) -> Result<(), RunError> {
        Ok((self.observer)(event, self.survey)?)
    }

    fn offer(&mut self, track: Track) {
        let ready = self.survey.ready(track).to_vec();
        self.scheduler.offer(track, ready);
    }

    fn receive(&mut self, id: WorkerId, message: Message) -> Result<(), RunError> {
        let track = self.running[&id].track;
        let exit = match message {
            Message::Note(Note::Warning(text)) => return self.emit(Event::Warning(text)),
            Message::Note(Note::Stored) => return self.refresh(track),
            Message::Ended(exit) => exit,
        };
        let assignment = self.running.remove(&id).expect("the worker was running");
        let what = match &assignment.unit {
            Unit::Tests { numbers, .. } if numbers.len() == 1 => format!("test {}: ", numbers[0]),
            Unit::Tests { .. } | Unit::Whole | Unit::Turn => String::new(),
        };
        let succeeded = matches!(exit, Exit::Done);
        self.scheduler.release(assignment, succeeded);
        self.refresh(track)?;
        self.emit(Event::Ended(id))?;
        self.survey.pack(track)?;
        // A stream that is read in order has nothing to go on from after a failure.
        if succeeded || self.survey.plan.rows[track.row].source.splits() {
            self.offer(track);
        }
        match exit {
            Exit::Done => Ok(()),
            Exit::StoreFailed(message) => Err(RunError::WorkerStore(message)),
            Exit::Failed(cause) => {
                let cause = what + &cause;
                self.survey.set_failure(track, Some(&cause))?;
                self.emit(Event::Failed(track, cause))
            }
        }
    }

    fn refresh(&mut self, track: Track) -> Result<(), RunError> {
        self.survey.refresh(track)?;
        self.emit(Event::Advanced(track))
    }

    /// Asks every worker to stop, waits, then kills. A second signal cuts the wait short.
    async fn stop_workers(&mut self, signals: &mut Signals) -> Result<(), RunError> {
        let tracks: Vec<_> = self
            .running
            .values()
            .map(|assignment| assignment.track)
            .collect();
        for signal in [libc::SIGTERM, libc::SIGKILL] {
            self.running
                .keys()
                .for_each(|&id| system::signal_group(id, signal));
            let deadline = tokio::time::Instant::now() + GRACE;
            while !self.running.is_empty() {
                tokio::select! {
                    Some((id, message)) = self.messages.recv() => {
                        if let Message::Ended(_) = message {
                            self.running.remove(&id);
                        }
                    }
                    _ = signals.next() => break,
                    () = tokio::time::sleep_until(deadline) => break,
                }
            }
        }
        for track in tracks {
            self.survey.refresh(track)?;
            self.survey.pack(track)?;
        }
        Ok(())
    }
}
