//! What is said of a plan before any work starts.

use std::collections::BTreeMap;

use super::output::{say, warn};
use super::progress::{Forecast, TimeLeft, rough_duration};
use crate::battery::{Shape, Tools};
use crate::experiment::{Plan, Row};

/// Further replays are left to the table's `replay_log2`.
const MOST_REPLAY_WARNINGS: usize = 5;
/// A run that is likely to take longer comes with advice on shortening it.
const LONG_SECONDS: f64 = 600.0;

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
    let reach = plan.tracks().map(|track| plan.outlook(track).reach);
    warn_of_replays(rows, reach.max().unwrap_or(0));
}

/// `jobs` is `None` on a cluster, where the queue decides the time on the wall.
pub(super) fn estimate(plan: &Plan, forecast: &Forecast, jobs: Option<usize>) {
    let left = forecast.time_left();
    if left.longest.cpu == 0.0 {
        return;
    }
    let what = jobs.map_or("of CPU time".into(), |jobs| format!("with --jobs {jobs}"));
    let basis = match forecast.follows_the_paper() && left.worst(jobs).is_some() {
        true => "\nThe first figure takes each long stream to end where the paper's did.",
        false => "",
    };
    say(format!("Estimate: {}.{basis}", left.describe(jobs, &what)));
    advise(plan, forecast, &left, jobs);
}

/// For an experiment that takes long: its costliest battery, and the flags that give a first table sooner.
fn advise(plan: &Plan, forecast: &Forecast, left: &TimeLeft, jobs: Option<usize>) {
    let times = left.by_battery.iter().enumerate();
    let costliest = times.max_by(|(_, one), (_, other)| one.total_cmp(other));
    let is_long = left.likely.on(jobs) > LONG_SECONDS && !plan.is_single_test();
    let Some((index, cpu)) = costliest.filter(|_| is_long) else {
        return;
    };
    let battery = &plan.protocol.batteries[index];
    if plan.protocol.batteries.len() > 1 {
        let percent = (100.0 * cpu / left.likely.cpu).floor();
        say(format!(
            "The costly part is {}, with {percent}% of the time.",
            battery.label()
        ));
    }
    let shortcut = battery.shortcut().map(|shortcut| {
        let time = rough_duration(forecast.with_shortcut(index, &shortcut).on(jobs));
        let kind = if jobs.is_some() { "" } else { " of CPU time" };
        format!(
            "{}, which {}: about {time}{kind}",
            shortcut.flags, shortcut.effect
        )
    });
    let shorter = (battery.shape() == Shape::Length)
        .then(|| "--max-length, to stop the long streams earlier".into());
    let fewer = (plan.rows.len() > 1).then(|| "--rows, to work on some rows alone".into());
    let ways = Vec::from_iter([shortcut, shorter, fewer].into_iter().flatten());
    if !ways.is_empty() {
        say(format!(
            "For a first table sooner, add:\n  {}",
            ways.join("\n  or ")
        ));
    }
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
        let remedy = if rows[0].source.generator.replays_by_its_own_seeds() {
            "give each its own seed in `seeded`"
        } else {
            "seed them apart (seeding = \"apart\" in an experiment, or `test --seeding apart`)"
        };
        warn(format!(
            "in {}{others}, one instance replays another's values from {start}, and this run reaches past that; \
             to avoid it, {remedy}",
            rows[0]
        ));
    }
    if by_start.len() > MOST_REPLAY_WARNINGS {
        warn("more rows replay later; see the table's replay_log2 column");
    }
}
