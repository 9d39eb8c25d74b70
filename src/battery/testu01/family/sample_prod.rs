//! `svaria_SampleProd`: the products of `n` groups of `t` uniforms, for `t` up to 31.
//!
//! An Anderson-Darling test compares them with F(x) = x Σ (-ln x)^j / j!, over j < t. The products,
//! logarithms and polynomials are vector code, and the sort takes linear time.

#[cfg(all(test, testu01))]
use super::super::ffi::sys;
#[cfg(all(test, testu01))]
use super::super::fit;
use super::super::reader::{Reader, Stop};
use super::super::uniforms::columns::{LANES, reduce_groups};
use super::super::uniforms::{SCALE, anderson_darling};
use super::{Draws, Family};
use crate::backend::Backend;
use crate::kernel::bucket_sort::BucketSort;
use crate::kernel::logarithm::ln;

#[derive(Debug)]
pub(crate) struct SampleProd {
    pub reps: u64,
    pub n: u64,
    pub r: u32,
    pub t: u32,
}

impl Family for SampleProd {
    fn draws(&self) -> Draws {
        Draws::Exactly(self.reps * self.n * u64::from(self.t))
    }

    fn run(&self, reader: &mut Reader<'_>, backend: Backend) -> Result<Vec<f64>, Stop> {
        assert!(self.t < 32, "a product could overflow");
        let (t, r) = (self.t as usize, self.r);
        let mut inverse_factorials = vec![1.0];
        for j in 1..t {
            inverse_factorials.push(inverse_factorials[j - 1] / j as f64);
        }
        let mut sample = BucketSort::new(self.n, 0.0..1.0);

        let mut p_values = Vec::new();
        for _ in 0..self.reps {
            reduce_groups(
                reader,
                backend,
                (self.n, t),
                #[inline(always)]
                |rows| multiply(rows, r),
                #[inline(always)]
                |products| {
                    to_probabilities(products, &inverse_factorials);
                    sample.extend(products);
                },
            )?;
            p_values.push(anderson_darling::p_value(
                &mut sample,
                self.n,
                backend,
                |_| (),
            ));
        }
        Ok(vec![anderson_darling::second_level(&p_values)])
    }

    #[cfg(all(test, testu01))]
    unsafe fn stock(&self, generator: *mut sys::unif01_Gen) -> Vec<f64> {
        // SAFETY: the caller holds the lock, and lends the generator.
        unsafe {
            fit::stock::basic(self.reps, sys::gofw_AD, |result| {
                sys::svaria_SampleProd(
                    generator,
                    result,
                    self.reps as _,
                    self.n as _,
                    self.r as _,
                    self.t as _,
                )
            })
        }
    }
}

#[inline(always)]
fn multiply(rows: &[[u32; LANES]], r: u32) -> [f64; LANES] {
    let (mut products, mut scale) = ([1.0; LANES], 1.0);
    for row in rows {
        for (product, value) in products.iter_mut().zip(row) {
            *product *= f64::from(value << r);
        }
        scale /= SCALE;
    }
    for product in &mut products {
        *product *= scale;
    }
    products
}

#[inline(always)]
fn to_probabilities(products: &mut [f64], inverse_factorials: &[f64]) {
    for products in products.chunks_mut(LANES) {
        let (mut logarithms, mut sums) = ([0.0; LANES], [0.0; LANES]);
        for (logarithm, &product) in logarithms.iter_mut().zip(&*products) {
            *logarithm = -ln(product);
        }
        for coefficient in inverse_factorials.iter().rev() {
            for (sum, logarithm) in sums.iter_mut().zip(&logarithms) {
                *sum = *sum * logarithm + coefficient;
            }
        }
        for (product, sum) in products.iter_mut().zip(&sums) {
            *product *= sum;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::comparison::assert_equals_stock;
    use super::*;

    #[test]
    fn equals_stock() {
        for (reps, n, t) in [(1, 35_000, 10), (1, 3000, 30), (4, 3000, 8), (3, 1000, 24)] {
            assert_equals_stock(&SampleProd { reps, n, r: 0, t });
        }
    }
}
