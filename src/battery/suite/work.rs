//! A worker's share of a list of tests.

use super::walk::stored;
use super::{Suite, work_of};
use crate::battery::interface::{WorkError, Workbench};
use crate::battery::record::{Draft, Outcome};
use crate::system;

/// The limit ends the process, so a program that embeds us gets none.
fn limit_worker(cpu_seconds: f64) {
    if system::is_worker() {
        system::limit_cpu_time(cpu_seconds);
    }
}

/// Runs the tests that the store lacks. It may have some between them, after a correction.
pub(super) fn run_tests(
    suite: &impl Suite,
    bench: &dyn Workbench,
    mut numbers: &[usize],
    mut position: u64,
) -> Result<(), WorkError> {
    if numbers.iter().any(|&n| suite.correction(n).is_some()) {
        return Err(WorkError::Changed("wordcrush".into()));
    }
    let subject = bench.subject();
    let stored = |number, position| stored(suite, subject, bench.records(), number, position);
    while let [first, later @ ..] = numbers {
        if let Some(run) = stored(*first, position) {
            (numbers, position) = (later, position + run.outcome.values_drawn);
            continue;
        }
        let mut stream = bench.open(position)?;
        let mut run_test = suite.start(&mut *stream, bench)?;
        while let [number, ref later @ ..] = *numbers
            && stored(number, position).is_none()
        {
            // Some tests take quadratic time on equal values without drawing any more.
            limit_worker(suite.cost(subject, number).limit_seconds);
            let started = system::cpu_seconds_with_children();
            let outcome = run_test(number)?;
            let cpu_seconds = system::cpu_seconds_with_children() - started;
            // No limit holds while a file is checked, which may mean hashing it.
            limit_worker(0.0);
            let work = work_of(suite, subject, number, position);
            (numbers, position) = (later, position + outcome.values_drawn);
            bench.save(vec![Draft {
                work,
                cpu_seconds,
                outcome: Outcome::Test(outcome),
            }])?;
        }
    }
    Ok(())
}
