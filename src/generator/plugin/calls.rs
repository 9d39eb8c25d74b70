//! Notices a call into a plugin that does not return.

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

const LOOK_INTERVAL: Duration = Duration::from_millis(100);

static ENTERED: AtomicU64 = AtomicU64::new(0);
static LEFT: AtomicU64 = AtomicU64::new(0);

/// Runs `call`, which runs a plugin's code.
pub(super) fn counted<T>(call: impl FnOnce() -> T) -> T {
    ENTERED.fetch_add(1, Ordering::Relaxed);
    let result = call();
    LEFT.fetch_add(1, Ordering::Relaxed);
    result
}

/// Calls `on_stall`, on a thread of its own, once a call has been open for `limit` with no other
/// made meanwhile. Nothing can stop such a call but the end of the process.
pub(crate) fn watch_calls(limit: Duration, on_stall: impl FnOnce() + Send + 'static) {
    thread::spawn(move || {
        let counts = || [&ENTERED, &LEFT].map(|count| count.load(Ordering::Relaxed));
        // Counted in looks, so that the time for which the process was suspended does not count.
        let mut silence = Duration::ZERO;
        while silence < limit {
            let before @ [entered, left] = counts();
            thread::sleep(LOOK_INTERVAL);
            let is_stuck = entered != left && counts() == before;
            silence = if is_stuck {
                silence + LOOK_INTERVAL
            } else {
                Duration::ZERO
            };
        }
        on_stall();
    });
}
