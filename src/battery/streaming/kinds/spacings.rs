//! Birthday spacings (Marsaglia 1985; L'Ecuyer and Simard 2001).
//!
//! A point joins a field of each of some values into one of k cells. With n points in order, the
//! number of spacings that repeat another is nearly Poisson with mean λ = n³ / 4k. Points on a
//! lattice, or on a few smooth surfaces, give more.
//!
//! A large λ sees a slight excess. The errors of the Poisson distribution's mean and variance are
//! of relative size λ / n, so k is as small as λ ≤ √n / 2 allows, and the mean is corrected.

use crate::battery::streaming::sampled::{Reading, Sample, SampleTest, Shape, Stage};
use crate::kernel::spacings::{self, Year};
use crate::stats::Tails;

const MIN_POINTS: u64 = 1 << 13;
/// It fixes the low bits of any counter in the state.
const FRAME_STRIDE: u64 = 16;
/// Points are handed to the sorter so many at a time.
const BATCH: usize = 1024;

pub(super) struct Spacings;

/// Which bits make a point.
#[derive(Clone, Copy)]
pub(super) enum Points {
    /// The high bits of every [`FRAME_STRIDE`]-th frame: two 32-bit values, or four of 16.
    Frame,
    /// The high bits of so many successive values.
    High(u32),
    /// Their low bits.
    Low(u32),
}

impl Points {
    fn dimensions(self) -> u32 {
        match self {
            Self::Frame => 1,
            Self::High(dimensions) | Self::Low(dimensions) => dimensions,
        }
    }

    fn count(self, stage: Stage) -> u64 {
        let wanted = match self {
            // Soon as large as the stage allows, and then slowly larger.
            Self::Frame => stage
                .scale(1 << 22, 1)
                .min(stage.scale(1 << 22, 3))
                .min(1 << 23),
            Self::High(_) | Self::Low(_) => stage
                .scale(1 << 17, 2)
                .min((1 << 23) / u64::from(self.dimensions())),
        };
        let most = stage.room() / u64::from(self.dimensions());
        1 << wanted.min(most).max(MIN_POINTS).ilog2()
    }
}

impl SampleTest for Spacings {
    const NAME: &str = "spacings";
    const VERSION: u32 = 1;
    const MEANING: &str = "Points made of a few values are spaced too regularly. \
        That can bias geometry, hashing and integration in that many dimensions.";
    type Variant = Points;
    const VARIANTS: &[(&str, Points)] = &[
        ("frames", Points::Frame),
        ("high4", Points::High(4)),
        ("high16", Points::High(16)),
        ("low2", Points::Low(2)),
        ("low4", Points::Low(4)),
        ("low8", Points::Low(8)),
        ("low16", Points::Low(16)),
    ];

    fn shape(points: Points, stage: Stage) -> Shape {
        let (count, dimensions) = (points.count(stage), u64::from(points.dimensions()));
        match points {
            Points::Frame => Shape {
                block: 1,
                stride: FRAME_STRIDE,
                blocks: count,
            },
            Points::High(_) | Points::Low(_) => Shape::unbroken(count * dimensions),
        }
    }

    fn run(points: Points, sample: Sample<'_>) -> Reading {
        let (n, dimensions) = (points.count(sample.stage) as usize, points.dimensions());
        let field_bits = (5 * n.ilog2() - 2).div_ceil(2 * dimensions);
        let width = match points {
            Points::Frame => 64,
            Points::High(_) | Points::Low(_) => sample.width.max(32),
        };
        let above = match points {
            Points::Frame | Points::High(_) => 0,
            Points::Low(_) => width - field_bits,
        };
        let cell = |point: usize| {
            let values = (0..dimensions as usize)
                .map(|index| sample.value(point * dimensions as usize + index, width));
            values.fold(0, |cell, value| {
                cell << field_bits | value << above >> (64 - field_bits)
            })
        };

        let bits = field_bits * dimensions;
        let mut spacings = spacings::Spacings::new(n as u64, bits, sample.backend);
        for start in (0..n).step_by(BATCH) {
            spacings.add(&std::array::from_fn::<_, BATCH, _>(|index| {
                cell(start + index)
            }));
        }
        let repeats = spacings.count_repeats(Year::Line);
        let lambda = (n as f64).powi(3) / 4.0 / f64::from(bits).exp2();
        let mean = lambda * (1.0 - 8.0 * lambda / (9.0 * n as f64));
        Reading {
            tails: Tails::poisson(repeats, mean, sample.tie_breaker),
            bits: u64::MAX << (64 - field_bits) >> (64 - width + above),
            detail: format!(
                "{repeats} spacings repeat among {n} points, where chance gives {mean:.1}"
            ),
        }
    }
}
