//! The shortest distances so far, and the radius beyond which no other matters.

use super::Wanted;

/// Why a search ends early.
pub(super) enum EarlyEnd {
    /// The list is full of zeros, so nothing can improve it.
    Settled,
    /// The points are clustered, and a search from this shorter radius would cut them finer.
    TooWide(u32),
}

pub(super) struct Shortlist {
    distances: Vec<u32>,
    wanted: Wanted,
    /// The length at which the list is next pruned.
    crowded: usize,
    radius: u32,
    /// The radius of a ball with a sixteenth of the first one's volume.
    much_shorter: u32,
}

impl Shortlist {
    /// A list for those of the wanted distances that are at most `radius`, in `t` dimensions.
    pub(super) fn new(radius: u32, wanted: Wanted, t: usize) -> Self {
        Self {
            distances: Vec::new(),
            wanted,
            crowded: 2 * wanted.fewest,
            radius,
            much_shorter: (f64::from(radius) * (-4.0 / t as f64).exp2()) as u32,
        }
    }

    /// An empty list that starts from the present radius.
    pub(super) fn fresh(&self, t: usize) -> Self {
        Self::new(self.radius, self.wanted, t)
    }

    /// The longest distance that could still enter.
    pub(super) fn radius(&self) -> u32 {
        self.radius
    }

    /// Whether more pairs are within the wanted radius than can be listed.
    pub(super) fn is_full(&self) -> bool {
        self.radius < self.wanted.radius
    }

    /// Halts if the radius has shrunk so far that it pays to start again.
    pub(super) fn check_radius(&self) -> Result<(), EarlyEnd> {
        // The list may hold distances that are one too long to enter now.
        match self.radius.saturating_add(1) {
            radius if radius < self.much_shorter => Err(EarlyEnd::TooWide(radius)),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, distance: u32) -> Result<(), EarlyEnd> {
        if distance <= self.radius {
            self.distances.push(distance);
            if self.distances.len() == self.crowded {
                return self.prune();
            }
        }
        Ok(())
    }

    fn prune(&mut self) -> Result<(), EarlyEnd> {
        self.wanted.select(&mut self.distances);
        let longest = self.distances[self.distances.len() - 1];
        self.radius = if self.distances.len() == self.wanted.most {
            longest.checked_sub(1).ok_or(EarlyEnd::Settled)?
        } else {
            longest
                .saturating_sub(1)
                .max(self.wanted.radius)
                .min(self.radius)
        };
        self.crowded = 2 * self.distances.len();
        Ok(())
    }

    pub(super) fn into_distances(self) -> Vec<u32> {
        self.distances
    }
}
