//! `wordcrush check`: one verdict on one generator, within a time budget.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::exit::{Exit, Failure};
use super::options::{JobsOption, StreamOptions};
use super::output::{Format, STDIN_IS_TERMINAL, print, print_answer, warn};
use crate::battery::longrun_full::check::{Check, Checked, Stop};
use crate::battery::longrun_full::step_bytes;
use crate::battery::{Source, Subject, capture, odd_skip_warning};
use crate::experiment::check_skip;
use crate::generator::{Cutoff, Hints, Watch};
use crate::system;
use crate::text::{Length, describe_bytes, parse_bytes, parse_duration};

const DEFAULT_TIME: Duration = Duration::from_secs(60);

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 no fault was found; 3 the generator is rejected; \
                        1 there is no verdict; 2 bad arguments or input."
)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub(super) stream: StreamOptions,
    /// How long to test if nothing fails, such as 10s, 2m or 1h [default: 60s, or no limit with --max-length]
    #[arg(long, value_parser = parse_duration, allow_hyphen_values = true)]
    time: Option<Duration>,
    /// How many bytes to test at most, such as 2^33 or 5GiB; the result is then the same on any machine
    #[arg(long, value_name = "LEN", value_parser = parse_length)]
    max_length: Option<u64>,
    #[command(flatten)]
    jobs: JobsOption,
    /// table gives the verdict in words; csv and json give it with every statistic
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
    /// Print what `embed::answer` gives
    #[arg(long, hide = true)]
    answer: bool,
}

impl Arguments {
    fn time(&self) -> Option<Duration> {
        self.time
            .or(self.max_length.is_none().then_some(DEFAULT_TIME))
    }

    /// For one call into a plugin.
    pub(super) fn longest_wait(&self) -> Option<Duration> {
        self.time().map(|time| time.saturating_add(Cutoff::GRACE))
    }
}

fn parse_length(text: &str) -> Result<u64, String> {
    let bytes = parse_bytes(text).map_err(|error| error.to_string())?;
    let valid = u64::try_from(bytes).ok();
    let valid = valid.filter(|&bytes| bytes <= Length::MAX.bytes());
    valid.ok_or(format!("the greatest length is {}", Length::MAX))
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let source = source(&arguments.stream)?;
    let check = prepare(&arguments, &source, system::defer_interruption())?;
    if check.subject.skip != arguments.stream.skip {
        warn(odd_skip_warning("check"));
    }
    let spinner = spinner(arguments.time());
    let checked = check.run(|bytes| spinner.set_message(describe_bytes(bytes)));
    spinner.finish_and_clear();
    refuse_empty(&checked)?;
    if arguments.answer {
        return print_answer(&checked.answer());
    }
    conclude(&checked, arguments.format)
}

/// As [`run`], with no signal handled and nothing printed.
pub(super) fn answer(arguments: &Arguments) -> Result<String, Failure> {
    let source = source(&arguments.stream)?;
    let checked = prepare(arguments, &source, Arc::default())?.run(drop);
    refuse_empty(&checked).map(|()| checked.answer())
}

/// Starts the clock.
fn prepare<'a>(
    arguments: &Arguments,
    source: &'a Source,
    cancelled: Arc<AtomicBool>,
) -> Result<Check<'a>, Failure> {
    let width = source.generator.width();
    let max_bytes = arguments.max_length.unwrap_or(Length::MAX.bytes());
    if max_bytes < step_bytes(width) {
        return Err(Failure::input(format!(
            "--max-length is under {}, the least that can be tested of {}-bit values",
            describe_bytes(step_bytes(width)),
            width.bits()
        )));
    }
    check_skip(arguments.stream.skip)?;
    let skip = width.align(arguments.stream.skip);
    let time = arguments.time();
    let deadline = time.and_then(|time| Instant::now().checked_add(time));
    Ok(Check {
        subject: Subject { source, skip },
        max_bytes,
        watch: Watch {
            cutoff: Cutoff::new(deadline, cancelled),
            hints: Hints::default(),
        },
        threads: arguments.jobs.count(),
    })
}

/// Refuses what can be seen to be wrong before any reading.
fn source(options: &StreamOptions) -> Result<Source, Failure> {
    let (generator, seeding) = (options.generator.clone(), options.seeding());
    generator.check_seeding(seeding).map_err(Failure::input)?;
    if generator.reads_stdin() && io::stdin().is_terminal() {
        return Err(Failure::input(STDIN_IS_TERMINAL));
    }
    // Nothing is stored, so its files need only be readable. Hashing them could take all the time.
    let mut find = |path: &_| File::open(path)?.read(&mut [0]).map(|_| String::new());
    let found = generator.fingerprint_by(seeding, &mut find);
    found.map_err(Failure::input)?;
    let settled = options.settled()?;
    Ok(Source {
        generator: settled.generator,
        plugins_jump: settled.plugins_jump,
        seeding,
        fingerprint: None,
        length: None,
    })
}

/// It shows on a terminal alone.
fn spinner(time: Option<Duration>) -> ProgressBar {
    let budget = time.map(|time| format!(" of {}", humantime::format_duration(time)));
    let template = format!(
        "{{spinner}} {{elapsed}}{}, no fault in {{wide_msg}}",
        budget.unwrap_or_default()
    );
    let style = ProgressStyle::with_template(&template).expect("the template is valid");
    let spinner = ProgressBar::new_spinner().with_style(style);
    if !spinner.is_hidden() {
        spinner.set_message("0 bytes");
        spinner.enable_steady_tick(Duration::from_millis(200));
    }
    spinner
}

fn refuse_empty(checked: &Checked<'_>) -> Result<(), Failure> {
    if checked.bytes() == 0 {
        let least = match checked.stop {
            Stop::Ended { .. } => capture::LEAST_BYTES,
            Stop::AsPlanned | Stop::Interrupted | Stop::Broken(_) => checked.step_bytes,
        };
        let needed = format!("a check needs at least {least} bytes");
        let needed = match checked.subject.skip {
            0 => needed,
            skip => format!("{needed} after the {skip} values that it skips"),
        };
        let cause = match &checked.stop {
            Stop::AsPlanned => format!(
                "the time ran out before {} gave enough; {needed}",
                checked.subject.source
            ),
            Stop::Ended { news, .. } => format!("{news}, and {needed}"),
            Stop::Interrupted | Stop::Broken(_) => checked.shortfall().unwrap_or_default(),
        };
        return Err(Failure::work(format!("nothing was tested: {cause}")));
    }
    Ok(())
}

fn conclude(checked: &Checked<'_>, format: Format) -> Result<Exit, Failure> {
    match format {
        Format::Table => print(checked.text()),
        Format::Csv | Format::Json => format.print(&checked.sheet()),
    }?;
    match (checked.is_rejected(), checked.shortfall()) {
        (true, shortfall) => {
            shortfall.iter().for_each(warn);
            Ok(Exit::Rejected)
        }
        (false, Some(cause)) => Err(Failure::work(cause)),
        (false, None) => Ok(Exit::Done),
    }
}
