//! Long-range dependence among Hamming weights, at every doubling of the block size.
//!
//! A block's sign says whether it has more ones than zeros; its first bit breaks a tie, so the
//! signs of one size are exactly fair and independent. A term is the sum, over all overlapping
//! windows of `WINDOW` blocks, of the product of some of the signs, the newest among them. Each
//! is a sum of independent fair signs, and no two of one size are correlated. Above the first
//! size, only terms too long for a window of the size below are kept. Then no two terms at all
//! are correlated, and their squares add up to independent chi-square variables.

use super::checkpoint::{CheckpointError, Reader, Writer};
use super::tails::Squares;
use super::tally::Tally;
use super::{GRAIN_BYTES, Grain};

const WINDOW: u32 = 12;
const PATTERNS: usize = 1 << WINDOW;
/// The fewest blocks from one end of a term to the other that the size below cannot reach across.
const MIN_SPAN: u32 = WINDOW / 2 + 2;

/// The bits in a block of level 0. Each level doubles them.
const FIRST_BITS: u64 = 32;
const GRAIN_BLOCKS: usize = 8 * GRAIN_BYTES / FIRST_BITS as usize;
/// The levels whose blocks are smaller than a grain. Any thread can count these.
const NEAR_LEVELS: usize = GRAIN_BLOCKS.ilog2() as usize;
/// The near levels take this many grains at a time, so that even the last has a loop to run.
const PASS_GRAINS: usize = 8;

/// The blocks that a level needs for a statistic.
const MIN_BLOCKS: u64 = 1 << 14;

/// The patterns of signs among the blocks of one size.
///
/// A block is known by its key: twice its weight, plus its first bit. The key exceeds the size
/// of the block exactly when the sign is plus.
#[derive(Clone)]
struct Level {
    /// The latest signs, the newest in bit 0. Minus signs come before the stream.
    window: u16,
    tally: Tally<PATTERNS>,
}

impl Level {
    fn new() -> Self {
        Self {
            window: 0,
            tally: Tally::new(),
        }
    }

    #[inline(always)]
    fn record(&mut self, signs: impl Iterator<Item = bool>, cells: &mut [u16]) {
        let mut window = self.window;
        for (cell, sign) in cells.iter_mut().zip(signs) {
            window = window.wrapping_add(window) + u16::from(sign);
            *cell = window;
        }
        self.window = window % PATTERNS as u16;
        self.tally.count(cells);
    }

    /// The squared terms of `min_span` blocks or more, grouped by how many signs they involve.
    fn groups(&self, min_span: u32) -> Vec<Squares> {
        let mut terms: Vec<_> = self.tally.counts().map(|count| count as i64).collect();
        let blocks = terms.iter().sum::<i64>() as f64;
        walsh_transform(&mut terms);
        let mut groups = vec![Squares::default(); WINDOW as usize + 1];
        for mask in (1 << (min_span - 1) | 1..PATTERNS).step_by(2) {
            let order = mask.count_ones() as usize;
            groups[order.clamp(3, 9)].push((terms[mask] as f64).powi(2) / blocks);
        }
        groups.retain(|group| group.terms() > 0);
        groups
    }
}

#[derive(Clone)]
pub(super) struct LongRange {
    /// The near levels, then a far one for each size of which a whole block has been read.
    levels: Vec<Level>,
    /// For each far level, the key of a block that waits for its right-hand neighbour.
    waiting: Vec<Option<u64>>,
    /// The keys of the grains that the far levels have yet to see.
    unsettled: Vec<u16>,
}

impl LongRange {
    pub(super) fn new() -> Self {
        Self {
            levels: vec![Level::new(); NEAR_LEVELS],
            waiting: Vec::new(),
            unsettled: Vec::new(),
        }
    }

    /// Counts the near levels, and leaves the far ones to [`settle`](Self::settle).
    #[inline(always)]
    pub(super) fn record(&mut self, grains: &[Grain]) {
        let mut buffers = [[0_u16; PASS_GRAINS * GRAIN_BLOCKS]; 3];
        let [mut keys, mut joined, cells] = buffers.each_mut();
        for pass in grains.chunks(PASS_GRAINS) {
            let mut blocks = pass.len() * GRAIN_BLOCKS;
            for (key, &bytes) in keys.iter_mut().zip(pass.as_flattened().as_chunks().0) {
                let block = u32::from_le_bytes(bytes);
                *key = (2 * block.count_ones() + (block & 1)) as u16;
            }
            for (index, level) in self.levels[..NEAR_LEVELS].iter_mut().enumerate() {
                let bits = (FIRST_BITS << index) as u16;
                let signs = keys[..blocks].iter().map(|&key| key > bits);
                level.record(signs, &mut cells[..blocks]);
                for (key, [left, right]) in joined.iter_mut().zip(keys[..blocks].as_chunks().0) {
                    *key = left + (right & !1);
                }
                std::mem::swap(&mut keys, &mut joined);
                blocks /= 2;
            }
            self.unsettled.extend(&keys[..blocks]);
        }
    }

    /// Counts the far levels, which must see every grain of the run in order.
    pub(super) fn settle(&mut self) {
        for grain in std::mem::take(&mut self.unsettled) {
            let mut key = u64::from(grain);
            for far in 0.. {
                if far == self.waiting.len() {
                    self.levels.push(Level::new());
                    self.waiting.push(None);
                }
                let sign = key > FIRST_BITS << (NEAR_LEVELS + far);
                self.levels[NEAR_LEVELS + far].record([sign].into_iter(), &mut [0]);
                let Some(left) = self.waiting[far].take() else {
                    self.waiting[far] = Some(key);
                    break;
                };
                key = left + (key & !1);
            }
        }
    }

    /// Keeps the near levels' memory of a stream that was never settled, and drops the counts.
    pub(super) fn restart(&mut self) {
        self.levels.iter_mut().for_each(|level| level.tally.clear());
        self.unsettled.clear();
    }

    /// Adds the stretch that follows this one, and which was never settled.
    pub(super) fn append(&mut self, next: Self) {
        for (level, next) in self.levels.iter_mut().zip(next.levels) {
            level.window = next.window;
            level.tally.add(&next.tally);
        }
        self.unsettled.extend(next.unsettled);
    }

    /// The squared terms, grouped by level and by order. Empty if data are too few.
    pub(super) fn groups(&self) -> Vec<Squares> {
        let has_data = |level: &&Level| level.tally.counts().sum::<u64>() >= MIN_BLOCKS;
        let levels = self.levels.iter().take_while(has_data).enumerate();
        levels
            .flat_map(|(index, level)| level.groups(if index == 0 { 1 } else { MIN_SPAN }))
            .collect()
    }

    pub(super) fn save(&self, out: &mut Writer) {
        for level in &self.levels {
            out.number(level.window.into());
            level.tally.save(PATTERNS, out);
        }
        self.waiting
            .iter()
            .flatten()
            .for_each(|&key| out.number(key));
    }

    pub(super) fn load(bytes: u64, input: &mut Reader) -> Result<Self, CheckpointError> {
        let grains = bytes / GRAIN_BYTES as u64;
        let far_levels = (u64::BITS - grains.leading_zeros()) as usize;
        let levels = (0..NEAR_LEVELS + far_levels).map(|index| {
            let window = input.at_most(PATTERNS as u64 - 1)? as u16;
            let tally = Tally::load(PATTERNS, (grains * GRAIN_BLOCKS as u64) >> index, input)?;
            Ok(Level { window, tally })
        });
        let levels = levels.collect::<Result<_, _>>()?;
        let waiting = (0..far_levels).map(|far| {
            let greatest_key = 2 * (FIRST_BITS << (NEAR_LEVELS + far)) + 1;
            let waits = grains >> far & 1 == 1;
            waits.then(|| input.at_most(greatest_key)).transpose()
        });
        Ok(Self {
            levels,
            waiting: waiting.collect::<Result<_, _>>()?,
            unsettled: Vec::new(),
        })
    }
}

/// Turns counts into terms, up to sign: an index then names the blocks that are multiplied.
fn walsh_transform(table: &mut [i64]) {
    for stride in (0..WINDOW).map(|bit| 1 << bit) {
        for block in table.chunks_exact_mut(2 * stride) {
            let (minus, plus) = block.split_at_mut(stride);
            for (minus, plus) in minus.iter_mut().zip(plus) {
                (*minus, *plus) = (*minus + *plus, *minus - *plus);
            }
        }
    }
}
