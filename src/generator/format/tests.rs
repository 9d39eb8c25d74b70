use std::io::{Cursor, Write};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::generator::Seeding;
use crate::generator::tests::{generator, take};

/// Gives so many bytes at a time, as a pipe may.
pub(super) struct Trickle(pub(super) Cursor<Vec<u8>>, pub(super) usize);

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = out.len().min(self.1);
        self.0.read(&mut out[..count])
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct Contents {
    pub(super) bytes: Vec<u8>,
    pub(super) width: Option<Width>,
    pub(super) hints: Vec<String>,
}

pub(super) fn read_from(
    input: impl Read + Send + 'static,
    reading: Reading,
) -> Result<Contents, String> {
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

pub(super) fn reading(format: Format, bits: u64) -> Reading {
    Reading {
        format,
        width: Width::of_bits(bits),
        is_trimmed: false,
    }
}

pub(super) fn read(data: impl Into<Vec<u8>>, format: Format) -> Result<Contents, String> {
    read_from(Cursor::new(data.into()), reading(format, 0))
}

#[track_caller]
pub(super) fn assert_refused(data: impl Into<Vec<u8>>, format: Format, parts: &[&str]) {
    let message = read(data, format).map(|read| read.bytes.len()).unwrap_err();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

pub(super) fn words(text: &str, count: usize) -> Vec<u32> {
    take(
        &mut *generator(text).open(Seeding::equal(1), 0).unwrap(),
        count,
    )
}

pub(super) fn bytes(text: &str, count: usize) -> Vec<u8> {
    Vec::from_iter(words(text, count).into_iter().flat_map(u32::to_le_bytes))
}

pub(super) fn lines(count: usize, spell: impl Fn(u32) -> String) -> String {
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
