//! From the bytes that people have to raw little-endian values.
//!
//! All of it streams, in memory that does not grow with the data, and knows nothing of where the
//! bytes come from. A fault in the data is an [`io::Error`] that names its place and its cause.

mod compressed;
mod decoder;
mod floats;
mod layout;
mod npy;
mod numbers;
mod peeked;
mod sniff;
mod tokens;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod text_tests;

use std::io::{self, Read};

pub(super) use peeked::Peeked;

use self::floats::Float;
use self::layout::Digits;
use super::Width;

/// How many bytes a header, or a text's title and first comments, may have.
const HEADER_LIMIT: usize = 1 << 16;

/// Raised whenever the same file comes to give other values, so that no stored result is reused.
pub(super) const VERSION: u32 = 1;

type BoxedRead = Box<dyn Read + Send>;

/// What the user says that a source holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Format {
    /// Raw values, unless the first bytes announce something else.
    #[default]
    Binary,
    /// Raw values, whatever they look like.
    Raw,
    F32,
    F64,
    Decimal,
    Hex,
    Bits,
}

const NAMES: [(&str, Format); 6] = [
    ("raw", Format::Raw),
    ("f32", Format::F32),
    ("f64", Format::F64),
    ("decimal", Format::Decimal),
    ("hex", Format::Hex),
    ("bits", Format::Bits),
];

impl Format {
    pub(super) fn named(name: &str) -> Option<Self> {
        let entry = NAMES.iter().find(|(own, _)| *own == name);
        entry.map(|&(_, format)| format)
    }

    pub(super) fn name(self) -> Option<&'static str> {
        let entry = NAMES.iter().find(|(_, own)| *own == self);
        entry.map(|&(name, _)| name)
    }
}

/// All that the syntax says of how to read a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub(super) format: Format,
    /// `None` if its name has no number.
    pub(super) width: Option<Width>,
    /// `top` or `bottom` stands around it, so its values need not fill their width.
    pub(super) is_trimmed: bool,
}

/// Spells the source with another format or width, for a message that says what to write.
pub(super) type Respell<'a> = dyn Fn(Format, Option<Width>) -> String + 'a;

pub(super) enum Values<R> {
    /// The input's own bytes.
    Plain(Peeked<R>),
    Decoded(BoxedRead),
}

pub(super) struct Opened<R> {
    pub(super) values: Values<R>,
    /// That of the values, if the data tell it.
    pub(super) width: Option<Width>,
    /// Likely mistakes that do not stop the reading.
    pub(super) hints: Vec<String>,
}

pub(super) enum Refusal {
    /// Text stands where raw values should.
    Text {
        sample: String,
        remedy: String,
    },
    Unreadable(io::Error),
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error)
    }
}

/// A decoder, and what its header has told.
struct Decoding {
    values: BoxedRead,
    width: Option<Width>,
    hints: Vec<String>,
}

fn invalid(problem: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, problem.into())
}

/// Reads as much of `input` as it takes to tell what it holds.
pub(super) fn open<R: Read + Send + 'static>(
    input: R,
    reading: Reading,
    respell: &Respell<'_>,
) -> Result<Opened<R>, Refusal> {
    let mut input = Peeked::new(input);
    let plain = |input, hints| Opened {
        values: Values::Plain(input),
        width: None,
        hints,
    };
    if reading.format == Format::Raw {
        return Ok(plain(input, Vec::new()));
    }
    let as_raw = respell(Format::Raw, reading.width);
    let decoding = if compressed::is_compressed(input.peek(sniff::SAMPLE)) {
        let mut inside = compressed::open(Box::new(input), &as_raw)?;
        match raw_hints(&mut inside, reading, respell)? {
            Some(hints) => Decoding {
                values: Box::new(inside),
                width: None,
                hints,
            },
            None => decode(inside, reading, respell)?,
        }
    } else {
        match raw_hints(&mut input, reading, respell)? {
            Some(hints) => return Ok(plain(input, hints)),
            None => decode(input, reading, respell)?,
        }
    };
    Ok(Opened {
        values: Values::Decoded(decoding.values),
        width: decoding.width,
        hints: decoding.hints,
    })
}

/// The values in `input`, which must be a `.npy` file, and their width.
pub(super) fn open_npy(input: BoxedRead) -> io::Result<(BoxedRead, Width)> {
    let mut input = Peeked::new(input);
    if !npy::is_npy(input.peek(sniff::SAMPLE)) {
        return input.check().and(Err(invalid("it is no .npy file")));
    }
    // The default reading fits every array, so no other is ever spelt.
    let decoding = npy::open(input, Reading::default(), &|_, _| String::new())?;
    Ok((decoding.values, decoding.width.unwrap_or_default()))
}

/// If the bytes are to be taken as they are, what is odd about their start.
fn raw_hints(
    input: &mut Peeked<impl Read>,
    reading: Reading,
    respell: &Respell<'_>,
) -> Result<Option<Vec<String>>, Refusal> {
    let head = input.peek(sniff::SAMPLE);
    if let Some((kind, remedy)) = sniff::foreign_container(head) {
        let as_raw = respell(Format::Raw, reading.width);
        let problem =
            format!("it is {kind}; {remedy}, or test the bytes as they are with `{as_raw}`");
        return Err(invalid(problem).into());
    }
    let is_binary = matches!(reading.format, Format::Binary | Format::F32 | Format::F64);
    if !is_binary || npy::is_npy(head) {
        return Ok(None);
    }
    if reading.format == Format::Binary && layout::is_dieharders(input) {
        return Ok(None);
    }
    let hint = sniff::refuse_text(input.peek(sniff::SAMPLE), reading, respell)?;
    Ok((reading.format == Format::Binary).then(|| Vec::from_iter(hint)))
}

fn decode<R: Read + Send + 'static>(
    mut input: Peeked<R>,
    reading: Reading,
    respell: &Respell<'_>,
) -> io::Result<Decoding> {
    if npy::is_npy(input.peek(sniff::SAMPLE)) {
        return npy::open(input, reading, respell);
    }
    let digits = match reading.format {
        Format::F32 => return Ok(floats::open(input, Float::Single)),
        Format::F64 => return Ok(floats::open(input, Float::Double)),
        Format::Binary | Format::Raw => None,
        Format::Decimal => Some(Digits::Decimal),
        Format::Hex => Some(Digits::Hex),
        Format::Bits => Some(Digits::Bits),
    };
    numbers::open(input, digits, reading, respell)
}
