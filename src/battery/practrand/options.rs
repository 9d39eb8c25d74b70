//! The options of PractRand's own that a user may pass.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::feed::BLOCK_LOG2;
use crate::text::{Length, parse_bytes};

const ACCEPTED: &str = "-te, -tf, -tlmin, -multithreaded and -singlethreaded";

/// They print in one order, so that equal options give one key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    /// `-te`
    test_set: Option<u8>,
    /// `-tf`
    pub(super) folding: Option<u8>,
    /// `-tlmin`, in the bytes that PractRand reads.
    pub(super) first: Option<Length>,
    is_multithreaded: Option<bool>,
}

impl Options {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// A name for the foldings, if they are not the standard ones.
    pub(super) fn folding_name(self) -> Option<String> {
        let level = self.folding.filter(|&level| level != 1);
        level.map(|level| format!("tf{level}"))
    }

    pub(super) fn arguments(self) -> Vec<String> {
        let with_values = [
            ("-te", self.test_set.map(|set| set.to_string())),
            ("-tf", self.folding.map(|level| level.to_string())),
            ("-tlmin", self.first.map(|first| spell_length(first.log2()))),
        ];
        let threads = self.is_multithreaded.map(|is_on| match is_on {
            true => "-multithreaded".into(),
            false => "-singlethreaded".into(),
        });
        let given = |(name, value): (&str, Option<String>)| Some([name.into(), value?]);
        let pairs = with_values.into_iter().filter_map(given);
        pairs.flatten().chain(threads).collect()
    }

    /// Roughly how many times as long they make a run, for estimates alone.
    pub(super) fn cost(self) -> f64 {
        let of_tests = if self.test_set == Some(1) { 2.0 } else { 1.0 };
        of_tests * if self.folding == Some(2) { 3.0 } else { 1.0 }
    }
}

/// 2^`log2` bytes, as PractRand reads a length.
pub(super) fn spell_length(log2: u32) -> String {
    let unit = (log2 / 10).min(4);
    let name = ["B", "KB", "MB", "GB", "TB"][unit as usize];
    format!("{}{name}", 1u64 << (log2 - 10 * unit))
}

impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.arguments().join(" "))
    }
}

impl FromStr for Options {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut options, mut words) = (Self::default(), text.split_whitespace());
        while let Some(name) = words.next() {
            let mut value = || words.next().ok_or(format!("{name} needs a value"));
            let is_repeated = match name {
                "-te" => options.test_set.replace(test_set(value()?)?).is_some(),
                "-tf" => options.folding.replace(folding(value()?)?).is_some(),
                "-tlmin" => options.first.replace(first_length(value()?)?).is_some(),
                "-multithreaded" => options.is_multithreaded.replace(true).is_some(),
                "-singlethreaded" => options.is_multithreaded.replace(false).is_some(),
                _ => return Err(refusal(name)),
            };
            if is_repeated {
                return Err(format!("{name} sets what an earlier option has set"));
            }
        }
        Ok(options)
    }
}

fn test_set(value: &str) -> Result<u8, String> {
    let valid = value.parse().ok().filter(|&set| set <= 1);
    valid.ok_or(format!(
        "-te takes 0 or 1, the sets that have BCFN, DC6 and Gap-16, and not `{value}`"
    ))
}

fn folding(value: &str) -> Result<u8, String> {
    let valid = value.parse().ok().filter(|&level| level <= 2);
    valid.ok_or(format!("-tf takes 0, 1 or 2, and not `{value}`"))
}

fn first_length(value: &str) -> Result<Length, String> {
    // To PractRand, `20` is 2^20 bytes and `1m` is a minute.
    let bytes = parse_bytes(value).ok().filter(|_| !value.ends_with('m'));
    let bytes = bytes.and_then(|bytes| u64::try_from(bytes).ok());
    let range = 1 << BLOCK_LOG2..=Length::MAX.bytes();
    let valid = bytes.filter(|bytes| bytes.is_power_of_two() && range.contains(bytes));
    valid.map(Length::within).ok_or(format!(
        "-tlmin takes a power of two of bytes from 1KB on, such as 64KB or 2^30, and not `{value}`"
    ))
}

fn refusal(name: &str) -> String {
    let reason = match name {
        "-tlmax" => "wordcrush sets it from --max-length",
        "-tlfail" | "-tlmaxonly" => "wordcrush decides when to stop; see --keep-going",
        "-tlshow" => "results are kept at powers of two alone",
        "-a" | "-e" | "-p" => "wordcrush passes -a, and reads every statistic",
        "-seed" => "the generator has the seed; see --seed",
        _ if name.starts_with("stdin") => "wordcrush sets it from the width of the source",
        _ if name.starts_with("-tt") => "PractRand is given the stream, and cannot seed it",
        _ if name.starts_with("-table") || name.ends_with("metatest") => {
            "wordcrush reads the usual output alone"
        }
        _ => return format!("`{name}` is not among the options that can be passed: {ACCEPTED}"),
    };
    format!("{name} cannot be passed: {reason}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_order_and_spelling_prints_alike() {
        for text in [
            "-te 1 -tf 2 -multithreaded -tlmin 1MB",
            " -multithreaded  -tlmin 2^20 -tf 2 -te 1",
            "-tlmin 1024KiB -te 01 -multithreaded -tf 2",
        ] {
            let options: Options = text.parse().unwrap();
            assert_eq!(options.to_string(), "-te 1 -tf 2 -tlmin 1MB -multithreaded");
        }
        assert!("".parse::<Options>().unwrap().is_empty());
    }

    #[test]
    fn a_refusal_gives_its_reason() {
        for (text, reason) in [
            ("-te", "needs a value"),
            ("-te 10", "takes 0 or 1"),
            ("-tf 3", "takes 0, 1 or 2"),
            ("-tlmin 1.5s", "power of two"),
            ("-tlmin 1m", "power of two"),
            ("-tlmin 3KB", "power of two"),
            ("-tlmin 16", "from 1KB on"),
            ("-multithreaded -singlethreaded", "an earlier option"),
            ("-tlmax 1GB", "--max-length"),
            ("-p 0.001", "every statistic"),
            ("-table_wide", "usual output"),
            ("--te 1", ACCEPTED),
        ] {
            let message = text.parse::<Options>().unwrap_err();
            assert!(message.contains(reason), "{text}: {message}");
        }
    }
}
