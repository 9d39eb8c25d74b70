//! `wordcrush doctor`: each part is tried, not just looked for.

use super::battery_options::PractRandOption;
use super::exit::{Exit, Failure};
use super::output::print;
use crate::backend::Backend;
use crate::battery::{Diagnosis, Settings, registry};
use crate::runner::slurm;
use crate::system;

pub(super) fn run(option: PractRandOption) -> Result<Exit, Failure> {
    let backends: Vec<_> = Backend::available()
        .iter()
        .map(Backend::to_string)
        .collect();
    let memory =
        system::available_memory_mib().map_or(String::new(), |mib| format!(", {mib} MiB free"));
    let mut text = format!(
        "{}\nMachine: {}, {} cores{memory}\nBack end: {} (of {}; WORDCRUSH_BACKEND chooses another)\n",
        crate::NAME_AND_VERSION,
        system::processor_name(),
        system::core_count(),
        Backend::chosen(),
        backends.join(", ")
    );
    for kind in registry::kinds() {
        let mut settings = Settings::default();
        option.apply(kind, &mut settings)?;
        text.extend(kind.trial.map(|trial| describe(trial(&settings))));
    }
    text += &describe(Diagnosis {
        part: "Slurm",
        finding: slurm::version().map_err(|error| error.to_string()),
        remedy: "only --executor slurm needs it; sbatch, squeue, scontrol and scancel must be on PATH, and set up for a cluster",
    });
    print(text).map(|()| Exit::Done)
}

fn describe(
    Diagnosis {
        part,
        finding,
        remedy,
    }: Diagnosis,
) -> String {
    match finding {
        Ok(works) => format!("{part}: {works}\n"),
        Err(fault) => format!("{part}: {fault}\n  remedy: {remedy}\n"),
    }
}
