//! The library, as a generator's author calls it from `cargo test`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand_core::SeedableRng;
use wordcrush::battery::testu01::{Battery, Engine, Session, TestResult, Verdict};
use wordcrush::generator::{RngStream, Stream, StreamError};

fn matrix_rank(seed: u64, engine: Engine) -> TestResult {
    let mut stream = RngStream::new(rand_pcg::Pcg32::seed_from_u64(seed));
    Session::new(&mut stream, engine)
        .run(Battery::SmallCrush, 8)
        .unwrap()
}

#[test]
fn a_rand_core_generator_gets_typed_results() {
    let results = Battery::SmallCrush
        .run(&mut RngStream::new(rand_pcg::Pcg32::seed_from_u64(1)))
        .unwrap();
    assert_eq!(
        results
            .iter()
            .map(|result| result.statistics.len())
            .sum::<usize>(),
        15
    );
    assert!(
        results
            .iter()
            .all(|result| result.verdict() == Verdict::Passed)
    );
}

#[test]
fn tests_on_parallel_threads_do_not_disturb_each_other() {
    let cases = [
        (1, Engine::Stock),
        (2, Engine::Stock),
        (3, Engine::Fast),
        (4, Engine::Fast),
    ];
    let threads = cases.map(|(seed, engine)| std::thread::spawn(move || matrix_rank(seed, engine)));
    let together = threads.map(|thread| thread.join().unwrap().statistics);
    assert_eq!(
        together,
        cases.map(|(seed, engine)| matrix_rank(seed, engine).statistics)
    );
}

#[test]
fn a_generators_panic_reaches_its_caller_and_not_the_c_library() {
    struct Panicking;
    impl Stream for Panicking {
        fn fill(&mut self, _: &mut [u32]) -> Result<(), StreamError> {
            panic!("the generator is broken")
        }

        fn position(&self) -> u64 {
            0
        }
    }
    let run = AssertUnwindSafe(|| {
        Session::new(&mut Panicking, Engine::Stock).run(Battery::SmallCrush, 8)
    });
    assert_eq!(
        catch_unwind(run).unwrap_err().downcast_ref(),
        Some(&"the generator is broken")
    );
    assert_eq!(
        matrix_rank(1, Engine::Stock).difference(&matrix_rank(1, Engine::Fast)),
        None
    );
}
