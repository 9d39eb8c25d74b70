//! What the first bytes say of data that should be raw values.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::{Format, Reading, Refusal, Respell};

/// How many bytes are waited for.
pub(super) const SAMPLE: usize = 32;
/// A first line so long is surely no chance.
const SURE_LINE: usize = 12;
/// One so long, of plain characters, is worth a warning.
const LIKELY_LINE: usize = 4;

/// An archive or a compression that is not read here, and what to do about it.
pub(super) fn foreign_container(head: &[u8]) -> Option<(&'static str, &'static str)> {
    const UNPACK: &str = "unpack it first";
    Some(match head {
        [b'P', b'K', 3, 4, ..] => ("a zip archive, as a .npz file is", UNPACK),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..] => {
            ("compressed with bzip2", "pipe it through `bzip2 -dc`")
        }
        [0x04, 0x22, 0x4d, 0x18, ..] => ("compressed with LZ4", "pipe it through `lz4 -dc`"),
        [b'L', b'Z', b'I', b'P', 1, ..] => ("compressed with lzip", "pipe it through `lzip -dc`"),
        [
            0x5d,
            0,
            0,
            _,
            _,
            0xff,
            0xff,
            0xff,
            0xff,
            0xff,
            0xff,
            0xff,
            0xff,
            ..,
        ] => ("compressed with lzma", "pipe it through `xz -dc`"),
        [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => ("a 7z archive", UNPACK),
        [b'R', b'a', b'r', b'!', 0x1a, 7, ..] => ("a RAR archive", UNPACK),
        _ if head.get(257..262) == Some(b"ustar") => ("a tar archive", UNPACK),
        _ => return None,
    })
}

fn is_printed(byte: &u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

/// UTF-16, by its byte-order mark or by the zeros between the characters of `head`.
pub(super) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head[..head.len().min(SAMPLE)].as_chunks().0;
    let is_ascii_at = |place: usize| {
        let is_character = |pair: &[u8; 2]| is_printed(&pair[place]) && pair[1 - place] == 0;
        !pairs.is_empty() && pairs.iter().all(is_character)
    };
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if is_ascii_at(0) => Some(UTF_16LE),
        _ => is_ascii_at(1).then_some(UTF_16BE),
    }
}

/// `head` in UTF-8 with no byte-order mark, and whether it had one.
pub(super) fn as_text(head: &[u8]) -> (Cow<'_, [u8]>, bool) {
    let mark = Encoding::for_bom(head).map_or(0, |(_, length)| length);
    let text = match utf16(head) {
        Some(encoding) => {
            let whole = &head[mark..head.len() / 2 * 2];
            let text = encoding.decode_without_bom_handling(whole).0;
            Cow::Owned(text.into_owned().into_bytes())
        }
        None => Cow::Borrowed(&head[mark..]),
    };
    (text, mark > 0)
}

/// Refuses text, or a first line of it that is surely one. A line that may be chance gives a hint.
///
/// Random bytes are refused with a chance below 10^-6.
pub(super) fn refuse_text(
    head: &[u8],
    reading: Reading,
    respell: &Respell<'_>,
) -> Result<Option<String>, Refusal> {
    let (text, has_mark) = as_text(head);
    let printed = text.iter().take_while(|byte| is_printed(byte)).count();
    let is_all_text = match text.len() {
        // A title may have some letters that are not ASCII.
        128.. => text.iter().filter(|byte| is_printed(byte)).count() * 10 >= text.len() * 9,
        length => printed == length && (has_mark || head.len() >= SAMPLE),
    };
    let sample = String::from_utf8_lossy(&text[..text.len().min(SAMPLE)]).into_owned();
    let as_raw = respell(Format::Raw, reading.width);
    if is_all_text {
        let as_numbers = match likely_format(&text) {
            Some(format) => format!(
                "to read numbers from text, write `{}`",
                respell(format, None)
            ),
            None => "text can be read if it is numbers alone, in decimal, hex or bits".into(),
        };
        let remedy = format!("{as_numbers}; to test the bytes as they are, write `{as_raw}`");
        return Err(Refusal::Text { sample, remedy });
    }
    let ends_a_line = |byte: &u8| *byte == b'\n';
    let lines = &text[..text[..printed]
        .iter()
        .rposition(ends_a_line)
        .map_or(0, |end| end + 1)];
    let banner = String::from_utf8_lossy(lines).into_owned();
    let remedy = format!(
        "print messages to standard error or cut them off, or test the bytes as they are with `{as_raw}`"
    );
    let value_bytes = reading.width.unwrap_or_default().bits() as usize / 8;
    let shifts = !lines.len().is_multiple_of(value_bytes);
    if lines.len() > SURE_LINE
        || printed >= SAMPLE
        || shifts && banner.to_lowercase().contains("seed")
    {
        let sample = if lines.is_empty() {
            sample
        } else {
            banner.chars().take(SAMPLE).collect()
        };
        let remedy = format!("a banner shifts the values after it, so {remedy}");
        return Err(Refusal::Text { sample, remedy });
    }
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b" =:._-#\r\n".contains(byte);
    Ok((lines.len() >= LIKELY_LINE && lines.iter().all(is_plain)).then(|| {
        format!("it starts with {banner:?}, which looks like a line of text, and is tested as values; if it is a banner, {remedy}")
    }))
}

/// By the last lines of `text`, which are past any title.
fn likely_format(text: &[u8]) -> Option<Format> {
    let tail = &text[text.len() / 2..];
    let characters = || tail.iter().filter(|byte| byte.is_ascii_alphanumeric());
    if characters().all(|byte| b"01".contains(byte)) {
        Some(Format::Bits)
    } else if characters().all(|byte| byte.is_ascii_hexdigit() || *byte == b'x')
        && characters().any(u8::is_ascii_alphabetic)
        && !tail.contains(&b'.')
    {
        Some(Format::Hex)
    } else {
        let digits = characters().filter(|byte| byte.is_ascii_digit());
        (digits.count() * 2 >= characters().count()).then_some(Format::Decimal)
    }
}
