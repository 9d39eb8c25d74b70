//! Plain Rust, which defines what each operation does.

use std::array::from_fn;

use super::{FLOAT_LANES, LANES, Simd};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

type Words = [u32; LANES];
type Floats = [f64; FLOAT_LANES];

#[inline(always)]
fn mask(condition: bool) -> u32 {
    u32::from(condition).wrapping_neg()
}

impl Simd for Portable {
    type Words = Words;
    type Floats = Floats;

    #[inline(always)]
    fn words(self, lanes: Words) -> Words {
        lanes
    }

    #[inline(always)]
    fn lanes(self, words: Words) -> Words {
        words
    }

    #[inline(always)]
    fn shift_left(self, words: Words, bits: u32) -> Words {
        from_fn(|i| words[i] << bits)
    }

    #[inline(always)]
    fn shift_right(self, words: Words, bits: u32) -> Words {
        from_fn(|i| words[i] >> bits)
    }

    #[inline(always)]
    fn xor(self, a: Words, b: Words) -> Words {
        from_fn(|i| a[i] ^ b[i])
    }

    #[inline(always)]
    fn multiply_add(self, a: Words, b: Words, c: Words) -> Words {
        from_fn(|i| a[i].wrapping_mul(b[i]).wrapping_add(c[i]))
    }

    #[inline(always)]
    fn max(self, a: Words, b: Words) -> Words {
        from_fn(|i| a[i].cast_signed().max(b[i].cast_signed()).cast_unsigned())
    }

    #[inline(always)]
    fn greater(self, a: Words, b: Words) -> Words {
        from_fn(|i| mask(a[i].cast_signed() > b[i].cast_signed()))
    }

    #[inline(always)]
    fn equal(self, a: Words, b: Words) -> Words {
        from_fn(|i| mask(a[i] == b[i]))
    }

    #[inline(always)]
    fn select(self, mask: Words, then: Words, otherwise: Words) -> Words {
        from_fn(|i| then[i] & mask[i] | otherwise[i] & !mask[i])
    }

    #[inline(always)]
    fn transpose(self, rows: [&[u32; 4]; LANES]) -> [Words; 4] {
        from_fn(|column| from_fn(|lane| rows[lane][column]))
    }

    #[inline(always)]
    fn floats(self, lanes: Floats) -> Floats {
        lanes
    }

    #[inline(always)]
    fn float_lanes(self, floats: Floats) -> Floats {
        floats
    }

    #[inline(always)]
    fn order(self, a: Floats, b: Floats) -> [Floats; 2] {
        [from_fn(|i| a[i].min(b[i])), from_fn(|i| a[i].max(b[i]))]
    }
}
