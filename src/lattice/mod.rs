//! The lattice structure of a generator: its pairs or triples, and the parallel planes they lie on.
//!
//! ```
//! use wordcrush::generator::Seeding;
//! use wordcrush::lattice::{Cloud, Dimension};
//!
//! let randu = "lcg(2^31,65539,0)".parse()?;
//! let cloud = Cloud::sample(&randu, Seeding::equal(1), 0, Dimension::Triples, 1000)?;
//! let family = cloud.family().expect("RANDU has one");
//! assert_eq!((family.normal(), family.planes()), (&[9, -6, 1][..], 15));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod family;
mod picture;
mod view;

pub use family::Family;
pub use picture::Picture;

use crate::generator::{Generator, Seeding, StreamError};

/// Fewer points could lie on a family of planes by chance.
const MIN_POINTS: usize = 100;
const MAX_POINTS: usize = 1_000_000;

/// How many successive values make a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimension {
    /// Points of the unit square, which may lie on lines.
    Pairs,
    /// Points of the unit cube, which may lie on planes.
    Triples,
}

impl Dimension {
    /// The search for a family covers the normals with no coefficient larger than this.
    pub fn search_limit(self) -> i64 {
        match self {
            Self::Pairs => 1 << 17,
            Self::Triples => 1 << 10,
        }
    }

    fn size(self) -> usize {
        match self {
            Self::Pairs => 2,
            Self::Triples => 3,
        }
    }
}

/// Why points cannot be sampled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LatticeError {
    /// The number of points is out of range.
    #[error("the number of points must be from {MIN_POINTS} to {MAX_POINTS}")]
    PointCount,
    /// The generator could not be read.
    #[error(transparent)]
    Stream(#[from] StreamError),
}

/// The overlapping tuples of a stretch of a stream, as points with coordinates in [0, 1).
#[derive(Clone, Debug)]
pub struct Cloud {
    name: String,
    dimension: Dimension,
    /// The values, in units of 2^-64.
    fractions: Vec<u64>,
    family: Option<Family>,
}

impl Cloud {
    /// Reads `points` tuples from `position` on, and looks for a family that covers them.
    pub fn sample(
        generator: &Generator,
        seeding: Seeding,
        position: u64,
        dimension: Dimension,
        points: usize,
    ) -> Result<Self, LatticeError> {
        if !(MIN_POINTS..=MAX_POINTS).contains(&points) {
            return Err(LatticeError::PointCount);
        }
        let mut values = vec![0; points + dimension.size() - 1];
        generator.open(seeding, position)?.fill(&mut values)?;
        // An LCG's planes are equidistant in x/m, and its values are x over a power of two.
        let modulus = generator.common_modulus().unwrap_or(1 << 32);
        let width = modulus.next_power_of_two().ilog2();
        let fraction = |value: u32| ((u128::from(value) << (32 + width)) / modulus) as u64;
        let fractions: Vec<_> = values.into_iter().map(fraction).collect();
        let family = Family::find(&fractions, dimension);
        Ok(Self {
            name: generator.to_string(),
            dimension,
            fractions,
            family,
        })
    }

    /// The most widely spaced family that covers every point, within the
    /// [search limit](Dimension::search_limit).
    ///
    /// A family that covers every tuple of possible values, as some do for a small modulus, is no
    /// lattice structure and does not count.
    pub fn family(&self) -> Option<&Family> {
        self.family.as_ref()
    }

    /// A pair has 0 as its third coordinate.
    fn points(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        let coordinate = |fraction: &u64| *fraction as f64 / 2f64.powi(64);
        let tuples = self.fractions.windows(self.dimension.size());
        tuples.map(move |tuple| std::array::from_fn(|axis| tuple.get(axis).map_or(0.0, coordinate)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn cloud(text: &str, dimension: Dimension) -> Cloud {
        Cloud::sample(
            &text.parse().unwrap(),
            Seeding::equal(1),
            1000,
            dimension,
            5000,
        )
        .unwrap()
    }

    fn normal(text: &str, dimension: Dimension) -> Option<Vec<i64>> {
        cloud(text, dimension)
            .family()
            .map(|family| family.normal().to_vec())
    }

    #[test]
    fn the_count_is_the_number_of_planes_that_hold_points() {
        for (text, dimension) in [
            ("lcg(2^31,65539,0)", Dimension::Triples),
            ("lcg(256,137,187)", Dimension::Pairs),
            ("lcg(251,33,0)", Dimension::Pairs),
        ] {
            let cloud = cloud(text, dimension);
            let family = cloud.family().unwrap();
            let height = |point: [f64; 3]| {
                family
                    .normal()
                    .iter()
                    .zip(point)
                    .map(|(&h, x)| h as f64 * x)
                    .sum::<f64>()
            };
            let heights: std::collections::HashSet<_> = cloud
                .points()
                .map(|point| (height(point) * 1e4).round() as i64)
                .collect();
            assert_eq!(heights.len() as u64, family.planes_with_points(), "{text}");
            // Only a plane that cuts off a corner can miss every point.
            assert!(family.planes() - family.planes_with_points() <= 2, "{text}");
        }
    }

    /// Its published values in the spectral test are ν2² = 282475250 and ν3² = 408197.
    #[test]
    fn the_minimal_standard_generator_has_its_known_spectrum() {
        for (dimension, square) in [
            (Dimension::Pairs, 282_475_250),
            (Dimension::Triples, 408_197),
        ] {
            let normal = normal("lcg(2^31-1,16807,0)", dimension).unwrap();
            assert_eq!(normal.iter().map(|h| h * h).sum::<i64>(), square);
        }
    }

    #[test]
    fn shuffles_and_ciphers_have_no_family() {
        let texts = [
            "chacha8",
            "fib:lcg(2^31,65539,0),lcg(2^31,65539,0)",
            "fib:lcg(256,137,187),lcg(256,137,187)",
        ];
        for text in texts {
            assert_eq!(normal(text, Dimension::Pairs), None, "{text}");
            assert_eq!(normal(text, Dimension::Triples), None, "{text}");
        }
    }
}
