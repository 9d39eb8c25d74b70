//! Plain Rust, which defines what each operation does.

use std::array::from_fn;

use bytemuck::cast;

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

type Words = [u32; 4];
type Floats = [f64; 2];

#[inline(always)]
fn mask(condition: bool) -> u32 {
    u32::from(condition).wrapping_neg()
}

impl Simd for Portable {
    const LANES: usize = 4;
    type Words = Words;
    type Mask = Words;
    type Floats = Floats;

    #[inline(always)]
    fn splat(self, word: u32) -> Words {
        [word; _]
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
    fn and(self, a: Words, b: Words) -> Words {
        from_fn(|i| a[i] & b[i])
    }

    #[inline(always)]
    fn add(self, a: Words, b: Words) -> Words {
        from_fn(|i| a[i].wrapping_add(b[i]))
    }

    #[inline(always)]
    fn count_ones(self, words: Words) -> Words {
        words.map(u32::count_ones)
    }

    #[inline(always)]
    fn is_zero(self, words: Words) -> bool {
        words == [0; 4]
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
    fn count_greater_halves(self, counts: Words, a: Words, b: Words) -> Words {
        let [counts, a, b]: [[i16; 8]; 3] = cast([counts, a, b]);
        cast::<[i16; 8], _>(from_fn(|i| counts[i].wrapping_add((a[i] > b[i]).into())))
    }

    #[inline(always)]
    fn min_halves(self, a: Words, b: Words) -> Words {
        let [a, b]: [[u16; 8]; 2] = cast([a, b]);
        cast::<[u16; 8], _>(from_fn(|i| a[i].min(b[i])))
    }

    #[inline(always)]
    fn top_bits_of_bytes(self, words: Words) -> u64 {
        // The product gathers the four bits in its top four.
        let of_word = |word: u32| u64::from((word & 0x8080_8080).wrapping_mul(0x0020_4081) >> 28);
        (words.into_iter().map(of_word)).rfold(0, |bits, four| bits << 4 | four)
    }

    #[inline(always)]
    fn transpose(self, row: impl Fn(usize) -> [u32; 4]) -> [Words; 4] {
        from_fn(|column| from_fn(|lane| row(lane)[column]))
    }

    #[inline(always)]
    fn order(self, a: Floats, b: Floats) -> [Floats; 2] {
        [
            from_fn(|i| if a[i] < b[i] { a[i] } else { b[i] }),
            from_fn(|i| if a[i] > b[i] { a[i] } else { b[i] }),
        ]
    }

    #[inline(always)]
    fn transpose_floats(self, rows: &mut [Floats]) {
        (rows[0][1], rows[1][0]) = (rows[1][0], rows[0][1]);
    }
}
