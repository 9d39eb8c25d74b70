//! What the batteries for long streams know and say of a source that ends.

use super::interface::WorkError;
use super::limits::Limits;
use super::record::Series;
use super::subject::Subject;
use crate::generator::StreamError;
use crate::text::{Length, describe_bytes};

/// How many bytes the source has from word `start` on, by the size of its files or else by `series`.
pub(super) fn source_bytes(
    subject: Subject<'_>,
    start: u64,
    series: Option<&Series>,
) -> Option<u64> {
    let of_files = |words: u64| words.saturating_sub(start).saturating_mul(4);
    let length = subject.source.length.map(of_files);
    length.or(series.and_then(|series| series.source_bytes))
}

/// What was left untested, if it was the source's end that stopped `battery`.
pub(super) fn caveat(
    battery: &str,
    subject: Subject<'_>,
    limits: Limits,
    start: u64,
    series: &Series,
) -> Option<String> {
    let bytes = source_bytes(subject, start, Some(series))?;
    let last = limits.judged(&series.milestones).last()?.log2_bytes;
    if !limits.ends_with_source || series.unconfirmed || last != Length::within(bytes).log2() {
        return None;
    }
    let until = if subject.source.generator.has_several_ends() {
        " until the first of its parts ends"
    } else {
        ""
    };
    let has = format!("the source has {bytes} bytes{}{until}", after_skip(subject));
    Some(match bytes - (1 << last) {
        0 => format!("{has}, and {battery} tested them all"),
        left => format!(
            "{has}, and {battery} left the last {left} untested (`wordcrush check` tests nearly all)"
        ),
    })
}

/// Adds to the news that a source has ended what `battery` wanted: the length that was asked for,
/// or else its first.
pub(super) fn explain_end(
    error: WorkError,
    battery: &str,
    subject: Subject<'_>,
    limits: Limits,
    first_bytes: u64,
) -> WorkError {
    match error {
        WorkError::Stream(ended @ StreamError::Ended { .. }) if limits.ends_with_source => {
            let needed = format!(
                "{battery} needs at least {}{}; `wordcrush check` and `--battery rabbit` start at 1 KiB",
                describe_bytes(first_bytes),
                after_skip(subject)
            );
            WorkError::Short { ended, needed }
        }
        other => other.wanting(subject, format!("{battery} needs"), limits.values()),
    }
}

fn after_skip(subject: Subject<'_>) -> &'static str {
    if subject.skip > 0 {
        " after the skip"
    } else {
        ""
    }
}
