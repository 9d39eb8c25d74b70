//! Reads what `RNG_test` prints, a line at a time.

use super::statistic;
use crate::battery::statistic::Milestone;

/// 0.92 was the first to print its version.
const UNNAMED_VERSION: &str = "0.91 or older";

#[derive(Default)]
pub(super) struct Parser {
    version: Option<String>,
    open: Option<Milestone>,
}

impl Parser {
    pub(super) fn version(&self) -> &str {
        self.version.as_deref().unwrap_or(UNNAMED_VERSION)
    }

    /// Gives a milestone when its last line has come, so that a cut report counts for nothing.
    pub(super) fn read_line(&mut self, line: &str) -> Option<Milestone> {
        let line = line.trim();
        if let Some((_, rest)) = line.split_once("PractRand version ") {
            self.version = rest.split([',', ' ']).next().map(str::to_owned);
        } else if line.starts_with("length=") {
            let log2 =
                number_between(line, "(2^", " bytes").and_then(|log2| u32::try_from(log2).ok());
            let started = |log2_bytes| Milestone {
                log2_bytes,
                statistics: Vec::new(),
                unlisted: 0,
            };
            self.open = log2.filter(|&log2| log2 < 58).map(started);
        } else if let Some(count) = ["...and ", "no anomalies in "]
            .into_iter()
            .find_map(|start| number_between(line, start, " test"))
        {
            let mut milestone = self.open.take()?;
            milestone.unlisted = milestone.unlisted.saturating_add(count);
            return Some(milestone);
        } else if line.is_empty() {
            return self
                .open
                .take()
                .filter(|milestone| !milestone.statistics.is_empty());
        } else if let Some(milestone) = &mut self.open {
            read_result(line, milestone);
        }
        None
    }
}

fn number_between(line: &str, start: &str, end: &str) -> Option<u64> {
    line.split_once(start)?.1.split_once(end)?.0.parse().ok()
}

/// A line such as `[Low8/32]Gap-16:A   R=  -5.2  p =1-5.4e-5   mildly suspicious`.
fn read_result(line: &str, milestone: &mut Milestone) {
    let Some(raw_at) = ["R=", "R>", "R<"]
        .into_iter()
        .find_map(|mark| line.rfind(mark))
    else {
        return;
    };
    let (name, rest) = line.split_at(raw_at);
    let p_and_q = match rest.split_once("p =").or_else(|| rest.split_once("p~=")) {
        Some((_, after)) => after.split_whitespace().next().and_then(read_p_value),
        None if rest.contains("\"fail\"") => Some((0.0, 0.0)),
        None => {
            milestone.unlisted += 1;
            return;
        }
    };
    milestone
        .statistics
        .push(statistic(name.trim(), p_and_q, rest.contains("FAIL")));
}

/// p and min(p, 1 - p), from `0.585`, `3.0e-6` or `1-5.4e-5`.
fn read_p_value(text: &str) -> Option<(f64, f64)> {
    let (written, from_one) = text
        .strip_prefix("1-")
        .map_or((text, false), |tail| (tail, true));
    let number: f64 = written.parse().ok()?;
    Some((
        if from_one { 1.0 - number } else { number },
        number.min(1.0 - number),
    ))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(text: &str) -> (String, Vec<Milestone>) {
        let mut parser = Parser::default();
        let milestones = text
            .lines()
            .filter_map(|line| parser.read_line(line))
            .collect();
        (parser.version().to_owned(), milestones)
    }

    #[test]
    fn a_transformation_that_is_drawn_at_random_is_not_counted() {
        let is_newer = |name| super::super::statistic(name, Some((0.5, 0.5)), false).newer;
        assert!(!is_newer("[Low1/32]DC6-9x1Bytes-1"));
        assert!(is_newer("[C8]DC6-9x1Bytes-1") && is_newer("[Low1/32][C8]DC6-9x1Bytes-1"));
    }

    fn recording(name: &str) -> String {
        let path = format!(
            "{}/tests/data/practrand/{name}.txt",
            env!("CARGO_MANIFEST_DIR")
        );
        std::fs::read_to_string(path).unwrap()
    }

    fn first(
        milestones: &[Milestone],
        keep: fn(&crate::battery::statistic::Statistic) -> bool,
    ) -> Option<String> {
        milestones.iter().find_map(|at| {
            Some(format!(
                "{} {}",
                at.log2_bytes,
                at.most_extreme(keep)?.label()
            ))
        })
    }

    #[test]
    fn the_papers_rule_ignores_newer_tests() {
        let gap = Some("25 [low8]Gap-16:A");
        let cases = [
            ("0.90_L59", UNNAMED_VERSION, gap, None),
            ("0.92_L59", "0.92", gap, Some("27 [low1]FPF-14+6/16:all2")),
            ("0.94_L59", "0.94", gap, Some("25 [all]TMFn(2+0):wl")),
            ("0.96_L59", "0.96", None, Some("24 [low8]BDayS2(4,24)[33]")),
            ("0.96_input_ends_early", "0.96", None, None),
        ];
        for (name, version, rejection, failure) in cases {
            let (found, milestones) = parse(&recording(name));
            assert_eq!(found, version);
            assert_eq!(
                first(&milestones, |s| s.rejects(1e-5)).as_deref(),
                rejection,
                "{name}"
            );
            assert_eq!(
                first(&milestones, |s| s.called_failure).as_deref(),
                failure,
                "{name}"
            );
        }
    }

    #[test]
    fn every_printed_result_has_a_p_value() {
        for name in ["0.94_L59_all_results", "0.96_all_zeros"] {
            let text = recording(name);
            let parsed = parse(&text)
                .1
                .into_iter()
                .flat_map(|at| at.statistics)
                .filter(|s| s.q().is_some());
            let printed = text
                .lines()
                .filter(|line| line.contains(" R=") || line.contains(" R>"));
            assert_eq!(parsed.count(), printed.count(), "{name}");
        }
    }

    #[test]
    fn tails_next_to_one_keep_their_size() {
        assert_eq!(read_p_value("1-2.9e-21"), Some((1.0, 2.9e-21)));
        assert_eq!(read_p_value("1"), Some((1.0, 0.0)));
        assert_eq!(read_p_value("3e-5548"), Some((0.0, 0.0)));
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(300))]

        #[test]
        fn cut_output_gives_only_whole_milestones(cut in 0..2530usize) {
            let text = recording("0.92_L59");
            let whole_lines = &text[..text[..cut].rfind('\n').unwrap_or(0)];
            prop_assert!(parse(&text).1.starts_with(&parse(whole_lines).1));
        }

        #[test]
        fn no_line_gives_a_p_value_outside_the_unit_interval(line in r"(\[|\]|é|R=|p =|p~=|1-|nan|inf|e|-|[0-9. ]){0,12}") {
            let (_, milestones) = parse(&format!("length= (2^20 bytes)\nDC6-1 R= 1 p ={line}\n{line}\n\n"));
            for statistic in milestones.iter().flat_map(|at| &at.statistics) {
                prop_assert!(statistic.p().is_none_or(|p| (0.0..=1.0).contains(&p)));
                prop_assert!(statistic.q().is_none_or(|q| (-1e-15..=0.5).contains(&q)));
            }
        }
    }
}
