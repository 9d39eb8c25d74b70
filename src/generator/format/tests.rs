use std::io::{Cursor, Write};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::generator::Seeding;
use crate::generator::tests::{generator, take};

/// Gives so many bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = out.len().min(self.1);
        self.0.read(&mut out[..count])
    }
}

#[derive(Debug, PartialEq)]
struct Contents {
    bytes: Vec<u8>,
    width: Option<Width>,
    hints: Vec<String>,
}

fn read_from(input: impl Read + Send + 'static, reading: Reading) -> Result<Contents, String> {
    let respell = |format: Format, width: Option<Width>| {
        let bits = width.map(|width| width.bits().to_string());
        format!(
            "{}(in{})",
            format.name().unwrap_or(""),
            bits.unwrap_or_default()
        )
    };
    let opened = open(input, reading, &respell).map_err(|refusal| match refusal {
        Refusal::Text { sample, remedy } => format!("text {sample:?}; {remedy}"),
        Refusal::Unreadable(error) => error.to_string(),
    })?;
    let mut bytes = Vec::new();
    match opened.values {
        Values::Plain(mut plain) => plain.read_to_end(&mut bytes),
        Values::Decoded(mut decoded) => decoded.read_to_end(&mut bytes),
    }
    .map_err(|error| error.to_string())?;
    Ok(Contents {
        bytes,
        width: opened.width,
        hints: opened.hints,
    })
}

fn reading(format: Format, bits: u64) -> Reading {
    Reading {
        format,
        width: Width::of_bits(bits),
        is_trimmed: false,
    }
}

fn read(data: impl Into<Vec<u8>>, format: Format) -> Result<Contents, String> {
    read_from(Cursor::new(data.into()), reading(format, 0))
}

#[track_caller]
fn assert_refused(data: impl Into<Vec<u8>>, format: Format, parts: &[&str]) {
    let message = read(data, format).map(|read| read.bytes.len()).unwrap_err();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

fn words(text: &str, count: usize) -> Vec<u32> {
    take(
        &mut *generator(text).open(Seeding::equal(1), 0).unwrap(),
        count,
    )
}

fn bytes(text: &str, count: usize) -> Vec<u8> {
    Vec::from_iter(words(text, count).into_iter().flat_map(u32::to_le_bytes))
}

fn lines(count: usize, spell: impl Fn(u32) -> String) -> String {
    (words("mt19937", count).into_iter())
        .map(|word| spell(word) + "\n")
        .collect()
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/data/formats/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}\n");
    let length = (header.len() as u32).to_le_bytes();
    [b"\x93NUMPY\x02\x00", &length[..], header.as_bytes(), data].concat()
}

fn gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

const FIXTURES: [(&str, Format); 9] = [
    ("two_members.gz", Format::Binary),
    ("two_members.xz", Format::Binary),
    ("two_members.zst", Format::Binary),
    ("dieharder.txt", Format::Binary),
    ("big_endian_int64.npy", Format::Binary),
    ("float64.npy", Format::F64),
    ("longdouble.npy", Format::Binary),
    ("savetxt.txt", Format::Decimal),
    ("float16.npy", Format::Binary),
];

#[test]
fn the_files_of_other_tools_give_the_values_that_went_in() {
    for (name, format) in FIXTURES {
        let wanted = match name {
            "float16.npy" => bytes("top(11,mt19937)", 22),
            _ => bytes("mt19937", 64),
        };
        for data in [fixture(name), gzip(&fixture(name))] {
            let read = read_from(Trickle(Cursor::new(data), 3), reading(format, 0)).unwrap();
            assert_eq!((read.bytes, read.hints), (wanted.clone(), vec![]), "{name}");
        }
        assert_eq!(
            read(fixture(name), Format::Raw).unwrap().bytes,
            fixture(name)
        );
    }
}

#[test]
fn compressed_data_that_are_cut_or_altered_never_end_cleanly() {
    for name in ["two_members.gz", "two_members.xz", "two_members.zst"] {
        let mut data = fixture(name);
        for cut in [20, 90, data.len() - 1] {
            assert_refused(&data[..cut], Format::Binary, &["damaged or cut short"]);
        }
        data[70] ^= 1;
        assert_refused(data, Format::Binary, &["damaged"]);
    }
}

#[test]
fn what_passes_a_limit_is_refused_without_being_read() {
    let endless = |start: &[u8], byte: u8, format| {
        let input = Cursor::new(start.to_vec()).chain(io::repeat(byte));
        read_from(input, reading(format, 0)).unwrap_err()
    };
    let cases = [
        (
            endless(b"\x93NUMPY\x02\x00\xff\xff\xff\xff", b' ', Format::Binary),
            "limit of 65536",
        ),
        (endless(b"1\n2\n", b'7', Format::Decimal), "line 3: `777"),
        (
            endless(b"", b'0', Format::Decimal),
            "limit of 256 characters",
        ),
        (
            endless(b"# ", b'x', Format::Decimal),
            "65536 bytes, the limit",
        ),
        (endless(b"", b'\n', Format::Hex), "65536 bytes, the limit"),
        (
            endless(&fixture("large_window.xz"), 0, Format::Binary),
            "128 MiB",
        ),
        (
            endless(&fixture("large_window.zst"), 0, Format::Binary),
            "128 MiB",
        ),
        (
            endless(&gzip(&gzip(&gzip(b"abc"))), 0, Format::Binary),
            "more than 2 times",
        ),
    ];
    for (message, cause) in cases {
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn lines_that_are_passed_over_and_might_be_data_get_a_hint() {
    let rows = "3000000000,4000000000\n".repeat(40);
    let plain = read(rows.clone(), Format::Decimal).unwrap();
    for (title, hint) in [
        ("0,1\n", "line 1 counts from 0"),
        ("at 5\nat 6\n", "lines 1 to 2"),
    ] {
        let titled = read(format!("{title}{rows}"), Format::Decimal).unwrap();
        assert!(titled.bytes == plain.bytes && titled.hints[0].contains(hint));
    }
    let unpadded = String::from_iter((1..99).map(|number| format!("{number:b}\n")));
    assert!(
        read(unpadded, Format::Bits)
            .unwrap_err()
            .contains("leading zeros")
    );
}

#[test]
fn containers_that_are_not_read_are_not_tested_as_bytes() {
    let tar = [&[0; 257][..], b"ustar"].concat();
    for (start, kind) in [
        (&b"PK\x03\x04"[..], "zip"),
        (b"BZh91AY&SY", "bzip2"),
        (&tar, "tar"),
    ] {
        let data = [start, &bytes("chacha8", 1000)].concat();
        assert_refused(gzip(&data), Format::Binary, &[kind]);
        assert_refused(data, Format::Binary, &[kind, "raw(in)"]);
    }
}

#[test]
fn npy_arrays_of_each_integer_type_keep_their_width() {
    let raw = bytes("chacha8", 10_000);
    for (kind, size) in ["u", "i"]
        .into_iter()
        .flat_map(|kind| [1, 2, 4, 8].map(|size| (kind, size)))
    {
        let swapped = Vec::from_iter(
            raw.chunks(size)
                .flat_map(|value| value.iter().rev().copied()),
        );
        for (order, data) in [('<', &raw), ('>', &swapped)] {
            let file = npy(
                &format!("'{order}{kind}{size}'"),
                &format!("({},)", raw.len() / size),
                data,
            );
            let read = read(file, Format::Binary).unwrap();
            assert!(read.bytes == raw);
            assert_eq!(read.width, Width::of_bits(8 * size as u64));
        }
    }
    let bits = Vec::from_iter(words("mt19937", 64).iter().map(|word| (word >> 31) as u8));
    let two_arrays = [
        npy("'|b1'", "(5, 2)", &bits[..10]),
        npy("'|b1'", "(54,)", &bits[10..]),
    ];
    assert_eq!(
        read(two_arrays.concat(), Format::Binary).unwrap().bytes,
        bytes("top(1,mt19937)", 2)
    );
}

#[test]
fn empty_text_is_called_empty() {
    for text in ["", "\n", "# a comment\n"] {
        assert_refused(text, Format::Decimal, &["it is empty"]);
    }
}

#[test]
fn a_bad_npy_file_is_refused_for_its_cause() {
    let cases = [
        (npy("'<u4'", "(3,)", &[0; 8]), "2 of the 3 values"),
        (npy("'<u4'", "(1,)", &[0; 8]), "followed by data"),
        (npy("'<c16'", "(1,)", &[0; 16]), "`<c16`"),
        (npy("[('a', '<u4')]", "(1,)", &[0; 4]), "`records`"),
        (npy("'<u4'", "(4294967296, 4294967296)", &[]), "`shape`"),
        (
            npy(
                "'>f8'",
                "(2,)",
                &[0.5, -0.25].map(f64::to_be_bytes).concat(),
            ),
            "value 2 is -0.25",
        ),
        (
            npy("'<u4'", "(1,)", &[])[..20].to_vec(),
            "header is cut short",
        ),
    ];
    for (data, cause) in cases {
        assert_refused(data, Format::Binary, &[cause]);
    }
    assert_refused(fixture("float64.npy"), Format::F32, &["another type"]);
}

#[test]
fn floats_give_their_top_bits() {
    let values = words("mt19937", 10_000);
    let singles = values
        .iter()
        .flat_map(|word| ((word >> 8) as f32 / 2_f32.powi(24)).to_le_bytes());
    assert!(
        read(Vec::from_iter(singles), Format::F32).unwrap().bytes == bytes("top(24,mt19937)", 7500)
    );
    let doubles = values
        .iter()
        .flat_map(|&word| ((f64::from(word) + 0.999) / 2_f64.powi(32)).to_le_bytes());
    assert!(read(Vec::from_iter(doubles), Format::F64).unwrap().bytes == bytes("mt19937", 10_000));

    let ends = [-0.0, 1.0].map(f64::to_le_bytes).concat();
    assert_eq!(
        read(ends, Format::F64).unwrap().bytes,
        [0, 0, 0, 0, 255, 255, 255, 255]
    );
    for outside in [1.000_000_1, -1e-300, f64::NAN, f64::INFINITY] {
        assert_refused(
            outside.to_le_bytes(),
            Format::F64,
            &["value 1", "outside [0, 1]"],
        );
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

#[test]
fn random_bytes_are_taken_as_they_are() {
    let random = bytes("chacha8", 1 << 14);
    let starts = random
        .windows(600)
        .map(|data| read(data, Format::Binary).unwrap());
    // A first line of three plain characters or more comes once in 10,000.
    assert!(
        starts
            .filter(|read| !read.hints.is_empty() || read.bytes.len() != 600)
            .count()
            < 20
    );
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

    /// Where the reads end must not matter, to the values or to whether there are any.
    #[test]
    fn a_damaged_file_reads_alike_in_any_pieces(
        (name, format) in select(FIXTURES.to_vec()),
        edits in vec((any::<Index>(), 0..3_usize, vec(any::<u8>(), 0..3)), 1..4),
        step in 512..600_usize,
    ) {
        let mut data = fixture(name);
        for (place, removed, inserted) in edits {
            let start = place.index(data.len() + 1);
            data.splice(start..(start + removed).min(data.len()), inserted);
        }
        let in_pieces = read_from(Trickle(Cursor::new(data.clone()), step), reading(format, 0));
        prop_assert_eq!(in_pieces.ok(), read(data, format).ok());
    }
}
