//! Streams whose faults only the tests on bits see.

use crate::battery::testu01::comparison::Specimen;

/// Marsaglia's xorshift on 64 bits: each bit obeys a linear recurrence of that order over GF(2).
pub(crate) const XORSHIFT: Specimen = Specimen {
    name: "xorshift",
    next: |state| {
        *state ^= *state << 13;
        *state ^= *state >> 7;
        *state ^= *state << 17;
        (*state >> 32) as u32
    },
};
