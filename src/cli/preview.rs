//! What is said of a plan before any work starts.

use std::collections::BTreeMap;

use super::output::{say, warn};
use super::progress::rough_duration;
use crate::battery::Tools;
use crate::experiment::{Plan, Row};

/// Further replays are left to the table's `replay_log2`.
const MOST_REPLAY_WARNINGS: usize = 5;

/// `rows` are those of the plan that this run works on.
pub(super) fn describe(plan: &Plan, rows: &[&Row], tools: &Tools) {
    let protocol = &plan.protocol;
    let subject = match (rows, plan.rows.len()) {
        ([row], _) => format!("{},", row.source),
        (_, all) if rows.len() == all => format!("{all} rows, each"),
        (_, all) => format!("{} of {all} rows, each", rows.len()),
    };
    say(match plan.common_skip(rows.iter().copied()) {
        Some(skip) => format!("Plan: {subject} after skipping {skip} values"),
        None => format!("Plan: {subject} after its own warm-up"),
    });
    let subjects: Vec<_> = rows.iter().map(|row| row.subject(protocol)).collect();
    for battery in &protocol.batteries {
        let preview = battery.preview(&subjects, tools);
        say(format!("  {}", preview.line));
        preview.warnings.iter().for_each(warn);
    }
    for script in tools.scripts() {
        warn(format!(
            "{} is a script, so a change to the binary behind it goes unnoticed; name the binary itself",
            script.display()
        ));
    }
    let reach = plan.tracks().map(|track| plan.outlook(track).values_in_all);
    warn_of_replays(rows, reach.max().unwrap_or(0));
}

/// `jobs` is `None` on a cluster, where the queue decides the time on the wall.
pub(super) fn estimate(cpu_seconds: f64, jobs: Option<usize>) {
    let wall = |jobs| {
        format!(
            ", {} with --jobs {jobs}",
            rough_duration(cpu_seconds / jobs as f64)
        )
    };
    let (cpu, wall) = (
        rough_duration(cpu_seconds),
        jobs.map(wall).unwrap_or_default(),
    );
    say(format!(
        "Estimate, if nothing is rejected early: {cpu} of CPU time{wall}"
    ));
}

fn warn_of_replays(rows: &[&Row], reach: u64) {
    let mut by_start: BTreeMap<u64, Vec<&Row>> = BTreeMap::new();
    for &row in rows {
        if let Some(start) = row.replay_start.filter(|&start| start < reach) {
            by_start.entry(start).or_default().push(row);
        }
    }
    for rows in by_start.values().take(MOST_REPLAY_WARNINGS) {
        let others = match rows.len() - 1 {
            0 => String::new(),
            1 => " and 1 more row".into(),
            more => format!(" and {more} more rows"),
        };
        let start = match rows[0].replay_log2() {
            Some(log2) if log2 > 0.0 => format!("2^{log2:.1} bytes after the warm-up"),
            _ => "the start".into(),
        };
        warn(format!(
            "in {}{others}, one instance replays another's values from {start}, and this run reaches past that; \
             to avoid it, seed them apart (seeding = \"apart\" in an experiment, or `test --seeding apart`)",
            rows[0].source
        ));
    }
    if by_start.len() > MOST_REPLAY_WARNINGS {
        warn("more rows replay later; see the table's replay_log2 column");
    }
}
