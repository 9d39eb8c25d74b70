//! A bit for each value, set where it meets a condition.

/// Sets bit `i % 64` of `marks[i / 64]` where `marked(left[i], right[i])`, and clears the rest.
#[inline(always)]
pub(crate) fn mark_pairs(
    left: &[u32],
    right: &[u32],
    marks: &mut Vec<u64>,
    marked: impl Fn(u32, u32) -> bool,
) {
    assert_eq!(left.len(), right.len());
    marks.resize(left.len().div_ceil(64), 0);
    let (left, left_rest) = left.as_chunks::<64>();
    let (right, right_rest) = right.as_chunks::<64>();
    for ((word, left), right) in marks.iter_mut().zip(left).zip(right) {
        let mut flags = [0; 64];
        for i in 0..64 {
            flags[i] = if marked(left[i], right[i]) { 0xff } else { 0 };
        }
        *word = pack(&flags);
    }
    if let Some(word) = marks.get_mut(left.len()) {
        let mut flags = [0; 64];
        for ((flag, &left), &right) in flags.iter_mut().zip(left_rest).zip(right_rest) {
            *flag = if marked(left, right) { 0xff } else { 0 };
        }
        *word = pack(&flags);
    }
}

/// Marks the values in which all of `bits` are 0.
#[inline(always)]
pub(crate) fn mark_clear(values: &[u32], bits: u32, marks: &mut Vec<u64>) {
    mark_pairs(values, values, marks, |value, _| value & bits == 0);
}

/// The top bit of each of 16, 32, 48 or 64 bytes.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn pack<const N: usize>(flags: &[u8; N]) -> u64 {
    let mut word = 0;
    for (i, &quarter) in flags.as_chunks::<16>().0.iter().enumerate() {
        // SAFETY: every x86-64 processor has SSE2.
        let bits = unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(quarter)) };
        word |= u64::from(bits as u16) << (16 * i);
    }
    word
}

/// The top bit of each of 16, 32, 48 or 64 bytes.
#[cfg(target_arch = "aarch64")]
#[inline(always)]
pub(crate) fn pack<const N: usize>(flags: &[u8; N]) -> u64 {
    let mut quarters = [[0; 16]; 4];
    quarters.as_flattened_mut()[..N].copy_from_slice(flags);
    crate::simd::Neon::top_bits(quarters)
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) use pack_by_multiplying as pack;

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[inline(always)]
pub(crate) fn pack_by_multiplying<const N: usize>(flags: &[u8; N]) -> u64 {
    let mut word = 0;
    for (i, &eighth) in flags.as_chunks::<8>().0.iter().enumerate() {
        let tops = u64::from_le_bytes(eighth) & 0x8080_8080_8080_8080;
        word |= tops.wrapping_mul(0x0002_0408_1020_4081) >> 56 << (8 * i);
    }
    word
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::properties::seeded(100))]

        #[test]
        fn both_ways_of_packing_keep_the_order(word: u64) {
            let flags: [u8; 64] = std::array::from_fn(|i| 0xff * (word >> i & 1) as u8);
            prop_assert_eq!(pack(&flags), word);
            prop_assert_eq!(pack::<32>(flags.first_chunk().unwrap()), word & 0xffff_ffff);
            prop_assert_eq!(pack_by_multiplying(&flags), word);
        }
    }
}
