//! How to read the overview's columns, and what gave them.

use std::collections::BTreeSet;

use super::line::Line;
use super::part::Report;
use super::published;
use crate::battery::{Reach, Score, Tally};
use crate::generator::Width;
use crate::text::Selection;

impl Report<'_> {
    pub(super) fn legend(&self, with_published: bool) -> Vec<String> {
        let mut sentences = Vec::new();
        for (index, battery) in self.batteries() {
            let lines: Vec<_> = self.lines_of(index).collect();
            sentences.extend(match lines.first().map(|line| &line.score) {
                Some(Score::Tests(tally)) => of_tests(&self.column_name(battery), tally, &lines),
                Some(Score::Length(reach)) => of_lengths(reach, &lines),
                Some(Score::Time { .. }) => Vec::from_iter(of_times(&lines)),
                None => Vec::new(),
            });
        }
        if with_published {
            sentences.extend(published::legend(&self.overview(true).columns));
        }
        sentences
    }
}

fn of_tests(name: &str, first: &Tally<'_>, lines: &[&Line<'_>]) -> Vec<String> {
    let Tally {
        thresholds, engine, ..
    } = first;
    let rule = format!(
        "{name}: failed(suspect) statistics, with q = min(p, 1 - p) under {:e} ({:e}).",
        thresholds.failed, thresholds.suspect
    );
    let engine = match engine.version.as_str() {
        "" => String::new(),
        version => format!(" Engine: {}, {version}.", engine.name),
    };
    let is_common = |&bits: &u64| {
        lines
            .iter()
            .all(|line| line.tally().and_then(|t| t.bits) == Some(bits))
    };
    let length = first.bits.filter(is_common);
    let length = length.map(|bits| format!(" Each test is given {} bytes.", bits / 8));
    [rule + &length.unwrap_or_default() + &engine]
        .into_iter()
        .chain(corrected_since(lines))
        .collect()
}

/// Names the tests whose stored results this build would not reuse.
fn corrected_since(lines: &[&Line<'_>]) -> Option<String> {
    let corrections = || {
        lines
            .iter()
            .filter_map(|line| line.tally()?.corrected.as_ref())
    };
    let (_, version) = corrections().next()?;
    let tests = corrections().flat_map(|(tests, _)| tests);
    let corrected = Selection::of(tests.map(|&test| test as u64))?;
    let subject = match corrected.numbers() {
        [only] => format!("Test {only} has"),
        _ => format!("Tests {corrected} have"),
    };
    Some(format!(
        "{subject} been corrected since, in {version}, so these results may be wrong there. The command that gave them now reruns just that part."
    ))
}

fn of_lengths(first: &Reach<'_>, lines: &[&Line<'_>]) -> Vec<String> {
    let (title, limits) = (first.title, first.limits);
    let reaches = || lines.iter().filter_map(|line| line.reach());
    let has_results = |line: &&&Line<'_>| line.reach().is_some_and(|r| !r.milestones().is_empty());
    let named = lines
        .iter()
        .filter(has_results)
        .map(|line| line.name_and_version());
    let name = named.min().unwrap_or(lines[0].battery.name().into());
    let tests = first.counted_tests.map(|tests| format!(" in {tests}"));
    let mut sentences = vec![format!(
        "{name}, {} folding: log2 of the first length in bytes with q under {:e}{}.",
        first.folding,
        limits.threshold,
        tests.unwrap_or_default()
    )];
    let widths = reaches().map(|reach| reach.width);
    let widths = widths.filter(|&width| width != Width::Bits32);
    for bits in BTreeSet::from_iter(widths.map(Width::bits)) {
        sentences.push(if first.is_built_in {
            format!("{title} folds {bits}-bit sources as {bits}-bit values.")
        } else {
            format!(
                "{bits}-bit sources are read as stdin{bits}, with {title}'s {bits}-bit foldings."
            )
        });
    }
    if reaches().any(|reach| reach.first_called_failure().is_some()) {
        sentences.push(format!(
            "any test: log2 of the length at {title}'s first FAIL in any of its tests."
        ));
    }
    if !lines[0].battery.is_current() {
        sentences.push(format!(
            "{title}'s tests have changed since. The command that gave these results now runs just those that have."
        ));
    }
    sentences
}

fn of_times(lines: &[&Line<'_>]) -> Option<String> {
    let basis = match lines.iter().find_map(|line| line.time())? {
        (10_000_000_000, _) => String::new(),
        (values, _) => format!(", scaled from {values}"),
    };
    Some(format!("Time: CPU seconds for 10^10 values{basis}."))
}
