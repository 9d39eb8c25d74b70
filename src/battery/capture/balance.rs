//! Whether each bit of the values is 1 half the time.
//!
//! The count of ones at each position is binomial, and its tails are summed exactly. The positions
//! are independent, so the most extreme is corrected for their number. TestU01's batteries read the
//! data as one row of bits, and miss a stuck bit in a small capture.

use super::{Part, TestResult};
use crate::battery::longrun_full::THRESHOLD;
use crate::battery::statistic::{Evidence, Statistic};
use crate::generator::{Width, name_bits};
use crate::stats::{Tails, TieBreaker};

const NAME: &str = "balance";
const VERSION: &str = "1";
const MEANING: &str = "Some bits are 1 too often or too seldom, which biases any use of them. \
    If they never change, the values may be narrower than the source says.";

/// On the whole values in `words`, of which there is at least one.
pub(super) fn test(words: &[u32], width: Width) -> Part {
    let bits = width.bits() as usize;
    let values = 32 * words.len() / bits;
    let mut ones = vec![0; bits];
    for place in 0..values * bits {
        ones[place % bits] += u64::from(words[place / 32] >> (place % 32) & 1);
    }
    let tails = |(bit, &count): (usize, &u64)| {
        let tie = TieBreaker::new(u64::from(words[0]) << 32 | bit as u64);
        Tails::binomial(count, values as u64, 0.5, tie)
    };
    let each = Vec::from_iter(ones.iter().enumerate().map(tails));
    let (worst, tails) = Tails::which_most_extreme(&each);

    let is_named = |&bit: &usize| bit == worst || each[bit].lesser() * (bits as f64) < THRESHOLD;
    let mask = (0..bits).filter(is_named).map(|bit| 1 << bit).sum();
    let evidence = Evidence {
        bits: name_bits(mask, width),
        detail: format!("bit {worst} is 1 in {} of {values} values", ones[worst]),
    };
    let statistic = Statistic {
        evidence: Some(Box::new(evidence)),
        ..Statistic::folded("", "balance-extreme", Some((tails.upper, tails.lesser())))
    };
    Part {
        battery: NAME,
        version: VERSION.into(),
        bytes: (values * bits / 8) as u64,
        tests: vec![TestResult {
            name: NAME.into(),
            meaning: MEANING,
            statistics: vec![statistic],
            overran: false,
        }],
        too_short: None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_bit_has_the_chance_of_so_many_equal_coins() {
        // Every other bit is balanced, at any width.
        let balanced = [0x00ff_ff00_u32, 0x00ff_ff00, 0xff00_00ff, 0xff00_00ff];
        for (width, clear, bit, values) in [
            (Width::Bits16, [1 << 9 | 1 << 25; 2], 9, 512),
            (Width::Bits32, [1 << 31; 2], 31, 256),
            (Width::Bits64, [0, 1 << 8], 40, 128),
        ] {
            let word = |index: usize| balanced[index % 4] & !clear[index % 2];
            let part = test(&Vec::from_iter((0..256).map(word)), width);
            let statistic = &part.tests[0].statistics[0];
            let wanted = f64::from(width.bits()) * 0.5_f64.powi(values);
            assert!((statistic.q().unwrap() / wanted - 1.0).abs() < 1e-6);
            assert_eq!(
                statistic.explanation(),
                format!(", on bit {bit}: bit {bit} is 1 in 0 of {values} values")
            );
        }
    }
}
