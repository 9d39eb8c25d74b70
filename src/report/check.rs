//! The verdict of `check`, for people. No time is in it, so a repeat prints the same.

use super::sheet::{Cell, one_line};
use crate::NAME_AND_VERSION;
use crate::battery::capture::{Part, TestResult};
use crate::battery::longrun_full::check::{Checked, Stop};
use crate::battery::longrun_full::{NAME, TEST_COUNT, THRESHOLD};
use crate::battery::testu01::Engine;
use crate::battery::{Statistic, Verdict};
use crate::text::{Length, counted, describe_bytes, spell_bytes};

/// A pass mentions its most extreme statistic if q is under this.
const NOTABLE: f64 = 1e-5;

/// If so many tests fail at once, the most extreme says little of the cause.
const MANY_TESTS: usize = 3;
const MEANING_OF_MANY: &str = "Several kinds of test fail at once, so the fault is gross and may bias any use. The test above may not name its cause.";

const SEEN_IN_OVERRUN: &str =
    "the data ended before the test had counted its runs, which takes four fifths of random data";

const NO_PROOF: &str = "A pass is no proof: a fault may need more data or another test.";

/// A time to suggest after a pass of under so many bytes.
const LONGER_TIMES: [(u64, &str); 3] = [(1 << 35, "10m"), (1 << 38, "2h"), (1 << 42, "2d")];

/// A label and its text. An empty label continues the one before.
type Field = (&'static str, String);

impl Checked<'_> {
    /// `passed` only if nothing but a limit or the clean end of the data stopped it.
    pub(crate) fn verdict(&self) -> Option<&'static str> {
        if self.is_rejected() {
            return Some("rejected");
        }
        (self.bytes() > 0 && self.shortfall().is_none()).then_some("passed")
    }

    /// What went wrong with the check itself.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let undefined = |own: &Statistic| format!("{} gave no valid p-value", own.label());
        match &self.stop {
            Stop::Interrupted => Some("interrupted".into()),
            Stop::Broken(cause) => Some(cause.clone()),
            Stop::Ended { .. } if !self.capture.undone.is_empty() => Some(format!(
                "the time ran out before {}",
                self.capture.undone.join(" and ")
            )),
            // The balance of the bits alone would pass a counter.
            Stop::Ended { .. } if self.long.is_none() && self.capture.not_linked.is_some() => {
                let not_linked = self.capture.not_linked?;
                Some(format!("too little data for {NAME}, and {not_linked}"))
            }
            Stop::AsPlanned | Stop::Ended { .. } => self.undefined().map(undefined),
        }
    }

    pub(crate) fn text(&self) -> String {
        let source = self.subject.source;
        let (grounds, mut fields) = match self.most_extreme() {
            Some((part, test, statistic)) if self.is_rejected() => (
                format!(
                    "{source} fails the test `{}` after {}",
                    test.name,
                    describe_bytes(part.bytes)
                ),
                self.failure(test, statistic),
            ),
            _ => {
                let clean = format!(
                    "no fault found in {} of {source}",
                    describe_bytes(self.bytes())
                );
                let grounds = match self.shortfall() {
                    Some(cause) => format!("{cause}; so far, {clean}"),
                    // Past the last whole step, only the balance of the bits was tested.
                    None if self.capture.not_linked.is_some() => format!(
                        "no fault found in {} of {source}, without alphabit and rabbit",
                        describe_bytes(self.long_bytes())
                    ),
                    None => clean,
                };
                (grounds, self.coverage())
            }
        };
        fields.extend(self.hints.iter().map(|hint| ("hint", hint.clone())));
        if !self.capture.parts.is_empty() {
            if self.is_rejected() {
                fields.extend(self.batteries());
            }
            fields.extend(self.not_run().map(|text| ("not run", text)));
        }
        if let Stop::Ended { news, bytes } = &self.stop {
            let left_over = bytes - self.bytes();
            let others = if source.generator.has_several_ends() {
                ", and its other sources were read no further"
            } else {
                ""
            };
            let text = format!("{news}; {left_over} bytes were left over, untested{others}");
            fields.push(("data", text));
        }
        fields.push(("engine", self.engines()));
        if let Some(command) = self.repeat_command() {
            fields.push(("repeat", command));
            if source.is_read_once() {
                fields.push(("", "The same data must be piped in.".into()));
            }
        }
        if self.verdict() == Some("passed") {
            fields.extend(self.next_steps());
        }
        let verdict = format!("Verdict: {} ({grounds}).", self.verdict().unwrap_or("none"));
        let fields = fields
            .iter()
            .map(|(label, text)| format!("  {label:10}  {text}"));
        let lines = std::iter::once(verdict).chain(fields);
        lines.map(|line| one_line(&line) + "\n").collect()
    }

    /// The batteries that ran, with their versions and ours.
    pub(super) fn engines(&self) -> String {
        let engine = |part: &Part| format!("{} {}", part.battery, part.version);
        let engines = Vec::from_iter(self.parts().map(engine)).join(", ");
        format!("{engines}, in {NAME_AND_VERSION}")
    }

    /// What had too little data, what the cutoff left undone, and what this build lacks.
    pub(super) fn not_run(&self) -> Option<String> {
        let long =
            (self.long.is_none()).then(|| format!("{NAME}, which needs {} bytes", self.step_bytes));
        let of_part =
            |part: &Part| Some(format!("{} of {}", part.too_short.as_ref()?, part.battery));
        let short = long.into_iter().chain(self.parts().filter_map(of_part));
        let short = short.map(|tests| format!("too little data for {tests}"));
        let undone = self.capture.undone.iter();
        let undone = undone.map(|tests| format!("stopped before {tests}"));
        let lacking = self.capture.not_linked.map(|error| error.to_string());
        let all = Vec::from_iter(short.chain(undone).chain(lacking));
        (!all.is_empty()).then(|| all.join("; "))
    }

    /// Gross faults give several statistics q = 0. Of those, one that says what it saw comes first.
    fn most_extreme(&self) -> Option<(&Part, &TestResult, &Statistic)> {
        let counted = self.statistics().filter(|(.., own)| !own.is_excused());
        counted.min_by_key(|(_, test, own)| {
            let q = own.q().unwrap_or(if test.overran { 0.0 } else { 1.0 });
            // The bits of the numbers from 0 to 1 rise with them.
            (q.abs().to_bits(), detail(own).is_none())
        })
    }

    fn failure(&self, test: &TestResult, statistic: &Statistic) -> Vec<Field> {
        let others = self.parts().flat_map(|part| &part.tests);
        let others = others.filter(|other| other.name != test.name && other.has_failed());
        let others = Vec::from_iter(others.map(|other| other.name.as_str()));
        let meaning = if 1 + others.len() < MANY_TESTS {
            test.meaning
        } else {
            MEANING_OF_MANY
        };
        let source = self.subject.source;
        let replay = (source.generator).replay_start(source.seeding, self.subject.skip);
        let replay = replay.filter(|&start| start < self.bytes() / 4).map(|_| {
            if source.generator.replays_by_its_own_seeds() {
                "One instance replays another's values within this length; give each its own seed in `seeded`."
            } else {
                "One instance replays another's values within this length; --seeding apart avoids that."
            }
        });
        let fields = [
            ("statistic", Some(with_p_value(statistic))),
            ("seen", test.overran.then(|| SEEN_IN_OVERRUN.into())),
            (
                "on",
                statistic.evidence.as_ref().map(|seen| seen.bits.clone()),
            ),
            ("seen", detail(statistic).map(Into::into)),
            ("meaning", Some(meaning.into())),
            (
                "failed too",
                (!others.is_empty()).then(|| others.join(", ")),
            ),
            ("note", replay.map(Into::into)),
        ];
        let given = |(label, text): (_, Option<String>)| Some((label, text?));
        fields.into_iter().filter_map(given).collect()
    }

    /// A line for each battery that ran.
    fn batteries(&self) -> Vec<Field> {
        let line = |(index, part): (usize, &Part)| {
            let statistics = part.tests.iter().map(|test| test.statistics.len()).sum();
            let text = format!(
                "{} on {} bytes: {} with {}",
                part.battery,
                part.bytes,
                counted(part.tests.len(), "test"),
                counted(statistics, "statistic")
            );
            (if index == 0 { "tested" } else { "" }, text)
        };
        self.parts().enumerate().map(line).collect()
    }

    fn coverage(&self) -> Vec<Field> {
        let statistics = self.statistics().count();
        let none = format!("none within {THRESHOLD:e} of 0 or 1");
        let mut fields = match &self.long {
            Some(long) if self.capture.parts.is_empty() => {
                let tests = match (long.tests.len(), TEST_COUNT) {
                    (count, all) if count == all => format!("{all} tests"),
                    (count, all) => format!("{count} of {all} tests (the others need more data)"),
                };
                vec![(
                    "tested",
                    format!("{tests} with {statistics} statistics, {none}"),
                )]
            }
            Some(_) | None => {
                let excused = self.statistics();
                let excused =
                    excused.filter(|(_, test, own)| test.verdict(own) == Verdict::Suspect);
                let but = excused
                    .map(|(.., own)| format!(" but {}, which has a known bias", own.label()));
                let all = format!(
                    "{} in all, {none}{}",
                    counted(statistics, "statistic"),
                    String::from_iter(but)
                );
                [self.batteries(), vec![("", all)]].concat()
            }
        };
        let notable = self.most_extreme().and_then(|(.., own)| {
            let q = own.q().filter(|&q| q < NOTABLE)?;
            let chance = Cell::rounded(2.0 * q * statistics as f64, 1);
            Some(format!(
                "{}{}. One so extreme has a chance of about {chance}; a real fault would grow in a longer check.",
                with_p_value(own),
                own.explanation()
            ))
        });
        fields.extend(notable.map(|text| ("unusual", text)));
        fields
    }

    pub(super) fn repeat_command(&self) -> Option<String> {
        let length = match self.stop {
            // So that it meets the end of the data again.
            Stop::Ended { .. } => self.long_bytes() + self.step_bytes,
            Stop::AsPlanned | Stop::Interrupted | Stop::Broken(_) => self.bytes(),
        };
        let command = self.subject.command("check");
        let can_repeat = self.verdict().is_some() && self.subject.source.generator.has_syntax();
        can_repeat.then(|| format!("{command} --max-length {}", spell_bytes(length)))
    }

    fn next_steps(&self) -> Vec<Field> {
        let test = |battery: &str| self.subject.test_command(battery);
        let (advice, commands) = if matches!(self.stop, Stop::Ended { .. }) {
            let other = if self.capture.parts.is_empty() {
                "rabbit"
            } else {
                "blockalphabit"
            };
            let can_run = Engine::Stock.is_available() && !self.subject.source.is_read_once();
            let other = can_run.then(|| test(other));
            (
                "Check more data, and try other batteries.",
                Vec::from_iter(other),
            )
        } else {
            let time = LONGER_TIMES.iter().find(|(under, _)| self.bytes() < *under);
            let check = self.subject.command("check");
            let length = (self.bytes().next_power_of_two().saturating_mul(64))
                .clamp(1 << 40, Length::MAX.bytes());
            let resumable = format!("{} --max-length {}", test(NAME), spell_bytes(length));
            let commands = (time
                .map(|(_, time)| format!("{check} --time {time}"))
                .into_iter())
            .chain([resumable, test("bigcrush")]);
            (
                "Test for longer, and try other batteries:",
                commands.collect(),
            )
        };
        if !self.subject.source.generator.has_syntax() {
            return vec![("next", NO_PROOF.into())];
        }
        let advice = format!("{NO_PROOF} {advice}");
        let commands = commands.into_iter().map(|command| ("", command));
        let padded = self.subject.source.generator.better_padded().map(|padded| {
            let check = self.subject.command_as("check", &padded.to_string());
            (
                "hint",
                format!("packing hides the faults among whole values, so run this too: {check}"),
            )
        });
        (padded.into_iter().chain([("next", advice)]).chain(commands)).collect()
    }
}

fn detail(statistic: &Statistic) -> Option<&str> {
    let detail = statistic.evidence.as_ref().map(|seen| seen.detail.as_str());
    detail.filter(|text| !text.is_empty())
}

/// Its label, then such as `p = 3.1e-12` or `p = 1 - 3.1e-12`.
fn with_p_value(statistic: &Statistic) -> String {
    let p = match statistic.p().zip(statistic.q()) {
        None => "undefined".into(),
        Some((p, 0.0)) => format!("{p:.0} after rounding"),
        Some((p, q)) if p < 0.5 => format!("{q:.1e}"),
        Some((_, q)) => format!("1 - {q:.1e}"),
    };
    format!("{}, p = {p}", statistic.label())
}
