//! The whole matrix in one picture: rows against tests and lengths, coloured by p-value.

use std::collections::{BTreeMap, BTreeSet};

use super::Article;
use super::markup::q_text;
use super::picture::{self, Label, Mark, Panel, Picture, Shade};
use crate::battery::{Milestone, Reach, RetestOutcome, Score, Statistic, Tally, TestRun};
use crate::report::line::Line;

/// Past this, the picture has the rejected rows first, and leaves out the rest.
const MOST_ROWS: usize = 200;

const EXPLANATION: &str = "A cell has the colour of the least q = min(p, 1 - p) among its statistics, so chance alone darkens some. Point at one for its figure.";

impl Article<'_, '_> {
    pub(super) fn matrix(&self) -> String {
        let rows = &self.report.rows;
        let pictures = match &rows[..] {
            [only] => Vec::from_iter(only.lines.iter().filter_map(|line| self.by_test(line))),
            _ => Vec::from_iter(self.by_row()),
        };
        if pictures.is_empty() {
            return String::new();
        }
        let cut = match rows.len() {
            all if all > MOST_ROWS => format!(
                " It shows {MOST_ROWS} of the {all} rows, chosen with the rejected ones first."
            ),
            _ => String::new(),
        };
        format!(
            "<h2>Every test</h2>\n<p>{EXPLANATION}{cut}</p>\n{}\n<div class=\"beside\">{}</div>",
            picture::key(),
            String::from_iter(pictures.iter().map(Picture::svg))
        )
    }

    fn heading(&self, line: &Line<'_>) -> String {
        self.battery_name(line.index, line.battery)
    }

    fn by_row(&self) -> Option<Picture> {
        let all = &self.report.rows;
        let mut shown = Vec::from_iter(0..all.len());
        shown.sort_by_cached_key(|&row| !all[row].is_rejected());
        shown.truncate(MOST_ROWS);
        shown.sort_unstable();

        let panel = |(battery, _)| {
            let lines = Vec::from_iter(shown.iter().map(|&row| all[row].line(battery)));
            let marks =
                Vec::from_iter(lines.iter().map(|line| line.map(marks).unwrap_or_default()));
            let mut columns = BTreeSet::from_iter(marks.iter().flat_map(BTreeMap::keys).copied());
            let first = lines
                .iter()
                .flatten()
                .next()
                .filter(|_| !columns.is_empty())?;
            columns.extend(planned_tests(first));
            let unit = if first.reach().is_some() {
                "log2 bytes"
            } else {
                "test"
            };
            Some(aligned(
                format!("{}, by {unit}", self.heading(first)),
                columns,
                marks,
            ))
        };
        let panels = Vec::from_iter(self.report.batteries().into_iter().filter_map(panel));
        let label = |&row: &usize| Label {
            text: self.name(row),
            target: Some(self.id(row)),
        };
        (!panels.is_empty()).then(|| Picture {
            labels: shown.iter().map(label).collect(),
            panels,
        })
    }

    /// For a single generator: a row for each kind of test.
    fn by_test(&self, line: &Line<'_>) -> Option<Picture> {
        let heading = self.heading(line);
        let (names, panel) = match &line.score {
            Score::Tests(_) => by_family(heading + ", by test", line),
            Score::Length(reach) => by_statistic(heading + ", by log2 bytes", reach),
            Score::Time { .. } => return None,
        };
        let has_marks = panel.rows.iter().flatten().any(Option::is_some);
        let label = |text: &str| Label {
            text: text.into(),
            target: None,
        };
        has_marks.then(|| Picture {
            labels: names.into_iter().map(label).collect(),
            panels: vec![panel],
        })
    }
}

fn aligned(heading: String, columns: BTreeSet<usize>, rows: Vec<BTreeMap<usize, Mark>>) -> Panel {
    let align = |mut marks: BTreeMap<usize, Mark>| {
        Vec::from_iter(columns.iter().map(|column| marks.remove(column)))
    };
    Panel {
        heading,
        rows: rows.into_iter().map(align).collect(),
        columns: columns.into_iter().collect(),
    }
}

fn planned_tests(line: &Line<'_>) -> Vec<usize> {
    line.battery.scope(line.subject).extent.tests().to_vec()
}

/// The entry of `name` in a list that keeps the order in which names first came.
fn entry<'a, 'name, T: Default>(list: &'a mut Vec<(&'name str, T)>, name: &'name str) -> &'a mut T {
    let index = list.iter().position(|(known, _)| *known == name);
    let index = index.unwrap_or_else(|| {
        list.push((name, T::default()));
        list.len() - 1
    });
    &mut list[index].1
}

fn by_family(heading: String, line: &Line<'_>) -> (Vec<&'static str>, Panel) {
    let (mut marks, mut families) = (marks(line), Vec::<(_, Vec<_>)>::new());
    for number in planned_tests(line) {
        let mark = marks.remove(&number).map(|mark| Mark {
            number: Some(number),
            ..mark
        });
        entry(
            &mut families,
            line.battery.test_name(number).unwrap_or_default(),
        )
        .push(mark);
    }
    let (names, rows) = families.into_iter().unzip();
    let columns = Vec::new();
    (
        names,
        Panel {
            heading,
            columns,
            rows,
        },
    )
}

fn by_statistic<'a>(heading: String, reach: &'a Reach<'_>) -> (Vec<&'a str>, Panel) {
    // PractRand's names end in parameters, which change with the length.
    let kind =
        |statistic: &'a Statistic| statistic.name.split(['(', ':']).next().unwrap_or_default();
    let mut kinds = BTreeMap::<_, BTreeMap<_, _>>::new();
    for at in reach.milestones() {
        for name in BTreeSet::from_iter(at.statistics.iter().map(kind)) {
            let own = at
                .statistics
                .iter()
                .filter(|&statistic| kind(statistic) == name);
            let mark = of_length(reach, at, own).map(|mark| (at.log2_bytes as usize, mark));
            kinds.entry(name).or_default().extend(mark);
        }
    }
    let columns = reach.milestones().iter().map(|at| at.log2_bytes as usize);
    let (names, rows) = kinds.into_iter().unzip();
    (names, aligned(heading, columns.collect(), rows))
}

/// By the number of the test, or log2 of the length.
fn marks(line: &Line<'_>) -> BTreeMap<usize, Mark> {
    match &line.score {
        Score::Tests(tally) => {
            let runs = tally.chain.results.iter();
            runs.filter_map(|run| Some((run.number, of_test(tally, run)?)))
                .collect()
        }
        Score::Length(reach) => {
            let mark = |at: &Milestone| match of_length(reach, at, at.statistics.iter()) {
                None if at.unlisted > 0 => Some(Mark {
                    shade: Shade::Unfailed(0),
                    tip: format!("2^{} bytes: called sound, with no p-value", at.log2_bytes),
                    number: None,
                }),
                mark => mark,
            };
            let milestones = reach.milestones().iter();
            milestones
                .filter_map(|at| Some((at.log2_bytes as usize, mark(at)?)))
                .collect()
        }
        Score::Time { .. } => BTreeMap::new(),
    }
}

fn of_test(tally: &Tally<'_>, run: &TestRun<'_>) -> Option<Mark> {
    let has_failed_retest = tally.chain.retest_of(run.number) == Some(RetestOutcome::Failed);
    let verdicts = run.outcome.verdicts(tally.thresholds);
    let judged =
        verdicts.map(|(statistic, verdict)| (statistic, verdict.is_failure() || has_failed_retest));
    let retest = if has_failed_retest {
        ", which failed its retests"
    } else {
        ""
    };
    worst(&format!("test {}{retest}", run.number), judged)
}

fn of_length<'a>(
    reach: &Reach<'_>,
    at: &Milestone,
    statistics: impl Iterator<Item = &'a Statistic>,
) -> Option<Mark> {
    let fails = |statistic: &Statistic| {
        statistic.is_upheld_failure() || statistic.rejects(reach.limits.threshold)
    };
    let judged = statistics.map(|statistic| (statistic, fails(statistic)));
    worst(&format!("2^{} bytes", at.log2_bytes), judged)
}

/// From each statistic and whether it has failed.
fn worst<'a>(place: &str, judged: impl Iterator<Item = (&'a Statistic, bool)>) -> Option<Mark> {
    let shaded = judged.map(|(statistic, has_failed)| match statistic.q() {
        _ if has_failed => (Shade::Failed, statistic),
        None => (Shade::NoPValue, statistic),
        Some(q) => (Shade::unfailed(q), statistic),
    });
    let q = |statistic: &Statistic| statistic.q().unwrap_or(1.0);
    let (shade, statistic) = shaded.max_by(|a, b| a.0.cmp(&b.0).then(q(b.1).total_cmp(&q(a.1))))?;
    let figure = statistic.q().map_or("no p-value".into(), q_text);
    Some(Mark {
        shade,
        tip: format!("{place}, {}: {figure}", statistic.label()),
        number: None,
    })
}
