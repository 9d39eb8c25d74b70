//! When a long stream has been tested enough.

use std::fmt::Display;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::fold::Fold;
use super::scope::Extent;
use super::settings::{Form, Key, Settings};
use super::statistic::{Milestone, Statistic};
use super::subject::Subject;
use crate::text::Length;

pub(super) const FOLD: Key<Fold> = Key::new("fold", Form::Text);
pub(super) const MAX_LENGTH: Key<Length> = Key::new("max_length", Form::Text);
pub(super) const THRESHOLD: Key<f64> = Key::threshold("threshold");
pub(super) const KEEP_GOING: Key<bool> = Key::new("keep_going", Form::Flag);

/// The paper's bound on q.
pub(crate) const PAPERS_THRESHOLD: f64 = 1e-5;

/// For a battery that folds a 64-bit source as such.
pub(crate) fn odd_skip_warning(battery: &str) -> String {
    format!(
        "the skip counts 32-bit halves and is odd, so on a 64-bit source {battery} starts one later, at a whole value"
    )
}

/// The settings that all long-stream batteries have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub(crate) fold: Fold,
    pub(crate) max_length: Length,
    pub(crate) threshold: f64,
    pub(crate) keep_going: bool,
    /// No length was asked for, so a source that ends is tested as far as it goes.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) ends_with_source: bool,
}

impl Limits {
    pub(super) fn new(settings: &Settings, default_threshold: f64) -> Result<Self, String> {
        let asked = settings.get(&MAX_LENGTH)?;
        Ok(Self {
            fold: settings.get(&FOLD)?.unwrap_or_default(),
            max_length: asked.unwrap_or(Length::PAPER),
            threshold: settings.get(&THRESHOLD)?.unwrap_or(default_threshold),
            keep_going: settings.get(&KEEP_GOING)?.unwrap_or(false),
            ends_with_source: asked.is_none(),
        })
    }

    /// The limits for a source that has so many bytes past the start, where that is known.
    pub(super) fn cut_to(mut self, source_bytes: Option<u64>) -> Self {
        if let Some(bytes) = source_bytes.filter(|_| self.ends_with_source) {
            self.max_length = self.max_length.min(Length::within(bytes));
        }
        self
    }

    /// The milestones that were asked for. A record may go further.
    pub(super) fn judged(self, milestones: &[Milestone]) -> &[Milestone] {
        let within = milestones.partition_point(|at| at.log2_bytes <= self.max_length.log2());
        let milestones = &milestones[..within];
        let rejects = |at: &Milestone| at.rejection(self.threshold).is_some();
        match milestones.iter().position(rejects) {
            Some(index) if !self.keep_going => &milestones[..=index],
            _ => milestones,
        }
    }

    /// log2 of the first length with a rejection, and its most extreme statistic.
    pub(super) fn rejection(self, milestones: &[Milestone]) -> Option<(u32, &Statistic)> {
        self.judged(milestones)
            .iter()
            .find_map(|at| Some((at.log2_bytes, at.rejection(self.threshold)?)))
    }

    pub(super) fn are_met(self, milestones: &[Milestone]) -> bool {
        let last = self.judged(milestones).last();
        last.is_some_and(|at| at.log2_bytes == self.max_length.log2())
            || !self.keep_going && self.rejection(milestones).is_some()
    }

    pub(super) fn extent(self) -> Extent {
        Extent::Length {
            log2: self.max_length.log2(),
            past_rejection: self.keep_going,
        }
    }

    /// The part of the extent that `milestones` cover.
    pub(super) fn covered(self, milestones: &[Milestone]) -> Option<Extent> {
        let log2 = self.judged(milestones).last()?.log2_bytes;
        Some(Extent::Length {
            log2,
            past_rejection: self.rejection(milestones).is_some_and(|(at, _)| at < log2),
        })
    }

    pub(super) fn values(self) -> u64 {
        self.max_length.bytes() / 4
    }

    pub(super) fn heading(self, battery: &str, folding: impl Display) -> String {
        let log2 = self.max_length.log2();
        format!("{battery} ({folding} folding) up to 2^{log2} bytes")
    }

    /// `sizes` has the bytes of each source, where they are known.
    pub(super) fn preview(
        self,
        engine: &str,
        folding: impl Display,
        sizes: impl Iterator<Item = Option<u64>>,
    ) -> String {
        let longest = sizes.map(|bytes| self.cut_to(bytes).max_length).max();
        let length = longest.unwrap_or(self.max_length);
        format!("{engine}, {folding} folding, up to {length}")
    }

    pub(super) fn flags(self, subject: Subject<'_>) -> String {
        let keep_going = if self.keep_going { " --keep-going" } else { "" };
        // With a length, the end of the source would be an error.
        let length = if self.ends_with_source && subject.source.generator.is_outside() {
            String::new()
        } else {
            format!(" --max-length 2^{}", self.max_length.log2())
        };
        format!("--fold {}{length}{keep_going}", self.fold)
    }
}
