//! What was found, in the few lines that open the page.

use super::Article;
use super::markup::{escape, marked_up_list};
use super::rows::first_failures;
use crate::battery::{Battery, Reach, Score, Shape, Tally, Verdict};
use crate::report::agreement::{Agreement, NEAR_DOUBLINGS};
use crate::report::line::{Line, Status};
use crate::report::summary::Summary;
use crate::report::verdict::failed_retests;
use crate::text::{count_is, counted};

/// More rows than this are left to the table.
const MOST_LINKS: usize = 10;

/// A line with the index of its row.
type Entry<'a, 'line> = (usize, &'a Line<'line>);

impl<'a, 'plan> Article<'a, 'plan> {
    pub(super) fn opening(&self) -> String {
        let rows = &self.report.rows;
        if !self.report.lines().any(Line::gives_verdict) {
            return String::new();
        }
        let of_batteries = match &rows[..] {
            [only] => Vec::from_iter(of_one_row(only).map(|text| escape(&text))),
            _ => self.of_batteries(),
        };
        let cautions = self
            .replays()
            .into_iter()
            .chain(self.report.warnings())
            .chain(self.caution());
        let items = self
            .errors()
            .into_iter()
            .chain(of_batteries)
            .chain(self.comparisons());
        let items = items.chain(cautions.map(|text| escape(&text)));
        format!(
            "<div class=\"found\"><p class=\"headline\">{}</p>\n{}</div>",
            escape(&self.headline()),
            marked_up_list(items)
        )
    }

    pub(super) fn headline(&self) -> String {
        let rows = &self.report.rows;
        if let [only] = &rows[..] {
            return headline_of(only);
        }
        let count = |verdict| rows.iter().filter(|row| row.verdict() == verdict).count();
        let kinds = [
            (Some("rejected"), "rejected"),
            (Some("passed"), "passed"),
            (None, "with no verdict"),
        ];
        let kinds = kinds.map(|(verdict, words)| (count(verdict), words));
        let present = kinds.into_iter().filter(|&(count, _)| count > 0);
        let present = Vec::from_iter(present.map(|(count, words)| format!("{count} {words}")));
        format!("{}: {}.", counted(rows.len(), "row"), present.join(", "))
    }

    fn errors(&self) -> Option<String> {
        let rows = self.report.rows.iter().enumerate();
        let first_error = |(index, row): (usize, &'a Summary<'plan>)| {
            Some((
                index,
                row.lines.iter().find(|line| line.status == Status::Error)?,
            ))
        };
        let failed = Vec::from_iter(rows.filter_map(first_error));
        (!failed.is_empty()).then(|| {
            let rows = counted(failed.len(), "row");
            format!(
                "<b class=\"error\">The work on {rows} ended in an error</b>{}.",
                self.links(&failed)
            )
        })
    }

    fn caution(&self) -> Option<String> {
        let passed = self
            .report
            .rows
            .iter()
            .find(|row| row.verdict() == Some("passed"))?;
        let weaknesses = passed
            .lines
            .iter()
            .filter_map(|line| line.battery.weakness());
        let caution = "A pass means that these tests found nothing, and is no proof.";
        Some(Vec::from_iter([caution].into_iter().chain(weaknesses)).join(" "))
    }

    fn entries(&self, battery: usize) -> Vec<Entry<'_, '_>> {
        let rows = self.report.rows.iter().enumerate();
        Vec::from_iter(rows.filter_map(|(index, row)| Some((index, row.line(battery)?))))
    }

    fn of_batteries(&self) -> Vec<String> {
        let batteries = self.report.batteries().into_iter();
        let judging = batteries.filter(|(_, battery)| battery.shape() != Shape::Time);
        Vec::from_iter(judging.map(|(index, battery)| self.of_battery(index, battery)))
    }

    fn of_battery(&self, index: usize, battery: &dyn Battery) -> String {
        let entries = self.entries(index);
        let with = |verdict| {
            Vec::from_iter(
                entries
                    .iter()
                    .copied()
                    .filter(|(_, line)| line.verdict() == verdict),
            )
        };
        let (rejected, passed, open) = (with(Some("rejected")), with(Some("passed")), with(None));
        let reaches = |entries: &[Entry<'_, '_>], log2: fn(&Reach<'_>) -> Option<u32>| {
            span(entries.iter().filter_map(|(_, line)| log2(line.reach()?)))
        };
        let mut clauses = Vec::new();
        if !rejected.is_empty() {
            let lengths = reaches(&rejected, |reach| reach.first_failure_log2())
                .map(|span| format!(", at {span}"));
            let (rows, links) = (counted(rejected.len(), "row"), self.links(&rejected));
            clauses.push(format!(
                "rejects {rows}{}{links}",
                lengths.unwrap_or_default()
            ));
        }
        if !passed.is_empty() {
            let lengths =
                reaches(&passed, |reach| reach.clean_log2()).map(|span| format!(", up to {span}"));
            let links = if rejected.len() > MOST_LINKS {
                self.links(&passed)
            } else {
                String::new()
            };
            let rows = counted(passed.len(), "row");
            clauses.push(format!(
                "passes {rows}{}{links}",
                lengths.unwrap_or_default()
            ));
        }
        if !open.is_empty() {
            clauses.push(format!("has no verdict on {}", counted(open.len(), "row")));
        }
        let name = escape(&self.battery_name(index, battery));
        let chance = self.report.findings_of(index).join(" ");
        format!(
            "<b>{name}</b> {}. <span class=\"aside\">{}</span>",
            clauses.join("; "),
            escape(&chance)
        )
    }

    /// Such as ` (L59, L63)`, or nothing if there are too many.
    fn links(&self, entries: &[Entry<'_, '_>]) -> String {
        if entries.len() > MOST_LINKS {
            return String::new();
        }
        let links = entries
            .iter()
            .map(|&(row, _)| self.link(row, &self.name(row)));
        format!(" ({})", Vec::from_iter(links).join("; "))
    }

    fn comparisons(&self) -> Vec<String> {
        let of_battery = |(index, battery): (usize, &dyn Battery)| {
            let entries = self.entries(index);
            let with = |agreement| {
                let agrees = |(_, line): &Entry<'_, '_>| line.agreement() == Some(agreement);
                Vec::from_iter(entries.iter().copied().filter(agrees))
            };
            let [equal, near, different] =
                [Agreement::Equal, Agreement::Near, Agreement::Different].map(with);
            let near_words = match battery.shape() {
                Shape::Tests => "differs only in its suspects".into(),
                Shape::Length | Shape::Time => format!("is within {NEAR_DOUBLINGS} doublings"),
            };
            let clauses = [
                (equal.len(), "is equal".into(), String::new()),
                (near.len(), near_words, String::new()),
                (
                    different.len(),
                    "<mark>differs</mark>".into(),
                    self.links(&different),
                ),
            ];
            let present = clauses.into_iter().filter(|&(count, ..)| count > 0);
            let clauses = present.map(|(count, words, links): (_, String, _)| {
                format!("{words} in {}{links}", counted(count, "row"))
            });
            let clauses = Vec::from_iter(clauses).join("; ");
            let name = escape(&self.battery_name(index, battery));
            (!clauses.is_empty()).then(|| format!("<b>Against the paper</b>, {name} {clauses}."))
        };
        Vec::from_iter(self.report.batteries().into_iter().filter_map(of_battery))
    }

    /// A rejection past the start of a replay may be of the seeding and not of the generator.
    fn replays(&self) -> Option<String> {
        let replays = |row: &&Summary<'_>| {
            let reach = |line: &Line<'_>| match &line.score {
                Score::Tests(tally) => tally
                    .chain
                    .results
                    .iter()
                    .map(|run| run.outcome.values_drawn)
                    .sum(),
                Score::Length(reach) => {
                    reach.first_failure_log2().map_or(0, |log2| (1 << log2) / 4)
                }
                Score::Time { .. } => 0,
            };
            let rejecting = row
                .lines
                .iter()
                .filter(|line| line.verdict() == Some("rejected"));
            let reach: Option<u64> = rejecting.map(reach).min();
            (row.row.replay_start.zip(reach)).is_some_and(|(start, reach)| start < reach)
        };
        let count = self.report.rows.iter().filter(replays).count();
        (count > 0).then(|| {
            format!(
                "In {}, one instance repeats another's values within the stretch that was tested. The fault may then lie in the seeding; seed them apart to tell.",
                counted(count, "rejected row")
            )
        })
    }
}

fn headline_of(only: &Summary<'_>) -> String {
    let source = only.row;
    match only.verdict() {
        Some("rejected") => format!("{source} is rejected."),
        Some(_) => {
            let judging = only.lines.iter().filter(|line| line.gives_verdict());
            let batteries = Vec::from_iter(judging.map(Line::label_with_length));
            format!("{source} passed {}.", batteries.join(" and "))
        }
        None => format!("{source} has no verdict."),
    }
}

fn of_one_row(only: &Summary<'_>) -> impl Iterator<Item = String> {
    let of_line = |line: &Line<'_>| match &line.score {
        Score::Tests(tally) => Some(format!(
            "{}: {}.",
            line.label_with_length(),
            failures(tally)?
        )),
        Score::Length(reach) => {
            let clean = reach
                .clean_log2()
                .filter(|_| reach.first_failure_log2().is_none());
            let clean = clean.map(|log2| format!("No fault up to 2^{log2} bytes."));
            let found = Vec::from_iter(first_failures(reach).into_iter().chain(clean)).join(" ");
            (!found.is_empty()).then(|| {
                format!(
                    "{}, {} folding: {found}",
                    line.name_and_version(),
                    reach.width.qualify(&reach.folding)
                )
            })
        }
        Score::Time { .. } => None,
    };
    only.lines.iter().filter_map(of_line).chain(only.notes())
}

/// The counts, once they are whole or there is a failure among them.
fn failures(tally: &Tally<'_>) -> Option<String> {
    let retests = failed_retests(tally);
    if tally.failed() == 0 && retests.is_empty() {
        tally.whole()?;
    }
    let counts = format!(
        "{} of {} statistics failed, and {} suspect",
        tally.failed(),
        tally.judged(),
        count_is(tally.count(Verdict::Suspect))
    );
    Some([vec![counts], retests].concat().join("; "))
}

/// Such as `2^32 to 2^41 bytes`.
fn span(log2s: impl Iterator<Item = u32>) -> Option<String> {
    let log2s = Vec::from_iter(log2s);
    let (least, most) = (log2s.iter().min()?, log2s.iter().max()?);
    Some(match least == most {
        true => format!("2^{most} bytes"),
        false => format!("2^{least} to 2^{most} bytes"),
    })
}
