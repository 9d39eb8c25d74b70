//! The interface of SmokeRand's plugins, as of its release 0.49.
//!
//! A plugin asks its host for seeds. Ours are those of `smokerand --seed=N`, so the values are too.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int, c_longlong, c_uint, c_void};
use std::{io, ptr};

use blake2::{Blake2s256, Digest};
use libloading::os::unix::Library;
use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

use super::instance::{State, export};
use crate::generator::Width;

/// The services that a plugin may call. None of them is told which instance is calling.
#[repr(C)]
struct Host {
    seed32: extern "C" fn() -> u32,
    seed64: extern "C" fn() -> u64,
    parameter: extern "C" fn() -> *const c_char,
    allocate: extern "C" fn(usize) -> *mut c_void,
    release: unsafe extern "C" fn(*mut c_void),
    /// As `printf`. The caller clears away the arguments that follow the format.
    print: extern "C" fn(*const c_char) -> c_int,
    print_into: unsafe extern "C" fn(*mut c_char, usize, *const c_char, ...) -> c_int,
    compare: unsafe extern "C" fn(*const c_char, *const c_char) -> c_int,
    /// Gives the bytes of memory in all, and those that are free.
    memory: extern "C" fn(&mut [c_longlong; 2]) -> c_int,
}

/// What a plugin tells of its generator.
#[repr(C)]
struct Description {
    texts: [*const c_char; 2],
    bits: c_uint,
    create: Option<unsafe extern "C" fn(*const Self, &Host) -> *mut c_void>,
    destroy: Option<unsafe extern "C" fn(*mut c_void, *const Self, &Host)>,
    next: Option<Next>,
    /// A self-test, a sum for timing and a parent, with room for what later releases may add.
    unused: [*const c_void; 16],
}

type Describe = unsafe extern "C" fn(*mut Description, &Host) -> c_int;
type Next = unsafe extern "C" fn(*mut c_void) -> u64;

static HOST: Host = Host {
    seed32,
    seed64,
    parameter,
    allocate: allocate_zeros,
    release: libc::free,
    print: print_nothing,
    print_into: libc::snprintf,
    compare: libc::strcmp,
    memory: unknown_memory,
};

/// What the services know of one instance.
struct Caller {
    seeds: ChaCha20Rng,
    parameter: CString,
}

thread_local! {
    /// The instance whose code this thread is running.
    static CALLER: RefCell<Option<Box<Caller>>> = const { RefCell::new(None) };
}

fn calling<T>(caller: &mut Option<Box<Caller>>, call: impl FnOnce() -> T) -> T {
    CALLER.set(caller.take());
    let result = call();
    *caller = CALLER.take();
    result
}

extern "C" fn seed64() -> u64 {
    CALLER.with_borrow_mut(|caller| caller.as_mut().map_or(0, |caller| caller.seeds.next_u64()))
}

extern "C" fn seed32() -> u32 {
    (seed64() >> 32) as u32
}

extern "C" fn parameter() -> *const c_char {
    CALLER.with_borrow(|caller| {
        caller
            .as_ref()
            .map_or(c"", |caller| &caller.parameter)
            .as_ptr()
    })
}

/// Some plugins leave a part of their state unset, and must still repeat their values.
extern "C" fn allocate_zeros(bytes: usize) -> *mut c_void {
    // SAFETY: any size may be asked for.
    unsafe { libc::calloc(1, bytes) }
}

/// Plugins print their parameters and their states, and would do so for each instance.
extern "C" fn print_nothing(_format: *const c_char) -> c_int {
    0
}

/// Values must not depend on the machine.
extern "C" fn unknown_memory(bytes: &mut [c_longlong; 2]) -> c_int {
    *bytes = [-1; 2];
    0
}

/// ChaCha20, keyed by the BLAKE2s digest of the seed's decimal text read as big-endian words.
fn seeds(seed: u64) -> ChaCha20Rng {
    const NONCE: u64 = 0x90ab_cdef_1234_5678;
    /// SmokeRand starts at block 1, and prints its first eight words.
    const FIRST_WORD: u128 = 16 + 8;
    let mut key: [u8; 32] = Blake2s256::digest(seed.to_string()).into();
    key.chunks_exact_mut(4).for_each(<[u8]>::reverse);
    let mut seeds = ChaCha20Rng::from_seed(key);
    seeds.set_stream(NONCE);
    seeds.set_word_pos(FIRST_WORD);
    seeds
}

struct SmokeRand {
    width: Width,
    next: Next,
    state: *mut c_void,
    /// Boxed, since the plugin may keep its address.
    description: Box<Description>,
    caller: Option<Box<Caller>>,
}

// SAFETY: the state belongs to this value alone, and SmokeRand too uses states on other threads.
unsafe impl Send for SmokeRand {}

/// `None` if the library is not one of SmokeRand's.
pub(super) fn start(
    library: &Library,
    parameter: &str,
    seed: u64,
) -> Option<io::Result<Box<dyn State>>> {
    // SAFETY: the interface gives the name this type, and the instance keeps the library.
    let describe = unsafe { export::<Describe>(library, "gen_getinfo") }?;
    Some(create(describe, parameter, seed))
}

fn create(describe: Describe, parameter: &str, seed: u64) -> io::Result<Box<dyn State>> {
    let mut caller = Some(Box::new(Caller {
        seeds: seeds(seed),
        parameter: CString::new(parameter)?,
    }));
    let mut description = Box::new(Description {
        texts: [ptr::null(); _],
        bits: 0,
        create: None,
        destroy: None,
        next: None,
        unused: [ptr::null(); _],
    });
    let refusal = || {
        io::Error::other(format!(
            "it has no generator for the parameter `{parameter}` on this processor; a parameter is given as in `plugin(PATH,avx2)`"
        ))
    };
    // SAFETY: both structures have the layout of the interface.
    let is_described = calling(&mut caller, || unsafe {
        describe(&raw mut *description, &HOST)
    }) != 0;
    let functions = description
        .create
        .zip(description.next)
        .filter(|_| is_described);
    let (create, next) = functions.ok_or_else(refusal)?;
    let width = Width::of_bits(description.bits.into()).filter(|width| !width.is_narrow());
    let width = width.ok_or_else(|| {
        io::Error::other(format!(
            "it says that its values have {} bits, and not 32 or 64",
            description.bits
        ))
    })?;
    // SAFETY: the plugin has filled in the description.
    let state = calling(&mut caller, || unsafe {
        create(&raw const *description, &HOST)
    });
    if state.is_null() {
        return Err(refusal());
    }
    Ok(Box::new(SmokeRand {
        width,
        next,
        state,
        description,
        caller,
    }))
}

impl State for SmokeRand {
    fn width(&self) -> Width {
        self.width
    }

    fn fill(&mut self, out: &mut [u64]) {
        // SAFETY: the plugin made the state, and it is not yet destroyed.
        let next = || unsafe { (self.next)(self.state) };
        calling(&mut self.caller, || match self.width {
            Width::Bits64 => out.fill_with(next),
            _ => bytemuck::cast_slice_mut(out).fill_with(|| next() as u32),
        });
    }
}

impl Drop for SmokeRand {
    fn drop(&mut self) {
        if let Some(destroy) = self.description.destroy {
            // SAFETY: the plugin made the state, and it is not used again.
            let call = || unsafe { destroy(self.state, &raw const *self.description, &HOST) };
            calling(&mut self.caller, call);
        }
    }
}
