//! `wordcrush status`, `cancel` and `merge`: the care of a run's folder.

use std::path::PathBuf;

use clap::Args;

use super::exit::{Exit, Failure};
use super::output::{print, say, warn};
use super::progress::{Forecast, TimeLeft};
use super::report::{print_part, surveys};
use super::table_file;
use crate::report::{FolderReport, Sheet, Status, Summary};
use crate::runner::slurm;
use crate::store::{Contents, Store};
use crate::text::counted;

#[derive(Args)]
pub(super) struct Folder {
    /// The folder that the run writes to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(Args)]
pub(super) struct MergeArguments {
    /// The folder to add to; it is made if need be
    into: PathBuf,
    /// The folders to take from, which are left as they are
    #[arg(required = true)]
    from: Vec<PathBuf>,
}

pub(super) fn status(Folder { folder }: Folder) -> Result<Exit, Failure> {
    let store = Store::open(&folder)?;
    let queue = slurm::queued_tasks(&store)
        .inspect_err(|error| warn(error))
        .unwrap_or_default();
    let contents = Contents::of(&store)?;
    let surveys = surveys(&contents)?;
    let report = FolderReport::new(&surveys);

    for (index, part) in report.parts.iter().enumerate() {
        // `--rows` counts those of the main plan, which alone is shown whole.
        let sheet = statuses(&part.rows).retain_columns(|name, _| index == 0 || name != "row");
        print_part(report.heading(part), &sheet)?;
    }
    if !queue.is_empty() {
        let mut tasks = Sheet::new(["Slurm task", "state", "reason"]);
        for task in queue {
            tasks.push([task.id().into(), task.state.into(), task.reason.into()]);
        }
        print(tasks.terminal())?;
    }
    let rows = || report.parts.iter().flat_map(|part| &part.rows);
    let complete = rows().filter(|summary| summary.status == Status::Complete);
    let mut left = TimeLeft::default();
    for survey in &surveys {
        let own = Forecast::of(survey, &Vec::from_iter(survey.plan.tracks())).time_left();
        left.likely.cpu += own.likely.cpu;
        left.longest.cpu += own.longest.cpu;
    }
    let time =
        (left.longest.cpu > 0.0).then(|| format!("; {}", left.describe(None, "of CPU time left")));
    print(format!(
        "{} of {} rows are complete{}.\n",
        complete.count(),
        rows().count(),
        time.unwrap_or_default()
    ))?;
    Ok(Exit::Done)
}

fn statuses(rows: &[Summary<'_>]) -> Sheet {
    let mut sheet = Sheet::new(["row", "generator", "status", "verdict", "note"]);
    for (number, summary) in (1usize..).zip(rows) {
        sheet.push([
            number.into(),
            summary.row.to_string().into(),
            summary.status.name().into(),
            summary.verdict().into(),
            summary.notes().join("; ").into(),
        ]);
    }
    sheet
}

pub(super) fn cancel(Folder { folder }: Folder) -> Result<Exit, Failure> {
    let count = slurm::cancel(&Store::open(&folder)?)?;
    say(format!(
        "Slurm tasks cancelled: {count}. What they had finished is kept."
    ));
    Ok(Exit::Done)
}

pub(super) fn merge(arguments: MergeArguments) -> Result<Exit, Failure> {
    let others = arguments
        .from
        .iter()
        .map(|folder| Store::open(folder))
        .collect::<Result<Vec<_>, _>>()?;
    let (store, _lock) = Store::claim_and_migrate(&arguments.into)?;
    for (other, folder) in others.iter().zip(&arguments.from) {
        let merged = store.merge(other)?;
        merged
            .damage
            .iter()
            .for_each(|error| warn(format!("{error}; it is not used")));
        say(format!(
            "{} taken from {}",
            counted(merged.copied, "record"),
            folder.display()
        ));
        table_file::prepare(&store, &merged.table)?;
    }
    table_file::write_from_store(&store)?;
    Ok(Exit::Done)
}
