//! `wordcrush welldoc`.

use clap::Args;

use super::exit::{Exit, Failure};
use super::output::{Format, say};
use crate::report::Sheet;
use crate::text::parse_count;
use crate::word::{FactorCensus, Word};

/// How many of the vectors that were not seen to list for a factor.
const LISTED: usize = 8;

#[derive(Args)]
pub(super) struct Arguments {
    /// Such as fib, thue-morse or 'ar(0120)'; see `wordcrush list`
    word: Word,
    /// The modulus of the Parikh vectors
    #[arg(long, value_name = "M", value_parser = parse_count)]
    modulus: u64,
    /// The length of the factors
    #[arg(long, value_name = "L", value_parser = parse_count)]
    factor_length: u64,
    /// How many letters to look at
    #[arg(long, value_name = "N", default_value = "1e7", value_parser = parse_count)]
    prefix: u64,
    /// The form of the result
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let Arguments {
        word,
        modulus,
        factor_length,
        prefix,
        format,
    } = arguments;
    let factor_length = usize::try_from(factor_length).unwrap_or(usize::MAX);
    let census = word
        .welldoc(modulus, factor_length, prefix)
        .map_err(Failure::input)?;
    let mut sheet = Sheet::new([
        "factor",
        "residues_seen",
        "residues_total",
        "prefix",
        "not_seen",
    ]);
    for factor in &census {
        sheet.push([
            join(factor.letters(), "").into(),
            factor.residues_seen().into(),
            factor.residues_total().into(),
            prefix.into(),
            not_seen(factor).into(),
        ]);
    }
    format.print(&sheet)?;
    let is_full = |factor: &&FactorCensus| factor.residues_seen() == factor.residues_total();
    say(format!(
        "In the first {prefix} letters of {word}, {} of the {} factors of length {factor_length} follow every Parikh vector modulo {modulus}.\n\
         A vector not seen is no proof: it may come later, and so may another factor.",
        census.iter().filter(is_full).count(),
        census.len(),
    ));
    Ok(Exit::Done)
}

fn not_seen(factor: &FactorCensus) -> String {
    let missing = factor.residues_total() - factor.residues_seen();
    let listed = factor.unseen().take(missing.min(LISTED as u64) as usize);
    let mut items: Vec<_> = listed
        .map(|vector| format!("({})", join(&vector, ",")))
        .collect();
    if missing > LISTED as u64 {
        items.push(format!("and {} more", missing - LISTED as u64));
    }
    items.join(" ")
}

fn join(numbers: &[impl ToString], separator: &str) -> String {
    let numbers: Vec<_> = numbers.iter().map(ToString::to_string).collect();
    numbers.join(separator)
}
