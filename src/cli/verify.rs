//! `wordcrush verify`: both engines on the same stream, side by side.

use std::path::PathBuf;

use clap::Args;

use super::battery_options::set;
use super::execute::{Executed, Execution, Executor, Workspace, conclude};
use super::exit::{Exit, Failure};
use super::options::{JobsOption, StreamOptions};
use super::output::{Format, say};
use crate::battery::testu01::stock::Stock;
use crate::battery::testu01::{Battery, Engine};
use crate::battery::{TestRun, Tools, registry};
use crate::experiment::Request;
use crate::generator::Access;
use crate::report::{Cell, Report, Sheet};
use crate::store::Digests;
use crate::text::Selection;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    stream: StreamOptions,
    /// smallcrush is a quick sample; crush and bigcrush take as long as the stock engine does
    #[arg(long, default_value = "smallcrush")]
    battery: Battery,
    /// Only these tests, such as 3,5-9
    #[arg(long, value_name = "LIST")]
    tests: Option<Selection>,
    #[command(flatten)]
    jobs: JobsOption,
    /// The form of the comparison on stdout
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
    /// Keep the results in this folder, and go on from what it holds
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    Stock::needed_by("verify").map_err(Failure::input)?;
    if arguments.stream.generator.access() == Access::Once {
        return Err(Failure::input(
            "verify reads the stream twice; use file(PATH) or command(PROGRAM) in place of a pipe",
        ));
    }
    let mut experiment = arguments.stream.experiment();
    let kind = registry::find(&arguments.battery.to_string()).map_err(Failure::input)?;
    experiment.batteries.wanted.push(Request::new(kind));
    if let Some(tests) = &arguments.tests {
        set(
            &mut experiment.batteries.wanted,
            "tests",
            &tests.to_string(),
        )?;
    }
    let mut digests = Digests::new(arguments.out.as_deref());
    let mut plan_on = |engine: Engine| -> Result<_, Failure> {
        set(
            &mut experiment.batteries.wanted,
            "engine",
            &engine.to_string(),
        )?;
        let plan = experiment.plan(&mut Tools::default(), &mut |path| digests.of(path))?;
        Ok((engine, plan))
    };
    let plans = [plan_on(Engine::Fast)?, plan_on(Engine::Stock)?];
    let workspace = Workspace::claim(arguments.out.as_deref(), &digests)?;
    let execution = Execution {
        executor: Executor::Local {
            jobs: arguments.jobs.count(),
        },
        tools: Tools::default(),
        stop_at_rejection: false,
    };

    let mut surveys = Vec::new();
    for (engine, plan) in &plans {
        say(format!("The {engine} engine ({})", engine.version()));
        let tracks: Vec<_> = plan.tracks().collect();
        let Executed { survey, stop } = workspace.execute(plan, &tracks, &execution)?;
        if !survey.is_finished(tracks[0]) {
            let exit = conclude(&[&Report::new(&survey).rows[0]], false);
            stop.iter().for_each(say);
            return Ok(exit);
        }
        surveys.push(survey);
    }
    let reports: Vec<_> = surveys.iter().map(Report::new).collect();
    let tallies = reports
        .iter()
        .flat_map(Report::lines)
        .filter_map(|line| line.tally());
    let results: Vec<_> = tallies.map(|tally| &tally.chain.results).collect();
    let (fast, stock) = (results[0], results[1]);
    arguments.format.print(&comparison(fast, stock))?;

    let describe = |(fast, stock): (&TestRun<'_>, &TestRun<'_>)| {
        Some(format!(
            "test {} differs, fast against stock: {}",
            fast.number,
            fast.outcome.difference(stock.outcome)?
        ))
    };
    let differences: Vec<_> = fast.iter().zip(stock).filter_map(describe).collect();
    differences.iter().for_each(say);
    let seconds = |runs: &[TestRun<'_>]| runs.iter().map(|run| run.record.cpu_seconds).sum::<f64>();
    say(format!(
        "{} of {} tests are equal. CPU time: stock {:.2} s, fast {:.2} s, a ratio of {:.1}.",
        fast.len() - differences.len(),
        fast.len(),
        seconds(stock),
        seconds(fast),
        seconds(stock) / seconds(fast)
    ));
    Ok(if differences.is_empty() {
        Exit::Done
    } else {
        Exit::Unfinished
    })
}

fn comparison(fast: &[TestRun<'_>], stock: &[TestRun<'_>]) -> Sheet {
    let mut sheet = Sheet::new([
        "test",
        "statistic",
        "position",
        "values_drawn",
        "stock_p",
        "fast_p",
        "test_equal",
        "stock_seconds",
        "fast_seconds",
    ]);
    for (fast, stock) in fast.iter().zip(stock) {
        let equal = if fast.outcome.difference(stock.outcome).is_none() {
            "yes"
        } else {
            "no"
        };
        for (index, statistic) in stock.outcome.statistics.iter().enumerate() {
            sheet.push([
                stock.number.into(),
                statistic.name.as_str().into(),
                stock.outcome.position.into(),
                stock.outcome.values_drawn.into(),
                statistic.p().into(),
                fast.outcome
                    .statistics
                    .get(index)
                    .and_then(|statistic| statistic.p())
                    .into(),
                equal.into(),
                Cell::rounded(stock.record.cpu_seconds, 3),
                Cell::rounded(fast.record.cpu_seconds, 3),
            ]);
        }
    }
    sheet
}
