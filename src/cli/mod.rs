//! Arguments, progress and exit codes. Data go to stdout, and the rest to stderr.

mod battery_options;
mod bench;
mod check;
mod doctor;
pub mod embed;
mod execute;
mod exit;
mod internal;
mod isolation;
mod lattice;
mod list;
mod options;
mod output;
mod preview;
mod progress;
mod report;
mod run;
mod stores;
mod stream;
mod table_file;
mod test;
mod verify;
mod welldoc;
mod word;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::exit::{Exit, Failure};
use crate::backend::{BACKEND_VARIABLE, Backend};
use crate::generator::plugin::PROBE_COMMAND;

const EXIT_STATUSES: &str = "Exit status: 0 the work was done; 1 some work could not be done; \
                             2 bad arguments or input; 3 with check or --fail-on-reject, a generator failed.";

/// Runs TestU01, PractRand and other batteries over a matrix of random number generators
#[derive(Parser)]
#[command(name = "wordcrush", version, after_help = EXIT_STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Test a generator for a minute, and say whether it has a fault
    Check(check::Arguments),
    /// Run an experiment, or go on with it, and write its table
    Run(run::Arguments),
    /// Run one battery on one generator
    Test(test::Arguments),
    /// Run both TestU01 engines on a generator and compare them
    Verify(verify::Arguments),
    /// Make tables or a page from stored results
    Report(report::Arguments),
    /// Show what is done, queued and left in a run's folder
    Status(stores::Folder),
    /// Cancel a run's Slurm jobs
    Cancel(stores::Folder),
    /// Add the results in other folders to one
    Merge(stores::MergeArguments),
    /// Write a generator's values as raw little-endian 32-bit words
    Stream(stream::Arguments),
    /// Time a generator
    Bench(bench::Arguments),
    /// Print the letters of an infinite word, or time them
    Word(word::Arguments),
    /// Show which Parikh vectors come before each factor of a word
    Welldoc(welldoc::Arguments),
    /// Find and draw the planes on which a generator's pairs or triples lie
    Lattice(lattice::Arguments),
    /// Show the generators, words, filters, batteries and built-in experiments
    List(list::Arguments),
    /// Show what this machine has, with a remedy for what is missing
    Doctor(battery_options::PractRandOption),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    Worker(internal::WorkerArguments),
    #[command(hide = true)]
    SlurmTask(internal::TaskArguments),
    #[command(hide = true, name = PROBE_COMMAND)]
    Probe { plugin: String },
}

impl Command {
    /// The generators with plugins that it would call itself, and not in a worker.
    fn own_plugins(&self) -> Option<String> {
        let generators = match self {
            Self::Check(arguments) => vec![&arguments.stream.generator],
            Self::Stream(arguments) => vec![&arguments.stream.generator],
            Self::Bench(arguments) => vec![&arguments.stream.generator],
            Self::Lattice(arguments) => arguments.generators().collect(),
            _ => Vec::new(),
        };
        let with_plugins = generators
            .into_iter()
            .filter(|generator| generator.has_plugin());
        with_plugins
            .map(ToString::to_string)
            .reduce(|first, second| format!("{first} or {second}"))
    }
}

/// The whole of the `wordcrush` binary, which starts itself again for each worker.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    run_with(&Vec::from_iter(std::env::args_os().skip(1))).into()
}

/// `words` follow the program's name. Returns the exit status.
fn run_with(words: &[OsString]) -> u8 {
    crate::system::survive_file_size_limit();
    let name = OsString::from("wordcrush");
    let Arguments { command } = Arguments::parse_from(std::iter::once(&name).chain(words));
    let exit = dispatch(command, words).unwrap_or_else(|failure| {
        output::say(format!("error: {failure}"));
        failure.exit
    });
    isolation::exit_status(exit)
}

fn check_backend() -> Result<(), Failure> {
    let chosen = Backend::from_env().map(drop);
    chosen.map_err(|error| Failure::input(format!("{BACKEND_VARIABLE}: {error}")))
}

fn dispatch(command: Command, words: &[OsString]) -> Result<Exit, Failure> {
    check_backend()?;
    if let Some(who) = command.own_plugins() {
        if !isolation::is_apart() {
            return isolation::run_apart(&who, words);
        }
        let most = match &command {
            Command::Check(arguments) => arguments.longest_wait(),
            _ => None,
        };
        isolation::end_at_a_stall(who, most, Exit::Unfinished)?;
    }
    match command {
        Command::Check(arguments) => check::run(arguments),
        Command::Run(arguments) => run::run(arguments),
        Command::Test(arguments) => test::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Status(folder) => stores::status(folder),
        Command::Cancel(folder) => stores::cancel(folder),
        Command::Merge(arguments) => stores::merge(arguments),
        Command::Stream(arguments) => stream::run(arguments),
        Command::Bench(arguments) => bench::run(arguments),
        Command::Word(arguments) => word::run(arguments),
        Command::Welldoc(arguments) => welldoc::run(arguments),
        Command::Lattice(arguments) => lattice::run(arguments),
        Command::List(arguments) => list::run(arguments),
        Command::Doctor(practrand) => doctor::run(practrand),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "wordcrush", &mut script);
            output::print(script).map(|()| Exit::Done)
        }
        Command::Worker(arguments) => internal::work(arguments),
        Command::SlurmTask(arguments) => internal::run_slurm_task(arguments),
        Command::Probe { plugin } => internal::probe(&plugin),
    }
}
