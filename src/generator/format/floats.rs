//! Floats in [0, 1], as the bits that their type can hold of any such number.

use std::io::{self, Read};

use super::decoder::{Decoder, Items, Output};
use super::{Decoding, invalid};
use crate::generator::Width;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Float {
    Half,
    Single,
    Double,
    /// The 80 bits of x86's `long double`, padded to so many bytes.
    Extended(usize),
}

/// ⌊2^32 x⌋, if x is in [0, 1]. Rounding can make 1 of a number below it, so that counts as the
/// greatest value.
#[inline]
pub(super) fn fraction(x: f64) -> Option<u32> {
    (0.0..=1.0)
        .contains(&x)
        .then_some((x * 4_294_967_296.0) as u32)
}

impl Float {
    pub(super) fn size(self) -> usize {
        match self {
            Self::Half => 2,
            Self::Single => 4,
            Self::Double => 8,
            Self::Extended(size) => size,
        }
    }

    /// Adds the little-endian floats in `bytes`, which come after `before` others.
    pub(super) fn convert(self, bytes: &[u8], before: u64, out: &mut Output) -> io::Result<()> {
        let (halves, singles, doubles) = (
            bytes.as_chunks().0,
            bytes.as_chunks().0,
            bytes.as_chunks().0,
        );
        match self {
            Self::Half => pack(halves.iter().map(|&x| half(x)), 11, before, out),
            Self::Single => {
                let numbers = singles.iter().map(|&x| f32::from_le_bytes(x).into());
                pack(numbers, 24, before, out)
            }
            Self::Double => pack(
                doubles.iter().map(|&x| f64::from_le_bytes(x)),
                32,
                before,
                out,
            ),
            Self::Extended(size) => pack(bytes.chunks_exact(size).map(extended), 32, before, out),
        }
    }
}

fn pack(
    numbers: impl Iterator<Item = f64>,
    kept: u32,
    before: u64,
    out: &mut Output,
) -> io::Result<()> {
    for (place, x) in (before + 1..).zip(numbers) {
        let Some(bits) = fraction(x) else {
            return Err(invalid(format!(
                "value {place} is {x:?}, a float outside [0, 1]; only uniform floats of the right type and byte order can be tested"
            )));
        };
        out.push_bits(bits >> (32 - kept), kept);
    }
    Ok(())
}

fn signed(is_negative: bool, mantissa: u64, exponent: i32) -> f64 {
    let magnitude = mantissa as f64 * 2_f64.powi(exponent);
    if is_negative { -magnitude } else { magnitude }
}

fn half(bytes: [u8; 2]) -> f64 {
    let bits = u16::from_le_bytes(bytes);
    let (exponent, stored) = (i32::from(bits >> 10 & 31), u64::from(bits & 0x3ff));
    let mantissa = stored | u64::from(exponent > 0) << 10;
    signed(bits >> 15 == 1, mantissa, exponent.max(1) - 25)
}

/// Cut to 53 bits and not rounded, which leaves ⌊2^32 x⌋ as it is.
fn extended(bytes: &[u8]) -> f64 {
    let mantissa = u64::from_le_bytes(bytes.as_chunks().0[0]);
    let top = u16::from_le_bytes([bytes[8], bytes[9]]);
    signed(
        top >> 15 == 1,
        mantissa >> 11,
        i32::from(top & 0x7fff) - 16_383 - 52,
    )
}

struct RawFloats<R> {
    items: Items<R>,
    float: Float,
}

impl<R: Read + Send + 'static> Decoder for RawFloats<R> {
    fn decode(&mut self, out: &mut Output) -> io::Result<bool> {
        let before = self.items.count;
        let bytes = self.items.next(u64::MAX)?;
        self.float.convert(bytes, before, out)?;
        Ok(!bytes.is_empty())
    }
}

pub(super) fn open(input: impl Read + Send + 'static, float: Float) -> Decoding {
    let items = Items::new(input, float.size());
    Decoding {
        values: RawFloats { items, float }.into_reader(Width::Bits32),
        width: None,
        hints: Vec::new(),
    }
}
