//! Finding parallel equidistant planes through a cloud of points.
//!
//! The points u lie on such planes when h·u mod 1 is constant for a vector h of integers, and the
//! planes are then 1/|h| apart. The search needs nothing but the points. It sorts the multiples of
//! one coordinate of one difference of points, and looks up what the other coordinates need.

use std::collections::HashSet;

use super::Dimension;

/// In units of 2^-64, how far a 32-bit value can be from the fraction that it was cut from.
const PRECISION: u64 = 1 << 33;

/// Parallel equidistant planes, or lines, on which all the points lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Family {
    normal: Vec<i64>,
    planes: u64,
    planes_with_points: u64,
}

impl Family {
    /// The integers h such that h·u mod 1 is the same at every point u.
    pub fn normal(&self) -> &[i64] {
        &self.normal
    }

    /// How many of the planes cut the unit cube.
    pub fn planes(&self) -> u64 {
        self.planes
    }

    /// How many of them hold points of the sample.
    pub fn planes_with_points(&self) -> u64 {
        self.planes_with_points
    }

    /// The distance between neighbouring planes.
    pub fn spacing(&self) -> f64 {
        (square_length(&self.normal) as f64).sqrt().recip()
    }

    pub(super) fn find(fractions: &[u64], dimension: Dimension) -> Option<Self> {
        let size = dimension.size();
        let mut limit = dimension.search_limit();
        // On a grid of g steps, h matters modulo g only, and a multiple of g covers anything.
        let is_grid = |&steps: &i64| is_constant(fractions, &[steps]);
        if let Some(steps) = (1..=2 * limit).find(is_grid) {
            limit = steps / 2;
        }
        // Doubling the box finds a short normal before the many long ones that it implies.
        let mut reach = 1.min(limit);
        let normal = loop {
            match shortest_normal(fractions, size, reach) {
                Some(normal) if square_length(&normal) <= reach * reach || reach == limit => {
                    break normal;
                }
                None if reach == limit => return None,
                _ => reach = (2 * reach).min(limit),
            }
        };
        // h·u ranges over an open interval of length |h|₁ whose ends are whole.
        let through_corners = is_whole(height(&normal, fractions), &normal);
        let planes = taxicab_length(&normal) - u64::from(through_corners);
        let level = |point: &[u64]| -> i128 {
            let terms = normal
                .iter()
                .zip(point)
                .map(|(&h, &x)| i128::from(h) * i128::from(x));
            terms.sum()
        };
        let plane = |point| (level(point) - level(fractions) + (1 << 63)) >> 64;
        let with_points: HashSet<_> = fractions.windows(size).map(plane).collect();
        let planes_with_points = with_points.len() as u64;
        // A plane that only touches the cube counts if it holds a point, such as (0, 0).
        Some(Self {
            planes: planes.max(planes_with_points),
            planes_with_points,
            normal,
        })
    }
}

/// Among the vectors with coefficients up to `reach`, the first of them that is not 0 positive.
fn shortest_normal(fractions: &[u64], size: usize, reach: i64) -> Option<Vec<i64>> {
    let first = &fractions[..size];
    let other = fractions
        .windows(size)
        .find(|point| point[size - 1] != first[size - 1]);
    let difference: Vec<_> = other
        .unwrap_or(first)
        .iter()
        .zip(first)
        .map(|(x, y)| x.wrapping_sub(*y))
        .collect();
    let slack = size as u64 * reach.unsigned_abs() * PRECISION;
    let multiple = |h: i64| (height(&[h], &difference[size - 1..]), h);
    let mut multiples: Vec<_> = (-reach..=reach).map(multiple).collect();
    multiples.sort_unstable();

    let mut best: Option<Vec<i64>> = None;
    let middles = if size == 3 { -reach..=reach } else { 0..=0 };
    for leading in 0..=reach {
        for middle in middles.clone() {
            let mut candidate = [leading, middle, 0];
            let lowest = height(&candidate[..size - 1], &difference)
                .wrapping_add(slack)
                .wrapping_neg();
            let (below, above) =
                multiples.split_at(multiples.partition_point(|&(value, _)| value < lowest));
            let near = above
                .iter()
                .chain(below)
                .take_while(|(value, _)| value.wrapping_sub(lowest) <= 2 * slack);
            for &(_, last) in near {
                candidate[size - 1] = last;
                let normal = &candidate[..size];
                let is_better = best
                    .as_ref()
                    .is_none_or(|best| square_length(normal) < square_length(best));
                if candidate > [0; 3] && is_better && is_constant(fractions, normal) {
                    best = Some(normal.to_vec());
                }
            }
        }
    }
    best
}

/// h·u mod 1.
fn height(normal: &[i64], point: &[u64]) -> u64 {
    let terms = normal
        .iter()
        .zip(point)
        .map(|(h, x)| h.cast_unsigned().wrapping_mul(*x));
    terms.fold(0, u64::wrapping_add)
}

fn is_whole(height: u64, normal: &[i64]) -> bool {
    height.cast_signed().unsigned_abs() <= taxicab_length(normal) * PRECISION
}

fn is_constant(fractions: &[u64], normal: &[i64]) -> bool {
    let first = height(normal, fractions);
    let mut points = fractions.windows(normal.len());
    points.all(|point| is_whole(height(normal, point).wrapping_sub(first), normal))
}

fn square_length(normal: &[i64]) -> i64 {
    normal.iter().map(|h| h * h).sum()
}

fn taxicab_length(normal: &[i64]) -> u64 {
    normal.iter().map(|h| h.unsigned_abs()).sum()
}
