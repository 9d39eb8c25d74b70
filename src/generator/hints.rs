//! The usual mistakes in naming a source, seen in its first values. A hint changes no value and
//! no verdict.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::format::Format;
use super::outside::Outside;
use super::stream::read;
use super::{
    BoxedStream, Definition, Filter, Generator, Source, Stream, StreamError, Width, name_bits,
};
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
            .or_else(|| self.repeated_bits(stretches))
            .or_else(|| self.short_range(stretches, self.width(), self.width().bits()))
    }

    /// The binary digits of k / (2^b - 1) are those of k, over and over.
    fn repeated_bits(&self, stretches: &[u64]) -> Option<String> {
        let words = Vec::from_iter(values(stretches, Width::Bits32));
        let repeat_after = |&bits: &u32| {
            let alike = words
                .iter()
                .filter(|&&word| word >> bits == word % (1 << (32 - bits)));
            // Rounding changes a few. Of sound ones, half at most are alike.
            alike.count() * 100 >= words.len() * 99
        };
        let bits = (1..32)
            .find(repeat_after)
            .filter(|_| self.width() == Width::Bits32)?;
        Some(format!(
            "below their top {}, the values of {self} repeat those, as fractions k/(2^{bits} - 1) do: if they are such fractions, test `{}`; if not, that is a fault of the generator",
            counted(bits as usize, "bit"),
            trimmed("top", bits, &self.to_string())
        ))
    }

    /// For values of `width`, of which the low `bits` bits vary.
    fn short_range(&self, stretches: &[u64], width: Width, bits: u32) -> Option<String> {
        let values =
            Vec::from_iter(values(stretches, width).map(|value| value & u64::MAX >> (64 - bits)));
        let problem = unfilled_range(values.iter().copied().max()?, values.len(), bits)?;
        Some(format!(
            "in the first {} values of {self}, {problem}",
            values.len()
        ))
    }

    fn floats(&self, stretches: &[u64]) -> Option<String> {
        let singles = values(stretches, Width::Bits32).map(|bits| f32::from_bits(bits as u32));
        let doubles = |order: fn(u64) -> u64| {
            Vec::from_iter(stretches.iter().map(|&bits| f64::from_bits(order(bits))))
        };
        // Few patterns of bits are floats of such sizes.
        let are_moderate = |numbers: &[f64]| {
            let moderate = numbers.iter().filter(|x| (1e-6..1e6).contains(&x.abs()));
            moderate.count() * 10 >= numbers.len() * 9 && numbers.iter().any(|&x| x != numbers[0])
        };
        // Singles first: two of them in a row also make a moderate double.
        let kinds = [
            (Format::F32, true, Vec::from_iter(singles.map(f64::from))),
            (Format::F64, true, doubles(|bits| bits)),
            (Format::F64, false, doubles(u64::swap_bytes)),
        ];
        let (format, is_little_endian, numbers) = kinds
            .into_iter()
            .find(|(.., numbers)| are_moderate(numbers))?;
        let name = format.name()?;
        let remedy = match self.as_raw_source() {
            _ if !numbers.iter().all(|x| (0.0..=1.0).contains(x)) => {
                "only uniform floats in [0, 1) can be tested".into()
            }
            _ if !is_little_endian => "they are big-endian, so save them as .npy".into(),
            Some(source) => format!(
                "to read them as floats, write `{}`",
                source.respell(format, None)
            ),
            None => format!(
                "give whole numbers, or write the floats to a file or a pipe and read them with `{name}(…)`"
            ),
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
        if varying == 0 {
            let bytes = 8 * stretches.len();
            return Some(format!(
                "the first {bytes} bytes of {self} repeat the same 8 bytes or fewer"
            ));
        }
        // A bit that alternates is constant from stretch to stretch, but not from value to value.
        let all = u64::MAX >> (64 - bits);
        let first = stretches[0] & all;
        let varying = values(stretches, width).fold(0, |mask, value| mask | value ^ first);
        if varying == all {
            return None;
        }
        let kept = varying.count_ones();
        if varying.trailing_ones() == kept
            && let Some(hint) = self.short_range(stretches, width, kept)
        {
            return Some(hint);
        }
        let renamed = match source {
            _ if width == self.width() => Some(self.to_string()),
            Some(source) => {
                Some(source.respell(Format::Binary, Some(width).filter(|_| bits != 32)))
            }
            None => None,
        };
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
            name_bits(!varying & all, width)
        ))
    }
}

fn values(stretches: &[u64], width: Width) -> impl Iterator<Item = u64> {
    let (bits, mask) = (width.bits() as usize, u64::MAX >> (64 - width.bits()));
    (stretches.iter()).flat_map(move |all| (0..64).step_by(bits).map(move |low| all >> low & mask))
}

/// What to say if `count` values of `bits` bits are too many for none to pass `greatest`.
pub(super) fn unfilled_range(greatest: u64, count: usize, bits: u32) -> Option<String> {
    let share = (greatest as f64 + 1.0) / f64::from(bits).exp2();
    (share.powf(count as f64) < 1e-12).then(|| {
        format!(
            "none is over {greatest}, and the tests need values that fill a range from 0 to a power of two: if the range is meant, test the generator that it was drawn from"
        )
    })
}

/// The syntax for the `top` or `bottom` bits of `generator`, in the form that is best tested.
pub(super) fn trimmed(end: &str, bits: u32, generator: &str) -> String {
    let packed = format!("{end}({bits},{generator})");
    if Filter::packing_hides_faults(bits) {
        format!("padded({packed})")
    } else {
        packed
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
        _ if is_low(varying) => trimmed("bottom", kept, generator),
        (Width::Bits64, 32) if is_top => format!("high({generator})"),
        (Width::Bits64, ..32) if is_top => trimmed("top", kept, &format!("high({generator})")),
        (Width::Bits64, _) if is_top => format!("bottom({kept},reverse64({generator}))"),
        _ if is_top => trimmed("top", kept, generator),
        (Width::Bits64, _) if is_low_if_swapped => {
            trimmed("bottom", kept, &format!("swap64({generator})"))
        }
        _ if is_low_if_swapped => trimmed("bottom", kept, &format!("swap({generator})")),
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
                "`padded(bottom(31,stdin))`",
            ),
            (
                "stdin",
                0xffff_ff00_ffff_ff00,
                "bits 0 to 7 never",
                "`padded(top(24,stdin))`",
            ),
            (
                "stdin",
                0xffff_ff7f_ffff_ff7f,
                "bit 7 never",
                "`padded(bottom(31,swap(stdin)))`",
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
                "`padded(bottom(24,stdin))`",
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
                "`padded(top(24,high(stdin64)))`",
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
    fn a_bit_that_alternates_is_not_called_constant() {
        assert_eq!(hint("stdin", |bits| bits & !1 | 1 << 32), "");
        let beside_a_constant = hint("stdin", |bits| bits & 0xffff_fffc_ffff_fffc | 2);
        assert!(
            beside_a_constant.contains("bit 0 never"),
            "{beside_a_constant}"
        );
    }

    #[test]
    fn a_range_that_is_no_power_of_two_is_named() {
        let both =
            |map: fn(u64) -> u64| move |bits: u64| map(bits >> 32) << 32 | map(bits as u32 as u64);
        assert!(hint("stdin", both(|word| word % 6 + 1)).contains("none is over 6"));
        assert!(hint("stdin", both(|word| word % 1_000_000_000)).contains("none is over 99"));
        assert!(hint("stdin", both(|word| word % 4_000_000_000)).contains("none is over 39"));
        let of_31_bits = hint("stdin", both(|word| (word >> 1 << 32) / ((1 << 31) - 1)));
        assert!(
            of_31_bits.contains("`padded(top(31,stdin))`"),
            "{of_31_bits}"
        );
    }

    #[test]
    fn floats_are_told_from_integers() {
        let double = |bits: u64| (bits >> 11) as f64 / 2_f64.powi(53);
        let single = |bits: u64| u64::from(((bits & 0xff_ffff) as f32 / 2_f32.powi(24)).to_bits());
        assert!(hint("stdin", |bits| double(bits).to_bits().swap_bytes()).contains("big-endian"));
        assert!(hint("file64(a)", |bits| double(bits).to_bits()).contains("`f64(file(a))`"));
        assert!(
            hint("stdin", |bits| single(bits) << 32 | single(bits >> 32)).contains("`f32(stdin)`")
        );
        assert!(
            hint("stdin", |bits| (double(bits) - 0.5).to_bits()).contains("only uniform floats")
        );
    }
}
