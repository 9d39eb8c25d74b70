//! A set of bits of a value, in words.

use super::Width;

/// Such as `bit 0` or `bits 0, 3 and 24 to 31`, for a mask over 64 bits of values of `width`.
pub(crate) fn name_bits(mask: u64, width: Width) -> String {
    let width = width.bits();
    let is_set = |bit: &u32| {
        (*bit..64)
            .step_by(width as usize)
            .any(|place| mask >> place & 1 == 1)
    };
    let bits = Vec::from_iter((0..width).filter(is_set));
    let name_run = |run: &[u32]| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => Vec::from_iter(run.iter().map(u32::to_string)),
    };
    let runs = Vec::from_iter(bits.chunk_by(|a, b| a + 1 == *b).flat_map(name_run));
    match &runs[..] {
        [only] if bits.len() == 1 => format!("bit {only}"),
        [only] if bits.len() < width as usize => format!("bits {only}"),
        [] | [_] => "all bits".into(),
        [others @ .., last] => format!("bits {} and {last}", others.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_is_folded_to_one_value() {
        let cases = [
            (1 << 32, Width::Bits32, "bit 0"),
            (1 << 32, Width::Bits64, "bit 32"),
            (0xff << 56, Width::Bits32, "bits 24 to 31"),
            (0xff << 56, Width::Bits8, "all bits"),
            (0x0001_0002, Width::Bits16, "bits 0 and 1"),
            (0xff00_0009, Width::Bits32, "bits 0, 3 and 24 to 31"),
            (u64::MAX, Width::Bits64, "all bits"),
        ];
        for (mask, width, name) in cases {
            assert_eq!(name_bits(mask, width), name);
        }
    }
}
