//! One p-value for a statistic whose two tails overlap.

/// TestU01's p-value of a discrete statistic with P[Y ≤ y] = `left` and P[Y ≥ y] = `right`.
///
/// It is the right tail if that is the lesser. Otherwise it is 1 less the left one, but at least 1/2.
pub(crate) fn discrete_p_value(left: f64, right: f64) -> f64 {
    if right < left {
        right
    } else {
        // Unlike `min`, this keeps a NaN.
        1.0 - left.clamp(0.0, 0.5)
    }
}
