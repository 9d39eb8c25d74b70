//! The checked plan: all that decides the results, and nothing about where they are computed.

use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::settings::{Experiment, ExperimentError, RowSettings};
use crate::battery::{Battery, Extent, Planned, Progress, Records, Scope, Source, Subject, Tools};
use crate::generator::plugin::Probes;
use crate::generator::{Access, Generator, Hasher, Seeding, Settled};

/// Leaves room for the longest run below 2^63, where streams end.
const MOST_SKIPPED: u64 = (1 << 63) - (1 << 50);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) title: String,
    pub(crate) protocol: Protocol,
    pub(crate) rows: Vec<Row>,
}

/// What is done to every row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Protocol {
    pub(crate) skip: u64,
    /// In the order in which they are started.
    pub(crate) batteries: Vec<Planned>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) group: String,
    pub(crate) source: Source,
    /// Its warm-up, if that is not the protocol's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) skip: Option<u64>,
    /// How many values after the warm-up one instance starts to repeat another.
    pub(crate) replay_start: Option<u64>,
}

/// One battery on one row, by their indices in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Track {
    pub(crate) battery: usize,
    pub(crate) row: usize,
}

impl Plan {
    /// Whether it comes from `test` or `verify`; an experiment always has a title.
    pub(crate) fn is_single_test(&self) -> bool {
        self.title.is_empty()
    }

    pub(crate) fn tracks(&self) -> impl Iterator<Item = Track> {
        let of_battery = |battery| (0..self.rows.len()).map(move |row| Track { battery, row });
        let all = (0..self.protocol.batteries.len()).flat_map(of_battery);
        all.filter(|&track| self.battery(track).applies_to(self.subject(track).source))
    }

    pub(crate) fn battery(&self, track: Track) -> &dyn Battery {
        &*self.protocol.batteries[track.battery]
    }

    pub(crate) fn subject(&self, track: Track) -> Subject<'_> {
        self.rows[track.row].subject(&self.protocol)
    }

    /// The warm-up of `rows`, if they all have the same.
    pub(crate) fn common_skip<'a>(&self, rows: impl IntoIterator<Item = &'a Row>) -> Option<u64> {
        let mut skips = rows.into_iter().map(|row| row.subject(&self.protocol).skip);
        let first = skips.next()?;
        skips.all(|skip| skip == first).then_some(first)
    }

    pub(crate) fn scope(&self, track: Track) -> Scope {
        self.battery(track).scope(self.subject(track))
    }

    /// Where the track stands before any of its work is done.
    pub(crate) fn outlook(&self, track: Track) -> Progress {
        let (battery, subject) = (self.battery(track), self.subject(track));
        battery.progress(subject, &Records::default())
    }

    /// Names a track in messages.
    pub(crate) fn describe(&self, track: Track) -> String {
        format!("{}: {}", self.rows[track.row], self.battery(track).name())
    }

    fn check(&self) -> Result<(), String> {
        for track in self.tracks() {
            self.battery(track).check(self.subject(track))?;
        }
        self.check_batteries_differ()?;
        self.check_read_once()
    }

    /// Two that share results would count each of them twice.
    fn check_batteries_differ(&self) -> Result<(), String> {
        let of_first_row =
            (0..self.protocol.batteries.len()).map(|battery| Track { battery, row: 0 });
        let scopes: Vec<_> = of_first_row.map(|track| self.scope(track)).collect();
        for (index, scope) in scopes.iter().enumerate() {
            let is_same = |other: &Scope| {
                (&other.battery, &other.variant) == (&scope.battery, &scope.variant)
            };
            if scopes[..index].iter().any(is_same) {
                return Err(format!(
                    "{} is asked for twice with settings that share results; keep one entry, with all the tests or the greater length",
                    scope.battery
                ));
            }
        }
        Ok(())
    }

    fn check_read_once(&self) -> Result<(), String> {
        let mut earlier: Vec<&Generator> = Vec::new();
        for track in self.tracks() {
            let generator = &self.rows[track.row].source.generator;
            if generator.access() != Access::Once {
                continue;
            }
            let is_shared = earlier.iter().any(|&earlier| {
                earlier == generator || earlier.reads_stdin() && generator.reads_stdin()
            });
            if is_shared
                || matches!(
                    self.scope(track).extent,
                    Extent::Tests { retested: true, .. }
                )
            {
                return Err(format!(
                    "{generator} can be read only once, so it serves one row and one battery, with no retest; use file(PATH) or command(PROGRAM) for more"
                ));
            }
            earlier.push(generator);
        }
        Ok(())
    }
}

impl Row {
    pub(crate) fn subject(&self, protocol: &Protocol) -> Subject<'_> {
        Subject {
            source: &self.source,
            skip: self.skip.unwrap_or(protocol.skip),
        }
    }

    /// log2 of the bytes after which the replay starts; 0 where it starts at once.
    pub(crate) fn replay_log2(&self) -> Option<f64> {
        self.replay_start
            .map(|values| (4.0 * values as f64).max(1.0).log2())
    }
}

/// Its name in messages.
impl std::fmt::Display for Row {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.skip {
            Some(skip) => write!(f, "{} (skip {skip})", self.source),
            None => self.source.fmt(f),
        }
    }
}

impl Experiment {
    /// Notes in `tools` where the batteries' programs are.
    pub(crate) fn plan(
        &self,
        tools: &mut Tools,
        hash: &mut Hasher<'_>,
    ) -> Result<Plan, ExperimentError> {
        let mut batteries = Vec::new();
        for request in &self.batteries.wanted {
            batteries.extend(request.plan(tools).map_err(ExperimentError::Impossible)?);
        }
        batteries.sort_by_key(|battery| battery.shape());
        let skip = self.skip;
        let wanted = batteries.iter().map(|battery| battery.most_length_wanted());
        let wanted = wanted.max().unwrap_or(0);
        let mut probes = Probes::default();
        let rows = (self.rows.iter()).map(|row| row.plan(skip, wanted, hash, &mut probes));
        let plan = Plan {
            title: self.title.clone(),
            protocol: Protocol { skip, batteries },
            rows: rows.collect::<Result<_, _>>()?,
        };
        plan.check().map_err(ExperimentError::Impossible)?;
        Ok(plan)
    }

    /// Whether `plan` has a battery in place of one that the machine lacks.
    pub(crate) fn falls_back_in(&self, plan: &Plan) -> bool {
        let batteries = &plan.protocol.batteries;
        let is_planned = |name| batteries.iter().any(|battery| battery.name() == name);
        let mut firsts = self
            .batteries
            .wanted
            .iter()
            .filter_map(|request| request.kinds.first());
        firsts.any(|kind| !is_planned(kind.name))
    }
}

pub(crate) fn check_skip(skip: u64) -> Result<(), ExperimentError> {
    if skip > MOST_SKIPPED {
        return Err(ExperimentError::Impossible(format!(
            "a skip of {skip} is over the limit of 2^63 - 2^50"
        )));
    }
    Ok(())
}

impl RowSettings {
    /// The batteries may want so many words after the warm-up.
    fn plan(
        &self,
        usual_skip: u64,
        wanted: u64,
        hash: &mut Hasher<'_>,
        probes: &mut Probes,
    ) -> Result<Row, ExperimentError> {
        let (seeding, skip) = (self.seeding, self.skip.unwrap_or(usual_skip));
        check_skip(skip)?;
        let most_decoded = if wanted > 0 { skip + wanted } else { 0 };
        let fingerprint = fingerprint(&self.generator, seeding, hash)?;
        let Settled {
            generator,
            plugins_jump,
        } = probes.settle(&self.generator)?;
        generator
            .check_seeding(seeding)
            .map_err(|error| ExperimentError::Impossible(error.to_string()))?;
        Ok(Row {
            group: self.group.clone(),
            skip: (skip != usual_skip).then_some(skip),
            replay_start: generator.replay_start(seeding, skip),
            source: Source {
                fingerprint,
                length: generator.length(most_decoded)?,
                plugins_jump,
                generator,
                seeding,
            },
        })
    }
}

fn fingerprint(
    generator: &Generator,
    seeding: Seeding,
    hash: &mut Hasher<'_>,
) -> Result<Option<String>, ExperimentError> {
    if generator.access() == Access::Once {
        // Nothing tells whether a pipe gives what it gave before, so no run reuses another's results.
        let now = SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        return Ok(Some(format!("read once, {} ns after 1970", now.as_nanos())));
    }
    Ok(generator.fingerprint_by(seeding, hash)?)
}
