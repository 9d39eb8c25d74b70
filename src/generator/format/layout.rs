//! What the first block of a text says of the rest: where its numbers start, and what they are.

use std::io::{self, Read};

use super::tokens::{self, TOKEN_LIMIT, Token, Tokens, hex_digits};
use super::{Format, HEADER_LIMIT, Peeked, Reading, Respell, invalid, sniff};
use crate::generator::Width;
use crate::generator::hints::{trimmed, unfilled_range};
use crate::text::counted;

/// How many bytes of text are looked at.
pub(super) const FIRST_BLOCK: usize = 2 * HEADER_LIMIT;
/// Fewer numbers than this can be small by chance.
const ENOUGH_NUMBERS: usize = 32;
/// A line with a word in it is a title, unless it has more numbers than this and than words.
const MOST_IN_TITLE: usize = 8;
/// More lines with words in them are a log, whose numbers must not be dropped.
const MOST_TITLE_LINES: usize = 16;
/// With fewer significant digits, rounding shows in the top 32 bits of a fraction.
const ENOUGH_DIGITS: usize = 13;

/// What the user says that a text is written in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Digits {
    Decimal,
    Hex,
    Bits,
}

impl Digits {
    fn spell_a_number(self, text: &[u8]) -> bool {
        match self {
            Self::Decimal => tokens::integer(text, 10).is_some() || tokens::float(text).is_some(),
            Self::Hex => tokens::integer(text, 16).is_some(),
            Self::Bits => text.iter().all(|byte| b"01".contains(byte)),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    /// A token is a value, in this radix.
    Integers(u32),
    /// A token is a number in [0, 1].
    Fractions,
    /// Each digit adds so many bits to one string, whatever lies between the digits.
    Run(u32),
}

pub(super) struct Layout {
    pub(super) notation: Notation,
    pub(super) width: Width,
    /// The lines before it are a title or a header.
    pub(super) first_line: u64,
    /// How many values a header counts.
    pub(super) count: Option<u64>,
    /// Its lines have one number each, so a comma between digits separates nothing.
    pub(super) is_one_column: bool,
    pub(super) hints: Vec<String>,
}

/// A token of the first block.
pub(super) struct Seen {
    text: Vec<u8>,
    line: u64,
    follows_comma: bool,
}

impl Seen {
    fn place(&self) -> String {
        let token = Token {
            text: &self.text,
            line: self.line,
            is_cut: false,
            follows_comma: false,
            precedes_comma: false,
        };
        token.place()
    }
}

/// The tokens of `head`. Unless it is the `whole` text, the last may be cut, and is left out.
pub(super) fn tokens_of(head: &[u8], whole: bool) -> Vec<Seen> {
    let (mut tokens, mut seen) = (Tokens::new(head), Vec::new());
    while let Ok(Some(token)) = tokens.next() {
        seen.push(Seen {
            text: token.text.into(),
            line: token.line,
            follows_comma: token.follows_comma,
        });
    }
    seen.truncate(seen.len().saturating_sub((!whole).into()));
    seen
}

fn lines(seen: &[Seen]) -> impl Iterator<Item = &[Seen]> {
    seen.chunk_by(|a, b| a.line == b.line)
}

/// Whether it starts as the files of `dieharder -o` do. Only such a start is waited on further.
pub(super) fn is_dieharders(input: &mut Peeked<impl Read>) -> bool {
    let start = sniff::as_text(input.peek(sniff::SAMPLE)).0;
    let is_text = start.iter().take(sniff::SAMPLE / 4).all(u8::is_ascii);
    let start = start.trim_ascii_start();
    if !is_text || !(start.starts_with(b"#") || start.starts_with(b"type")) {
        return false;
    }
    let head = sniff::as_text(input.peek(HEADER_LIMIT)).0;
    let mut tokens = Tokens::new(&head[..head.len().min(HEADER_LIMIT)]);
    matches!(tokens.next(), Ok(Some(token)) if token.text.starts_with(b"type:"))
}

impl Layout {
    /// From the lines `type:`, `count:` and `numbit:`.
    pub(super) fn of_dieharder(seen: &[Seen], reading: Reading) -> io::Result<Self> {
        let mut lines = lines(seen);
        let mut field = |key: &str| {
            let line = lines.next().unwrap_or_default();
            let text = Vec::from_iter(line.iter().flat_map(|token| token.text.clone()));
            let value = text.strip_prefix(format!("{key}:").as_bytes());
            let missing = || {
                invalid(format!(
                    "its header in dieharder's format lacks the line `{key}: …`"
                ))
            };
            value
                .map(|value| (value.to_vec(), line[0].line))
                .ok_or_else(missing)
        };
        let (kind, count, bits) = (field("type")?, field("count")?, field("numbit")?);
        let unknown = |line: u64, what| {
            invalid(format!(
                "line {line}: dieharder's format has no such {what}"
            ))
        };
        let notation = match kind.0[..] {
            [b'd' | b'i' | b'u'] => Notation::Integers(10),
            [b'x' | b'X'] => Notation::Integers(16),
            [b'o'] => Notation::Integers(8),
            [b'b'] => Notation::Integers(2),
            [b'e' | b'E' | b'f' | b'F' | b'g'] => Notation::Fractions,
            _ => return Err(unknown(kind.1, "type")),
        };
        let number = |(text, line): &(Vec<u8>, u64), what| {
            let number = tokens::integer(text, 10).and_then(|number| u64::try_from(number).ok());
            number.ok_or_else(|| unknown(*line, what))
        };
        let told = match number(&bits, "number of bits")? {
            _ if notation == Notation::Fractions => Width::Bits32,
            33..=64 => Width::Bits64,
            bits @ 1..=32 => Width::of_bits(bits).or(reading.width).unwrap_or_default(),
            _ => return Err(unknown(bits.1, "number of bits")),
        };
        Ok(Self {
            notation,
            width: told,
            first_line: bits.1 + 1,
            count: Some(number(&count, "count")?).filter(|&count| count > 0),
            is_one_column: true,
            hints: Vec::new(),
        })
    }

    /// `header_lines` is how many lines start within [`HEADER_LIMIT`].
    pub(super) fn of_numbers(
        seen: &[Seen],
        header_lines: u64,
        digits: Digits,
        reading: Reading,
        respell: &Respell<'_>,
    ) -> io::Result<Self> {
        let (numbers, of_title) = after_title(seen, digits, reading)?;
        let Some(first) = numbers.first().filter(|first| first.line <= header_lines) else {
            return Err(invalid(match seen.first() {
                None => format!(
                    "it is empty, or has only blanks and comments in its first {HEADER_LIMIT} bytes, the limit for a title"
                ),
                Some(token) => format!(
                    "no line of its first {HEADER_LIMIT} bytes, the limit for a title, has such numbers alone; it starts with {}",
                    token.place()
                ),
            }));
        };
        let block = Block {
            numbers,
            reading,
            respell,
        };
        let is_fraction = |token: &Seen| {
            tokens::integer(&token.text, 10).is_none() && tokens::float(&token.text).is_some()
        };
        let most_digits = numbers
            .iter()
            .map(|token| hex_digits(&token.text).len())
            .max();
        let (notation, width) = match digits {
            Digits::Bits => {
                block.refuse_unpadded_binary()?;
                (Notation::Run(1), reading.width.unwrap_or_default())
            }
            Digits::Hex
                if most_digits > Some(16) && block.is_mostly(|token| token.text.len() > 16) =>
            {
                (Notation::Run(4), reading.width.unwrap_or(Width::Bits8))
            }
            Digits::Hex => (Notation::Integers(16), block.width(16)?),
            Digits::Decimal if block.is_mostly(is_fraction) => {
                block.refuse_whole_floats()?;
                (Notation::Fractions, Width::Bits32)
            }
            Digits::Decimal => {
                block.refuse_regional_forms()?;
                (Notation::Integers(10), block.width(10)?)
            }
        };
        let coarse = block
            .coarse_fractions()
            .filter(|_| notation == Notation::Fractions);
        let alone = lines(numbers).filter(|line| line.len() == 1).count();
        Ok(Self {
            notation,
            width,
            first_line: first.line,
            count: None,
            is_one_column: digits == Digits::Decimal && alone * 10 >= lines(numbers).count() * 7,
            hints: of_title.into_iter().chain(coarse).collect(),
        })
    }
}

/// The tokens that follow the title, and a hint if what is passed over might be data.
fn after_title(
    seen: &[Seen],
    digits: Digits,
    reading: Reading,
) -> io::Result<(&[Seen], Option<String>)> {
    let titles = Vec::from_iter(lines(seen).take_while(|line| is_title(line, digits)));
    if let Some(line) = titles.get(MOST_TITLE_LINES) {
        return Err(invalid(format!(
            "{} starts one more line with a word in it, and a title may have {MOST_TITLE_LINES}; save the numbers alone, as `xxd -p` does",
            line[0].place()
        )));
    }
    let rest = &seen[titles.iter().map(|line| line.len()).sum()..];
    // pandas names columns 0, 1, 2 and so on, where they have no names.
    let counts_columns = |line: &&[Seen]| {
        let is_small = reading.is_trimmed || reading.width.is_some_and(Width::is_narrow);
        let counts = |(token, index): (&Seen, u32)| token.text == index.to_string().as_bytes();
        digits == Digits::Decimal
            && line.iter().zip(0..).all(counts)
            && (line.len() > 7 || !is_small)
    };
    Ok(
        match (lines(rest).next().filter(counts_columns), &titles[..]) {
            (Some([zero]), _) => (
                rest,
                Some(format!(
                    "{} is tested as a value, but may be the name of a column",
                    zero.place()
                )),
            ),
            (Some(names), _) => (
                &rest[names.len()..],
                Some(format!(
                    "line {} counts from 0, and is passed over as the names of the columns",
                    names[0].line
                )),
            ),
            (None, [first, .., last]) => (
                rest,
                Some(format!(
                    "lines {} to {} have words in them, and are passed over as a title",
                    first[0].line, last[0].line
                )),
            ),
            (None, _) => (rest, None),
        },
    )
}

fn is_title(line: &[Seen], digits: Digits) -> bool {
    let is_number = |token: &&Seen| digits.spell_a_number(&token.text);
    let looks_numeric = |token: &&Seen| {
        let is_part =
            |byte: &u8| !byte.is_ascii() || byte.is_ascii_alphanumeric() || b"._#".contains(byte);
        let text = token.text.strip_prefix(b"-").unwrap_or(&token.text);
        text.first().is_some_and(u8::is_ascii_digit) && text.iter().all(is_part)
    };
    // A line of numbers of which one is damaged is no title.
    let words = line
        .iter()
        .filter(|token| !is_number(token) && !looks_numeric(token));
    let words = words.count();
    words > 0 && line.iter().filter(is_number).count() <= MOST_IN_TITLE.max(words)
}

/// The tokens of the first block that come after the title. There is at least one.
struct Block<'a> {
    numbers: &'a [Seen],
    reading: Reading,
    respell: &'a Respell<'a>,
}

impl Block<'_> {
    /// A third is enough, where whole numbers may stand between the others.
    fn is_mostly(&self, is_so: impl Fn(&Seen) -> bool) -> bool {
        self.numbers.iter().filter(|token| is_so(token)).count() * 3 >= self.numbers.len()
    }

    /// Decimal commas and thousands separators would each make several values of one.
    fn refuse_regional_forms(&self) -> io::Result<()> {
        let is_fraction =
            |pair: &&[Seen]| pair[0].text == b"0" && pair[1].follows_comma && pair[1].text != b"0";
        let fractions = Vec::from_iter(self.numbers.windows(2).filter(is_fraction));
        if !self.reading.width.is_some_and(Width::is_narrow)
            && fractions.len() * 5 >= self.numbers.len() * 2
        {
            return Err(comma_error(&fractions[0][1].place()));
        }
        let lengths = || self.numbers.iter().map(|token| token.text.len());
        let is_group = |token: &&Seen| matches!(token.text[..], [b'0', b'0'..=b'9', _]);
        match self.numbers.iter().find(is_group) {
            Some(group) if lengths().max() == Some(3) && lengths().min() < Some(3) => {
                Err(invalid(format!(
                    "{} looks like a part of a number with thousands separators; save the numbers without them",
                    group.place()
                )))
            }
            _ => Ok(()),
        }
    }

    fn refuse_whole_floats(&self) -> io::Result<()> {
        let numbers = Vec::from_iter(
            self.numbers
                .iter()
                .filter_map(|token| tokens::float(&token.text)),
        );
        let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
        if numbers.len() >= ENOUGH_NUMBERS && are_whole && numbers.iter().any(|&x| x != numbers[0])
        {
            return Err(invalid(format!(
                "{} and those after it are whole numbers written as floats; save them with digits alone, as NumPy does with fmt='%d'",
                self.numbers[0].place()
            )));
        }
        Ok(())
    }

    fn refuse_unpadded_binary(&self) -> io::Result<()> {
        // The last may be the short end of one long row.
        let numbers = &self.numbers[..self.numbers.len() - 1];
        let other = numbers
            .iter()
            .find(|token| token.text.len() != numbers[0].text.len());
        let lacks_zeros = |token: &Seen| token.text[0] == b'1' || token.text == b"0";
        match other {
            Some(other) if numbers.len() >= ENOUGH_NUMBERS && numbers.iter().all(lacks_zeros) => {
                Err(invalid(format!(
                    "{} differs in length from the first, and no number starts with 0; write each with its leading zeros",
                    other.place()
                )))
            }
            _ => Ok(()),
        }
    }

    /// A column of row numbers or offsets would be tested as values.
    fn refuse_counting_column(&self, radix: u32) -> io::Result<()> {
        let rows = Vec::from_iter(lines(self.numbers).filter(|line| line.len() > 1));
        let rises = |column: usize| {
            let numbers = rows
                .iter()
                .map(|row| tokens::integer(&row[column].text, radix));
            numbers.is_sorted_by(|a, b| a < b)
        };
        if rows.len() >= ENOUGH_NUMBERS / 2 && rises(0) && !rises(1) {
            return Err(invalid(format!(
                "{} starts a column that rises from line to line, as row numbers or offsets do; save the values without it",
                rows[0][0].place()
            )));
        }
        Ok(())
    }

    /// That of whole numbers in `radix`.
    fn width(&self, radix: u32) -> io::Result<Width> {
        self.refuse_counting_column(radix)?;
        if let Some(declared) = self.reading.width {
            return Ok(declared);
        }
        let mut lengths = self
            .numbers
            .iter()
            .map(|token| hex_digits(&token.text).len() as u64);
        let padded = lengths
            .next()
            .filter(|&first| radix == 16 && lengths.all(|length| length == first));
        if let Some(width) = padded.and_then(|digits| Width::of_bits(4 * digits)) {
            return Ok(width);
        }
        // The pieces of an overlong number say nothing, and the decoder names it.
        let whole = self
            .numbers
            .iter()
            .filter(|token| token.text.len() < TOKEN_LIMIT);
        let values = Vec::from_iter(whole.filter_map(|token| tokens::integer(&token.text, radix)));
        // One stray number is to be named as too large, and must not widen all the others.
        let wide = values
            .iter()
            .filter(|&&value| !fits(value, Width::Bits32))
            .count();
        if wide * 3 >= values.len().max(1) {
            return Ok(Width::Bits64);
        }
        let fills_32_bits = |&value: &i128| !(-(1 << 30)..1 << 31).contains(&value);
        if self.reading.is_trimmed
            || values.len() < ENOUGH_NUMBERS
            || values.iter().any(fills_32_bits)
        {
            return Ok(Width::Bits32);
        }
        Err(self.ambiguous_width(&values))
    }

    fn ambiguous_width(&self, values: &[i128]) -> io::Error {
        let is_signed = values.iter().any(|&value| value < 0);
        let magnitudes = values.iter().map(|&value| value.max(!value));
        let bits =
            (128 - magnitudes.max().unwrap_or(0).leading_zeros() + u32::from(is_signed)).max(1);
        let greatest = values.iter().max().filter(|_| !is_signed);
        if let Some(problem) =
            greatest.and_then(|&most| unfilled_range(most as u64, values.len(), bits))
        {
            let (count, line) = (values.len(), self.numbers[0].line);
            return invalid(format!(
                "of the {count} values from line {line} on, {problem}"
            ));
        }
        let spell = |width| (self.respell)(self.reading.format, width);
        let as_they_are = match Width::of_bits(bits.into()) {
            narrow @ Some(_) => spell(narrow),
            None => trimmed("bottom", bits, &spell(None)),
        };
        invalid(format!(
            "none of the {} values from line {} on reaches 2^31, so their width is ambiguous; if they are meant to have {}, write `{as_they_are}`, and if 32, `{}`",
            values.len(),
            self.numbers[0].line,
            counted(bits as usize, "bit"),
            spell(Some(Width::Bits32))
        ))
    }

    fn coarse_fractions(&self) -> Option<String> {
        let significant = |token: &Seen| {
            let mantissa = token.text.iter().take_while(|byte| !b"eE".contains(byte));
            let digits = mantissa.filter(|byte| byte.is_ascii_digit());
            digits.skip_while(|&&byte| byte == b'0').count()
        };
        let digits = self.numbers.iter().map(significant).max()?;
        let is_coarse = digits < ENOUGH_DIGITS && self.numbers.len() >= ENOUGH_NUMBERS;
        // A digit has 3.3 bits. With 10 to spare, the kept ones are uniform to a thousandth.
        let sound_bits = (digits * 10 / 3).saturating_sub(10).max(1);
        (is_coarse && !self.reading.is_trimmed).then(|| {
            format!(
                "its fractions have {digits} digits at most, too few for 32 bits, so their rounding is tested too; print 17 digits, or test `top({sound_bits},{})`",
                (self.respell)(Format::Decimal, None)
            )
        })
    }
}

/// Whether `value` is one of `width`, with a sign or without.
#[inline]
pub(super) fn fits(value: i128, width: Width) -> bool {
    (-(1 << (width.bits() - 1))..1 << width.bits()).contains(&value)
}

/// For the token at `place`, which follows a comma that may belong to a number.
pub(super) fn comma_error(place: &str) -> io::Error {
    invalid(format!(
        "{place} follows a comma that is ambiguous: it may be a decimal comma or a thousands separator; write fractions with a point, and whole numbers with digits alone"
    ))
}
