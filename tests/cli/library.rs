//! The library, as a generator's author calls it from `cargo test`.

use std::error::Error;

use rand_core::SeedableRng;
use wordcrush::backend::Backend;
use wordcrush::battery::longrun::{Fold, LongRun, MIN_BYTES};
use wordcrush::battery::testu01::{Battery, Engine, Session, TestResult, Verdict};
use wordcrush::generator::{RngStream, Stream, StreamError, Width};

use crate::support::ENGINES;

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
        #[cfg(testu01)]
        (1, Engine::Stock),
        #[cfg(testu01)]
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

#[cfg(testu01)]
#[test]
fn a_generators_panic_reaches_its_caller_and_not_the_c_library() {
    use std::panic::{AssertUnwindSafe, catch_unwind};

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

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("unplugged after {0} words")]
struct Unplugged(u64);

/// Sound words up to a limit, and then an error that this crate does not know.
struct Device {
    inner: RngStream<rand_pcg::Pcg32>,
    limit: u64,
}

impl Device {
    fn new(limit: u64) -> Self {
        let inner = RngStream::new(rand_pcg::Pcg32::seed_from_u64(1));
        Self { inner, limit }
    }
}

impl Stream for Device {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let given = out.len().min((self.limit - self.position()) as usize);
        self.inner.fill(&mut out[..given])?;
        if given < out.len() {
            return Err(StreamError::other(Unplugged(self.limit)));
        }
        Ok(())
    }

    fn position(&self) -> u64 {
        self.inner.position()
    }
}

fn assert_unplugged(error: impl Error + Send + Sync + Unpin + 'static, limit: u64) {
    let cause = error.source().and_then(|cause| cause.downcast_ref());
    assert_eq!(cause, Some(&Unplugged(limit)));
    assert!(error.to_string().ends_with(&Unplugged(limit).to_string()));
}

#[test]
fn a_streams_own_error_comes_back_from_each_engine() {
    // Test 8 draws 7,200,000 words, so it ends once before the device does.
    let limit = 8_000_000;
    for engine in ENGINES {
        let mut device = Device::new(limit);
        let mut session = Session::new(&mut device, engine.parse().unwrap());
        let first = session.run(Battery::SmallCrush, 8).unwrap();
        assert_eq!(first.difference(&matrix_rank(1, Engine::Fast)), None);
        assert_unplugged(session.run(Battery::SmallCrush, 8).unwrap_err(), limit);
    }
}

#[test]
fn a_streams_own_error_comes_back_from_longrun() {
    let limit = 3 * MIN_BYTES / 4 + 5;
    let mut run = LongRun::new(Fold::Standard, Backend::chosen());
    let outcome = run.advance(&mut Device::new(limit), 1 << 20);
    assert_unplugged(outcome.unwrap_err(), limit);
    assert_eq!(run.bytes(), 3 * MIN_BYTES);
}

#[test]
fn a_stream_has_32_bits_unless_it_declares_otherwise() {
    let rng = || rand_pcg::Pcg64::seed_from_u64(1);
    assert_eq!(Device::new(0).width(), Width::Bits32);
    assert_eq!(RngStream::new(rng()).width(), Width::Bits32);
    assert_eq!(RngStream::both_halves(rng()).width(), Width::Bits64);
}
