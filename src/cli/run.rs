//! `wordcrush run`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::battery_options::{self, BatteryOptions, NEEDED_IN_EXPERIMENTS};
use super::execute::{Executed, Execution, Executor, Workspace, conclude, remark_on};
use super::exit::{Exit, Failure};
use super::options::JobsOption;
use super::output::{Format, RunFormat, print_summaries, say, warn};
use super::preview;
use super::progress::Forecast;
use crate::experiment::{Choice, Experiment, Plan, Shorthand, SlurmSettings};
use crate::report::{
    IDENTITY_COLUMNS, Report, SOURCE_COLUMNS, Sheet, Summaries, identity, source_cells,
};
use crate::store::Digests;
use crate::text::{Selection, parse_count};

#[derive(Args)]
pub(super) struct Arguments {
    /// A TOML file, or the name of a built-in experiment such as smoke or fib_groupA
    experiment: PathBuf,
    /// The folder for table.csv, results.csv and the store [default: out/ and the experiment's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    jobs: JobsOption,
    /// Show the plan and its rows, and do nothing
    #[arg(long)]
    dry_run: bool,
    /// The form of the table on stdout
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: RunFormat,
    /// Work only on these rows, such as 1-9,12
    #[arg(long, value_name = "LIST")]
    rows: Option<Selection>,
    /// smallcrush, crush, bigcrush or none, in place of the experiment's
    #[arg(long, value_name = "BATTERY", value_parser = |name: &str| Shorthand::TestU01.choose(name))]
    testu01: Option<Choice>,
    /// auto (PractRand if installed, else longrun), practrand, longrun or none, in place of the experiment's
    #[arg(long, value_name = "ENGINE", value_parser = |name: &str| Shorthand::Long.choose(name))]
    long_engine: Option<Choice>,
    /// How many values to time each generator on; 0 for none
    #[arg(long, value_name = "N", value_parser = parse_count)]
    timed_values: Option<u64>,
    /// If any generator fails, stop early and exit with status 3; with --keep-going, do all the work first
    #[arg(long)]
    fail_on_reject: bool,
    /// Where the work runs
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    executor: Place,
    #[command(flatten)]
    batteries: BatteryOptions,
    #[command(flatten)]
    slurm: SlurmOptions,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Place {
    #[default]
    Local,
    Slurm,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Slurm")]
struct SlurmOptions {
    /// The partition to submit to
    #[arg(long)]
    partition: Option<String>,
    /// The account to charge
    #[arg(long)]
    account: Option<String>,
    /// Each task's time limit, such as 4:00:00 or UNLIMITED
    #[arg(long, allow_negative_numbers = true)]
    time: Option<String>,
    /// Each task's memory, such as 4G
    #[arg(long, visible_alias = "mem")]
    memory: Option<String>,
    /// Each task's cores [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cpus: Option<u64>,
    /// Group shorter work into tasks of about this length [default: 600]
    #[arg(long, value_name = "SECONDS")]
    task_seconds: Option<u64>,
    /// Submit what is missing and return; the status is 1 until the table is complete
    #[arg(long)]
    detach: bool,
}

impl SlurmOptions {
    fn over(self, file: SlurmSettings) -> Executor {
        let settings = SlurmSettings {
            partition: self.partition.or(file.partition),
            account: self.account.or(file.account),
            time: self.time.or(file.time),
            memory: self.memory.or(file.memory),
            cpus: self.cpus.or(file.cpus),
            task_seconds: self.task_seconds.or(file.task_seconds),
        };
        Executor::Slurm {
            settings,
            detach: self.detach,
        }
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let mut experiment = Experiment::load(&arguments.experiment)?;
    experiment.warnings.iter().for_each(warn);
    let timing = arguments.timed_values.map(|values| match values {
        0 => Choice::none(),
        _ => Shorthand::Timing.default_choice(),
    });
    let choices = [
        (Shorthand::TestU01, arguments.testu01),
        (Shorthand::Long, arguments.long_engine),
        (Shorthand::Timing, timing),
    ];
    for (table, choice) in choices {
        if let Some(choice) = choice {
            experiment.batteries.replace(table, choice);
        }
    }
    let requests = &mut experiment.batteries.wanted;
    if let Some(values) = arguments.timed_values {
        battery_options::set(requests, "values", &values.to_string())?;
    }
    let is_needed = |key: &str| NEEDED_IN_EXPERIMENTS.contains(&key);
    let mut tools = arguments.batteries.apply(requests, is_needed)?;
    let name = arguments.experiment.file_stem().unwrap_or_default();
    let out = arguments.out.unwrap_or_else(|| Path::new("out").join(name));
    let mut digests = Digests::new(Some(&out));
    let plan = experiment.plan(&mut tools, &mut |path| {
        if arguments.dry_run {
            // It stores nothing, so it needs only to know that the file can be read.
            File::open(path)?.read(&mut [0]).map(|_| String::new())
        } else {
            digests.of(path)
        }
    })?;

    if let Some(number) = arguments
        .rows
        .as_ref()
        .and_then(|rows| rows.outside(plan.rows.len()))
    {
        return Err(Failure::input(format!(
            "the experiment has rows 1 to {}, and no row {number}",
            plan.rows.len()
        )));
    }
    let is_chosen = |row: usize| {
        arguments
            .rows
            .as_ref()
            .is_none_or(|rows| rows.contains(row + 1))
    };
    let tracks: Vec<_> = plan.tracks().filter(|track| is_chosen(track.row)).collect();
    if tracks.is_empty() {
        return Err(Failure::input(
            "there is nothing to do: add a battery that tests these rows, in [[batteries]], [testu01] or [long]",
        ));
    }
    arguments.format.check(&plan)?;
    let executor = match arguments.executor {
        Place::Slurm => arguments.slurm.over(experiment.slurm.clone()),
        Place::Local if arguments.slurm == SlurmOptions::default() => Executor::Local {
            jobs: arguments.jobs.count(),
        },
        Place::Local => return Err(Failure::input("the Slurm options need --executor slurm")),
    };

    let indices: Vec<_> = (0..plan.rows.len()).filter(|&row| is_chosen(row)).collect();
    let rows: Vec<_> = indices.iter().map(|&row| &plan.rows[row]).collect();
    preview::describe(&plan, &rows, &tools);
    if experiment.falls_back_in(&plan) {
        say(
            "PractRand was not found, so longrun fills the long-stream column. For PractRand's own figures, install it \
             and put RNG_test on PATH, or name it with --practrand or WORDCRUSH_PRACTRAND.",
        );
    }
    if arguments.dry_run {
        let forecast = Forecast::afresh(&plan, &tracks).with_jobs(executor.jobs());
        preview::estimate(&plan, &forecast, executor.jobs());
        let format = arguments.format.of_sheets().unwrap_or_default();
        return format
            .print(&planned_rows(&plan, &indices))
            .map(|()| Exit::Done);
    }

    let workspace = Workspace::claim(Some(&out), &digests)?;
    let waits = !matches!(executor, Executor::Slurm { detach: true, .. });
    let keeps_going = arguments.batteries.keep_going
        || tracks
            .iter()
            .any(|&track| plan.scope(track).extent.goes_past_rejection());
    let execution = Execution {
        executor,
        tools,
        stop_at_rejection: arguments.fail_on_reject && !keeps_going && waits,
    };
    let Executed { survey, stop } = workspace.execute(&plan, &tracks, &execution)?;
    let report = Report::new(&survey);
    let chosen: Vec<_> = indices.iter().map(|&row| &report.rows[row]).collect();
    match arguments.format.of_sheets() {
        Some(Format::Table) => Format::Table.print(&report.overview(false)),
        Some(format) => format.print(&report.table()),
        None => print_summaries(Summaries::of(chosen.iter().copied())),
    }?;
    remark_on(&report);
    say(format!(
        "The table is in {}, and each battery's verdict in {}",
        out.join("table.csv").display(),
        out.join("results.csv").display()
    ));
    let exit = conclude(&chosen, arguments.fail_on_reject);
    stop.iter().for_each(say);
    Ok(exit)
}

fn planned_rows(plan: &Plan, indices: &[usize]) -> Sheet {
    let mut sheet = Sheet::new([&IDENTITY_COLUMNS[..], &SOURCE_COLUMNS, &["row", "skip"]].concat());
    for &index in indices {
        let row = &plan.rows[index];
        sheet.push(
            [
                &identity(row)[..],
                &source_cells(&row.source),
                &[(index + 1).into(), row.subject(&plan.protocol).skip.into()],
            ]
            .concat(),
        );
    }
    sheet.without_constant("skip")
}
