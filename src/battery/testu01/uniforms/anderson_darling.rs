//! The Anderson-Darling test of millions of uniforms, with the library's rounding.
//!
//! A² = -n - Σ ((2j - 1) ln uⱼ + (2n + 1 - 2j) ln(1 - uⱼ)) / n over the sorted uⱼ. For n = 10^7
//! the sum reaches 10^14, and adding it up in order leaves an error of about 1e-6 in A². Equal
//! p-values need the same error, so each term is rounded here as it would be in that order.

use super::super::fit;
use crate::backend::Backend;
use crate::kernel::bucket_sort::BucketSort;
use crate::kernel::float::confine;
use crate::kernel::logarithm::{Nearby, ln};
use crate::simd::with_simd;

/// The library keeps each uniform this far from 0 and 1.
const MARGIN: f64 = f64::EPSILON / 2.0;
const LANES: usize = 16;
const TERMS_AT_ONCE: usize = 32 * LANES;

/// The p-value of the `n` numbers in `sample`, which it empties. `to_uniform` replaces sorted
/// numbers with their probabilities.
pub(crate) fn p_value(
    sample: &mut BucketSort,
    n: u64,
    backend: Backend,
    mut to_uniform: impl FnMut(&mut [f64]),
) -> f64 {
    let mut sum = Sum::new(n);
    with_simd!(backend, |simd| sample.drain(
        simd,
        #[inline(always)]
        |sorted| {
            to_uniform(sorted);
            sum.add(sorted);
        },
    ));
    fit::anderson_darling_tail(n, sum.statistic())
}

/// The p-value that the batteries keep from those of the replications. The library takes these
/// for uniform statistics, so that of a single one is its complement.
pub(crate) fn second_level(p_values: &[f64]) -> f64 {
    match p_values {
        &[only] => 1.0 - only,
        _ => fit::anderson_darling_p_value(p_values),
    }
}

struct Sum {
    n: f64,
    /// 2j - 1 for the next uniform.
    weight: f64,
    total: f64,
}

impl Sum {
    fn new(n: u64) -> Self {
        Self {
            n: n as f64,
            weight: 1.0,
            total: 0.0,
        }
    }

    #[inline(always)]
    fn add(&mut self, sorted: &[f64]) {
        let mut terms = [0.0; TERMS_AT_ONCE];
        for uniforms in sorted.chunks(TERMS_AT_ONCE) {
            let [first, last] = [uniforms[0], uniforms[uniforms.len() - 1]];
            let nearby = Nearby::new(first, last).zip(Nearby::new(1.0 - last, 1.0 - first));
            match nearby.filter(|_| MARGIN <= first && last <= 1.0 - MARGIN) {
                Some((left, right)) => self.write_terms(
                    uniforms,
                    &mut terms,
                    #[inline(always)]
                    |u| [left.ln(u), right.ln(1.0 - u)],
                ),
                None => self.write_terms(
                    uniforms,
                    &mut terms,
                    #[inline(always)]
                    |u| {
                        let u = confine(u, MARGIN, 1.0 - MARGIN);
                        [ln(u), ln(1.0 - u)]
                    },
                ),
            }
            terms[uniforms.len()..].fill(0.0);
            self.weight += 2.0 * uniforms.len() as f64;
            self.total = add_in_order(self.total, &terms);
        }
    }

    /// `logarithms` gives those of u and 1 - u.
    #[inline(always)]
    fn write_terms(
        &self,
        uniforms: &[f64],
        terms: &mut [f64],
        logarithms: impl Fn(f64) -> [f64; 2],
    ) {
        for (i, (term, &u)) in terms.iter_mut().zip(uniforms).enumerate() {
            let [left, right] = logarithms(u);
            let weight = self.weight + f64::from(2 * i as i32);
            *term = weight * left + (2.0 * self.n - weight) * right;
        }
    }

    fn statistic(&self) -> f64 {
        -self.n - self.total / self.n
    }
}

/// While the total keeps its exponent, each term is rounded to the same grid whatever came before
/// it (ties aside). So lanes that all start from the total round as one sum would.
#[inline(always)]
fn add_in_order(total: f64, terms: &[f64; TERMS_AT_ONCE]) -> f64 {
    let mut lanes = [total; LANES];
    for row in terms.as_chunks::<LANES>().0 {
        for (lane, term) in lanes.iter_mut().zip(row) {
            *lane += term;
        }
    }
    let after = lanes.iter().fold(total, |sum, lane| sum + (lane - total));
    if after.to_bits() >> 52 == total.to_bits() >> 52 {
        after
    } else {
        terms.iter().fold(total, |sum, term| sum + term)
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::sound;
    use super::super::uniform;
    use super::*;

    /// At this size an exact sum would differ from the library's by about 3e-8.
    #[test]
    fn it_rounds_as_the_library_does() {
        let (n, mut state) = (1_000_000, 0);
        let mut uniforms: Vec<_> = (0..n).map(|_| uniform(sound(&mut state), 0)).collect();
        uniforms[..4].copy_from_slice(&[0.0, 1e-17, 1e-15, 1.0]);
        let in_order = fit::anderson_darling_p_value(&uniforms);
        assert!(0.01 < in_order && in_order < 0.99);
        let mut sample = BucketSort::new(n, 0.0..1.0);
        for backend in Backend::under_test() {
            sample.extend(&uniforms);
            let ours = p_value(&mut sample, n, backend, |_| ());
            assert!((ours - in_order).abs() < 1e-9, "{ours} against {in_order}");
        }
    }
}
