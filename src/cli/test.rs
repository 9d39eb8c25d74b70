//! `wordcrush test`: an experiment of one row and one battery, shown statistic by statistic.

use std::path::PathBuf;

use clap::Args;

use super::battery_options::BatteryOptions;
use super::execute::{Executed, Execution, Executor, Workspace, conclude, remark_on};
use super::exit::{Exit, Failure};
use super::options::{JobsOption, StreamOptions};
use super::output::{Format, RunFormat, print, print_answer, print_summaries, say};
use super::preview;
use crate::battery::{Kind, Score, Shape, Tools, registry};
use crate::experiment::{Plan, Request, Track};
use crate::report::{
    Cell, EVIDENCE_COLUMNS, Report, SOURCE_COLUMNS, Sheet, Summaries, long_extremes,
    long_statistics, one_line, test_statistics, without_idle_columns,
};
use crate::runner::worker::in_memory;
use crate::store::{Digests, Survey};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub(super) stream: StreamOptions,
    /// Such as smallcrush, bigcrush, rabbit, practrand or longrun-full; see `wordcrush list`
    #[arg(long, value_parser = registry::find)]
    battery: &'static Kind,
    #[command(flatten)]
    jobs: JobsOption,
    /// csv and json give every statistic; for a long stream, table gives the most extreme at each length
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: RunFormat,
    /// Keep the results in this folder, and go on from what it holds
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// If the generator fails, stop early and exit with status 3; with --keep-going, do all the work first
    #[arg(long)]
    fail_on_reject: bool,
    /// Print what `embed::answer` gives
    #[arg(long, hide = true)]
    answer: bool,
    #[command(flatten)]
    options: BatteryOptions,
}

fn plan(arguments: &Arguments) -> Result<(Plan, Tools, Digests), Failure> {
    let mut experiment = arguments.stream.experiment();
    let requests = &mut experiment.batteries.wanted;
    requests.push(Request::new(arguments.battery));
    // With `--fail-on-reject`, `--keep-going` means something to any battery.
    let is_needed = |key: &str| key != "keep_going" || !arguments.fail_on_reject;
    let mut tools = arguments.options.apply(requests, is_needed)?;
    let mut digests = Digests::new(arguments.out.as_deref());
    let plan = experiment.plan(&mut tools, &mut |path| digests.of(path))?;
    if plan.protocol.batteries[0].shape() == Shape::Time {
        return Err(Failure::input("`wordcrush bench` times a single generator"));
    }
    arguments.format.check(&plan)?;
    Ok((plan, tools, digests))
}

/// As [`run`], in this process and with nothing printed, for a source that is read once.
pub(super) fn answer(arguments: &Arguments) -> Result<String, Failure> {
    let (plan, tools, _) = plan(arguments)?;
    let track = Track { battery: 0, row: 0 };
    let (battery, subject) = (plan.battery(track), plan.subject(track));
    let (records, failure) = in_memory::run(battery, subject, &tools, arguments.jobs.count());
    let workspace = Workspace::claim(None, &Digests::new(None))?;
    let mut survey = Survey::take(&workspace.store, &plan)?;
    survey.hold(track, records, failure.map(|error| error.to_string()));
    Ok(Report::new(&survey).rows[0].answer())
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let (plan, tools, digests) = plan(&arguments)?;
    preview::describe(&plan, &Vec::from_iter(&plan.rows), &tools);

    let workspace = Workspace::claim(arguments.out.as_deref(), &digests)?;
    let execution = Execution {
        executor: Executor::Local {
            jobs: arguments.jobs.count(),
        },
        tools,
        stop_at_rejection: arguments.fail_on_reject && !arguments.options.keep_going,
    };
    let Executed { survey, stop } =
        workspace.execute(&plan, &plan.tracks().collect::<Vec<_>>(), &execution)?;
    let report = Report::new(&survey);
    if arguments.answer {
        stop.iter().for_each(say);
        return print_answer(&report.rows[0].answer());
    }

    let for_people = arguments.format == RunFormat::Table;
    match arguments.format.of_sheets() {
        Some(format) => format.print(&statistics(&report, format)),
        None => print_summaries(Summaries::of(&report.rows)),
    }?;
    remark_on(&report);
    let exit = conclude(&[&report.rows[0]], arguments.fail_on_reject);
    if report.rows[0].is_rejected() {
        say(format!("{} is rejected.", plan.rows[0].source));
    }
    if let Some(weakness) = plan.protocol.batteries[0].weakness()
        && report.rows[0].verdict() == Some("passed")
    {
        say(format!(
            "{weakness} For all the built-in tests: {}",
            plan.rows[0].subject(&plan.protocol).command("check")
        ));
    }
    if for_people {
        print(one_line(&report.rows[0].verdict_line()) + "\n")?;
    }
    stop.iter().for_each(say);
    Ok(exit)
}

fn statistics(report: &Report<'_>, format: Format) -> Sheet {
    let for_people = format == Format::Table;
    let (sheet, has_retests) = match &report.rows[0].lines[0].score {
        Score::Tests(tally) => (test_statistics(&report.rows), tally.chain.retests.is_some()),
        Score::Length(_) if for_people => (long_extremes(&report.rows), false),
        Score::Length(_) | Score::Time { .. } => (long_statistics(&report.rows), false),
    };
    let sheet = without_idle_columns(report.lines(), sheet);
    // Without a time or a name in it, the output of equal streams is equal.
    sheet.retain_columns(|name, cells| match name {
        "version" => !for_people,
        _ if for_people && EVIDENCE_COLUMNS.contains(&name) => {
            cells.filter(|cell| **cell != Cell::Empty).count() > 0
        }
        "round" => has_retests || !for_people,
        _ => !["cpu_seconds", "battery"].contains(&name) && !SOURCE_COLUMNS.contains(&name),
    })
}
