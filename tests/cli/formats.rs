//! Data as people have it: each format against the raw file, and the hints for the usual mistakes.

use std::io::Write;

use crate::support::{Row, Scratch};

const COUNT: usize = 1 << 16;

fn sound(scratch: &Scratch) -> Vec<u32> {
    let bytes = scratch
        .run(&format!("stream chacha8 --count {COUNT}"))
        .exits(0)
        .bytes;
    Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes))
}

fn each<T: IntoIterator<Item = u8>>(words: &[u32], spell: impl Fn(u32) -> T) -> Vec<u8> {
    words.iter().flat_map(|&word| spell(word)).collect()
}

fn double(word: u32) -> f64 {
    (f64::from(word) + 0.5) / 2_f64.powi(32)
}

fn npy(descr: &str, count: usize, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({count},), }}");
    [
        b"\x93NUMPY\x01\x00\x76\x00",
        format!("{header:117}\n").as_bytes(),
        data,
    ]
    .concat()
}

fn compressed(data: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut xz =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    gzip.write_all(data).and(xz.write_all(data)).unwrap();
    let zstd = ruzstd::encoding::compress_to_vec(data, ruzstd::encoding::CompressionLevel::Fastest);
    [gzip.finish().unwrap(), xz.finish().unwrap(), zstd]
}

fn utf16(text: &[u8]) -> Vec<u8> {
    [0xff, 0xfe]
        .into_iter()
        .chain(text.iter().flat_map(|&byte| [byte, 0]))
        .collect()
}

/// Those of two batteries, of which one depends on the width and one on the length.
fn p_values(scratch: &Scratch, generator: &str) -> Vec<Row> {
    let test = |battery| {
        let outcome = scratch
            .run(&format!(
                "test {generator} --format csv --battery {battery}"
            ))
            .exits(0);
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
        outcome.rows()
    };
    let rows = [
        test("longrun-full --max-length 2^17"),
        #[cfg(testu01)]
        test("alphabit --tests 2"),
    ];
    assert!(rows.iter().all(|rows| !rows.is_empty()));
    rows.concat()
}

#[test]
fn each_format_gives_the_p_values_of_the_raw_file() {
    let scratch = Scratch::new();
    let words = sound(&scratch);
    let raw = each(&words, u32::to_le_bytes);
    let text = |spell: fn(u32) -> String| each(&words, |word| spell(word).into_bytes());
    let decimal = text(|word| format!("{word}\r\n"));
    let big_endian = Vec::from_iter(raw.chunks(8).flat_map(|value| value.iter().rev().copied()));
    let wide = raw
        .as_chunks()
        .0
        .iter()
        .map(|&value| format!("{}\n", u64::from_le_bytes(value)));
    let doubles = each(&words, |word| double(word).to_le_bytes());
    let singles = each(&words, |word| {
        ((word >> 8) as f32 / 2_f32.powi(24)).to_le_bytes()
    });
    let dieharder = [
        format!("#====\ntype: d\ncount: {COUNT}\nnumbit: 32\n").as_bytes(),
        &decimal,
    ]
    .concat();
    let [gzip, xz, zstd] = compressed(&raw);
    let of_32_bits = vec![
        ("file(f)", gzip),
        ("file(f)", xz),
        ("file(f)", zstd),
        ("file(f)", dieharder),
        ("file(f)", npy("<f8", COUNT, &doubles)),
        ("f64(file(f))", doubles),
        ("decimal(file(f))", utf16(&decimal)),
        ("decimal(file(f))", compressed(&decimal)[0].clone()),
        (
            "decimal(file(f))",
            text(|word| format!("{:e};", double(word))),
        ),
        ("hex(file(f))", text(|word| format!("{word:#x}, "))),
        ("bits(file(f))", text(|word| format!("{word:032b}"))),
    ];
    let of_64_bits = vec![
        ("file(f)", npy(">i8", COUNT / 2, &big_endian)),
        ("swap64(file64(f))", big_endian),
        ("decimal(file(f))", String::from_iter(wide).into_bytes()),
    ];
    let groups = [
        ("file(raw)", of_32_bits),
        ("file64(raw)", of_64_bits),
        ("file8(raw)", vec![("file(f)", npy("|u1", 4 * COUNT, &raw))]),
        ("top(24,file(raw))", vec![("f32(file(f))", singles)]),
        (
            "top(31,file(raw))",
            vec![(
                "bottom(31,decimal(file(f)))",
                text(|word| format!("{}\n", word >> 1)),
            )],
        ),
    ];
    scratch.write("raw", &raw);
    for (plain, formats) in groups {
        let wanted = p_values(&scratch, plain);
        for (generator, data) in formats {
            scratch.write("f", &data);
            assert!(
                p_values(&scratch, generator) == wanted,
                "{generator} {:?}",
                &data[..20]
            );
        }
    }
}

#[test]
fn a_bad_capture_is_rejected_however_it_is_packed() {
    let scratch = Scratch::new();
    let bad = each(&sound(&scratch), |word| (word & 0x5555_5555).to_le_bytes());
    for data in compressed(&bad)
        .into_iter()
        .chain([npy("<u4", COUNT, &bad)])
    {
        scratch.write("f", &data);
        assert!(
            scratch
                .run("check file(f)")
                .exits(3)
                .stdout
                .contains("never change")
        );
        scratch.shell("cat f | wordcrush check stdin").exits(3);
        let as_it_is = scratch.run("stream raw(file(f))").exits(0).bytes;
        assert!(as_it_is == data[..data.len() / 4 * 4]);
    }
}

#[test]
fn a_result_for_the_bytes_of_a_compressed_file_is_not_reused_for_its_values() {
    let scratch = Scratch::new();
    let [gzip, ..] = compressed(&each(&sound(&scratch), u32::to_le_bytes));
    scratch.write("f", gzip);
    scratch
        .run("test file(f) --battery longrun --max-length 2^16 --out o")
        .exits(0);
    let digest = scratch.shell("sha256sum f").exits(0).stdout;
    assert!(!scratch.read("o/store/plan.json").contains(&digest[..64]));
}

#[test]
fn each_usual_mistake_is_named_with_a_syntax_that_then_passes() {
    let scratch = Scratch::new();
    let words = sound(&scratch);
    let cases = [
        (
            each(&words, |word| (word >> 1).to_le_bytes()),
            "bit 31 never",
            "padded(bottom(31,file(f)))",
        ),
        (
            each(&words, |word| (word >> 8).to_le_bytes()),
            "bits 24 to 31",
            "padded(bottom(24,file(f)))",
        ),
        (
            each(&words, |word| (word << 8).to_le_bytes()),
            "bits 0 to 7",
            "padded(top(24,file(f)))",
        ),
        (
            each(&words, |word| {
                (0..32).map(move |bit| (word >> bit & 1) as u8)
            }),
            "bits 1 to 7",
            "bottom(1,file8(f))",
        ),
        (
            each(&words, |word| u64::from(word).to_le_bytes()),
            "bits 32 to 63",
            "low(file64(f))",
        ),
        (
            each(&words, |word| double(word).to_le_bytes()),
            "floats",
            "f64(file(f))",
        ),
    ];
    let test = "--battery longrun-full --max-length 2^17 --fail-on-reject";
    for (data, cause, remedy) in cases {
        scratch.write("f", data);
        let checked = scratch.run("check file(f)").exits(3).stdout;
        assert!(
            checked.contains(cause) && checked.contains(&format!("`{remedy}`")),
            "{checked}"
        );
        let tested = scratch
            .run(&format!("test file(f) {test}"))
            .exits(3)
            .says(remedy);
        assert!(tested.stdout.lines().last().unwrap().contains(remedy));
        scratch.run(&format!("test {remedy} {test}")).exits(0);
    }
}

#[test]
fn a_built_in_generator_of_31_bits_gets_the_hint_too_and_the_store_keeps_it() {
    let scratch = Scratch::new();
    let test = "test lcg(2^31-1,48271,0) --battery longrun --fold low1 --max-length 2^20 --out o --fail-on-reject";
    let remedy = "`padded(top(31,lcg(2^31-1,48271,0)))`";
    scratch
        .run(test)
        .exits(3)
        .says("bit 0 never changes")
        .says(remedy);
    assert!(scratch.run(test).exits(3).stdout.contains(remedy));
    assert!(scratch.table("o")[0]["note"].contains(remedy));
}

#[test]
fn a_fault_that_packing_hides_is_found_in_the_padded_form_that_a_pass_names() {
    let scratch = Scratch::new();
    let minstd = std::iter::successors(Some(1_u64), |x| Some(x * 48271 % ((1 << 31) - 1)));
    let words = Vec::from_iter(minstd.take(1 << 18).map(|x| x as u32));
    scratch.write("f", each(&words, u32::to_le_bytes));
    let packed = scratch
        .run("check bottom(31,file(f)) --max-length 2^16")
        .exits(0);
    assert!(packed.stdout.contains("check 'padded(bottom(31,file(f)))'"));
    let padded = scratch
        .run("check padded(bottom(31,file(f))) --max-length 2^16")
        .exits(3);
    assert!(padded.stdout.contains("`lattice`"));
}

#[test]
fn the_end_of_one_file_is_not_called_the_end_of_all() {
    let scratch = Scratch::new();
    let raw = each(&sound(&scratch), u32::to_le_bytes);
    scratch.write("short", &raw[..40_000]);
    scratch.write("long", &raw[40_000..]);
    let both = "interleave(file(long),file(short))";
    let checked = scratch.run(&format!("check {both}")).exits(0).stdout;
    assert!(checked.contains("its other sources were read no further"));
    let tested = scratch
        .run(&format!("test {both} --battery longrun"))
        .exits(0)
        .stdout;
    assert!(tested.contains("until the first of its parts ends"));
}

#[test]
fn text_or_a_banner_in_raw_values_gives_no_verdict() {
    let scratch = Scratch::new();
    let words = sound(&scratch);
    let cases = [
        (
            utf16(&each(&words, |word| format!("{word}\r\n").into_bytes())),
            "`decimal(file(f))`",
        ),
        (
            [b"seed=1\n", &each(&words, u32::to_le_bytes)[..]].concat(),
            "\"seed=1\\n\"",
        ),
    ];
    for (data, cause) in cases {
        scratch.write("f", data);
        assert_eq!(
            scratch
                .run("check file(f)")
                .exits(1)
                .says("gives text")
                .says(cause)
                .stdout,
            ""
        );
        scratch
            .run("test file(f) --battery longrun")
            .exits(1)
            .says(cause);
    }
}

#[test]
fn a_fault_late_in_the_data_or_in_their_command_is_no_pass() {
    let scratch = Scratch::new();
    let text = each(&sound(&scratch), |word| format!("{word}\n").into_bytes());
    scratch.write("f", [&text[..], b"oops\n"].concat());
    scratch
        .run("check decimal(file(f))")
        .exits(1)
        .says("line 65537: `oops`");
    #[cfg(testu01)]
    scratch
        .run("test decimal(file(f)) --battery rabbit")
        .exits(2)
        .says("line 65537");

    scratch.write("f", &compressed(&text)[0]);
    scratch.script("fails", "head -c 200000 f; echo no disk >&2; exit 4");
    scratch
        .run("check decimal(command(./fails))")
        .exits(1)
        .says("status: 4")
        .says("no disk");
}

#[test]
fn a_file_that_tells_its_width_takes_the_filters_of_that_width() {
    let scratch = Scratch::new();
    let words = sound(&scratch);
    let raw = each(&words, u32::to_le_bytes);
    scratch.write("wide.npy", npy("<u8", COUNT / 2, &raw));
    scratch.write("narrow.npy", npy("<u4", COUNT, &raw));
    let high = scratch
        .run("stream high(file(wide.npy)) --count 1")
        .exits(0)
        .bytes;
    assert_eq!(high, words[1].to_le_bytes());
    scratch
        .run("stream high(file(narrow.npy))")
        .exits(2)
        .says("needs a 64-bit source");
    let piped = scratch
        .shell("wordcrush check stdin --max-length 2^17 < wide.npy")
        .exits(0);
    assert!(piped.stdout.contains("write `stdin64`"));
}

#[test]
fn a_path_in_place_of_a_generator_is_answered_with_the_three_ways_to_name_it() {
    let scratch = Scratch::new();
    scratch.write("mygen", "");
    for path in ["./mygen", "mygen"] {
        let outcome = scratch
            .run(&format!("test {path} --battery smallcrush"))
            .exits(2);
        let outcome = outcome.says("`command64(./mygen {seed})`");
        outcome
            .says(&format!("`plugin({path})`"))
            .says(&format!("`file({path})`"));
    }
}

#[test]
fn a_shuffle_of_64_bit_values_has_a_form_that_keeps_them_whole() {
    let scratch = Scratch::new();
    let first = |generator: &str| {
        scratch
            .run(&format!("stream {generator} --count 1"))
            .exits(0)
            .bytes
    };
    assert_eq!(
        first("high(whole(fib:pcg64,xoshiro256ss))"),
        first("high(pcg64)")
    );
    scratch
        .run("stream high(fib:pcg64,pcg64)")
        .exits(2)
        .says("`whole(…)`");
}
