//! The lengths of successive collections of all the digits of `BITS` bits.
//!
//! Each bit of the digits is gathered into a plane. From 64 positions of the planes, a few logical
//! operations give the positions of every digit, and the latest first appearance is the length.
//!
//! A collection starts where the last one ended, so each would wait for the one before. But chains
//! of collections from different starts soon fall into step. So each vector lane follows a chain
//! through a segment of its own, from a guess, and the true chain joins each in turn.

use std::hint::black_box;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::simd::Simd;

/// The most digits in a collection. One that is still incomplete is abandoned.
pub(crate) const LONGEST: usize = 61;
const LANES: usize = 64;
const SEGMENT: usize = if cfg!(test) { 64 } else { 1024 };
/// The digits that are searched at a time, and those that are loaded at a time.
pub(crate) const BATCH: usize = LANES * SEGMENT;
pub(crate) const PIECE: usize = 4096;
const WORDS: usize = BATCH / 64;

pub(crate) struct Coupons<const BITS: usize> {
    /// Each plane, and then the same from its fifth bit on, so that the eight bytes at one place
    /// hold any 61 bits. A word follows to be read past.
    planes: Box<[[u64; 2 * WORDS + 1]; BITS]>,
    /// A byte for each digit of a piece, which has the digit at its top.
    tops: Box<[u32; PIECE / 4]>,
    /// The collections of each lane's chain: where they start, and the digits that they need.
    chains: Vec<[[u32; LANES]; 2]>,
}

impl<const BITS: usize> Coupons<BITS> {
    pub(crate) fn new() -> Self {
        Self {
            planes: Box::new([[0; _]; _]),
            tops: Box::new([0; _]),
            chains: Vec::new(),
        }
    }

    /// Sets the digits from `start` on to the bits that follow the top `r` in a [`PIECE`] of `values`.
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&mut self, simd: S, start: usize, values: &[u32], r: u32) {
        for (byte, value) in cast_slice_mut(&mut *self.tops).iter_mut().zip(values) {
            *byte = (value << r >> 24) as u8;
        }
        for (bit, plane) in (0..).zip(self.planes.iter_mut()) {
            for (word, tops) in plane[start / 64..]
                .iter_mut()
                .zip(self.tops.as_chunks::<16>().0)
            {
                *word = 0;
                for first in (0..16).step_by(S::LANES) {
                    let bytes = simd.shift_left(simd.load(&tops[first..]), bit);
                    *word |= simd.top_bits_of_bytes(bytes) << (4 * first);
                }
            }
        }
    }

    /// Counts the collections by the digits that they need, where over [`LONGEST`] means abandoned.
    /// Gives their number, and that of the last digits, at most 64, which it has not used.
    #[inline(always)]
    pub(crate) fn collect(&mut self, counts: &mut [u64; 65]) -> (u64, usize) {
        for plane in self.planes.iter_mut() {
            for word in 0..WORDS {
                plane[WORDS + word] = plane[word] >> 4 | plane[word + 1] << 60;
            }
        }
        self.follow_guesses();
        let (mut at, mut collections) = (0, 0);
        for lane in 0..LANES {
            let end = ((lane + 1) * SEGMENT).min(BATCH - 64) as u32;
            let mut chain = &self.chains[..];
            while at < end {
                let behind = chain
                    .iter()
                    .take_while(|[starts, _]| starts[lane] < at)
                    .count();
                chain = &chain[behind..];
                if chain.first().is_some_and(|[starts, _]| starts[lane] == at) {
                    for [starts, needed] in
                        chain.iter().take_while(|[starts, _]| starts[lane] < end)
                    {
                        counts[needed[lane] as usize] += 1;
                        collections += 1;
                        at = after(starts[lane], needed[lane]);
                    }
                } else {
                    let [needed] = self.digits_needed([at]);
                    counts[needed as usize] += 1;
                    collections += 1;
                    at = after(at, needed);
                }
            }
        }
        (collections, BATCH - at as usize)
    }

    /// Follows a chain from the start of each segment, until all have left their segments.
    #[inline(always)]
    fn follow_guesses(&mut self) {
        let firsts: [u32; LANES] = std::array::from_fn(|lane| (lane * SEGMENT) as u32);
        let mut starts = firsts;
        self.chains.clear();
        while (0..LANES).fold(false, |any, lane| {
            any | (starts[lane] - firsts[lane] < SEGMENT as u32)
        }) {
            let needed = self.digits_needed(starts);
            self.chains.push([starts, needed]);
            for lane in 0..LANES {
                starts[lane] = after(starts[lane], needed[lane]);
            }
        }
    }

    /// How many digits from each start on hold all the digits; over [`LONGEST`] if so many do not.
    #[inline(always)]
    fn digits_needed<const N: usize>(&self, starts: [u32; N]) -> [u32; N] {
        let mut places = [0; N];
        for (place, start) in places.iter_mut().zip(starts) {
            *place = start % BATCH as u32 / 8 + (start & 4) * (2 * WORDS as u32);
        }
        let mut windows = [[0_u64; N]; BITS];
        for (lane, &place) in black_box(&places).iter().enumerate() {
            for (windows, plane) in windows.iter_mut().zip(self.planes.iter()) {
                let bytes = &cast_slice(plane)[place as usize % (16 * WORDS)..];
                windows[lane] = u64::from_le_bytes(*bytes.first_chunk().expect("a word follows"));
            }
        }
        // Keeps the loads above apart from the vector code below.
        let (windows, mut needed) = (black_box(&windows), [0; N]);
        for lane in 0..N {
            let mut positions = [u64::MAX; 16];
            for bit in 0..BITS {
                let window = windows[bit][lane] >> (starts[lane] % 4);
                for digit in 0..1 << bit {
                    positions[digit + (1 << bit)] = positions[digit] & window;
                    positions[digit] &= !window;
                }
            }
            let up_to_first = positions[..1 << BITS]
                .iter()
                .map(|&places| places ^ places.wrapping_sub(1));
            needed[lane] = up_to_first.fold(0, |all, one| all | one).count_ones();
        }
        needed
    }
}

/// Where the next collection starts.
#[inline(always)]
fn after(start: u32, needed: u32) -> u32 {
    start + needed.min(LONGEST as u32)
}
