//! Fixed points of morphisms that grow polynomially, such as 0→01, 1→12, 2→2.
//!
//! Their trees are up to 2^63 levels deep, and no small grammar holds them. But in such a morphism
//! a letter `a` that recurs has just one letter `b` in its image that leads back to it:
//! φ(a) = x b y. Following these heirs, φ^n(a) is φ^(n-1)(x) … heir … φ^(n-1)(y). The walk takes
//! the two flanks 2^i levels at a time, and halves them as it goes down.

use super::morphism::Morphism;

type Parikh = Vec<u64>;

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// A multiple of the length of every cycle of up to 10 letters.
const CYCLES: u64 = 2520;

#[derive(Clone, Copy, Debug)]
enum Piece {
    /// φ^level(letter).
    Image { letter: u8, level: u64 },
    /// What the first 2^span steps down from φ^level(letter) leave on one side of the heir.
    Flank {
        side: usize,
        letter: u8,
        level: u64,
        span: u32,
    },
}

/// What 2^i steps make of one letter.
#[derive(Clone, Debug)]
struct Leap {
    image: Parikh,
    /// The flanks of φ^(2^i)(letter), and the heir between them, if the letter recurs.
    flanks: [Parikh; 2],
    heir: u8,
}

#[derive(Clone, Debug)]
pub(super) struct PolynomialWalk {
    morphism: Morphism,
    /// Where each letter's heir stands in its image.
    heir_places: Vec<Option<usize>>,
    /// By i, then by letter.
    leaps: Vec<Vec<Leap>>,
    /// The pieces still to be read, the next one last.
    pending: Vec<Piece>,
}

impl PolynomialWalk {
    /// `None` if the morphism grows exponentially.
    pub(super) fn new(morphism: &Morphism) -> Option<Self> {
        let size = morphism.domain_size();
        let count = |word: &[u8]| -> Parikh {
            let occurrences = |a| word.iter().filter(|&&b| b == a).count() as u64;
            (0..size as u8).map(occurrences).collect()
        };
        let (mut heir_places, mut first) = (Vec::new(), Vec::new());
        for (letter, image) in (0..).zip(&morphism.0) {
            let leads_back = |&place: &usize| morphism.descendants(image[place]) >> letter & 1 == 1;
            let mut places = (0..image.len()).filter(leads_back);
            let place = places.next();
            if places.next().is_some() {
                return None;
            }
            heir_places.push(place);
            let (left, heir, right) = match place {
                Some(place) => (&image[..place], image[place], &image[place + 1..]),
                None => (&[][..], letter as u8, &[][..]),
            };
            first.push(Leap {
                image: count(image),
                flanks: [count(left), count(right)],
                heir,
            });
        }
        let leaps = std::iter::successors(Some(first), |leaps| Some(double(leaps)));
        Some(Self {
            morphism: morphism.clone(),
            heir_places,
            leaps: leaps.take(64).collect(),
            pending: vec![ROOT],
        })
    }

    pub(super) fn next_letter(&mut self) -> u8 {
        loop {
            match self.pending.pop().expect("the root is longer than 2^63") {
                Piece::Image { letter, level: 0 } => return letter,
                piece => self.split(piece),
            }
        }
    }

    /// Moves to the letter that covers `position`, where each letter `a` takes `widths[a]`
    /// positions, and gives the Parikh vector of the letters before it.
    pub(super) fn seek(&mut self, mut position: u64, widths: &[u64]) -> Parikh {
        let mut before = vec![0; widths.len()];
        self.pending = vec![ROOT];
        while let Some(piece) = self.pending.pop() {
            let parikh = self.parikh(piece);
            let spans = parikh
                .iter()
                .zip(widths)
                .map(|(&count, &width)| count.saturating_mul(width));
            let width = spans.fold(0, u64::saturating_add);
            if width <= position {
                position -= width;
                add_multiple(&mut before, 1, &parikh);
            } else if let Piece::Image { level: 0, .. } = piece {
                self.pending.push(piece);
                break;
            } else {
                self.split(piece);
            }
        }
        before
    }

    pub(super) fn state_bytes(&self) -> usize {
        self.pending.capacity() * size_of::<Piece>()
    }

    pub(super) fn table_bytes(&self) -> usize {
        let size = self.heir_places.len();
        self.leaps.len() * size * (size_of::<Leap>() + 3 * size * size_of::<u64>())
    }

    /// Puts the parts of `piece` in its place.
    fn split(&mut self, piece: Piece) {
        match piece {
            Piece::Image { letter, level } if self.heir_places[usize::from(letter)].is_none() => {
                self.push_images(letter, None, level - 1);
            }
            // With no flanks that last, the image only goes round with the cycle of the heirs.
            Piece::Image { letter, level }
                if level >= 2 * CYCLES
                    && self
                        .leap(4, letter)
                        .flanks
                        .iter()
                        .flatten()
                        .all(|&count| count == 0) =>
            {
                self.pending.push(Piece::Image {
                    letter,
                    level: CYCLES + level % CYCLES,
                });
            }
            Piece::Image { letter, level } => {
                let span = level.ilog2();
                let heir = self.leap(span, letter).heir;
                self.push_flank(RIGHT, letter, level, span);
                self.pending.push(Piece::Image {
                    letter: heir,
                    level: level - (1 << span),
                });
                self.push_flank(LEFT, letter, level, span);
            }
            Piece::Flank {
                side,
                letter,
                level,
                span: 0,
            } => self.push_images(letter, Some(side), level - 1),
            Piece::Flank {
                side,
                letter,
                level,
                span,
            } => {
                let span = span - 1;
                let (outer, inner) = (
                    (letter, level),
                    (self.leap(span, letter).heir, level - (1 << span)),
                );
                for (letter, level) in if side == LEFT {
                    [inner, outer]
                } else {
                    [outer, inner]
                } {
                    self.push_flank(side, letter, level, span);
                }
            }
        }
    }

    /// φ^level of the image of `letter`, or of one side of it.
    fn push_images(&mut self, letter: u8, side: Option<usize>, level: u64) {
        let image = &self.morphism.0[usize::from(letter)];
        let word = match (side, self.heir_places[usize::from(letter)]) {
            (Some(LEFT), Some(place)) => &image[..place],
            (Some(_), Some(place)) => &image[place + 1..],
            _ => image,
        };
        self.pending.extend(
            word.iter()
                .rev()
                .map(|&letter| Piece::Image { letter, level }),
        );
    }

    /// Leaves out a flank that is sure to be empty, since it may have 2^62 levels to walk.
    fn push_flank(&mut self, side: usize, letter: u8, level: u64, span: u32) {
        // A letter that is ever erased is erased within 2^4 steps.
        let is_erased = |a: u8| {
            level - (1 << span) >= 16 && self.leap(4, a).image.iter().all(|&count| count == 0)
        };
        let mut counts = (0..).zip(&self.leap(span, letter).flanks[side]);
        if !counts.all(|(a, &count)| count == 0 || is_erased(a)) {
            self.pending.push(Piece::Flank {
                side,
                letter,
                level,
                span,
            });
        }
    }

    fn leap(&self, span: u32, letter: u8) -> &Leap {
        &self.leaps[span as usize][usize::from(letter)]
    }

    fn parikh(&self, piece: Piece) -> Parikh {
        let (word, steps) = match piece {
            Piece::Image { letter, level } => {
                let alphabet = 0..self.heir_places.len() as u8;
                (alphabet.map(|a| u64::from(a == letter)).collect(), level)
            }
            Piece::Flank {
                side,
                letter,
                level,
                span,
            } => (
                self.leap(span, letter).flanks[side].clone(),
                level - (1 << span),
            ),
        };
        let spans = (0..64).filter(|span| steps >> span & 1 == 1);
        spans.fold(word, |word, span| apply(&self.leaps[span], &word))
    }
}

/// Each step adds a letter or more.
const ROOT: Piece = Piece::Image {
    letter: 0,
    level: 1 << 63,
};

fn double(leaps: &[Leap]) -> Vec<Leap> {
    let twice = |first: &Leap| {
        let second = &leaps[usize::from(first.heir)];
        let flank = |side: usize| {
            let mut flank = apply(leaps, &first.flanks[side]);
            add_multiple(&mut flank, 1, &second.flanks[side]);
            flank
        };
        Leap {
            image: apply(leaps, &first.image),
            flanks: [flank(LEFT), flank(RIGHT)],
            heir: second.heir,
        }
    };
    leaps.iter().map(twice).collect()
}

fn apply(leaps: &[Leap], word: &[u64]) -> Parikh {
    let mut image = vec![0; word.len()];
    for (&count, leap) in word.iter().zip(leaps) {
        add_multiple(&mut image, count, &leap.image);
    }
    image
}

/// Saturates, as counts in a grammar do.
pub(super) fn add_multiple(total: &mut [u64], times: u64, parikh: &[u64]) {
    for (total, count) in total.iter_mut().zip(parikh) {
        *total = total.saturating_add(count.saturating_mul(times));
    }
}
