//! The flags that set batteries' keys.

use clap::Args;

use super::exit::Failure;
use crate::battery::longrun::Fold;
use crate::battery::testu01::Engine;
use crate::battery::{Kind, Settings, Tools, registry};
use crate::experiment::Request;
use crate::text::{NumberError, Selection, parse_bytes};

#[derive(Args)]
pub(super) struct BatteryOptions {
    /// fast (the default), or stock for TestU01's own code; `verify` compares their p-values
    #[arg(long, help_heading = TESTS)]
    engine: Option<Engine>,
    /// Only these tests, such as 3,5-9; in rising order, each starts where the last ended
    #[arg(long, value_name = "LIST", help_heading = TESTS)]
    tests: Option<Selection>,
    /// Run each suspect test again on fresh stretches until it clears or fails
    #[arg(long, help_heading = TESTS)]
    retest: bool,
    /// standard (the whole stream, its low 8 bits and its lowest bit), or low1 for the lowest bit alone
    #[arg(long, help_heading = LONG)]
    fold: Option<Fold>,
    /// Where to stop if nothing fails, such as 2^33 or 8GiB [default: the experiment's, or else 2^44 or the source's end].
    /// For rabbit and the alphabits, the bytes for each test [default: a file's size, or 2^22]
    #[arg(long, value_name = "LEN", value_parser = check_length, help_heading = LONG)]
    max_length: Option<String>,
    /// Go on past the first rejection, also with --fail-on-reject
    #[arg(long, help_heading = LONG)]
    pub(super) keep_going: bool,
    /// The time between the checkpoints of longrun and longrun-full
    #[arg(long, value_name = "SECONDS", default_value_t = 30.0, value_parser = parse_seconds, help_heading = LONG)]
    checkpoint_seconds: f64,
    #[command(flatten)]
    practrand: PractRandOption,
    /// Options for PractRand itself, such as '-te 1 -tf 2 -multithreaded -tlmin 1KB'
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true, help_heading = LONG)]
    practrand_options: Option<String>,
}

const TESTS: &str = "Lists of tests";
const LONG: &str = "Long streams";

/// Each battery says which lengths it takes.
fn check_length(text: &str) -> Result<String, NumberError> {
    parse_bytes(text).map(|_| text.to_owned())
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=3600.0).contains(seconds))
        .ok_or("expected 0 to 3600 seconds")
}

/// The keys whose flags are an error if no battery of an experiment takes them. Those of long
/// streams are let pass, so that `--long-engine none` can be added to any command.
pub(super) const NEEDED_IN_EXPERIMENTS: [&str; 3] = ["engine", "tests", "retest"];

impl BatteryOptions {
    /// Sets each key in the batteries that have it. Where none has, that is an error if `is_needed`.
    pub(super) fn apply(
        &self,
        requests: &mut [Request],
        is_needed: impl Fn(&str) -> bool,
    ) -> Result<Tools, Failure> {
        let switch = |is_on: bool| is_on.then(|| true.to_string());
        let flags = [
            ("engine", self.engine.map(|engine| engine.to_string())),
            ("tests", self.tests.as_ref().map(Selection::to_string)),
            ("retest", switch(self.retest)),
            ("fold", self.fold.map(|fold| fold.to_string())),
            ("max_length", self.max_length.clone()),
            ("keep_going", switch(self.keep_going)),
            ("practrand_options", self.practrand_options.clone()),
        ];
        for (name, text) in flags {
            let Some(text) = text else { continue };
            match set(requests, name, &text)? {
                0 if is_needed(name) => return Err(misplaced(name)),
                2.. if name == "tests" => {
                    return Err(Failure::input(
                        "several of the batteries number their tests, each in its own way; give `tests` in the experiment",
                    ));
                }
                _ => {}
            }
        }
        for Request { kinds, settings } in requests {
            for kind in kinds {
                self.practrand.apply(kind, settings)?;
            }
        }
        Ok(Tools::new(self.checkpoint_seconds))
    }
}

fn flag(key: &str) -> String {
    format!("--{}", key.replace('_', "-"))
}

/// Returns how many of the batteries have the key.
pub(super) fn set(requests: &mut [Request], name: &str, text: &str) -> Result<usize, Failure> {
    let mut count = 0;
    for request in requests {
        if let Some(key) = request.key(name) {
            let set = request.settings.set(key, text);
            set.map_err(|problem| Failure::input(format!("{}: {problem}", flag(name))))?;
            count += 1;
        }
    }
    Ok(count)
}

fn misplaced(key: &str) -> Failure {
    let takers = registry::kinds().filter(|kind| kind.key(key).is_some());
    let takers = Vec::from_iter(takers.map(|kind| kind.name)).join(", ");
    let unless = match key {
        "keep_going" => "without --fail-on-reject, ",
        _ => "",
    };
    Failure::input(format!("{unless}{} can only apply to {takers}", flag(key)))
}

#[derive(Args)]
pub(super) struct PractRandOption {
    /// PractRand's RNG_test, if it is not on PATH
    #[arg(long, value_name = "PATH", env = "WORDCRUSH_PRACTRAND", help_heading = LONG)]
    practrand: Option<String>,
}

impl PractRandOption {
    /// A `program` in the experiment stands, since it may tell two PractRands apart.
    pub(super) fn apply(&self, kind: &Kind, settings: &mut Settings) -> Result<(), Failure> {
        let key = kind.key("program").filter(|_| kind.name == "practrand");
        match key.zip(self.practrand.as_ref()) {
            Some((key, path)) if !settings.has(key.name()) => {
                settings.set(key, path).map_err(Failure::input)
            }
            _ => Ok(()),
        }
    }
}
