//! Every battery that the command line knows.

use std::ops::Deref;
use std::sync::Arc;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::interface::Battery;
use super::kind::Kind;
use crate::text::{UnknownName, choose};

const KINDS: &[&[Kind]] = &[
    super::testu01::crush::KINDS,
    super::practrand::KINDS,
    super::longrun::KINDS,
    super::longrun_full::KINDS,
    super::testu01::bit_batteries::KINDS,
    super::dieharder::KINDS,
    super::timing::KINDS,
];

pub(crate) fn kinds() -> impl Iterator<Item = &'static Kind> {
    KINDS.iter().copied().flatten()
}

pub(crate) fn find(name: &str) -> Result<&'static Kind, UnknownName> {
    let choices: Vec<_> = kinds().map(|kind| (kind.name, kind)).collect();
    choose("battery", name, &choices)
}

/// A battery in a plan. It is stored as its name and its settings.
#[derive(Clone, Debug)]
pub(crate) struct Planned(Arc<dyn Battery>);

impl From<Box<dyn Battery>> for Planned {
    fn from(battery: Box<dyn Battery>) -> Self {
        Self(battery.into())
    }
}

impl Deref for Planned {
    type Target = dyn Battery;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Entry {
    name: String,
    settings: serde_json::Value,
}

impl Planned {
    fn entry(&self) -> Entry {
        Entry {
            name: self.0.name().into(),
            settings: (*self.0).settings(),
        }
    }
}

impl PartialEq for Planned {
    fn eq(&self, other: &Self) -> bool {
        self.entry() == other.entry()
    }
}

impl Serialize for Planned {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.entry().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Planned {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Entry { name, settings } = Entry::deserialize(deserializer)?;
        let kind = find(&name).map_err(D::Error::custom)?;
        Ok((kind.load)(settings).map_err(D::Error::custom)?.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::program::Tools;
    use crate::battery::record::Records;
    use crate::battery::settings::Settings;
    use crate::battery::subject::{Source, Subject};
    use crate::battery::testu01::bit_batteries;

    #[test]
    fn every_battery_reads_back_from_a_plan_and_starts_unfinished() {
        let source = Source::built_in("L59");
        let subject = Subject {
            source: &source,
            skip: 0,
        };
        let needs_library = |kind: &&Kind| bit_batteries::KINDS.contains(kind);
        for kind in kinds().filter(|kind| cfg!(testu01) || !needs_library(kind)) {
            let planned: Planned = (kind.plan)(&Settings::default(), &mut Tools::default())
                .unwrap()
                .into();
            let read: Planned = serde_json::from_value(serde_json::json!(planned)).unwrap();
            assert_eq!((read.name(), &read), (kind.name, &planned));
            assert_eq!(read.scope(subject).battery, kind.name);

            let records = Records::default();
            let progress = read.progress(subject, &records);
            assert!(
                !progress.is_finished && progress.stored.is_none(),
                "{kind:?}"
            );
            assert_eq!(progress.ready.is_empty(), read.absence().is_some());
            assert_eq!(read.assess(subject, &records).score.shape(), read.shape());
        }
    }
}
