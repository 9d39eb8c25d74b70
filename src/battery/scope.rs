//! What a battery sets out to do to a stream, so as to tell when one plan takes another's place.

use serde::{Deserialize, Serialize};

/// Thresholds have no part in it, since they only read the same results in another way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scope {
    pub(crate) battery: String,
    /// As in [`Work`](super::record::Work).
    pub(crate) variant: String,
    /// The position of the first value read.
    pub(crate) start: u64,
    pub(crate) version: String,
    pub(crate) extent: Extent,
}

impl Scope {
    /// Whether the two would write the same records, as far as both go.
    pub(crate) fn shares_work(&self, other: &Self) -> bool {
        let same_tests = match (&self.extent, &other.extent) {
            (Extent::Tests { numbers: ours, .. }, Extent::Tests { numbers, .. }) => ours == numbers,
            (Extent::Tests { .. } | Extent::Length { .. } | Extent::Whole, _) => true,
        };
        same_tests
            && (&self.battery, &self.variant) == (&other.battery, &other.variant)
            && (self.start, &self.version) == (other.start, &other.version)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Extent {
    Tests { numbers: Vec<usize>, retested: bool },
    Length { log2: u32, past_rejection: bool },
    Whole,
}

impl Extent {
    /// Empty unless the battery is a list of tests.
    pub(crate) fn tests(&self) -> &[usize] {
        match self {
            Self::Tests { numbers, .. } => numbers,
            Self::Length { .. } | Self::Whole => &[],
        }
    }

    pub(crate) fn goes_past_rejection(&self) -> bool {
        matches!(
            self,
            Self::Length {
                past_rejection: true,
                ..
            }
        )
    }

    pub(crate) fn includes(&self, other: &Self) -> bool {
        match (self, other) {
            // Each test starts where the last ended, and the retests after them all.
            (
                Self::Tests { numbers, retested },
                Self::Tests {
                    numbers: part,
                    retested: true,
                },
            ) => *retested && numbers == part,
            (
                Self::Tests { numbers, .. },
                Self::Tests {
                    numbers: part,
                    retested: false,
                },
            ) => numbers.starts_with(part),
            (
                Self::Length {
                    log2,
                    past_rejection,
                },
                Self::Length {
                    log2: other_log2,
                    past_rejection: other_past,
                },
            ) => log2 >= other_log2 && past_rejection >= other_past,
            (Self::Whole, Self::Whole) => true,
            (Self::Tests { .. } | Self::Length { .. } | Self::Whole, _) => false,
        }
    }
}
