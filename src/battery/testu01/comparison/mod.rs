//! The check of a kernel against a reference at a reduced size, on sound and bad streams.
//!
//! The reference is TestU01. In a build without it, the kernel's own portable back end stands in,
//! so a test named for "stock" then shows only that the back ends agree, and that a sound stream
//! gets its declared length and a p-value. [`recorded`] and `tests/cli/reference.rs` hold such a
//! build to TestU01.

#[cfg(testu01)]
mod distributions;
mod recorded;
mod sweeps;

use super::family::{Draws, Family};
#[cfg(testu01)]
use super::ffi::Library;
use super::reader::{Reader, Stop};
use crate::backend::Backend;
use crate::battery::statistic::p_values_agree;
use crate::generator::{Stream, StreamError};

/// A stream for the comparison, as the value that follows from a state of 64 bits.
#[derive(Clone, Copy)]
pub(super) struct Specimen {
    pub(super) name: &'static str,
    pub(super) next: fn(&mut u64) -> u32,
}

/// SplitMix64's output function on a counter.
fn scramble(counter: u64) -> u32 {
    let z = counter.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
}

pub(super) fn sound(state: &mut u64) -> u32 {
    *state += 1;
    scramble(*state)
}

/// The top `bits` bits of a multiplicative LCG modulo 2^`bits`, aligned to the top.
fn multiplicative(state: &mut u64, multiplier: u64, bits: u32) -> u32 {
    *state = state.wrapping_mul(multiplier);
    (*state << (64 - bits) >> 32) as u32
}

/// One bit in each byte, so that every `r` of the batteries meets one.
const FAULTY_BITS: u32 = 0x4010_1004;

pub(super) const SPECIMENS: [Specimen; 11] = [
    Specimen {
        name: "sound",
        next: sound,
    },
    Specimen {
        name: "sound, elsewhere",
        next: |state| sound(state) ^ scramble(!*state),
    },
    Specimen {
        name: "RANDU",
        next: |state| multiplicative(state, 65539, 31),
    },
    Specimen {
        name: "L59",
        next: |state| multiplicative(state, 13u64.pow(13), 59),
    },
    Specimen {
        name: "period 1021",
        next: |state| {
            *state = *state % 1021 + 1;
            scramble(*state)
        },
    },
    Specimen {
        name: "bits stuck at 1",
        next: |state| sound(state) | FAULTY_BITS,
    },
    Specimen {
        name: "bits stuck at 0",
        next: |state| sound(state) & !FAULTY_BITS,
    },
    // A faint bias moves p-values into the tail and short of 0, where a wrong count still shows.
    Specimen {
        name: "faintly biased bits",
        next: |state| {
            sound(state)
                | if scramble(!*state) < 1 << 25 {
                    FAULTY_BITS
                } else {
                    0
                }
        },
    },
    Specimen {
        name: "biased bits",
        next: |state| sound(state) | scramble(!*state) & FAULTY_BITS,
    },
    Specimen {
        name: "zeros",
        next: |_| 0,
    },
    Specimen {
        name: "ones",
        next: |_| u32::MAX,
    },
];

/// A stream as the value that follows from a state, which starts at 1.
type Next<'a> = &'a dyn Fn(&mut u64) -> u32;

struct SpecimenStream<'a> {
    next: Next<'a>,
    state: u64,
    position: u64,
}

impl Stream for SpecimenStream<'_> {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        out.fill_with(|| (self.next)(&mut self.state));
        self.position += out.len() as u64;
        Ok(())
    }

    fn position(&self) -> u64 {
        self.position
    }
}

/// The values drawn and the p-values, or `None` for a test that overran.
pub(super) type Outcome = Option<(u64, Vec<Option<f64>>)>;

fn outcome(
    family: &dyn Family,
    next: Next<'_>,
    run: impl FnOnce(&mut Reader<'_>) -> Result<Vec<f64>, Stop>,
) -> Outcome {
    let mut stream = SpecimenStream {
        next,
        state: 1,
        position: 0,
    };
    let mut reader = Reader::new(&mut stream);
    reader.allow(family.draws().bound());
    let p_values = run(&mut reader).ok()?;
    let valid = |p| (0.0..=1.0).contains(&p).then_some(p);
    Some((reader.position(), p_values.into_iter().map(valid).collect()))
}

/// Panics unless the kernel equals the reference on every specimen and back end.
pub(super) fn assert_equals_stock(family: &dyn Family) {
    assert_equals_stock_on(family, &SPECIMENS);
}

/// As [`assert_equals_stock`], on chosen specimens.
pub(super) fn assert_equals_stock_on(family: &dyn Family, specimens: &[Specimen]) {
    for specimen in specimens {
        let reference = compare(family, specimen.name, &specimen.next);
        if specimen.name == "sound" {
            assert_is_telling(family, &reference);
        }
    }
}

/// Panics unless the outcome on a sound stream has the declared length, and would show a wrong count.
fn assert_is_telling(family: &dyn Family, on_sound: &Outcome) {
    let Some((drawn, p_values)) = on_sound else {
        panic!("{family:?} overran on a sound stream");
    };
    let informative = |p: &Option<f64>| p.is_some_and(|p| 0.0 < p && p < 1.0);
    assert!(
        p_values.iter().any(informative),
        "{family:?}: {p_values:?} would hide a wrong count"
    );
    match family.draws() {
        Draws::Exactly(count) => assert_eq!(*drawn, count, "{family:?}"),
        Draws::About(mean) => assert!(
            drawn.abs_diff(mean) < mean / 5,
            "{family:?}: drew {drawn}, not about {mean}"
        ),
    }
}

/// Panics unless the kernel equals the reference on this stream on every back end. Gives the
/// reference's outcome.
pub(super) fn compare(family: &dyn Family, stream_name: &str, next: Next<'_>) -> Outcome {
    let reference = outcome(family, next, |reader| run_reference(family, reader));
    for backend in Backend::under_test() {
        if cfg!(testu01) || backend != Backend::PORTABLE {
            let fast = outcome(family, next, |reader| family.run(reader, backend));
            assert!(
                agree(&fast, &reference),
                "{family:?} on {stream_name}, {backend}:\n     fast {fast:?}\nreference {reference:?}"
            );
        }
    }
    reference
}

#[cfg(testu01)]
fn run_reference(family: &dyn Family, reader: &mut Reader<'_>) -> Result<Vec<f64>, Stop> {
    let mut p_values = Vec::new();
    // SAFETY: `Family::stock` owns nothing while it draws, and the lock is held.
    unsafe {
        Library::acquire().feed(c"specimen", reader, &mut |generator| {
            p_values = family.stock(generator)
        })
    }?;
    Ok(p_values)
}

#[cfg(not(testu01))]
fn run_reference(family: &dyn Family, reader: &mut Reader<'_>) -> Result<Vec<f64>, Stop> {
    family.run(reader, Backend::PORTABLE)
}

fn agree(fast: &Outcome, reference: &Outcome) -> bool {
    match (fast, reference) {
        (Some((fast_drawn, fast)), Some((reference_drawn, reference))) => {
            fast_drawn == reference_drawn
                && fast.len() == reference.len()
                && fast
                    .iter()
                    .zip(reference)
                    .all(|(&a, &b)| p_values_agree(a, b))
        }
        _ => fast == reference,
    }
}
