//! The page's plots, as SVG.

use std::collections::BTreeMap;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::battery::{Milestone, Statistic};

/// Larger values of -log10 q are drawn here, so that the threshold stays readable.
const CEILING: f64 = 12.0;
const BINS: usize = 20;
const FONT: (&str, u32) = ("sans-serif", 15);
const LINES: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
];
const NEWER: RGBColor = RGBColor(110, 110, 110);
const REFERENCE: RGBColor = RGBColor(200, 40, 40);

type Drawn = Result<(), Box<dyn std::error::Error>>;

fn svg(draw: impl FnOnce(&DrawingArea<SVGBackend<'_>, Shift>) -> Drawn) -> String {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, (560, 280)).into_drawing_area();
    draw(&area).expect("drawing into a string cannot fail");
    drop(area);
    text
}

fn height(statistic: &Statistic) -> f64 {
    match statistic.q() {
        Some(q) => (-q.log10()).min(CEILING),
        None if statistic.is_upheld_failure() => CEILING,
        None => 0.0,
    }
}

/// -log10 of the least q against length: a line for each folding of the tests that count, one for
/// PractRand's newer tests, and a cross wherever PractRand itself declares a failure.
pub(super) fn long_stream(milestones: &[Milestone], threshold: f64) -> String {
    let mut folds: BTreeMap<&str, BTreeMap<u32, f64>> = BTreeMap::new();
    let mut newer = BTreeMap::new();
    for milestone in milestones {
        for statistic in &milestone.statistics {
            let line = if statistic.newer {
                &mut newer
            } else {
                folds.entry(&statistic.fold).or_default()
            };
            let top = line.entry(milestone.log2_bytes).or_default();
            *top = height(statistic).max(*top);
        }
    }
    let lines = folds.into_iter().zip(LINES.into_iter().cycle());
    let lines = lines.chain((!newer.is_empty()).then_some((("newer tests", newer), NEWER)));
    let failures: Vec<_> = milestones
        .iter()
        .filter_map(|at| {
            Some((
                at.log2_bytes,
                at.most_extreme(Statistic::is_upheld_failure)?,
            ))
        })
        .collect();
    let first = milestones.first().map_or(0, |at| at.log2_bytes);
    let last = milestones
        .last()
        .map_or(0, |at| at.log2_bytes)
        .max(first + 1);
    svg(|area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .x_label_area_size(38)
            .y_label_area_size(44)
            .build_cartesian_2d(first..last, 0.0..CEILING)?;
        chart
            .configure_mesh()
            .disable_mesh()
            .label_style(FONT)
            .x_desc("log2 bytes")
            .y_desc("-log10 q")
            .y_labels(7)
            .y_label_formatter(&|y| format!("{y:.0}"))
            .draw()?;
        chart.draw_series(LineSeries::new(
            [first, last].map(|x| (x, -threshold.log10())),
            REFERENCE,
        ))?;
        for ((fold, points), colour) in lines {
            let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2));
            chart
                .draw_series(
                    LineSeries::new(points, colour.filled().stroke_width(2)).point_size(2),
                )?
                .label(fold)
                .legend(key);
        }
        if let Some((_, soonest)) = failures.first() {
            let style = REFERENCE.stroke_width(2);
            let crosses = failures
                .iter()
                .map(|&(log2, statistic)| Cross::new((log2, height(statistic)), 5, style));
            chart
                .draw_series(crosses)?
                .label(format!("FAIL: {}", soonest.label()))
                .legend(move |(x, y)| Cross::new((x + 9, y), 5, style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(FONT)
            .draw()?;
        Ok(())
    })
}

/// The p-values in equal bins, with the level of a uniform distribution.
pub(super) fn histogram(p_values: &[f64]) -> String {
    let mut counts = [0.0f64; BINS];
    for p in p_values {
        counts[((p * BINS as f64) as usize).min(BINS - 1)] += 1.0;
    }
    let top = 1.1 * counts.into_iter().fold(1.0, f64::max);
    let edge = |bin: usize| bin as f64 / BINS as f64;
    svg(|area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .x_label_area_size(38)
            .y_label_area_size(54)
            .build_cartesian_2d(0.0..1.0, 0.0..top)?;
        chart
            .configure_mesh()
            .disable_mesh()
            .label_style(FONT)
            .x_desc("p")
            .y_desc("statistics")
            .y_labels(5)
            .y_label_formatter(&|y| format!("{y}"))
            .draw()?;
        let bar = |bin| {
            Rectangle::new(
                [
                    (edge(bin) + 0.003, 0.0),
                    (edge(bin + 1) - 0.003, counts[bin]),
                ],
                LINES[0].filled(),
            )
        };
        chart.draw_series((0..BINS).map(bar))?;
        chart.draw_series(LineSeries::new(
            [0.0, 1.0].map(|x| (x, p_values.len() as f64 / BINS as f64)),
            REFERENCE,
        ))?;
        Ok(())
    })
}
