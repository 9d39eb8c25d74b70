//! Sturmian words as codings of rotations, in exact arithmetic.
//!
//! Letter n is ⌊(n + 1)α + ρ⌋ - ⌊nα + ρ⌋. For a convergent p/q of α and 0 ≤ k < q, ⌊kα⌋ equals
//! ⌊kp/q⌋. So with ρ = s/t and q > 2^64 t, the first 2^63 letters are those of the rotation by
//! p/q, and Euclid's algorithm on p and q gives their grammar.

use super::grammar::{Grammar, Symbol};

/// Keeps the convergent within 128 bits, as a limit on partial quotients and on the intercept's
/// denominator.
pub(super) const MAX_TERM: u64 = 1 << 31;

/// The slope α = [0; start…, period…, period…, …] and the intercept ρ.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rotation {
    pub(super) start: Vec<u64>,
    pub(super) period: Vec<u64>,
    /// A fraction in [0, 1). With none, ρ = α: the characteristic word.
    pub(super) intercept: Option<(u64, u64)>,
}

impl Rotation {
    /// (p, q, r) such that letter n is ⌊((n + 1)p + r)/q⌋ - ⌊(np + r)/q⌋.
    fn as_fractions(&self) -> (u128, u128, u128) {
        let (s, t) = self.intercept.unwrap_or((0, 1));
        let (s, t) = (u128::from(s), u128::from(t));
        let ((mut p0, mut q0), (mut p, mut q)) = ((1, 0), (0, 1));
        for &term in self.start.iter().chain(self.period.iter().cycle()) {
            if q > t << 64 {
                break;
            }
            (p0, p) = (p, u128::from(term) * p + p0);
            (q0, q) = (q, u128::from(term) * q + q0);
        }
        match self.intercept {
            Some(_) => (p, q, s * (q / t) + s * (q % t) / t),
            None => (p, q, p),
        }
    }

    pub(super) fn derive(&self, grammar: &mut Grammar, zero: Symbol, one: Symbol) -> Symbol {
        let (mut p, q, r) = self.as_fractions();
        let mut q = q - p;
        let leading_ones = grammar.power(one, r / q);
        let mut prefix = grammar.concat([leading_ones, zero]);
        let mut r = r % q;
        // What follows the prefix is the line y = (px + r)/q cut by the grid: `rise` where it
        // crosses a whole y, `run` at each whole x. Each round shears it, then swaps the axes.
        let (mut rise, mut run) = (one, zero);
        while !grammar.is_long_enough(prefix) {
            let rises = grammar.power(rise, p / q);
            run = grammar.concat([rises, run]);
            p %= q;
            if p == 0 {
                // The period of the rotation is complete, and longer than 2^64.
                return grammar.concat([prefix, run]);
            }
            let runs = grammar.power(run, (q - r - 1) / p);
            prefix = grammar.concat([prefix, runs, rise]);
            (p, q, r) = (q, p, (q - r - 1) % p);
            (rise, run) = (run, rise);
        }
        prefix
    }
}
