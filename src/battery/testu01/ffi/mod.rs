//! The linked TestU01 library, and the lock that its global state needs.

use std::any::Any;
use std::ffi::{CStr, c_char, c_uint, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::reader::{Reader, Stop};

/// bindgen's output; `cargo check --features bindgen` says how to renew it.
#[allow(
    dead_code,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    clippy::all
)]
pub(super) mod sys {
    include!("bindings.rs");
}

unsafe extern "C" {
    fn wordcrush_next_value() -> c_uint;
    fn wordcrush_feed(
        source: unsafe extern "C" fn(*mut c_void, *mut *const u32) -> usize,
        source_context: *mut c_void,
        body: unsafe extern "C" fn(*mut c_void),
        body_context: *mut c_void,
    ) -> usize;
    fn wordcrush_begin_capture();
    fn wordcrush_captured() -> *const c_char;
    fn wordcrush_end_capture();
}

static LOCK: Mutex<()> = Mutex::new(());

/// The sole right to call TestU01. What the library prints meanwhile is kept from stdout.
///
/// The lock is not reentrant: pass the value on, and do not acquire a second.
pub(super) struct Library {
    _held: MutexGuard<'static, ()>,
}

impl Library {
    pub(super) fn acquire() -> Self {
        let held = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the lock is held.
        unsafe {
            wordcrush_begin_capture();
            sys::swrite_Host = 0;
        }
        Self { _held: held }
    }

    /// All that the library has printed since it was acquired.
    pub(super) fn printed(&self) -> String {
        // SAFETY: the lock is held, and the shim returns a string that ends with a NUL.
        unsafe { CStr::from_ptr(wordcrush_captured()) }
            .to_string_lossy()
            .into_owned()
    }

    /// Calls `test` with a TestU01 generator named `name` that draws from `reader`.
    ///
    /// # Safety
    /// When the reader stops, a `longjmp` leaves `test` and leaks what the library had allocated.
    /// So `test` must own nothing that needs dropping while it draws, and must not panic.
    pub(super) unsafe fn feed(
        &self,
        name: &CStr,
        reader: &mut Reader<'_>,
        test: &mut dyn FnMut(*mut sys::unif01_Gen),
    ) -> Result<(), Stop> {
        let mut supply = Supply {
            reader,
            lent: 0,
            ending: None,
        };
        // SAFETY: the lock is held, so this is the one external generator; the library copies the
        // name. Both contexts outlive the call and have the types that their callbacks expect.
        let unread = unsafe {
            let generator = sys::unif01_CreateExternGenBits(
                name.as_ptr().cast_mut(),
                Some(wordcrush_next_value),
            );
            let mut body: &mut dyn FnMut() = &mut || test(generator);
            let unread = wordcrush_feed(
                refill,
                (&raw mut supply).cast(),
                call,
                (&raw mut body).cast(),
            );
            sys::unif01_DeleteExternGenBits(generator);
            unread
        };
        supply.reader.consume(supply.lent - unread);
        match supply.ending {
            None => Ok(()),
            Some(Ending::Stopped(stop)) => Err(stop),
            Some(Ending::Panicked(payload)) => resume_unwind(payload),
        }
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        // SAFETY: the lock is held until the field drops.
        unsafe { wordcrush_end_capture() }
    }
}

struct Supply<'a, 'stream> {
    reader: &'a mut Reader<'stream>,
    /// The length of the block that C is reading.
    lent: usize,
    ending: Option<Ending>,
}

enum Ending {
    Stopped(Stop),
    Panicked(Box<dyn Any + Send>),
}

unsafe extern "C" fn refill(context: *mut c_void, block: *mut *const u32) -> usize {
    // SAFETY: `feed` passes its own `Supply`, and does not touch it during the call.
    let supply = unsafe { &mut *context.cast::<Supply<'_, '_>>() };
    supply.reader.consume(std::mem::take(&mut supply.lent));
    // A user's generator may panic, and that must not unwind through C.
    let next = AssertUnwindSafe(|| {
        supply
            .reader
            .peek()
            .map(|values| (values.as_ptr(), values.len()))
    });
    match catch_unwind(next) {
        Ok(Ok((start, length))) => {
            // SAFETY: the shim passes the address of its cursor.
            unsafe { *block = start };
            supply.lent = length;
        }
        Ok(Err(stop)) => supply.ending = Some(Ending::Stopped(stop)),
        Err(payload) => supply.ending = Some(Ending::Panicked(payload)),
    }
    supply.lent
}

unsafe extern "C" fn call(context: *mut c_void) {
    // SAFETY: `feed` passes the address of a `&mut dyn FnMut()`.
    unsafe { (*context.cast::<&mut dyn FnMut()>())() }
}
