//! What names the code behind a result.
//!
//! Each engine's corrections are numbered from 2. A family's revision is the number of the last one
//! that changed its results, and a stored result is keyed by that alone. So a correction reruns the
//! tests of its own family and no others.
//!
//! `kernels N on TestU01 1.2.3` names the release whose p-values the fast engine gives. It is the
//! same whether or not the build links that release, since the fast engine never calls it.

use super::{Battery, Engine, LIBRARY_VERSION};

impl Engine {
    /// Names all that decides the engine's results, and changes with every correction.
    pub fn version(self) -> String {
        let tests = Battery::NAMES
            .iter()
            .flat_map(|(_, battery)| battery.tests());
        let latest = tests.map(|test| test.family.revision(self)).max();
        self.version_at(latest.expect("the batteries have tests"))
    }

    fn version_at(self, revision: u32) -> String {
        match (self, revision) {
            (Self::Stock, 1) => format!("TestU01 {LIBRARY_VERSION}"),
            (Self::Stock, _) => format!("TestU01 {LIBRARY_VERSION} with driver {revision}"),
            (Self::Fast, _) => format!("kernels {revision} on TestU01 {LIBRARY_VERSION}"),
        }
    }
}

impl Battery {
    /// The version of `engine` since which test `number` has given the results that it does now.
    ///
    /// # Panics
    /// If the battery has no test `number`.
    pub(crate) fn test_version(self, number: usize, engine: Engine) -> String {
        let test = self.test(number).expect("the plan has checked its tests");
        engine.version_at(test.family.revision(engine))
    }
}
