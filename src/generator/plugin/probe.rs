//! Tries a plugin before any test relies on it.

use std::collections::HashMap;
use std::io;
use std::process::Stdio;

use serde::{Deserialize, Serialize};

use super::{Instance, Plugin};
use crate::generator::settle::Settled;
use crate::generator::{Generator, StreamError, Width};
use crate::system;

/// The hidden command that prints [`Plugin::answer_probe`] for the plugin in its argument.
pub(crate) const PROBE_COMMAND: &str = "probe";

const SEED: u64 = 1;
/// How many times 64 bits are compared.
const SAMPLE: usize = 64;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Traits {
    pub(super) width: Width,
    /// Two instances with one seed give the same values, side by side.
    pub(super) is_repeatable: bool,
    pub(in crate::generator) jumps: bool,
}

/// Gives `None` for a plugin that it has not tried, or that did not survive.
pub(crate) type Prober<'a> = dyn FnMut(&Plugin) -> Result<Option<Traits>, StreamError> + 'a;

type Answer = Result<Traits, String>;

impl Plugin {
    /// Loads it into this process. Fails if its values depend on how they are asked for.
    pub(crate) fn probe(&self) -> Result<Traits, StreamError> {
        self.try_out().map_err(|error| self.cannot_load(error))
    }

    /// A line of its own, whatever the plugin has printed before it.
    pub(crate) fn answer_probe(&self) -> String {
        let answer: Answer = self.try_out().map_err(|error| error.to_string());
        format!("\n{}\n", serde_json::json!(answer))
    }

    fn try_out(&self) -> io::Result<Traits> {
        let fresh = || Instance::new(self, SEED);
        fresh()?.check_bounds()?;
        let (mut first, mut second) = (fresh()?, fresh()?);
        let (width, values) = (first.width(), first.take(SAMPLE).to_vec());
        let is_repeatable = second.take(SAMPLE) == values;
        drop((first, second));

        // One instance at a time from here on, since they may share their state.
        let in_pieces = |counts: &[usize]| {
            let mut instance = fresh()?;
            io::Result::Ok(Vec::from_iter(
                counts
                    .iter()
                    .flat_map(|&count| instance.take(count).to_vec()),
            ))
        };
        let is_seeded = in_pieces(&[SAMPLE])? == values;
        if is_seeded && in_pieces(&[1, 2, SAMPLE - 3])? != values {
            return Err(io::Error::other(
                "its values depend on how many are asked for at a time; write exactly `count` values, and keep what is left of a block in the state",
            ));
        }
        let after_jumps = |counts: &[u64]| {
            let mut instance = fresh()?;
            let has_jumped = counts.iter().all(|&count| instance.jump(count));
            io::Result::Ok(has_jumped.then(|| instance.take(SAMPLE).to_vec()))
        };
        let jumps = is_seeded && after_jumps(&[1])?.is_some();
        if jumps {
            let stepped = in_pieces(&[100_000 + SAMPLE])?;
            // At any width, the short jumps fit in 32 bits and the long one does not.
            let mut is_right = after_jumps(&[1 << 32])? == after_jumps(&[1 << 28; 16])?;
            for count in [1, 7, 100_000] {
                is_right &=
                    after_jumps(&[count as u64])?.as_deref() == Some(&stepped[count..][..SAMPLE]);
            }
            if !is_right {
                return Err(io::Error::other(
                    "its `wordcrush_jump` does not end where filling as many values does",
                ));
            }
        }
        Ok(Traits {
            width,
            is_repeatable,
            jumps: jumps && is_repeatable,
        })
    }

    fn probe_in_another_process(&self) -> io::Result<Option<Traits>> {
        let mut command = system::own_command()?;
        command.args([PROBE_COMMAND, &serde_json::to_string(self)?]);
        system::die_with_parent(&mut command);
        let output = command.stdin(Stdio::null()).output()?;
        let mut lines = output.stdout.split(|&byte| byte == b'\n');
        let answer = lines.find_map(|line| serde_json::from_slice::<Answer>(line).ok());
        answer.transpose().map_err(io::Error::other)
    }
}

/// Tries each plugin once, in a process of its own.
#[derive(Default)]
pub(crate) struct Probes(HashMap<Plugin, Option<Traits>>);

impl Probes {
    /// A plugin that crashes stays as it was written, so that it ends its own rows alone.
    pub(crate) fn settle(&mut self, generator: &Generator) -> Result<Settled, StreamError> {
        generator.settled_by(&mut |plugin| {
            if !self.0.contains_key(plugin) {
                let traits = plugin.probe_in_another_process();
                let traits = traits.map_err(|error| plugin.cannot_load(error))?;
                self.0.insert(plugin.clone(), traits);
            }
            Ok(self.0[plugin])
        })
    }
}
