//! Every family against the reference on many seeds, and on faults that take it through its tails.

use std::collections::BTreeSet;

use super::super::Battery;
use super::super::family::*;
use super::{assert_is_telling, compare, outcome, scramble};
use crate::backend::Backend;

/// The seeds tried, unless `WORDCRUSH_SEEDS` gives their number.
const SEEDS: u64 = 20;

/// Each family at a reduced size. One that the batteries run both once and with replications, which
/// changes its formula, stands here both ways.
#[rustfmt::skip]
pub(super) const REDUCED: &[&dyn Family] = &[
    &AppearanceSpacings { reps: 1, q: 330_000, k: 50_000, r: 0, s: 30, l: 15 },
    &AutoCor { reps: 3, n: 50_011, r: 20, s: 10, d: 10 },
    &BirthdaySpacings { reps: 2, n: 20_001, r: 0, d: 1 << 19, t: 2 },
    &BitRun { reps: 1, n: 50_000, r: 20, s: 10 },
    &ClosePairs { reps: 5, n: 2000, r: 0, t: 2, m: 30, with_mnp2s: false, first: true },
    &ClosePairs { reps: 3, n: 2000, r: 0, t: 5, m: 30, with_mnp2s: true, first: false },
    &ClosePairsBitMatch { reps: 2, n: 1500, r: 0, t: 2 },
    &ClosePairsBitMatch { reps: 2, n: 1200, r: 0, t: 4 },
    &Collision { reps: 1, n: 100_001, r: 0, d: 1 << 13, t: 2 },
    &CollisionOver { reps: 2, n: 30_000, r: 28, d: 4, t: 13 },
    &CollisionPermut { reps: 2, n: 10_001, r: 15, t: 10 },
    &CouponCollector { reps: 1, n: 4000, r: 26, d: 16 },
    &Fourier3 { reps: 500, k: 8, r: 20, s: 10 },
    &Gap { reps: 1, n: 10_000, r: 27, beta: 1.0 / 8.0 },
    &Gcd { reps: 1, n: 20_000, r: 0, s: 30 },
    &Gcd { reps: 2, n: 10_000, r: 3, s: 10 },
    &HammingCorr { reps: 1, n: 10_000, r: 10, s: 10, l: 30 },
    &HammingIndep { reps: 1, n: 20_001, r: 0, s: 30, l: 30 },
    &HammingIndep { reps: 3, n: 2000, r: 27, s: 3, l: 30 },
    &HammingWeight2 { reps: 3, n: 100_000, r: 20, s: 10, l: 1000 },
    &LempelZiv { reps: 3, k: 16, r: 15, s: 15 },
    &LinearComp { reps: 1, n: 2020, r: 29, s: 1 },
    &LongestHeadRun { reps: 1, n: 200, r: 20, s: 10, l: 1020 },
    &MatrixRank { reps: 1, n: 80, r: 0, s: 30, l: 140 },
    &MatrixRank { reps: 3, n: 200, r: 25, s: 5, l: 30 },
    &MaxOft { reps: 1, n: 20_000, r: 0, d: 1000, t: 6 },
    &MaxOft { reps: 3, n: 3000, r: 0, d: 150, t: 16 },
    &PeriodsInStrings { reps: 1, n: 50_000, r: 0, s: 30 },
    &PeriodsInStrings { reps: 3, n: 10_000, r: 20, s: 10 },
    &Permutation { reps: 1, n: 10_000, r: 5, t: 5 },
    &RandomWalk { reps: 1, n: 3000, r: 0, s: 30, l: 100 },
    &Run { reps: 1, n: 50_001, r: 0, up: true },
    &Run { reps: 3, n: 20_000, r: 15, up: false },
    &SampleCorr { reps: 1, n: 50_000, r: 0, k: 2 },
    &SampleMean { reps: 5000, n: 30, r: 10 },
    &SampleProd { reps: 1, n: 5000, r: 0, t: 10 },
    &SampleProd { reps: 4, n: 2000, r: 0, t: 16 },
    &Savir2 { reps: 1, n: 10_000, r: 0, m: 1 << 12, t: 12 },
    &Savir2 { reps: 3, n: 3000, r: 10, m: 1 << 12, t: 12 },
    &SerialOver { reps: 1, n: 50_000, r: 22, d: 16, t: 3 },
    &SimpPoker { reps: 1, n: 5000, r: 26, d: 16, k: 16 },
    &SumCollector { reps: 1, n: 5000, r: 0, g: 10.0 },
    &WeightDistrib { reps: 1, n: 500, r: 8, k: 256, beta: 1.0 / 8.0 },
];

/// What stands in place of the sound value at a position.
type Fault = fn(u64) -> u32;

const FAULTS: [(&str, Fault); 4] = [
    ("zeros", |_| 0),
    ("too many ones", |at| scramble(at) | scramble(!at)),
    ("a replay", |at| scramble(at % 240)),
    // Too even, for the tails near p = 1.
    ("a Weyl sequence", |at| {
        (at as u32).wrapping_mul(0x9e37_79b9)
    }),
];

fn name(family: &dyn Family) -> String {
    format!("{family:?}").split(' ').take(1).collect()
}

#[test]
fn no_family_is_left_out() {
    let tests = Battery::NAMES
        .iter()
        .flat_map(|(_, battery)| battery.tests());
    let used: BTreeSet<_> = tests.map(|test| name(test.family)).collect();
    assert_eq!(used, REDUCED.iter().copied().map(name).collect());
}

#[test]
fn each_family_equals_the_reference_on_many_seeds() {
    let seeds = std::env::var("WORDCRUSH_SEEDS").map_or(SEEDS, |count| count.parse().unwrap());
    for &family in REDUCED {
        for seed in 1..=seeds {
            let next = |state: &mut u64| {
                *state += 1;
                scramble(seed << 40 | *state)
            };
            assert_is_telling(family, &compare(family, &format!("seed {seed}"), &next));
        }
    }
}

/// A wrong count hides behind p = 0, and the library changes formula on the way there.
#[test]
fn each_family_equals_the_reference_through_its_tails() {
    for &family in REDUCED {
        let mut least_q = 1.0;
        for fault in FAULTS {
            for stretch in [1, 48] {
                least_q = compare_as_fault_spreads(family, fault, stretch).min(least_q);
            }
        }
        assert!(least_q < 1e-6, "{family:?} came no nearer 0 than {least_q}");
    }
}

/// Puts `fault` in ever more stretches of a sound stream, and compares wherever a statistic is in a
/// tail and short of its end. Gives the least q compared.
fn compare_as_fault_spreads(
    family: &dyn Family,
    (name, fault): (&str, Fault),
    stretch: u64,
) -> f64 {
    let mut least_q = 1.0;
    for step in (0..=28).rev() {
        let share = (-f64::from(step) / 2.0).exp2();
        let bound = (share * f64::from(u32::MAX)) as u32;
        let next = |state: &mut u64| {
            let at = std::mem::replace(state, *state + 1) - 1;
            if scramble(1 << 40 | (at / stretch)) <= bound {
                fault(at)
            } else {
                scramble(2 << 40 | at)
            }
        };
        let fast = outcome(family, &next, |reader| {
            family.run(reader, Backend::chosen())
        });
        let p_values = fast.iter().flat_map(|(_, p_values)| p_values).flatten();
        let q_values: Vec<f64> = p_values.map(|p| p.min(1.0 - p)).collect();
        let at_end = q_values.iter().filter(|&&q| q == 0.0).count();
        let q = q_values
            .iter()
            .copied()
            .filter(|&q| q > 0.0)
            .fold(1.0, f64::min);
        if q < 1e-4 || at_end > 0 {
            compare(
                family,
                &format!("{name} in {share} of the stretches of {stretch}"),
                &next,
            );
            least_q = q.min(least_q);
        }
        if 2 * at_end >= q_values.len() {
            break;
        }
    }
    least_q
}
