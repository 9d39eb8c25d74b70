//! The classes of a chi-square test, merged so that none is rare.

/// The least count that a class expects, as in TestU01.
const LEAST_EXPECTED: f64 = 10.0;

/// The classes of a chi-square test, with their expected counts.
pub(crate) struct Classes {
    /// The class that each outcome falls in.
    class_of: Vec<usize>,
    expected: Vec<f64>,
}

impl Classes {
    /// From the expected counts of the outcomes 0, 1, …. A class takes outcomes in turn until it
    /// expects at least 10, and any that are left over join the last class.
    pub(crate) fn merged(by_outcome: Vec<f64>) -> Self {
        let (mut class_of, mut expected, mut open) = (Vec::new(), Vec::new(), 0.0);
        for mean in by_outcome {
            class_of.push(expected.len());
            open += mean;
            if open >= LEAST_EXPECTED {
                expected.push(std::mem::take(&mut open));
            }
        }
        assert!(expected.len() > 1, "too small a sample for two classes");
        let last = expected.len() - 1;
        expected[last] += open;
        class_of.iter_mut().for_each(|own| *own = last.min(*own));
        Self { class_of, expected }
    }

    /// The degrees of freedom: one less than the number of classes.
    pub(crate) fn degrees(&self) -> u64 {
        self.expected.len() as u64 - 1
    }

    /// Pearson's statistic for `counts` by outcome. Outcomes past the last count as the last.
    pub(crate) fn statistic(&self, counts: &[u64]) -> f64 {
        let mut observed = vec![0; self.expected.len()];
        for (outcome, count) in counts.iter().enumerate() {
            observed[self.class_of[outcome.min(self.class_of.len() - 1)]] += count;
        }
        let classes = observed.iter().zip(&self.expected);
        classes
            .map(|(&count, mean)| (count as f64 - mean).powi(2) / mean)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_outcomes_join_their_neighbours() {
        let classes = Classes::merged(vec![0.0, 4.0, 16.0, 50.0, 28.0, 2.0]);
        assert_eq!(classes.degrees(), 2);
        // The classes expect 20, 50 and 30, and see 30, 40 and 30.
        assert_eq!(classes.statistic(&[1, 9, 20, 40, 20, 6, 4]), 5.0 + 2.0);
    }
}
