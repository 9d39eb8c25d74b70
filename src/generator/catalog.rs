//! The kinds of generator, as `list` shows them.

pub(super) const CATALOG: &[(&str, &str)] = &[
    ("L47-115", "lcg(2^47-115,71971110957370,0)"),
    ("L63-25", "lcg(2^63-25,2307085864,0)"),
    ("L59", "lcg(2^59,13^13,0)"),
    ("L63", "lcg(2^63,5^19,1)"),
    ("L64_28", "lcg(2^64,2862933555777941757,1)"),
    ("L64_32", "lcg(2^64,3202034522624059733,1)"),
    ("L64_39", "lcg(2^64,3935559000370003845,1)"),
    (
        "lcg(M,A,C)",
        "the top 32 bits of x ← (Ax + C) mod M, for M up to 2^64",
    ),
    (
        "WORD:G0,G1,…",
        "a shuffle: the next value of G0 at each 0 of the word, of G1 at each 1, …",
    ),
    (
        "whole(SHUFFLE)",
        "a shuffle of 64-bit generators that takes whole values, not halves",
    ),
    (
        "interleave(G,G,…)",
        "a whole value of each generator in turn",
    ),
    (
        "streams(N,G)",
        "N instances of G with consecutive seeds, interleaved; streams(N,step=S,G) has seeds S apart",
    ),
    (
        "seeded(S,G)",
        "G from the seed S, whatever the seed outside; it gives one instance a seed of its own",
    ),
    ("mt19937", "the Mersenne Twister; it cannot jump"),
    ("chacha8", "the ChaCha stream cipher with 8 rounds"),
    ("chacha20", "the ChaCha stream cipher with 20 rounds"),
    ("pcg32", "PCG XSH RR 64/32"),
    ("pcg64", "PCG XSL RR 128/64; 64-bit values"),
    ("xoshiro256**", "also xoshiro256ss; 64-bit values"),
    ("xoshiro256++", "also xoshiro256pp; 64-bit values"),
    ("stdin", "raw little-endian 32-bit values on standard input"),
    ("stdin8", "the same with 8-bit values"),
    ("stdin16", "the same with 16-bit values"),
    ("stdin64", "the same with 64-bit values"),
    (
        "file(PATH)",
        "raw little-endian 32-bit values in a file, or the values in gzip, xz, zstd, .npy or dieharder's text",
    ),
    ("file8(PATH)", "the same with 8-bit values"),
    ("file16(PATH)", "the same with 16-bit values"),
    ("file64(PATH)", "the same with 64-bit values"),
    (
        "command(PROGRAM ARGS…)",
        "raw little-endian 32-bit values from a program; {seed} in ARGS is its seed",
    ),
    ("command8(PROGRAM ARGS…)", "the same with 8-bit values"),
    ("command16(PROGRAM ARGS…)", "the same with 16-bit values"),
    ("command64(PROGRAM ARGS…)", "the same with 64-bit values"),
    (
        "plugin(PATH)",
        "a shared library with wordcrush's C interface, or SmokeRand's",
    ),
    (
        "f32(SRC)",
        "raw floats in [0, 1) from stdin, a file or a command: the top 24 bits of each, packed",
    ),
    ("f64(SRC)", "raw doubles in [0, 1): the top 32 bits of each"),
    (
        "decimal(SRC)",
        "text: whole numbers, or fractions in [0, 1)",
    ),
    (
        "hex(SRC)",
        "text: hexadecimal numbers, or one long run of digits",
    ),
    ("bits(SRC)", "text: the characters 0 and 1"),
    ("raw(SRC)", "the bytes as they are, whatever they look like"),
    (
        "reverse(G)",
        "G through a filter; likewise swap(G), high(G), low(G), both(G), reverse64(G) and swap64(G)",
    ),
    (
        "top(K,G)",
        "the top K bits of the values of G, packed into 32-bit values",
    ),
    ("bottom(K,G)", "the low K bits, packed likewise"),
    (
        "padded(G)",
        "around top, bottom or f32: a word for each value, filled up with sound random bits",
    ),
];

/// The syntax of each kind of generator, with a line on what it is.
pub fn catalog() -> Vec<(&'static str, &'static str)> {
    CATALOG.to_vec()
}
