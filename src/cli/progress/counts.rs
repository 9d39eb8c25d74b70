//! How many tests, long streams and rows are done.

use std::collections::HashMap;
use std::fmt;

use crate::battery::Extent;
use crate::experiment::Track;
use crate::store::Survey;
use crate::text::counted;

#[derive(Clone, Copy, Default)]
struct Share {
    done: usize,
    all: usize,
}

impl Share {
    fn describe(self, noun: &str) -> Option<String> {
        (self.all > 0).then(|| format!("{} of {}", self.done, counted(self.all, noun)))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    tests: Share,
    streams: Share,
    rows: Share,
}

impl Counts {
    pub(super) fn is_finished(self) -> bool {
        self.rows.done == self.rows.all
    }

    /// Such as `11 tests` and `2 long streams`, for each kind of which any are done.
    pub(super) fn done(self) -> impl Iterator<Item = String> {
        let shares = [(self.tests, "test"), (self.streams, "long stream")].into_iter();
        let done = shares.filter(|(share, _)| share.done > 0);
        done.map(|(share, noun)| counted(share.done, noun))
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::from_iter(self.tests.describe("test"));
        parts.extend(self.streams.describe("long stream"));
        if self.rows.all > 1 || parts.is_empty() {
            parts.extend(self.rows.describe("row"));
        }
        f.write_str(&parts.join(", "))
    }
}

struct Counted {
    tests: Share,
    is_stream: bool,
    is_finished: bool,
}

/// Keeps the counts current at a cost that does not grow with the rows.
pub(super) struct Counter {
    pub(super) counts: Counts,
    tracks: HashMap<Track, Counted>,
    /// The unfinished tracks of each row.
    open: HashMap<usize, usize>,
}

impl Counter {
    pub(super) fn new(survey: &Survey<'_>, tracks: &[Track]) -> Self {
        let (mut counts, mut counted, mut open) =
            (Counts::default(), HashMap::new(), HashMap::new());
        for &track in tracks {
            let extent = survey.plan.scope(track).extent;
            let (all, is_stream) = (
                extent.tests().len(),
                matches!(extent, Extent::Length { .. }),
            );
            counts.tests.all += all;
            counts.streams.all += usize::from(is_stream);
            *open.entry(track.row).or_default() += 1;
            let own = Counted {
                tests: Share { done: 0, all },
                is_stream,
                is_finished: false,
            };
            counted.insert(track, own);
        }
        counts.rows.all = open.len();
        let mut counter = Self {
            counts,
            tracks: counted,
            open,
        };
        for &track in tracks {
            counter.update(survey, track);
        }
        counter
    }

    /// Returns whether the track has just finished.
    pub(super) fn update(&mut self, survey: &Survey<'_>, track: Track) -> bool {
        let Some(own) = self.tracks.get_mut(&track).filter(|own| !own.is_finished) else {
            return false;
        };
        let progress = &survey.state(track).progress;
        // Retests are pieces too, but none of the battery's tests.
        let done = own.tests.all.min(progress.pieces_done as usize);
        self.counts.tests.done = self.counts.tests.done + done - own.tests.done;
        (own.tests.done, own.is_finished) = (done, progress.is_finished);
        if own.is_finished {
            let open = self.open.entry(track.row).and_modify(|open| *open -= 1);
            self.counts.rows.done += usize::from(*open.or_default() == 0);
            self.counts.streams.done += usize::from(own.is_stream);
        }
        own.is_finished
    }
}
