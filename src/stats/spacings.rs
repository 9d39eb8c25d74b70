//! The spacings transformation, which turns clusters among uniforms into a shift towards 0.

/// One round of it, as in TestU01's guide to `gofs_IterateSpacings`. The result is sorted.
///
/// With the n + 1 spacings of `uniforms` in rising order, the (n + 1 - i)(Sᵢ - Sᵢ₋₁) are again
/// the spacings of n uniforms.
pub(crate) fn transformed_spacings(uniforms: &[f64]) -> Vec<f64> {
    let mut points = [&[0.0], uniforms, &[1.0]].concat();
    points.sort_unstable_by(f64::total_cmp);
    let mut spacings = vec![0.0];
    spacings.extend(points.windows(2).map(|pair| pair[1] - pair[0]));
    spacings.sort_unstable_by(f64::total_cmp);
    let weights = (2..=uniforms.len() + 1).rev();
    let rises = spacings.windows(2).zip(weights);
    rises
        .scan(0.0, |point, (pair, weight)| {
            *point += weight as f64 * (pair[1] - pair[0]);
            Some(*point)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sorted_spacings_are_weighted_and_added_up() {
        // The spacings are 1/8, 1/4 and 5/8.
        let wanted = [3.0 / 8.0, 3.0 / 8.0 + 2.0 / 8.0];
        assert_eq!(transformed_spacings(&[0.875, 0.25]), wanted);
    }
}
