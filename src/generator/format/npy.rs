//! NumPy's `.npy` files, versions 1 to 3, of integers, floats or booleans.
//!
//! The header is a Python literal. Only its three keys are looked for, so no nesting in it can
//! cost time or stack.

use std::io::{self, Read};

use super::decoder::{Decoder, Items, Output};
use super::floats::Float;
use super::{Decoding, Format, HEADER_LIMIT, Peeked, Reading, Respell, invalid};
use crate::generator::Width;

const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn is_npy(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Integer(Width),
    Float(Float),
    /// A bit.
    Boolean,
}

impl Element {
    /// From a type such as `u4`.
    fn named(code: &str) -> Option<Self> {
        let (kind, size) = code.split_at_checked(1)?;
        Some(match (kind, size.parse::<u8>().ok()?) {
            ("u" | "i", size) => Self::Integer(Width::of_bits(8 * u64::from(size))?),
            ("f", 2) => Self::Float(Float::Half),
            ("f", 4) => Self::Float(Float::Single),
            ("f", 8) => Self::Float(Float::Double),
            ("f", size @ (12 | 16)) => Self::Float(Float::Extended(size.into())),
            ("b", 1) => Self::Boolean,
            _ => return None,
        })
    }

    fn size(self) -> usize {
        match self {
            Self::Integer(width) => width.bits() as usize / 8,
            Self::Float(float) => float.size(),
            Self::Boolean => 1,
        }
    }
}

struct Header {
    element: Element,
    is_big_endian: bool,
    count: u64,
    /// It has rows and columns, and is stored column by column.
    is_by_columns: bool,
}

impl Header {
    fn read(input: &mut impl Read) -> io::Result<Self> {
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            input
                .read_exact(&mut bytes)
                .map_err(|error| match error.kind() {
                    io::ErrorKind::UnexpectedEof => invalid("its .npy header is cut short"),
                    _ => error,
                })?;
            io::Result::Ok(bytes)
        };
        let length = match take(MAGIC.len() + 2)?[MAGIC.len()] {
            1 => take(2)?,
            2 | 3 => take(4)?,
            other => {
                return Err(invalid(format!(
                    "it is of version {other} of .npy, and only 1 to 3 are known"
                )));
            }
        };
        let length = (length.iter().rev()).fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        if length > HEADER_LIMIT {
            return Err(invalid(format!(
                "its .npy header has {length} bytes, over the limit of {HEADER_LIMIT}"
            )));
        }
        Self::parse(&String::from_utf8_lossy(&take(length)?).replace('"', "'"))
    }

    fn parse(text: &str) -> io::Result<Self> {
        let damaged = |key| invalid(format!("its .npy header has no valid `{key}`"));
        let value = |key: &'static str| {
            let after = text.split_once(&format!("'{key}'")).map(|(_, rest)| rest);
            let value = after.and_then(|rest| rest.trim_start().strip_prefix(':'));
            value.map(str::trim_start).ok_or_else(|| damaged(key))
        };
        let descr = enclosed(value("descr")?, '\'', '\'').unwrap_or("records");
        let Some(element) = Element::named(descr.trim_start_matches(['<', '>', '|', '='])) else {
            let descr: String = descr.escape_debug().take(20).collect();
            return Err(invalid(format!(
                "its .npy array is of the type `{descr}`, and not of integers, floats or booleans"
            )));
        };
        let sides = enclosed(value("shape")?, '(', ')').and_then(|shape| {
            // Python 2 wrote an L after a long integer.
            let sides = shape
                .split(',')
                .map(|side| side.trim().trim_end_matches('L'));
            let sides = sides.filter(|side| !side.is_empty());
            sides
                .map(|side| side.parse().ok())
                .collect::<Option<Vec<u64>>>()
        });
        let sides = sides.ok_or_else(|| damaged("shape"))?;
        let count = sides
            .iter()
            .try_fold(1_u64, |count, &side| count.checked_mul(side));
        Ok(Self {
            element,
            is_big_endian: descr.starts_with('>'),
            count: count.ok_or_else(|| damaged("shape"))?,
            is_by_columns: value("fortran_order")?.starts_with("True")
                && sides.iter().filter(|&&side| side > 1).count() > 1,
        })
    }
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.strip_prefix(open)?.split_once(close)?.0)
}

/// `numpy.save` can add one array after another to a file.
struct Arrays<R> {
    items: Items<Peeked<R>>,
    header: Header,
    /// How many values come before the end of the present array.
    end: u64,
}

impl<R: Read> Arrays<R> {
    /// Returns false if there is none.
    fn start_next(&mut self) -> io::Result<bool> {
        let (input, count) = (&mut self.items.input, self.end);
        let head = input.peek(MAGIC.len());
        let (is_over, is_array) = (head.is_empty(), is_npy(head));
        if is_over {
            return input.check().map(|()| false);
        }
        let next = is_array.then(|| Header::read(input)).transpose()?;
        let alike = next.filter(|next| next.element == self.header.element);
        self.header = alike.ok_or_else(|| {
            invalid(format!(
                "the {count} values of its .npy array are followed by data of another kind"
            ))
        })?;
        self.end = count.saturating_add(self.header.count);
        Ok(true)
    }
}

impl<R: Read + Send + 'static> Decoder for Arrays<R> {
    fn decode(&mut self, out: &mut Output) -> io::Result<bool> {
        let (before, end) = (self.items.count, self.end);
        if before == end {
            return self.start_next();
        }
        let bytes = self.items.next(end - before)?;
        if bytes.is_empty() {
            return Err(invalid(format!(
                "its .npy array is cut short: it has {before} of the {end} values that its header counts"
            )));
        }
        if self.header.is_big_endian {
            let items = bytes.chunks_exact_mut(self.header.element.size());
            items.for_each(<[u8]>::reverse);
        }
        match self.header.element {
            Element::Integer(_) => out.extend(bytes),
            Element::Float(float) => float.convert(bytes, before, out)?,
            Element::Boolean => {
                for &byte in &*bytes {
                    out.push_bits((byte != 0).into(), 1);
                }
            }
        }
        Ok(true)
    }
}

pub(super) fn open<R: Read + Send + 'static>(
    mut input: Peeked<R>,
    reading: Reading,
    respell: &Respell<'_>,
) -> io::Result<Decoding> {
    let header = Header::read(&mut input)?;
    let is_as_said = match reading.format {
        Format::Binary | Format::Raw => true,
        Format::F32 => header.element == Element::Float(Float::Single),
        Format::F64 => header.element == Element::Float(Float::Double),
        Format::Decimal | Format::Hex | Format::Bits => false,
    };
    if !is_as_said {
        return Err(invalid(format!(
            "it is a .npy file of another type, which it tells itself; write `{}`",
            respell(Format::Binary, None)
        )));
    }
    let width = match header.element {
        Element::Integer(width) => width,
        Element::Float(_) | Element::Boolean => Width::Bits32,
    };
    let by_columns = header.is_by_columns.then(|| {
        "its array is stored column by column, and is read so; `numpy.ascontiguousarray` stores it row by row".into()
    });
    let arrays = Arrays {
        items: Items::new(input, header.element.size()),
        end: header.count,
        header,
    };
    Ok(Decoding {
        values: arrays.into_reader(width),
        width: Some(width),
        hints: Vec::from_iter(by_columns),
    })
}
