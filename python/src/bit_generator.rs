//! NumPy's bit generators, called through the C functions in their capsules.

use std::ffi::c_void;
use std::io::{self, BufReader, Read};
use std::sync::{Arc, PoisonError, RwLock};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use wordcrush::embed::Values;
use wordcrush::generator::Width;

use crate::job::Job;

type Next<T> = unsafe extern "C" fn(state: *mut c_void) -> T;

/// `bitgen_t` of `numpy/random/bitgen.h`. The functions are null in a subclass that sets none.
#[derive(Clone, Copy)]
#[repr(C)]
struct Bitgen {
    state: *mut c_void,
    next_uint64: Option<Next<u64>>,
    next_uint32: Option<Next<u32>>,
    next_double: Option<Next<f64>>,
    next_raw: Option<Next<u64>>,
}

/// It may be called only while its bit generator is alive and locked.
struct Functions {
    state: *mut c_void,
    next_uint64: Next<u64>,
    next_uint32: Next<u32>,
    next_raw: Option<Next<u64>>,
}

// SAFETY: NumPy lets any thread call a bit generator under its lock, without the interpreter's.
unsafe impl Send for Functions {}

impl Functions {
    fn of(bit_generator: &Bound<'_, PyAny>) -> PyResult<Self> {
        let kind = bit_generator.get_type().name()?;
        let unusable = || {
            PyTypeError::new_err(format!(
                "{kind} has no C functions in its capsule; to test a generator that is written in Python, subclass random.Random"
            ))
        };
        let capsule = bit_generator.getattr("capsule")?;
        let capsule = capsule.cast::<PyCapsule>().map_err(|_| unusable())?;
        let pointer = capsule.pointer_checked(Some(c"BitGenerator"))?;
        // SAFETY: a capsule of this name points to a `bitgen_t` within its live bit generator.
        let bitgen = unsafe { pointer.cast::<Bitgen>().read() };
        Ok(Self {
            state: bitgen.state,
            next_uint64: bitgen.next_uint64.ok_or_else(unusable)?,
            next_uint32: bitgen.next_uint32.ok_or_else(unusable)?,
            next_raw: bitgen.next_raw,
        })
    }
}

/// 32 if `bit_generator` joins two raw values into each 64-bit one, and else 64. It draws up to 16
/// values, so the caller must hold its lock.
#[pyfunction]
pub(crate) fn native_bits(bit_generator: Bound<'_, PyAny>) -> PyResult<u32> {
    let functions = Functions::of(&bit_generator)?;
    // SAFETY: the argument keeps the bit generator alive, and the caller holds its lock.
    let is_narrow = |next: Next<u64>| (0..8).all(|_| unsafe { next(functions.state) } >> 32 == 0);
    // High bits that are 0 in the 64-bit values too are a fault, which the tests must see.
    let joins = functions.next_raw.is_some_and(is_narrow) && !is_narrow(functions.next_uint64);
    Ok(if joins { 32 } else { 64 })
}

/// Runs `check` or `test` on a value of `bits` bits from each of `bit_generators` in turn. The
/// caller must hold their locks.
#[pyfunction]
pub(crate) fn answer_bit_generators(
    py: Python<'_>,
    arguments: Vec<String>,
    name: String,
    bit_generators: Vec<Bound<'_, PyAny>>,
    bits: u32,
) -> PyResult<String> {
    let width = match bits {
        32 => Width::Bits32,
        64 => Width::Bits64,
        _ => return Err(PyValueError::new_err("bits must be 32 or 64")),
    };
    let loan = Loan {
        py,
        is_open: Arc::new(RwLock::new(true)),
    };
    let mut readers: Vec<Box<dyn Read + Send>> = Vec::new();
    for bit_generator in &bit_generators {
        let reader = Reader {
            functions: Functions::of(bit_generator)?,
            width,
            is_on_loan: Arc::clone(&loan.is_open),
        };
        // It keeps the rest of a value that is read in part, and lets longer reads through.
        readers.push(Box::new(BufReader::with_capacity(8, reader)));
    }
    Job::new().run(py, arguments, name, Values::Raw(width, readers), || Ok(()))
}

/// After Ctrl-C the tests may compute for a while yet. Once this is dropped, they call no bit generator.
struct Loan<'py> {
    py: Python<'py>,
    is_open: Arc<RwLock<bool>>,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        let is_open = &self.is_open;
        // A call that is under way may need the interpreter, if its function is a callback.
        self.py
            .detach(|| *is_open.write().unwrap_or_else(PoisonError::into_inner) = false);
    }
}

/// Gives whole values, so it needs room for 8 bytes or more.
struct Reader {
    functions: Functions,
    width: Width,
    is_on_loan: Arc<RwLock<bool>>,
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let is_on_loan = self.is_on_loan.read();
        if !is_on_loan.as_ref().is_ok_and(|is_on_loan| **is_on_loan) {
            return Err(io::Error::other("the caller has left"));
        }
        let Functions {
            state,
            next_uint64,
            next_uint32,
            ..
        } = self.functions;
        Ok(if self.width == Width::Bits64 {
            // SAFETY: the bit generator is alive and locked during the loan, which the guard holds open.
            fill(out, || unsafe { next_uint64(state) }.to_le_bytes())
        } else {
            // SAFETY: as above.
            fill(out, || unsafe { next_uint32(state) }.to_le_bytes())
        })
    }
}

/// Returns how many bytes it has written.
fn fill<const BYTES: usize>(out: &mut [u8], next: impl FnMut() -> [u8; BYTES]) -> usize {
    let (values, _) = out.as_chunks_mut();
    values.fill_with(next);
    values.len() * BYTES
}
