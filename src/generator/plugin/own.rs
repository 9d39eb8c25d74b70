//! wordcrush's own interface for plugins, as `docs/plugins.md` gives it.

use std::ffi::{c_uint, c_void};
use std::io;

use libloading::os::unix::Library;

use super::instance::{State, export};
use crate::generator::Width;

/// In bytes.
const STATE_LIMIT: c_uint = 1 << 28;

type Seed = unsafe extern "C" fn(state: *mut c_void, seed: u64);
type Fill = unsafe extern "C" fn(state: *mut c_void, out: *mut c_void, count: usize);
type Jump = unsafe extern "C" fn(state: *mut c_void, count: u64);

/// Aligned for any vector type.
#[derive(Clone, Copy, PartialEq)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// It follows the state, so that a state that is declared too small can be noticed.
const GUARD: [Line; 128] = [Line([0xa5; _]); _];

struct Own {
    width: Width,
    fill: Fill,
    jump: Option<Jump>,
    memory: Vec<Line>,
}

pub(super) fn start(library: &Library, seed: u64) -> io::Result<Box<dyn State>> {
    let missing = |name: &str| {
        io::Error::other(format!(
            "it exports no `{name}`, nor SmokeRand's `gen_getinfo`"
        ))
    };
    // SAFETY: the interface gives each name this type, and the instance keeps the library.
    let (set_seed, fill, jump, bits, size) = unsafe {
        let constant = |name| export::<*const c_uint>(library, name).ok_or_else(|| missing(name));
        (
            export::<Seed>(library, "wordcrush_seed").ok_or_else(|| missing("wordcrush_seed"))?,
            export::<Fill>(library, "wordcrush_fill").ok_or_else(|| missing("wordcrush_fill"))?,
            export::<Jump>(library, "wordcrush_jump"),
            *constant("wordcrush_bits")?,
            *constant("wordcrush_state_size")?,
        )
    };
    let width = Width::of_bits(bits.into()).ok_or_else(|| {
        io::Error::other(format!(
            "its `wordcrush_bits` is {bits}, and must be 8, 16, 32 or 64"
        ))
    })?;
    if size > STATE_LIMIT {
        return Err(io::Error::other(format!(
            "its `wordcrush_state_size` is {size}, over the limit of {STATE_LIMIT}"
        )));
    }
    let mut memory = vec![Line([0; _]); (size as usize).div_ceil(size_of::<Line>())];
    memory.extend(&GUARD);
    // SAFETY: the memory is as large as the plugin asks.
    unsafe { set_seed(memory.as_mut_ptr().cast(), seed) };
    Ok(Box::new(Own {
        width,
        fill,
        jump,
        memory,
    }))
}

impl Own {
    fn values_in(&self, count: u64) -> u64 {
        count * u64::from(64 / self.width.bits())
    }
}

impl State for Own {
    fn width(&self) -> Width {
        self.width
    }

    fn fill(&mut self, out: &mut [u64]) {
        let count = self.values_in(out.len() as u64) as usize;
        // SAFETY: the state is seeded, and `out` has room for `count` values.
        unsafe {
            (self.fill)(
                self.memory.as_mut_ptr().cast(),
                out.as_mut_ptr().cast(),
                count,
            )
        }
    }

    fn has_overrun(&self) -> bool {
        !self.memory.ends_with(&GUARD)
    }

    fn jump(&mut self, count: u64) -> bool {
        let Some(jump) = self.jump else { return false };
        let count = self.values_in(count);
        // SAFETY: the state is seeded.
        unsafe { jump(self.memory.as_mut_ptr().cast(), count) };
        true
    }
}
