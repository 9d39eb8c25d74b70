//! Turning the unit cube so that a family of planes is seen almost edge on.

use super::{Dimension, Family};

type Vector = [f64; 3];

/// How much of the gap between two planes each may fill, so that it shows as a plane, not a line.
const THICKNESS: f64 = 0.2;

/// A parallel projection of the unit square or cube into the unit square.
pub(super) struct View {
    right: Vector,
    down: Vector,
}

impl View {
    pub(super) fn new(dimension: Dimension, family: Option<&Family>) -> Self {
        if dimension == Dimension::Pairs {
            return Self::fitted([1.0, 0.0, 0.0], [0.0, -1.0, 0.0]);
        }
        let (normal, tilt) = match family.map(|family| (family.normal(), family.spacing())) {
            Some((&[x, y, z], spacing)) => (unit([x, y, z].map(|h| h as f64)), THICKNESS * spacing),
            _ => (unit([3.0, -2.0, 0.0]), 0.0),
        };
        // Of the directions within the planes, look along the one nearest to a slanted line, so
        // that no face of the cube is edge on as well. The normal may be along one such line.
        let across = |slant: Vector| cross(normal, unit(slant));
        let (first, second) = (across([2.0, 3.0, 1.5]), across([-3.0, 2.0, 1.5]));
        let down = unit(if dot(first, first) > 0.25 {
            first
        } else {
            second
        });
        let depth = cross(normal, down);
        let right = unit(std::array::from_fn(|axis| {
            normal[axis] + tilt * depth[axis]
        }));
        Self::fitted(right, down.map(|x| -x))
    }

    /// Scales both axes alike, for the cube to leave a small margin.
    fn fitted(right: Vector, down: Vector) -> Self {
        let extent = |axis: Vector| axis.iter().map(|x| x.abs()).sum::<f64>();
        let scale = 0.94 / extent(right).max(extent(down));
        Self {
            right: right.map(|x| x * scale),
            down: down.map(|x| x * scale),
        }
    }

    pub(super) fn project(&self, point: Vector) -> [f64; 2] {
        let from_centre = point.map(|x| x - 0.5);
        [self.right, self.down].map(|axis| 0.5 + dot(axis, from_centre))
    }

    /// The ends of the cube's twelve edges.
    pub(super) fn edges(&self) -> impl Iterator<Item = [[f64; 2]; 2]> + '_ {
        let corner = |bits: u8| self.project([0, 1, 2].map(|axis| f64::from(bits >> axis & 1)));
        let ends = (0..8).flat_map(|from| [1, 2, 4].map(|axis| [from, from | axis]));
        ends.filter(|[from, to]| from != to)
            .map(move |ends| ends.map(corner))
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

fn cross([a, b, c]: Vector, [x, y, z]: Vector) -> Vector {
    [b * z - c * y, c * x - a * z, a * y - b * x]
}

fn unit(vector: Vector) -> Vector {
    vector.map(|x| x / dot(vector, vector).sqrt())
}
