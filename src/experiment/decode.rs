//! From the bytes of a file, however it was saved, to TOML text with the same lines.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded {
    pub(super) text: String,
    /// The file is in a code page, which nothing in it names; Windows-1252 was taken.
    pub(super) guessed: bool,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    let marked = Encoding::for_bom(bytes);
    let body = &bytes[marked.map_or(0, |(_, length)| length)..];
    // TOML starts with an ASCII character, so a zero byte there shows UTF-16 and its byte order.
    let encoding = match (marked, body) {
        (Some((encoding, _)), _) => encoding,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, [0, ..]) => UTF_16BE,
        (None, _) if std::str::from_utf8(body).is_ok() => UTF_8,
        (None, _) => WINDOWS_1252,
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(body);
    let text = text.filter(|text| !text.contains('\0'));
    let text = text.ok_or("it is not text in UTF-8, UTF-16 or a Windows code page")?;
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<_> = text.split('\n').map(quote_bare_number).collect();
    Ok(Decoded {
        text: lines.join("\n"),
        guessed: encoding == WINDOWS_1252,
    })
}

/// People write `skip = 10^9` and `max_length = 16TB`, which TOML wants in quotes.
fn quote_bare_number(line: &str) -> String {
    let setting = line.split('#').next().unwrap_or(line).split_once('=');
    match setting.map(|(key, value)| (key.trim(), value.trim())) {
        Some((key @ ("skip" | "seed" | "values" | "max_length" | "max-length"), value))
            if value.starts_with(|c: char| c.is_ascii_digit())
                && !value.contains(['"', '\\', '}', '=']) =>
        {
            format!("{key} = \"{value}\"")
        }
        _ => line.to_owned(),
    }
}
