//! The pairs that TestU01 counts twice.
//!
//! Its search starts in the box at the origin, and until it has seen `m` pairs it takes every pair
//! to be close both directly and round the torus. So up to three pairs in that box enter its list
//! twice. One of them is among the closest in about 30 of every n samples, and the p-values then
//! change, so the fast engine counts them twice as well. The rule here comes from the order in which
//! the library measures pairs, which was checked at each size that the batteries use.
//! In many dimensions it measures some other early pairs twice, but at those sizes only pairs
//! that are several times too far apart to matter.

/// The most points in the first box.
const BOX: usize = 20;
/// The box is cut along no more axes than this.
const AXES_CUT: usize = 12;

/// The indices of the pairs of points that TestU01 lists twice, if it wants `m` pairs.
pub(super) fn pairs_counted_twice(coordinates: &[u32], t: usize, m: usize) -> Vec<(usize, usize)> {
    let n = coordinates.len() / t;
    assert!(
        n >= 30 << t || (t >= 7 && n >= 2000),
        "the rule differs for so few points"
    );
    let halvings_per_axis = 1 + (n / 30).ilog2() as usize / t;
    let last_axis = t.min(AXES_CUT) - 1;
    let key = |index: usize, axis: usize| (coordinates[index * t + axis], index);

    // The box is the lower half of the lower half and so on, along one axis after another.
    let (mut axis, mut size) = (0, n);
    let mut points: Vec<(u32, usize)> = Vec::new();
    loop {
        let mut halvings = 0;
        while size > BOX && (halvings < halvings_per_axis || axis == last_axis) {
            size = size.div_ceil(2);
            halvings += 1;
        }
        points = match axis {
            0 => lowest((0..n).map(|index| key(index, axis)), size),
            _ => lowest(points.iter().map(|&(_, index)| key(index, axis)), size),
        };
        if halvings < halvings_per_axis || axis == last_axis {
            break;
        }
        axis += 1;
    }
    points.sort_unstable();

    // Each point in turn meets all the others, the earlier ones round the torus.
    let early = points.iter().take(m.div_ceil(size - 1));
    let pairs = early.flat_map(|later| {
        let lower = points.iter().take_while(|earlier| earlier.0 < later.0);
        lower.map(|earlier| (earlier.1, later.1))
    });
    pairs.collect()
}

/// The `count` lowest of `keys`, in any order.
fn lowest(keys: impl Iterator<Item = (u32, usize)>, count: usize) -> Vec<(u32, usize)> {
    let mut kept = Vec::with_capacity(2 * count);
    let mut ceiling = u64::MAX;
    for key in keys {
        if u64::from(key.0) < ceiling {
            kept.push(key);
            if kept.len() == 2 * count {
                ceiling = kept.select_nth_unstable(count - 1).1.0.into();
                kept.truncate(count);
            }
        }
    }
    kept.select_nth_unstable(count - 1);
    kept.truncate(count);
    kept
}
