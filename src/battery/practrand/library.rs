//! Feeds the linked PractRand library in process.

use std::ffi::{CStr, c_char, c_int, c_void};

use super::feed::Feed;
use super::{Listener, Order, PractRandError, statistic};
use crate::battery::statistic::Milestone;

type ResultCallback = unsafe extern "C" fn(*mut c_void, *const c_char, f64, f64);

unsafe extern "C" {
    safe fn wordcrush_practrand_version() -> *const c_char;
    safe fn wordcrush_practrand_new(folded: bool, bits: c_int) -> *mut c_void;
    fn wordcrush_practrand_test(handle: *mut c_void, bytes: *const u8, length: usize);
    fn wordcrush_practrand_results(
        handle: *mut c_void,
        report: ResultCallback,
        context: *mut c_void,
    );
    fn wordcrush_practrand_delete(handle: *mut c_void);
}

/// Each test walks its tables once for a batch, so small batches would be slow.
const BATCH_BYTES: usize = 1 << 25;

/// `RNG_test` prints FAIL where 2q is under this, times the result's share of all weights.
const FAILURE_LOG10: f64 = -8.5;

pub(super) fn run(
    mut feed: Feed<'_>,
    order: Order,
    listener: &mut Listener<'_>,
) -> Result<(), PractRandError> {
    // SAFETY: the shim returns a static string that ends with a NUL.
    let version = unsafe { CStr::from_ptr(wordcrush_practrand_version()) }.to_string_lossy();
    let folding = feed.folding;
    let mut tester = Tester(wordcrush_practrand_new(
        !folding.lowest_bit_only,
        folding.width.bits() as c_int,
    ));
    let mut batch = Vec::new();
    let chunk_bytes = feed.chunk_bytes();
    for bytes in (1..=order.target.bytes() / chunk_bytes).map(|chunks| chunks * chunk_bytes) {
        batch.extend_from_slice(feed.next_chunk()?);
        let judged = bytes.is_power_of_two() && bytes >= order.first.bytes();
        if judged || batch.len() >= BATCH_BYTES {
            tester.test(&batch);
            batch.clear();
        }
        if judged {
            let milestone = tester.milestone(bytes.ilog2() - folding.shrinkage_log2());
            if listener(&version, folding.restate(milestone)).is_break() {
                break;
            }
        }
    }
    Ok(())
}

struct Tester(*mut c_void);

struct RawResult {
    name: String,
    /// log2 of 1/(2q), negative where p is under a half.
    suspicion: f64,
    weight: f64,
}

impl Tester {
    fn test(&mut self, bytes: &[u8]) {
        assert!(
            bytes.len().is_multiple_of(1024),
            "PractRand takes blocks of 1 KiB"
        );
        // SAFETY: the handle is live, and the shim copies the whole blocks that it is given.
        unsafe { wordcrush_practrand_test(self.0, bytes.as_ptr(), bytes.len()) }
    }

    fn milestone(&mut self, log2_bytes: u32) -> Milestone {
        unsafe extern "C" fn collect(
            context: *mut c_void,
            name: *const c_char,
            suspicion: f64,
            weight: f64,
        ) {
            // SAFETY: the context is the vector below, and the name ends with a NUL.
            let (results, name) =
                unsafe { (&mut *context.cast::<Vec<RawResult>>(), CStr::from_ptr(name)) };
            results.push(RawResult {
                name: name.to_string_lossy().into_owned(),
                suspicion,
                weight,
            });
        }
        let mut results: Vec<RawResult> = Vec::new();
        // SAFETY: the handle is live, and `results` outlives the call.
        unsafe { wordcrush_practrand_results(self.0, collect, (&raw mut results).cast()) };

        let total_weight: f64 = results.iter().map(|result| result.weight).sum();
        let statistics = results.iter().map(|result| {
            let q = (-result.suspicion.abs() - 1.0).exp2();
            let p = if result.suspicion < 0.0 { q } else { 1.0 - q };
            let called_failure = (2.0 * q * total_weight / result.weight).log10() < FAILURE_LOG10;
            statistic(&result.name, Some((p, q)), called_failure)
        });
        Milestone {
            log2_bytes,
            statistics: statistics.collect(),
            unlisted: 0,
        }
    }
}

impl Drop for Tester {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { wordcrush_practrand_delete(self.0) }
    }
}
