//! What a test needs before it runs: values, time and memory.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::family::Draws;
use super::{Battery, Engine};

/// CPU seconds on the stock engine (Zen 4) and the fast one (Zen 5), and the larger peak of memory in
/// MiB, with LCGs modulo 2^k as the source. They serve for estimates and limits alone.
const COSTS: &str = include_str!("costs.csv");

type Cost = (f64, f64, u64);

static COST_OF_TEST: LazyLock<HashMap<(Battery, usize), Cost>> = LazyLock::new(|| {
    let rows = csv::Reader::from_reader(COSTS.as_bytes()).into_deserialize();
    let rows = rows.map(|row| row.expect("costs.csv is well formed"));
    rows.map(|(battery, test, stock, fast, mib)| ((battery, test), (stock, fast, mib)))
        .collect()
});

#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) draws: Draws,
    pub(crate) seconds: f64,
    pub(crate) memory_mib: u64,
    /// The CPU time past which the test has met a stream that it cannot cope with.
    pub(crate) limit_seconds: f64,
}

impl Battery {
    /// # Panics
    /// If the battery has no test `number`.
    pub(crate) fn demand(self, number: usize, engine: Engine) -> Demand {
        let (stock, fast, memory_mib) = COST_OF_TEST[&(self, number)];
        Demand {
            draws: self
                .test(number)
                .expect("the plan has checked its tests")
                .family
                .draws(),
            seconds: if engine == Engine::Stock { stock } else { fast },
            memory_mib,
            limit_seconds: 20.0 * stock + 20.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_test_has_a_cost() {
        for (_, battery) in Battery::NAMES {
            for number in 1..=battery.test_count() {
                assert!(battery.demand(number, Engine::Fast).seconds > 0.0);
            }
        }
    }
}
