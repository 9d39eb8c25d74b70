//! Text as values, once its layout is known.

use std::io::{self, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::decoder::{Decoder, Output};
use super::floats::fraction;
use super::layout::{self, Digits, FIRST_BLOCK, Layout, Notation};
use super::tokens::{self, TOKEN_LIMIT, Token, Tokens};
use super::{Decoding, HEADER_LIMIT, Peeked, Reading, Respell, invalid, sniff};
use crate::generator::Width;

/// With no `digits`, the text is in dieharder's format.
pub(super) fn open<R: Read + Send + 'static>(
    mut input: Peeked<R>,
    digits: Option<Digits>,
    reading: Reading,
    respell: &Respell<'_>,
) -> io::Result<Decoding> {
    let mut in_utf8 = DecodeReaderBytesBuilder::new();
    in_utf8.encoding(sniff::utf16(input.peek(sniff::SAMPLE)));
    let mut text = Peeked::new(in_utf8.utf8_passthru(true).strip_bom(true).build(input));
    let head = text.peek(FIRST_BLOCK).to_vec();
    let seen = layout::tokens_of(&head, text.is_all_seen());
    let layout = match digits {
        Some(digits) => Layout::of_numbers(&seen, header_lines(&head), digits, reading, respell),
        None => Layout::of_dieharder(&seen, reading),
    };
    // An input that broke off may be why nothing made sense.
    let mut layout = layout.or_else(|error| text.check().and(Err(error)))?;
    let (width, hints) = (layout.width, std::mem::take(&mut layout.hints));
    let numbers = Numbers {
        tokens: Tokens::new(text),
        values: Values {
            layout,
            wider: respell(reading.format, Some(Width::Bits64)),
            count: 0,
            digits_in_run: 0,
        },
    };
    Ok(Decoding {
        values: numbers.into_reader(width),
        width: Some(width),
        hints,
    })
}

/// How many lines start within the limit for a header.
fn header_lines(head: &[u8]) -> u64 {
    let header = &head[..head.len().min(HEADER_LIMIT)];
    let ends = |end: u8| header.iter().filter(|&&byte| byte == end).count() as u64;
    ends(b'\n').max(ends(b'\r')) + 1
}

struct Numbers<R> {
    tokens: Tokens<R>,
    values: Values,
}

impl<R: Read + Send + 'static> Decoder for Numbers<R> {
    fn decode(&mut self, out: &mut Output) -> io::Result<bool> {
        while !out.is_full() {
            match self.tokens.next()? {
                Some(token) => self.values.add(token, out)?,
                None => return self.values.finish().map(|()| false),
            }
        }
        Ok(true)
    }
}

struct Values {
    layout: Layout,
    /// The syntax for 64-bit values.
    wider: String,
    count: u64,
    /// Of a run that came in pieces and has not ended.
    digits_in_run: usize,
}

fn fault(token: Token<'_>, problem: &str) -> io::Error {
    invalid(format!("{} {problem}", token.place()))
}

impl Values {
    fn add(&mut self, token: Token<'_>, out: &mut Output) -> io::Result<()> {
        if token.line < self.layout.first_line {
            return Ok(());
        }
        let value = match self.layout.notation {
            Notation::Run(bits) => return self.add_digits(token, bits, out),
            _ if token.is_cut => {
                let problem =
                    format!("is longer than the limit of {TOKEN_LIMIT} characters for a number");
                return Err(fault(token, &problem));
            }
            _ if token.follows_comma
                && self.layout.is_one_column
                && !token.text.contains(&b'.') =>
            {
                return Err(layout::comma_error(&token.place()));
            }
            Notation::Integers(radix) => self.integer(token, radix)?,
            Notation::Fractions => Self::fraction(token)?.into(),
        };
        if self.layout.count == Some(self.count) {
            let problem = format!(
                "comes after the {} values that the header counts",
                self.count
            );
            return Err(fault(token, &problem));
        }
        self.count += 1;
        out.push(value);
        Ok(())
    }

    fn integer(&self, token: Token<'_>, radix: u32) -> io::Result<u64> {
        let width = self.layout.width;
        let problem = match tokens::integer(token.text, radix) {
            Some(value) if layout::fits(value, width) => return Ok(value as u64),
            Some(value) if layout::fits(value, Width::Bits64) => format!(
                "does not fit in {} bits, the width of the values; for 64 bits, write `{}`",
                width.bits(),
                self.wider
            ),
            Some(_) => "does not fit in 64 bits".into(),
            None if radix == 10 && tokens::float(token.text).is_some() => {
                "is a float among whole numbers".into()
            }
            None => format!("is not a whole number in base {radix}"),
        };
        Err(fault(token, &problem))
    }

    fn fraction(token: Token<'_>) -> io::Result<u32> {
        let x = tokens::float(token.text).ok_or_else(|| fault(token, "is not a number"))?;
        fraction(x).ok_or_else(|| {
            let is_whole = !token.text.contains(&b'.');
            let remedy = if is_whole && (token.follows_comma || token.precedes_comma) {
                "if that is a decimal comma, write a point; if it is a row number, leave it out"
            } else {
                "floats must be uniform fractions, and whole numbers written with digits alone"
            };
            fault(token, &format!("is outside [0, 1]; {remedy}"))
        })
    }

    fn add_digits(&mut self, token: Token<'_>, bits: u32, out: &mut Output) -> io::Result<()> {
        let digits = match (bits, self.digits_in_run) {
            (4, 0) => tokens::hex_digits(token.text),
            _ => token.text,
        };
        for &byte in digits {
            let digit = char::from(byte).to_digit(1 << bits);
            let problem = || format!("has a character that is no digit in base {}", 1 << bits);
            out.push_bits(digit.ok_or_else(|| fault(token, &problem()))?, bits);
        }
        self.digits_in_run += digits.len();
        // A long number that has lost its leading zeros would shift all the bytes after it.
        if !token.is_cut && std::mem::take(&mut self.digits_in_run) % 2 == 1 && bits == 4 {
            return Err(fault(
                token,
                "ends a run with an odd number of digits, which makes no whole bytes",
            ));
        }
        Ok(())
    }

    fn finish(&self) -> io::Result<()> {
        match self.layout.count {
            Some(told) if told > self.count => Err(invalid(format!(
                "it is cut short: it has {} of the {told} values that its header counts",
                self.count
            ))),
            _ => Ok(()),
        }
    }
}
