//! Each step from a statistic to its p-value against the library's, over its whole range.
//!
//! With `--nocapture`, each test prints the largest difference that it met.

use std::fmt::Debug;
use std::ptr::null_mut;

use super::super::cells::{collisions_p_value, pearson_p_value, poisson_p_value};
use super::super::ffi::{Library, sys};
use super::super::fit::*;
use super::scramble;
use crate::stats::{Poisson, Tails, anderson_darling, collisions};

/// A tenth of what makes two results equal, so that the kernels' rounding has the rest.
const TOLERANCE: f64 = 1e-7;

/// The differences from the library in one function. It holds the library's lock.
struct Differences {
    function: &'static str,
    count: usize,
    largest: f64,
    subnormal_steps: usize,
    _library: Library,
}

impl Differences {
    fn in_function(function: &'static str) -> Self {
        Self {
            function,
            count: 0,
            largest: 0.0,
            subnormal_steps: 0,
            _library: Library::acquire(),
        }
    }

    /// Panics unless the two are within the tolerance, relative to the library's.
    #[track_caller]
    fn of_value(&mut self, ours: f64, stock: f64, at: impl Debug) {
        self.note(ours, stock, stock.abs(), at);
    }

    /// The same, relative to the library's min(p, 1 - p).
    #[track_caller]
    fn of_p_value(&mut self, ours: f64, stock: f64, at: impl Debug) {
        self.note(ours, stock, stock.min(1.0 - stock), at);
    }

    #[track_caller]
    fn note(&mut self, ours: f64, stock: f64, scale: f64, at: impl Debug) {
        // So small a tail has too few digits for the tolerance. It may round the other way at
        // Poisson means near 10^5, which is twice the greatest in the batteries.
        let is_next = stock < 1e-316 && ours.to_bits().abs_diff(stock.to_bits()) == 1;
        self.subnormal_steps += usize::from(is_next);
        let difference = if ours == stock || is_next {
            0.0
        } else {
            (ours - stock).abs() / scale
        };
        let function = self.function;
        assert!(
            (0.0..=TOLERANCE).contains(&difference),
            "{function} at {at:?}: {ours:e} against {stock:e}"
        );
        self.count += 1;
        self.largest = self.largest.max(difference);
    }

    fn print(self) {
        let (function, count, largest) = (self.function, self.count, self.largest);
        let steps = self.subnormal_steps;
        println!("{function}: within {largest:.1e} at {count} points, but 5e-324 off at {steps}");
    }
}

fn uniform(index: u64) -> f64 {
    (f64::from(scramble(index)) + 0.5) / 2f64.powi(32)
}

/// A seeded point in each of `count` equal parts of the range.
fn spread(from: f64, to: f64, count: u64) -> impl Iterator<Item = f64> {
    let place = move |part| (part as f64 + uniform(part ^ to.to_bits())) / count as f64;
    (0..count).map(move |part| from + (to - from) * place(part))
}

/// Points where a formula changes, each with its two neighbours.
fn around(edges: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> {
    let edges = edges.into_iter();
    edges.flat_map(|edge| [edge.next_down(), edge, edge.next_up()])
}

#[test]
fn the_normal_distribution_equals_stock() {
    let mut differences = Differences::in_function("normal");
    let edges = [0.0, 3f64.sqrt(), 100.0, 1e200];
    let edges = around(edges.into_iter().flat_map(|z| [z, -z]));
    let ends = [f64::NEG_INFINITY, f64::INFINITY];
    for z in spread(-40.0, 40.0, 100_000).chain(edges).chain(ends) {
        // SAFETY: the lock is held, and the first function reads no parameter.
        let (cdf, tail) = unsafe { (sys::wdist_Normal(null_mut(), z), sys::fbar_Normal1(z)) };
        differences.of_p_value(normal_p_value(&[z]), 1.0 - cdf, z);
        differences.of_p_value(Tails::normal(z).upper, tail, z);
        // The Anderson-Darling statistic, its one reader, takes anything under 1e-16 alike.
        differences.of_p_value(normal_cdf(z).max(1e-300), cdf.max(1e-300), z);
    }
    differences.print();
}

/// From 0 to where the right tail underflows, and closer near the mean.
fn chi_square_values(degrees: u64) -> impl Iterator<Item = f64> {
    let (mean, deviation) = (degrees as f64, (2.0 * degrees as f64).sqrt());
    let edges = [0.0, 2e-3, 2.0, 200.0, 2000.0, mean, mean + 2.0];
    let ratios = [0.8, 0.9, 1.0, 1.0 / 0.9, 4.0 / 3.0, 100.0];
    spread(mean - 9.0 * deviation, mean + 12.0 * deviation, 300)
        .chain(spread(mean, mean + 40.0 * deviation + 1500.0, 300))
        .chain(spread(-80.0, 25.0, 100).map(f64::exp))
        .chain(around(edges))
        .chain(around(ratios.map(|ratio| ratio * (mean - 1.0))))
        .chain([f64::INFINITY])
        // Where the library's approximation cancels: see `Tails::approximate_chi_square`.
        .filter(move |&x| degrees < 200_000 || x <= 0.0 || x > 1e-17 * mean)
}

fn stock_chi_square_p_value(_held: &Differences, degrees: u64, x: f64) -> f64 {
    // SAFETY: the lock is held, and the function reads one parameter.
    1.0 - unsafe { sys::wdist_ChiSquare([degrees as f64].as_mut_ptr(), x) }
}

#[test]
fn the_chi_square_distribution_equals_stock() {
    let mut differences = Differences::in_function("chi-square");
    let chosen = [139, 140, 141, 99_999, 199_999, 200_000, 200_001, 16_773_120];
    let seeded = spread(3.0, 22.0, 100).map(|ln| ln.exp() as u64);
    for degrees in (1..=40).chain(chosen).chain(seeded) {
        for x in chi_square_values(degrees) {
            let single = stock_chi_square_p_value(&differences, degrees, x);
            differences.of_p_value(chi_square_p_value(degrees, &[x]), single, (degrees, x));
            // SAFETY: the lock is held, and the function takes plain numbers.
            let tail = unsafe { sys::fbar_ChiSquare2(degrees as _, 12, x) };
            let ours = Tails::approximate_chi_square(x, degrees).upper;
            differences.of_p_value(ours, tail, (degrees, x));
        }
    }
    differences.print();
}

#[test]
fn the_corrected_pearson_statistic_equals_stock() {
    let mut differences = Differences::in_function("corrected Pearson");
    for n in [10_000, 50_000, 50_000_000, 300_000_000, 1_000_000_000] {
        for k in [6, 120, 3840, 5040, 3_628_800, 16_515_072, 16_773_120] {
            let (mut offset, mut scale) = (0.0, 0.0);
            // SAFETY: the lock is held, and the function writes one number to each address.
            unsafe { sys::smultin_PowDivMomCorChi(1.0, n as _, k as f64, &mut offset, &mut scale) };
            for x in chi_square_values(k - 1) {
                let stock = stock_chi_square_p_value(&differences, k - 1, (x - offset) / scale);
                differences.of_p_value(pearson_p_value(n, k, k - 1, x), stock, (n, k, x));
            }
        }
    }
    differences.print();
}

/// Every count near either end of the library's table, and a sample of the others.
fn poisson_counts(mean: f64) -> impl Iterator<Item = u64> {
    let at = move |deviations: f64| (mean + deviations * mean.sqrt()) as u64;
    let sample = spread(-12.0, 45.0, 300).map(at);
    (at(-9.0)..at(-7.0))
        .chain(at(7.0)..at(9.0) + 250)
        .chain(at(0.0).saturating_sub(2)..at(0.0) + 3)
        .chain(sample)
        .chain([0, 1, 99_998, 99_999, 100_000, 600_000_000])
}

#[test]
fn the_poisson_distribution_equals_stock() {
    let mut differences = Differences::in_function("Poisson");
    let seeded = spread(-10.0, 13.0, 60).map(f64::exp);
    for mean in around([1.0, 20.0, 150.0, 1e5]).chain(seeded) {
        let law = Poisson::new(mean);
        // SAFETY: the lock is held.
        let table = unsafe { sys::fmass_CreatePoisson(mean) };
        for count in poisson_counts(mean) {
            // SAFETY: the lock is held, and the table is not yet deleted.
            let (left, right, stock) = unsafe {
                let left = sys::fdist_Poisson2(table, count as _);
                let right = sys::fbar_Poisson2(table, count as _);
                (left, right, sys::gofw_pDisc(left, right))
            };
            differences.of_p_value(poisson_p_value(mean, count), stock, (mean, count));
            differences.of_value(law.at_least(count), right, (mean, count));
            // A p-value has only 1 less the left tail.
            let ours = law.at_most(count).max(1e-300);
            differences.of_value(ours, left.max(1e-300), (mean, count));
        }
        // SAFETY: the lock is held, and the table is not read again.
        unsafe { sys::fmass_DeletePoisson(table) };
    }
    differences.print();
}

#[test]
fn the_collisions_of_one_sample_equal_stock() {
    let mut differences = Differences::in_function("collisions");
    let sizes = [
        (5_000_000, 1 << 32),
        (100_001, 1 << 26),
        (100_001, 1 << 50),
        (100_001, 100_002),
        (200_000, 1_999_999),
        (200_000, 2_000_000),
        (20_000_000, 1 << 30),
    ];
    for (n, k) in sizes {
        // SAFETY: the lock is held.
        let law = unsafe { sys::smultin_CreateCollisions(n as _, k) };
        for count in poisson_counts(collisions::mean(n, k)) {
            // SAFETY: the lock is held, and the law is not yet deleted.
            let stock = unsafe {
                let left = sys::smultin_FDistCollisions(law, count as _);
                sys::gofw_pDisc(left, sys::smultin_FBarCollisions(law, count as _))
            };
            differences.of_p_value(collisions_p_value(1, n, k, count), stock, (n, k, count));
        }
        // SAFETY: the lock is held, and the law is not read again.
        unsafe { sys::smultin_DeleteCollisions(law) };
    }
    differences.print();
}

#[test]
fn the_mean_of_collisions_rounds_as_stock_does() {
    let mut differences = Differences::in_function("mean of collisions");
    let of_batteries = [(10_000_000, 6_227_020_800), (20_000_000, 87_178_291_200)];
    let seeded = spread(5.0, 18.0, 2000).map(|ln| {
        let sparseness = (0.01 + 15.0 * uniform(ln.to_bits())).exp();
        (ln.exp() as u64, (ln.exp() * sparseness) as u64)
    });
    for (n, k) in seeded.chain(of_batteries) {
        let (mut mean, mut deviation) = (0.0, 0.0);
        let term: sys::smultin_MNTermeType = Some(sys::smultin_MNTermeColl);
        let moments = sys::smultin_MultinomMuSigma;
        // SAFETY: the lock is held, and the function writes one number to each address.
        unsafe { moments(n as _, k as f64, 0.0, 0.0, term, &mut mean, &mut deviation) };
        // An error in the mean moves the far tail by about 40 √mean times as much.
        let scale = mean / (40.0 * mean.sqrt()).max(1.0);
        differences.note(collisions::mean_by_cell(n, k), mean, scale, (n, k));
    }
    differences.print();
}

#[test]
fn the_anderson_darling_distribution_equals_stock() {
    let mut differences = Differences::in_function("Anderson-Darling tail");
    for n in [1, 2, 3, 5, 30, 4096, 20_000_000] {
        let entries = (0..=101).map(|steps| f64::from(steps) * 0.05);
        let values = spread(0.0, 0.5, 5000)
            .chain(spread(0.0, 11.0, 5000))
            .chain(spread(10.0, 760.0, 5000))
            .chain(around(entries.chain([0.2, 5.0, 6.0, 10.0, 1000.0])))
            .chain([-1.0, 4f64.ln() - 1.0, 1e9, f64::INFINITY]);
        // The library's lower tail overflows on a subnormal number, which A² never is.
        for x in values.filter(|x| !x.is_subnormal()) {
            // SAFETY: the lock is held, and the function takes plain numbers.
            let stock = unsafe { sys::fbar_AndersonDarling(n as _, x) };
            differences.of_p_value(anderson_darling_tail(n, x), stock, (n, x));
        }
    }
    differences.print();
}

/// Sorted samples of many sizes: sound, skewed, tied, too even, and with values at 0 and 1.
fn samples(sizes: &[u64]) -> impl Iterator<Item = Vec<f64>> {
    let shapes: [fn(f64, f64) -> f64; 7] = [
        |u, _| u,
        |u, _| u.powf(1.01),
        |u, _| u.powi(40),
        |u, _| 1.0 - u.powi(40),
        |u, _| (u * 16.0).round() / 16.0,
        |_, place| place,
        |_, _| 0.0,
    ];
    sizes.iter().flat_map(move |&n| {
        shapes.map(|shape| {
            let value = |i| shape(uniform(n << 32 | i), (i as f64 + 0.5) / n as f64);
            let mut sample = Vec::from_iter((0..n).map(value));
            sample.sort_unstable_by(f64::total_cmp);
            sample
        })
    })
}

#[test]
fn the_anderson_darling_test_equals_stock() {
    let mut differences = Differences::in_function("Anderson-Darling test");
    for sample in samples(&[1, 2, 3, 5, 10, 30, 40, 900, 4096, 50_000, 1_000_000]) {
        let n = sample.len();
        // The library counts from 1.
        let mut shifted = [&[0.0], &sample[..]].concat();
        // SAFETY: the lock is held, and the array has the entries 1 to n.
        let (statistic, stock) = unsafe {
            let statistic = sys::gofs_AndersonDarling(shifted.as_mut_ptr(), n as _);
            (statistic, sys::fbar_AndersonDarling(n as _, statistic))
        };
        let reversed = Vec::from_iter(sample.into_iter().rev());
        let ours = anderson_darling::statistic(&reversed);
        differences.note(ours, statistic, statistic.max(1.0), n);
        differences.of_p_value(anderson_darling_p_value(&reversed), stock, (n, statistic));
    }
    differences.print();
}

#[test]
fn the_spacings_transformation_equals_stock_to_the_last_bit() {
    let _library = Library::acquire();
    for sample in samples(&[1, 2, 3, 30, 900, 5000]) {
        let mut points = [&[0.0], &sample[..], &[1.0]].concat();
        let mut spacings = Vec::from_iter(points.windows(2).map(|pair| pair[1] - pair[0]));
        let n = sample.len();
        // SAFETY: the lock is held, and both arrays have the entries 0 to n.
        unsafe { sys::gofs_IterateSpacings(points.as_mut_ptr(), spacings.as_mut_ptr(), n as _) };
        assert_eq!(transformed_spacings(&sample), points[1..=n]);
    }
}

#[test]
fn classes_are_merged_as_stock_merges_them() {
    let _library = Library::acquire();
    for seed in 0..3000 {
        let draw = |index: u64| uniform(seed << 32 | index);
        // Whole numbers often add up to just 10.
        let mean = |index| match seed % 3 {
            0 => (12.0 * draw(index)).floor(),
            1 => 25.0 * draw(index).powi(4),
            _ => 300.0 * (-(index as f64 - 30.0 * draw(0)).powi(2) / 9.0).exp(),
        };
        let by_outcome = Vec::from_iter((1..32 + seed % 40).map(mean));
        let counts = Vec::from_iter((0..by_outcome.len() as u64).map(|i| (i * i + seed) % 23));

        let (mut expected, mut class_of) = (by_outcome.clone(), vec![0; counts.len()]);
        let (mut first, mut last, mut count) = (0, (counts.len() - 1) as _, 0);
        let (means, places) = (expected.as_mut_ptr(), class_of.as_mut_ptr());
        // SAFETY: the lock is held, and both arrays have the entries `first..=last`.
        unsafe { sys::gofs_MergeClasses(means, places, &mut first, &mut last, &mut count) };
        let term = |class| {
            let members = class_of
                .iter()
                .zip(&counts)
                .filter(|(own, _)| **own == class);
            let seen: u64 = members.map(|(_, count)| count).sum();
            let mean = expected[class as usize];
            (mean > 0.0).then(|| (seen as f64 - mean).powi(2) / mean)
        };
        let statistic: f64 = (first..=last).filter_map(term).sum();

        let classes = Classes::merged(by_outcome);
        let ours = (classes.degrees() + 1, classes.statistic(&counts));
        assert_eq!(ours, (count as u64, statistic), "seed {seed}");
    }
}

#[test]
fn a_discrete_p_value_equals_stock_to_the_last_bit() {
    let _library = Library::acquire();
    let tails = around([1e-16, 0.25, 0.5, 0.75]).chain([0.0, 1e-300, 1.0]);
    let tails = Vec::from_iter(tails);
    for &left in &tails {
        for &right in &tails {
            // SAFETY: the lock is held, and the function takes plain numbers.
            let stock = unsafe { sys::gofw_pDisc(left, right) };
            assert_eq!(discrete_p_value(left, right), stock, "{left}, {right}");
        }
    }
}
