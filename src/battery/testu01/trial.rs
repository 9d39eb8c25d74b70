//! The trial of the engines for `wordcrush doctor`.

use super::crush::ORIGIN;
use super::{Battery, Engine, LIBRARY_VERSION, Session, TestResult, stock};
use crate::battery::kind::{self, Diagnosis};
use crate::battery::statistic::p_values_agree;

/// SmallCrush's quickest test.
const TEST: usize = 8;
/// What the stock engine gives for it on the trial's stream.
const STOCK_P_VALUE: f64 = 0.2359691158716385;

pub(super) fn diagnose() -> Diagnosis {
    let (finding, remedy) = if Engine::Stock.is_available() {
        let remedy = "use --engine stock, and report this as a fault";
        (against_stock(), remedy)
    } else {
        (Err(without_stock()), stock::REMEDY)
    };
    Diagnosis {
        part: ORIGIN,
        finding,
        remedy,
    }
}

fn run(engine: Engine) -> Result<TestResult, String> {
    let mut stream = kind::sound_stream();
    let result = Session::new(&mut *stream, engine).run(Battery::SmallCrush, TEST);
    result.map_err(|error| error.to_string())
}

fn against_stock() -> Result<String, String> {
    match run(Engine::Fast)?.difference(&run(Engine::Stock)?) {
        None => Ok(format!(
            "{LIBRARY_VERSION}, linked (Debian's package is for non-commercial use only); both engines agree on a trial"
        )),
        Some(difference) => Err(format!("the engines differ: {difference}")),
    }
}

fn without_stock() -> String {
    let fast = match run(Engine::Fast).map(|result| result.statistics[0].p_value) {
        Ok(p) if p_values_agree(p, Some(STOCK_P_VALUE)) => {
            "gives TestU01's recorded p-value on a trial".into()
        }
        Ok(_) => "differs from TestU01 on a trial: report this as a fault".into(),
        Err(error) => format!("fails on a trial: {error}"),
    };
    format!(
        "not in this build, so there is no --engine stock, verify, Rabbit or Alphabit; the fast engine {fast}"
    )
}
