//! The usual mistakes in naming a source, seen in its first values. A hint changes no value and
//! no verdict.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::format::Format;
use super::outside::Outside;
use super::stream::read;
use super::{BoxedStream, Definition, Generator, Source, Stream, StreamError, Width, name_bits};
use crate::text::counted;

/// How many 64-bit stretches are looked at.
const FIRST_BLOCK: usize = 512;
/// Of a source that ends sooner. A sound bit stays the same through so many with a chance of 2^-63.
const LEAST_BLOCK: usize = 64;

/// Sentences for the user. Clones share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints(Arc<Mutex<Vec<String>>>);

impl Hints {
    fn lock(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add(&self, hint: String) {
        let mut hints = self.lock();
        if !hints.contains(&hint) {
            hints.push(hint);
        }
    }

    /// In the order in which they came.
    pub(crate) fn all(&self) -> Vec<String> {
        self.lock().clone()
    }
}

impl Generator {
    /// The same `stream` of this generator, which adds to `hints` once its next values have passed.
    pub(crate) fn looked_over(&self, stream: BoxedStream, hints: &Hints) -> BoxedStream {
        Box::new(LookedOver {
            astray: (stream.position() % 2) as usize,
            inner: stream,
            words: Vec::new(),
            pending: Some((self.clone(), hints.clone())),
        })
    }

    /// Its source, if it is nothing but the raw values of one.
    fn as_raw_source(&self) -> Option<&Outside> {
        match &self.0 {
            Definition::Source(Source::Outside(outside)) if outside.is_bare() => Some(outside),
            _ => None,
        }
    }

    /// `stretches` are its next values, 64 bits at a time.
    fn hint(&self, stretches: &[u64]) -> Option<String> {
        if stretches.len() < LEAST_BLOCK {
            return None;
        }
        self.floats(stretches)
            .or_else(|| self.constant_bits(stretches))
    }

    fn floats(&self, stretches: &[u64]) -> Option<String> {
        let halves = stretches
            .iter()
            .flat_map(|&bits| [bits as u32, (bits >> 32) as u32]);
        let singles = Vec::from_iter(halves.map(|bits| f64::from(f32::from_bits(bits))));
        let doubles = Vec::from_iter(stretches.iter().map(|&bits| f64::from_bits(bits)));
        // Few patterns of bits are floats of such sizes.
        let are_moderate = |numbers: &[f64]| {
            let moderate = numbers.iter().filter(|x| (1e-6..1e6).contains(&x.abs()));
            moderate.count() * 10 >= numbers.len() * 9 && numbers.iter().any(|&x| x != numbers[0])
        };
        // Singles first: two of them in a row also make a moderate double.
        let kinds = [(Format::F32, singles), (Format::F64, doubles)];
        let (format, numbers) = kinds
            .into_iter()
            .find(|(_, numbers)| are_moderate(numbers))?;
        let name = format.name()?;
        let remedy = match self.as_raw_source() {
            _ if !numbers.iter().all(|x| (0.0..=1.0).contains(x)) => {
                "only uniform floats in [0, 1) can be tested".into()
            }
            Some(source) => format!(
                "to read them as floats, write `{}`",
                source.respell(format, None)
            ),
            None => format!("to read them as floats, put `{name}(…)` around the source"),
        };
        Some(format!(
            "{self} looks like {name} floats, and their bytes are tested as integers; {remedy}"
        ))
    }

    fn constant_bits(&self, stretches: &[u64]) -> Option<String> {
        let varying = stretches
            .iter()
            .fold(0, |mask, bits| mask | bits ^ stretches[0]);
        if varying == u64::MAX {
            return None;
        }
        // The pattern tells the true width, where the source can be named by another.
        let source = self.as_raw_source();
        let repeats = |width: &Width| {
            varying.rotate_left(width.bits()) == varying
                && (source.is_some() || width.bits() >= self.width().bits())
        };
        let width = Width::ALL.into_iter().find(repeats)?;
        let bits = width.bits();
        let varying = varying & u64::MAX >> (64 - bits);
        if varying == 0 {
            let bytes = 8 * stretches.len();
            return Some(format!(
                "the first {bytes} bytes of {self} repeat the same 8 bytes or fewer"
            ));
        }
        let renamed = match source {
            _ if width == self.width() => Some(self.to_string()),
            Some(source) => {
                Some(source.respell(Format::Binary, Some(width).filter(|_| bits != 32)))
            }
            None => None,
        };
        let kept = varying.count_ones();
        let remedy = match renamed.and_then(|renamed| keeping(varying, width, &renamed)) {
            Some(filtered) => format!(
                "if the values are meant to have just {}, test `{filtered}`; if not, that is a fault of the generator",
                counted(kept as usize, "bit")
            ),
            None => "that is a fault of the generator, unless its data are of another kind than they are read as".into(),
        };
        let verb = if bits - kept == 1 {
            "changes"
        } else {
            "change"
        };
        Some(format!(
            "in the first {} {bits}-bit values of {self}, {} never {verb}: {remedy}",
            stretches.len() * 64 / bits as usize,
            name_bits(!varying & u64::MAX >> (64 - bits), width)
        ))
    }
}

/// The syntax that keeps just the `varying` bits of the values of `generator`, if there is one.
fn keeping(varying: u64, width: Width, generator: &str) -> Option<String> {
    let (bits, kept) = (width.bits(), varying.count_ones());
    let is_low = |mask: u64| mask.trailing_ones() == kept;
    let is_top = is_low(varying >> (bits - kept));
    let is_low_if_swapped = is_low(varying.swap_bytes() >> (64 - bits));
    Some(match (width, kept) {
        (Width::Bits64, 32) if is_low(varying) => format!("low({generator})"),
        _ if is_low(varying) => format!("bottom({kept},{generator})"),
        (Width::Bits64, 32) if is_top => format!("high({generator})"),
        (Width::Bits64, ..32) if is_top => format!("top({kept},high({generator}))"),
        (Width::Bits64, _) if is_top => format!("bottom({kept},reverse64({generator}))"),
        _ if is_top => format!("top({kept},{generator})"),
        (Width::Bits64, _) if is_low_if_swapped => format!("bottom({kept},swap64({generator}))"),
        _ if is_low_if_swapped => format!("bottom({kept},swap({generator}))"),
        _ => return None,
    })
}

struct LookedOver {
    inner: BoxedStream,
    /// How many words come before the first at an even position.
    astray: usize,
    words: Vec<u32>,
    pending: Option<(Generator, Hints)>,
}

impl Stream for LookedOver {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let (given, outcome) = read(&mut *self.inner, out);
        let missing = self.astray + 2 * FIRST_BLOCK - self.words.len();
        self.words.extend(&out[..given.min(missing)]);
        if let Some((generator, hints)) = self
            .pending
            .take_if(|_| given >= missing || outcome.is_err())
        {
            let pairs = self
                .words
                .get(self.astray..)
                .unwrap_or_default()
                .as_chunks()
                .0;
            let join = |&[low, high]: &[u32; 2]| u64::from(high) << 32 | u64::from(low);
            if let Some(hint) = generator.hint(&Vec::from_iter(pairs.iter().map(join))) {
                hints.add(hint);
            }
        }
        outcome
    }

    fn position(&self) -> u64 {
        self.inner.position()
    }

    fn width(&self) -> Width {
        self.inner.width()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generator::Seeding;
    use crate::generator::tests::{generator, take};

    fn hint(text: &str, change: impl Fn(u64) -> u64) -> String {
        let words = take(
            &mut *generator("chacha8").open(Seeding::equal(1), 0).unwrap(),
            2 * FIRST_BLOCK,
        );
        let stretches = words
            .chunks(2)
            .map(|pair| change(u64::from(pair[0]) << 32 | u64::from(pair[1])));
        generator(text)
            .hint(&Vec::from_iter(stretches))
            .unwrap_or_default()
    }

    #[test]
    fn constant_bits_are_named_with_the_filter_that_drops_them() {
        let cases = [
            (
                "stdin",
                0x7fff_ffff_7fff_ffff,
                "bit 31 never",
                "`bottom(31,stdin)`",
            ),
            (
                "stdin",
                0xffff_ff00_ffff_ff00,
                "bits 0 to 7 never",
                "`top(24,stdin)`",
            ),
            (
                "stdin",
                0xffff_ff7f_ffff_ff7f,
                "bit 7 never",
                "`bottom(31,swap(stdin))`",
            ),
            (
                "file(a)",
                0x0101_0101_0101_0101,
                "bits 1 to 7 never",
                "`bottom(1,file8(a))`",
            ),
            (
                "file(a)",
                0xffff_ffff,
                "bits 32 to 63 never",
                "`low(file64(a))`",
            ),
            (
                "stdin8",
                0x00ff_ffff_00ff_ffff,
                "bits 24 to 31 never",
                "`bottom(24,stdin)`",
            ),
            (
                "stdin64",
                u64::MAX << 11,
                "bits 0 to 10 never",
                "`bottom(53,reverse64(stdin64))`",
            ),
            (
                "stdin64",
                u64::MAX << 40,
                "bits 0 to 39 never",
                "`top(24,high(stdin64))`",
            ),
            (
                "L59",
                0x7f7f_7f7f_7f7f_7f7f,
                "bits 7, 15, 23 and 31 never",
                "a fault of the generator",
            ),
            (
                "stdin",
                0xffff_dfff_ffff_dfff,
                "bit 13 never",
                "a fault of the generator, unless",
            ),
        ];
        for (text, varying, bits, remedy) in cases {
            for stuck_at in [0, !varying] {
                let hint = hint(text, |bits| bits & varying | stuck_at);
                assert!(hint.contains(bits) && hint.contains(remedy), "{hint}");
            }
        }
        assert_eq!(hint("stdin", |bits| bits), "");
        assert!(hint("stdin", |_| 0).contains("repeat the same"));
    }

    #[test]
    fn floats_are_told_from_integers() {
        let double = |bits: u64| (bits >> 11) as f64 / 2_f64.powi(53);
        let single = |bits: u64| u64::from(((bits & 0xff_ffff) as f32 / 2_f32.powi(24)).to_bits());
        assert!(hint("file64(a)", |bits| double(bits).to_bits()).contains("`f64(file(a))`"));
        assert!(
            hint("stdin", |bits| single(bits) << 32 | single(bits >> 32)).contains("`f32(stdin)`")
        );
        assert!(
            hint("stdin", |bits| (double(bits) - 0.5).to_bits()).contains("only uniform floats")
        );
    }
}
