//! The tests of SmallCrush.

use super::super::family::*;
use super::{Test, test};

#[rustfmt::skip]
pub(crate) const SMALL_CRUSH: &[Test] = &[
    test(1, &BirthdaySpacings { reps: 1, n: 5_000_000, r: 0, d: 1 << 30, t: 2 }, &["BirthdaySpacings"]),
    test(2, &Collision { reps: 1, n: 5_000_000, r: 0, d: 1 << 16, t: 2 }, &["Collision"]),
    test(3, &Gap { reps: 1, n: 200_000, r: 22, beta: 1.0 / 256.0 }, &["Gap"]),
    test(4, &SimpPoker { reps: 1, n: 400_000, r: 24, d: 64, k: 64 }, &["SimpPoker"]),
    test(5, &CouponCollector { reps: 1, n: 500_000, r: 26, d: 16 }, &["CouponCollector"]),
    test(6, &MaxOft { reps: 1, n: 2_000_000, r: 0, d: 100_000, t: 6 }, &["MaxOft", "MaxOft AD"]),
    test(7, &WeightDistrib { reps: 1, n: 200_000, r: 27, k: 256, beta: 1.0 / 8.0 }, &["WeightDistrib"]),
    test(8, &MatrixRank { reps: 1, n: 20_000, r: 20, s: 10, l: 60 }, &["MatrixRank"]),
    test(9, &HammingIndep { reps: 1, n: 500_000, r: 20, s: 10, l: 300 }, &["HammingIndep"]),
    test(10, &RandomWalk { reps: 1, n: 1_000_000, r: 0, s: 30, l: 150 }, &[
        "RandomWalk1 H", "RandomWalk1 M", "RandomWalk1 J",
        "RandomWalk1 R", "RandomWalk1 C",
    ]),
];
