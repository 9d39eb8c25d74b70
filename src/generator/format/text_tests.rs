use std::io::Cursor;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::tests::{Trickle, assert_refused, bytes, lines, read, read_from, reading, words};
use super::*;

#[test]
fn empty_text_is_called_empty() {
    for text in ["", "\n", "# a comment\n"] {
        assert_refused(text, Format::Decimal, &["it is empty"]);
    }
}

#[test]
fn text_tells_its_width() {
    let raw = bytes("chacha8", 1000);
    let spell = |size: usize, spell: fn(u64) -> String| -> String {
        let value = |bytes: &[u8]| {
            bytes
                .iter()
                .rev()
                .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        raw.chunks(size).map(|bytes| spell(value(bytes))).collect()
    };
    let wrapped = spell(1, |x| format!("{x:02x}"))
        .as_bytes()
        .chunks(60)
        .collect::<Vec<_>>()
        .join(&b'\n');
    let cases = [
        (spell(8, |x| format!("{x}\n")), Format::Decimal, 0, 64),
        (
            spell(8, |x| format!("{}\n", x as i64)),
            Format::Decimal,
            0,
            64,
        ),
        (
            spell(4, |x| format!("{}\n", x as i32)),
            Format::Decimal,
            0,
            32,
        ),
        (
            spell(2, |x| format!("{},", x as i16)),
            Format::Decimal,
            16,
            16,
        ),
        (spell(1, |x| format!("{x},")), Format::Decimal, 8, 8),
        (spell(8, |x| format!("{x:x}\n")), Format::Hex, 0, 64),
        (spell(2, |x| format!("{x:#06X} ")), Format::Hex, 0, 16),
        (spell(1, |x| format!("{x:02x} ")), Format::Hex, 0, 8),
        (spell(1, |x| format!("{x:02x}")), Format::Hex, 0, 8),
        (String::from_utf8(wrapped).unwrap(), Format::Hex, 0, 8),
        (spell(8, |x| format!("{x:016x}")), Format::Hex, 64, 64),
        (spell(4, |x| format!("{x:032b}")), Format::Bits, 0, 32),
        (spell(1, |x| format!("{x:08b}\n")), Format::Bits, 8, 8),
        (spell(8, |x| format!("{x:064b} ")), Format::Bits, 64, 64),
    ];
    for (text, format, declared, bits) in cases {
        let start = text[..40].to_owned();
        let read = read_from(Cursor::new(text), reading(format, declared)).unwrap();
        assert!(read.bytes == raw, "{start}");
        assert_eq!(read.width, Width::of_bits(bits), "{start}");
    }
}

#[test]
fn what_is_ambiguous_or_wrong_in_a_text_is_named_with_its_line() {
    let fraction = |word| format!("{}", f64::from(word) / 2_f64.powi(32));
    let (whole, fractions) = (lines(100, |word| word.to_string()), lines(100, fraction));
    let grouped = |x: u32| {
        format!(
            "{},{:03},{:03}",
            x / 1_000_000 % 1000,
            x / 1000 % 1000,
            x % 1000
        )
    };
    let numbered = whole
        .lines()
        .enumerate()
        .map(|(row, line)| format!("{row},{line}\n"));
    let cases: [(String, &[&str]); _] = [
        (
            fractions.replace('.', ","),
            &["line 1: `417", "decimal comma"],
        ),
        (
            fractions.replace('.', ",").replace('\n', ";"),
            &["line 1", "decimal comma"],
        ),
        (
            lines(100, |word| {
                format!("{:e}", f64::from(word) / 2_f64.powi(32)).replace('.', ",")
            }),
            &["line 1", "decimal comma"],
        ),
        (format!("{fractions}0,25\n"), &["line 101", "decimal comma"]),
        (format!("{whole}12,5\n"), &["line 101", "decimal comma"]),
        (
            "0 TIMEOUT\n".repeat(20) + &whole,
            &["line 17", "a title may have 16"],
        ),
        (format!("-1.#IND\n{fractions}"), &["line 1: `-1.#IND`"]),
        (
            lines(500, |word| (word % 6 + 1).to_string()),
            &["none is over 6", "power of two"],
        ),
        (
            lines(100, |word| format!("{:.18e}", f64::from(word % 2))),
            &["fmt='%d'"],
        ),
        (lines(100, grouped), &["thousands separators"]),
        (
            lines(100, |word| (word >> 1).to_string()),
            &[
                "100 values from line 1 on",
                "`padded(bottom(31,decimal(in)))`",
                "`decimal(in32)`",
            ],
        ),
        (
            lines(100, |word| (word >> 24).to_string()),
            &["ambiguous", "`decimal(in8)`"],
        ),
        (
            format!("{fractions}\r\r\n1.5\n"),
            &["line 103: `1.5` is outside [0, 1]"],
        ),
        (
            format!("{whole}4294967296"),
            &["line 101", "32 bits", "`decimal(in64)`"],
        ),
        (
            format!("{whole}0.5"),
            &["line 101", "a float among whole numbers"],
        ),
        (format!("{whole}Total"), &["line 101: `Total` is not"]),
        (format!("12x45\n{whole}"), &["line 1: `12x45` is not"]),
        (numbered.collect(), &["line 1", "row numbers"]),
    ];
    for (text, parts) in cases {
        assert_refused(text, Format::Decimal, parts);
    }
    assert_refused("0101\n0121\n", Format::Bits, &["line 2", "base 2"]);
    assert_refused(
        format!("{}\n123\n", "ab".repeat(30)),
        Format::Hex,
        &["line 2", "odd number"],
    );

    let coarse = lines(100, |word| {
        format!("{:.6}", f64::from(word) / 2_f64.powi(32))
    });
    assert!(read(coarse, Format::Decimal).unwrap().hints[0].contains("`top(10,decimal(in))`"));
}

#[test]
fn dieharders_header_is_held_to() {
    let file = |kind, count, spell: fn(u32) -> String| {
        format!(
            "type: {kind}\r\ncount:{count}\r\nnumbit: 32\r\n{}",
            lines(50, spell)
        )
    };
    let kinds = [
        file("x", 50, |word| format!("{word:x}")),
        file("o", 50, |word| format!("{word:o}")),
        file("b", 0, |word| format!("{word:032b}")),
        file("f", 50, |word| {
            format!("{}", f64::from(word) / 2_f64.powi(32))
        }),
    ];
    for text in kinds {
        assert_eq!(
            read(text, Format::Binary).unwrap().bytes,
            bytes("mt19937", 50)
        );
    }
    let decimal = |word: u32| word.to_string();
    assert_refused(file("d", 51, decimal), Format::Binary, &["50 of the 51"]);
    assert_refused(
        file("d", 49, decimal),
        Format::Binary,
        &["line 53", "49 values"],
    );
    assert_refused(
        file("q", 50, decimal),
        Format::Binary,
        &["line 1", "no such type"],
    );
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn text_in_place_of_raw_values_is_refused_with_the_syntax_that_reads_it() {
    let whole = lines(200, |word| word.to_string());
    let cases = [
        (whole.clone().into_bytes(), "`decimal(in)`"),
        (format!("é\n{whole}").into_bytes(), "`decimal(in)`"),
        (
            utf16(&format!("\u{feff}{whole}"), u16::to_le_bytes),
            "`decimal(in)`",
        ),
        (utf16(&whole, u16::to_be_bytes), "`decimal(in)`"),
        (
            lines(200, |word| format!("{word:#x}")).into_bytes(),
            "`hex(in)`",
        ),
        (
            lines(200, |word| format!("{word:b}")).into_bytes(),
            "`bits(in)`",
        ),
        (
            [b"seed=1\n", &bytes("chacha8", 200)[..]].concat(),
            "a banner shifts",
        ),
    ];
    for (data, remedy) in cases {
        assert_refused(data, Format::Binary, &["text \"", remedy]);
    }
    for banner in ["v1.2\n", "seed=12\n"] {
        let data = [banner.as_bytes(), &bytes("chacha8", 200)].concat();
        let read = read(data.clone(), Format::Binary).unwrap();
        assert!(read.bytes == data && read.hints[0].contains(&format!("{banner:?}")));
    }
}

proptest! {
    #![proptest_config(crate::properties::seeded(300))]

    #[test]
    fn text_as_people_save_it_gives_the_values_of_a_clean_file(
        format in select(vec![Format::Decimal, Format::Hex, Format::Bits]),
        has_prefix: bool,
        title in select(vec!["", "Run 7 of 2024-05-01\n\n", "value\r\n", "# seed 1\n", "données;à tester\n", "sep=;\n["]),
        gaps in vec(select(vec![",", ", ", ";", " ", "\t", "\",\"", ";;\r\n"]), 2..5),
        line_end in select(vec!["\n", "\r\n", "\r", "\n\n", " # note 12\n", "\n// 3 4\n"]),
        columns in select(vec![1, 3, 100]),
        encoding in 0..5,
        count in 40..400_usize,
        step in 1..200_usize,
    ) {
        let mut text = title.to_owned();
        for (index, word) in words("chacha8", count).into_iter().enumerate() {
            text += &match (format, has_prefix) {
                (Format::Bits, _) => format!("{word:032b}"),
                (_, true) => format!("{word:#X}"),
                (Format::Hex, false) => format!("{word:x}"),
                (_, false) => word.to_string(),
            };
            text += if (index + 1) % columns == 0 { line_end } else { gaps[index % gaps.len()] };
        }
        let marked = format!("\u{feff}{text}");
        let data = match encoding {
            0 => marked.into_bytes(),
            1 => utf16(&marked, u16::to_le_bytes),
            2 => utf16(&marked, u16::to_be_bytes),
            3 if text.is_ascii() => utf16(&text, u16::to_le_bytes),
            _ => text.into_bytes(),
        };
        let read = read_from(Trickle(Cursor::new(data), step), reading(format, 0));
        prop_assert_eq!(read.map(|read| read.bytes), Ok(bytes("chacha8", count)));
    }
}
