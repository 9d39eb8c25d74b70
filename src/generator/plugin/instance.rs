//! A loaded library and one state of its generator, behind either interface.

use std::io;

use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};

use super::calls::counted;
use super::{Plugin, own, smokerand};
use crate::generator::paired::Pairs;
use crate::generator::{StreamError, Width};

/// The most that one call fills: 32 KiB, so that even a slow generator returns often.
const BLOCK: usize = 1 << 12;

/// A seeded generator. It is counted in 64 bits at a time, which are whole values at any width.
pub(super) trait State: Send {
    fn width(&self) -> Width;

    fn fill(&mut self, out: &mut [u64]);

    /// Returns false if it cannot.
    fn jump(&mut self, _count: u64) -> bool {
        false
    }

    /// Whether it has written past the memory that it asked for, where that can be seen.
    fn has_overrun(&self) -> bool {
        false
    }
}

pub(super) struct Instance {
    /// Before the library, whose code it needs when it is dropped.
    state: Box<dyn State>,
    scratch: Vec<u64>,
    _library: Library,
}

impl Instance {
    pub(super) fn new(plugin: &Plugin, seed: u64) -> io::Result<Self> {
        // The loader would search its own folders for a bare name.
        let path = std::path::absolute(&plugin.path)?;
        // SAFETY: the user has named this library as a plugin, and so vouches for its code.
        let library = counted(|| unsafe { Library::open(Some(&path), RTLD_NOW | RTLD_LOCAL) });
        let library = library.map_err(|error| {
            let cause = std::error::Error::source(&error).map(ToString::to_string);
            let cause = cause.unwrap_or(error.to_string());
            io::Error::other(format!(
                "{cause}; a plugin is built with `cc -O2 -shared -fPIC`"
            ))
        })?;
        let state = counted(
            || match smokerand::start(&library, &plugin.parameter, seed) {
                Some(started) => started,
                None if plugin.parameter.is_empty() => own::start(&library, seed),
                None => Err(io::Error::other(
                    "only SmokeRand's plugins take a parameter",
                )),
            },
        )?;
        Ok(Self {
            state,
            scratch: Vec::new(),
            _library: library,
        })
    }

    pub(super) fn width(&self) -> Width {
        self.state.width()
    }

    pub(super) fn take(&mut self, count: usize) -> &[u64] {
        self.scratch.resize(count, 0);
        counted(|| self.state.fill(&mut self.scratch));
        &self.scratch
    }

    /// Fills a block amid spare room, and fails if the plugin writes too little or too much.
    pub(super) fn check_bounds(&mut self) -> io::Result<()> {
        const UNTOUCHED: u64 = 0xa5c3_5a3c_9669_0ff0;
        let mut room = vec![UNTOUCHED; 16 * BLOCK];
        let (block, beyond) = room.split_at_mut(BLOCK);
        counted(|| self.state.fill(block));
        let problem = if self.state.has_overrun() {
            "it writes past the `wordcrush_state_size` bytes of its state"
        } else if block.contains(&UNTOUCHED) || beyond.iter().any(|&word| word != UNTOUCHED) {
            "its `wordcrush_fill` does not write exactly `count` values of `wordcrush_bits` bits"
        } else {
            return Ok(());
        };
        Err(io::Error::other(problem))
    }

    /// Returns false if it cannot.
    pub(super) fn jump(&mut self, count: u64) -> bool {
        counted(|| self.state.jump(count))
    }
}

impl Pairs for Instance {
    fn fill(&mut self, out: &mut [[u32; 2]]) -> (usize, Result<(), StreamError>) {
        for block in out.chunks_mut(BLOCK) {
            match bytemuck::try_cast_slice_mut(block) {
                Ok(aligned) => counted(|| self.state.fill(aligned)),
                Err(_) => block.copy_from_slice(bytemuck::cast_slice(self.take(block.len()))),
            }
        }
        (out.len(), Ok(()))
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        if count
            .checked_mul(64 / u64::from(self.width().bits()))
            .is_none()
        {
            return Err(StreamError::TooFar);
        }
        if count > 0 && !self.jump(count) {
            for done in (0..count).step_by(BLOCK) {
                self.take((count - done).min(BLOCK as u64) as usize);
            }
        }
        Ok(())
    }
}

/// What the library exports under `name`: a function, or the address of a constant.
///
/// # Safety
/// `T` must be the type of that, and must not be used once the library is dropped.
pub(super) unsafe fn export<T: Copy>(library: &Library, name: &str) -> Option<T> {
    // SAFETY: as the caller has promised.
    unsafe { library.get::<T>(name) }.ok().map(|symbol| *symbol)
}
