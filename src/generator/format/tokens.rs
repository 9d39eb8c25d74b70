//! Splits text into the runs of characters between separators, and counts its lines.

use std::io::{self, Read};

/// The longest number, in characters. A longer run of digits comes in pieces.
pub(super) const TOKEN_LIMIT: usize = 256;

const BUFFER: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Part,
    Separator,
    LineEnd,
    /// Starts a comment, where a token could start.
    Comment,
}

const CLASSES: [Class; 256] = {
    let mut classes = [Class::Part; 256];
    // Quotes and brackets come with CSV, JSON and printed lists. DOS ends a file with 0x1a.
    let (separators, mut index) = (b" \t\x0b\x0c\x1a,;|\"'[](){}", 0);
    while index < separators.len() {
        classes[separators[index] as usize] = Class::Separator;
        index += 1;
    }
    (classes[b'\n' as usize], classes[b'\r' as usize]) = (Class::LineEnd, Class::LineEnd);
    (classes[b'#' as usize], classes[b'%' as usize]) = (Class::Comment, Class::Comment);
    classes
};

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a [u8],
    /// Counted from 1.
    pub(super) line: u64,
    /// The run goes on in the next token.
    pub(super) is_cut: bool,
    /// Nothing but a comma lies between it and the token before.
    pub(super) follows_comma: bool,
    pub(super) precedes_comma: bool,
}

impl Token<'_> {
    /// Its line and its start, to begin a message.
    pub(super) fn place(&self) -> String {
        let text = String::from_utf8_lossy(self.text);
        let start: String = text.escape_debug().take(40).collect();
        let more = if self.text.len() > 40 { "…" } else { "" };
        format!("line {}: `{start}{more}`", self.line)
    }
}

pub(super) struct Tokens<R> {
    input: R,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    line: u64,
    /// The byte before `start`.
    previous: u8,
    is_in_comment: bool,
    is_in_run: bool,
}

impl<R: Read> Tokens<R> {
    pub(super) fn new(input: R) -> Self {
        Self {
            input,
            buffer: vec![0; BUFFER].into(),
            start: 0,
            end: 0,
            line: 1,
            previous: b'\n',
            is_in_comment: false,
            is_in_run: false,
        }
    }

    /// Returns false at the end of the input.
    fn read_more(&mut self) -> io::Result<bool> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let count = self.input.read(&mut self.buffer[self.end..])?;
        self.end += count;
        Ok(count > 0)
    }

    /// Passes what lies before the next token, and says how many bytes that was.
    fn pass_gap(&mut self) -> io::Result<Option<u64>> {
        let mut gap = 0;
        while self.start < self.end || self.read_more()? {
            let byte = self.buffer[self.start];
            match CLASSES[usize::from(byte)] {
                Class::LineEnd => {
                    self.line += u64::from((self.previous, byte) != (b'\r', b'\n'));
                    self.is_in_comment = false;
                }
                Class::Comment if !self.is_in_run => self.is_in_comment = true,
                Class::Part | Class::Comment if !self.is_in_comment => return Ok(Some(gap)),
                Class::Part | Class::Comment | Class::Separator => {}
            }
            (self.previous, self.start, gap) = (byte, self.start + 1, gap + 1);
        }
        Ok(None)
    }

    /// How many bytes the token at `start` has, or one more than the limit.
    fn measure(&mut self) -> io::Result<usize> {
        let ends = |byte: &u8| {
            matches!(
                CLASSES[usize::from(*byte)],
                Class::Separator | Class::LineEnd
            )
        };
        loop {
            let known = &self.buffer[self.start..self.end.min(self.start + TOKEN_LIMIT + 1)];
            let (end, length) = (known.iter().position(ends), known.len());
            if end.is_some() || length > TOKEN_LIMIT || !self.read_more()? {
                return Ok(end.unwrap_or(length));
            }
        }
    }

    pub(super) fn next(&mut self) -> io::Result<Option<Token<'_>>> {
        while let Some(gap) = self.pass_gap()? {
            let length = self.measure()?;
            if !self.is_in_run && self.buffer[self.start..][..length].starts_with(b"//") {
                self.is_in_comment = true;
                continue;
            }
            let (start, follows_comma) = (self.start, gap == 1 && self.previous == b',');
            self.is_in_run = length > TOKEN_LIMIT;
            self.start += length.min(TOKEN_LIMIT);
            self.previous = self.buffer[self.start - 1];
            return Ok(Some(Token {
                text: &self.buffer[start..self.start],
                line: self.line,
                is_cut: self.is_in_run,
                follows_comma,
                precedes_comma: self.buffer[self.start..self.end].first() == Some(&b','),
            }));
        }
        Ok(None)
    }
}

/// The digits of a number that may start with `0x`.
pub(super) fn hex_digits(text: &[u8]) -> &[u8] {
    match text {
        [b'0', b'x' | b'X', digits @ ..] => digits,
        _ => text,
    }
}

/// A whole number in `radix`, or after `0x` in hexadecimal. One past 2^65 comes as that.
#[inline]
pub(super) fn integer(text: &[u8], radix: u32) -> Option<i128> {
    let (sign, unsigned) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, text),
    };
    let digits = hex_digits(unsigned);
    let radix = if digits.len() < unsigned.len() {
        16
    } else {
        radix
    };
    let digit = |byte: &u8| char::from(*byte).to_digit(radix);
    // So many digits cannot overflow, and most numbers have no more.
    let (head, tail) = digits.split_at(digits.len().min(16));
    let head = head.iter().try_fold(0, |sum, byte| {
        Some(sum * u64::from(radix) + u64::from(digit(byte)?))
    });
    let magnitude = tail.iter().try_fold(i128::from(head?), |sum, byte| {
        Some((sum * i128::from(radix) + i128::from(digit(byte)?)).min(1 << 65))
    });
    magnitude
        .filter(|_| !digits.is_empty())
        .map(|magnitude| sign * magnitude)
}

#[inline]
pub(super) fn float(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.parse().ok()
}
