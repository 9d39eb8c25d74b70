//! Filters, which show a battery other bits of a generator.

mod mapped;
mod packed;
mod padded;

use std::fmt;
use std::str::FromStr;

use self::mapped::{Mapped, MappedWhole};
use self::packed::Packed;
use self::padded::Padded;
use super::grouped::Grouped;
use super::{BoxedStream, Generator, ParseError, Width, narrow};
use crate::backend::Backend;
use crate::text::{choose, fold_name, parse_count};

/// A way to make one stream out of another, written as in [`Filter::catalog`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Filter(Kind);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Kind {
    #[default]
    None,
    Reverse,
    Swap,
    High,
    Low,
    Both,
    Top(u32),
    Bottom(u32),
    Reverse64,
    Swap64,
    /// Undoes the packing of values of so many bits, which had `shift` bits below them.
    Padded {
        bits: u32,
        shift: u32,
    },
}

const NAMES: [(&str, Kind); 10] = [
    ("none", Kind::None),
    ("reverse", Kind::Reverse),
    ("swap", Kind::Swap),
    ("high", Kind::High),
    ("low", Kind::Low),
    ("both", Kind::Both),
    ("top(16)", Kind::Top(16)),
    ("bottom(16)", Kind::Bottom(16)),
    ("reverse64", Kind::Reverse64),
    ("swap64", Kind::Swap64),
];

impl Filter {
    /// The syntax of each filter, with a line on what it does.
    pub fn catalog() -> Vec<(&'static str, &'static str)> {
        vec![
            ("none", "the values as they are"),
            (
                "reverse",
                "the bits of each value, or half of a 64-bit one, in reverse order",
            ),
            (
                "swap",
                "the bytes of each value, or half of a 64-bit one, in reverse order",
            ),
            ("high", "the high half of each value of a 64-bit source"),
            ("low", "the low half of each value of a 64-bit source"),
            (
                "both",
                "the low half, then the high half: what a 64-bit source gives by default",
            ),
            (
                "top(16)",
                "the top 16 bits (1 to 32) of successive values, packed into 32-bit values",
            ),
            (
                "bottom(16)",
                "the low 16 bits (1 to 64) of successive values, packed likewise",
            ),
            (
                "reverse64",
                "the bits of each whole 64-bit value in reverse order",
            ),
            (
                "swap64",
                "the bytes of each whole 64-bit value in reverse order, for big-endian data",
            ),
        ]
    }

    pub(super) fn is_none(self) -> bool {
        self.0 == Kind::None
    }

    /// Whether it says how many bits of a value count.
    pub(super) fn trims(self) -> bool {
        matches!(self.0, Kind::Top(_) | Kind::Bottom(_))
    }

    /// The filter that puts back the top `bits` bits of values, once they are packed.
    pub(super) fn padding_top(bits: u32) -> Self {
        let shift = 32 - bits;
        Self(Kind::Padded { bits, shift })
    }

    /// The filter that puts back what this one packs, if that is less than a word.
    pub(super) fn padding(self) -> Option<Self> {
        match self.0 {
            Kind::Top(bits @ ..32) => Some(Self::padding_top(bits)),
            Kind::Bottom(bits @ ..32) => Some(Self(Kind::Padded { bits, shift: 0 })),
            _ => None,
        }
    }

    /// Whether values of so many bits are better tested padded than packed.
    pub(super) fn packing_hides_faults(bits: u32) -> bool {
        (9..32).contains(&bits) && bits != 16
    }

    /// How many bits of each value it keeps, if it pads them.
    pub(super) fn padded_bits(self) -> Option<u32> {
        match self.0 {
            Kind::Padded { bits, .. } => Some(bits),
            _ => None,
        }
    }

    /// Checks that the values of `generator` have the bits that the filter takes.
    pub(super) fn check_input(self, generator: &Generator) -> Result<(), ParseError> {
        let bits = generator.width().bits();
        match self.0 {
            Kind::High | Kind::Low | Kind::Both | Kind::Reverse64 | Kind::Swap64 if bits < 64 => {
                Err(ParseError::NotWide {
                    filter: self.to_string(),
                    generator: generator.to_string(),
                })
            }
            Kind::Top(kept) | Kind::Bottom(kept) if kept > bits => {
                Err(ParseError::Syntax(format!(
                    "`{}` cannot keep {kept} bits of the {bits}-bit values of `{generator}`",
                    self.name()
                )))
            }
            Kind::None
            | Kind::Reverse
            | Kind::Swap
            | Kind::High
            | Kind::Low
            | Kind::Both
            | Kind::Top(_)
            | Kind::Bottom(_)
            | Kind::Reverse64
            | Kind::Swap64
            | Kind::Padded { .. } => Ok(()),
        }
    }

    /// The width of what it makes of values of width `input`.
    pub(super) fn width_from(self, input: Width) -> Width {
        match self.0 {
            Kind::None | Kind::Reverse | Kind::Swap | Kind::Both => input,
            Kind::Reverse64 | Kind::Swap64 => Width::Bits64,
            Kind::High | Kind::Low | Kind::Top(_) | Kind::Bottom(_) | Kind::Padded { .. } => {
                Width::Bits32
            }
        }
    }

    pub(super) fn top(bits: &str) -> Result<Self, ParseError> {
        match parse_count(bits) {
            Ok(bits @ 1..=32) => Ok(Self(Kind::Top(bits as u32))),
            _ => Err(ParseError::Syntax(
                "`top` keeps 1 to 32 bits, as in `top(16,L64_28)`".into(),
            )),
        }
    }

    pub(super) fn bottom(bits: &str) -> Result<Self, ParseError> {
        match parse_count(bits) {
            Ok(bits @ 1..=64) => Ok(Self(Kind::Bottom(bits as u32))),
            _ => Err(ParseError::Syntax(
                "`bottom` keeps 1 to 64 bits, as in `bottom(31,stdin)`".into(),
            )),
        }
    }

    fn name(self) -> &'static str {
        match self.0 {
            Kind::Top(_) => "top",
            Kind::Bottom(_) => "bottom",
            Kind::Padded { .. } => "padded",
            plain => {
                let entry = NAMES.iter().find(|(_, kind)| *kind == plain);
                entry.expect("every filter has a name").0
            }
        }
    }

    /// The filter around `inner`, as the syntax of generators has it.
    pub(super) fn spell_around(self, inner: &dyn fmt::Display) -> String {
        match self.0 {
            Kind::Top(bits) | Kind::Bottom(bits) => format!("{}({bits},{inner})", self.name()),
            _ => format!("{self}({inner})"),
        }
    }

    /// How many bits it gives, for how many of values of width `input`.
    fn ratio(self, input: Width) -> (u128, u128) {
        let (given, read) = match self.0 {
            Kind::None | Kind::Reverse | Kind::Swap | Kind::Both => (1, 1),
            Kind::Reverse64 | Kind::Swap64 => (1, 1),
            Kind::High | Kind::Low => (1, 2),
            Kind::Top(bits) => (bits, input.bits().min(32)),
            Kind::Bottom(bits) => (bits, input.bits()),
            Kind::Padded { bits, .. } => (32, bits),
        };
        (given.into(), read.into())
    }

    /// How many values of width `input` it has used up on giving `count`. A 64-bit value counts
    /// as two.
    pub(super) fn values_read(self, count: u64, input: Width) -> u64 {
        let per_word = |width: Width| u128::from(width.values_per_word());
        let (given, read) = self.ratio(input);
        let read =
            u128::from(count) * read * per_word(input) / (given * per_word(self.width_from(input)));
        read.try_into().unwrap_or(u64::MAX)
    }

    /// How many whole words it makes of `words` that hold values of width `input`.
    pub(super) fn words_given(self, words: u64, input: Width) -> u64 {
        let takes_whole_values = matches!(self.0, Kind::Bottom(_) | Kind::Reverse64 | Kind::Swap64);
        let unused = if takes_whole_values {
            words % input.words_per_value()
        } else {
            0
        };
        let (given, read) = self.ratio(input);
        (u128::from(words - unused) * given / read) as u64
    }

    pub(super) fn apply(self, backend: Backend, inner: BoxedStream) -> BoxedStream {
        let width = self.width_from(inner.width());
        match (self.0, inner.width()) {
            (Kind::None | Kind::Both, _)
            | (Kind::Swap, Width::Bits8)
            | (Kind::Top(32), Width::Bits32) => inner,
            (Kind::Reverse, Width::Bits8) => {
                Mapped::boxed(backend, inner, width, |x| x.reverse_bits().swap_bytes())
            }
            (Kind::Reverse, Width::Bits16) => {
                Mapped::boxed(backend, inner, width, |x| x.reverse_bits().rotate_left(16))
            }
            (Kind::Reverse, Width::Bits32 | Width::Bits64) => {
                Mapped::boxed(backend, inner, width, u32::reverse_bits)
            }
            (Kind::Swap, Width::Bits16) => {
                Mapped::boxed(backend, inner, width, |x| x.swap_bytes().rotate_left(16))
            }
            (Kind::Swap, Width::Bits32 | Width::Bits64) => {
                Mapped::boxed(backend, inner, width, u32::swap_bytes)
            }
            (Kind::Low, _) => Grouped::boxed(backend, inner, width, |[low, _]| low),
            (Kind::High, _) => Grouped::boxed(backend, inner, width, |[_, high]| high),
            (Kind::Top(32), _) => Mapped::boxed(backend, inner, width, |x| x),
            (Kind::Top(16), _) => {
                Grouped::boxed(backend, narrow::spread(inner), width, |[x, y]| {
                    x & 0xffff_0000 | y >> 16
                })
            }
            (Kind::Top(bits), _) => Packed::boxed(narrow::spread(inner), [bits; 2]),
            // Each case first moves the kept bits to the tops of words.
            (Kind::Bottom(bits @ 33..), _) => {
                let raise = move |[low, high]: [u32; 2]| [high << (64 - bits), low];
                Packed::boxed(MappedWhole::boxed(backend, inner, raise), [bits - 32, 32])
            }
            (Kind::Bottom(bits), Width::Bits64) => {
                let raised =
                    Grouped::boxed(backend, inner, width, move |[low, _]| low << (32 - bits));
                Self(Kind::Top(bits)).apply(backend, raised)
            }
            (Kind::Bottom(bits), input) => {
                let raise = move |x| x << (input.bits() - bits);
                let raised = Mapped::boxed(backend, narrow::spread(inner), width, raise);
                Self(Kind::Top(bits)).apply(backend, raised)
            }
            (Kind::Padded { bits, shift }, _) => Padded::boxed(inner, bits, shift),
            (Kind::Reverse64, _) => MappedWhole::boxed(backend, inner, |[low, high]| {
                [high.reverse_bits(), low.reverse_bits()]
            }),
            (Kind::Swap64, _) => MappedWhole::boxed(backend, inner, |[low, high]| {
                [high.swap_bytes(), low.swap_bytes()]
            }),
        }
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Top(bits) | Kind::Bottom(bits) => write!(f, "{}({bits})", self.name()),
            _ => f.pad(self.name()),
        }
    }
}

impl FromStr for Filter {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text
            .trim()
            .strip_suffix(')')
            .and_then(|call| call.split_once('('))
        {
            Some((name, bits)) if fold_name(name) == "top" => Self::top(bits),
            Some((name, bits)) if fold_name(name) == "bottom" => Self::bottom(bits),
            _ => Ok(Self(choose("filter", text, &NAMES)?)),
        }
    }
}
