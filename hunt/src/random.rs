//! Seeded random numbers (SplitMix64), so that a seed names the same program on every machine.

use std::ops::RangeInclusive;

/// A stream of random choices.
#[derive(Clone, Debug)]
pub struct Random {
    state: u64,
    /// The base of a few seeds that [`Generator::perhaps_again`] uses again and again.
    theme: u64,
}

impl Random {
    /// The stream for that seed.
    pub fn new(seed: u64) -> Random {
        let mut random = Random { state: seed, theme: seed >> 1 };
        Random { state: random.bits(), ..random }
    }

    /// Any 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// An index into something of that length.
    pub fn below(&mut self, length: usize) -> usize {
        (self.bits() % length as u64) as usize
    }

    /// A number in the range.
    pub fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below((range.end() - range.start() + 1) as usize) as i64
    }

    /// True that many times in a hundred.
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// One of the choices, of which there must be some.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// One of the choices, if there are any.
    pub(crate) fn choose<T: Clone>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let choices: Vec<T> = choices.into_iter().collect();
        (!choices.is_empty()).then(|| self.pick(&choices))
    }

    /// One of the choices, each as likely as its weight.
    pub(crate) fn weighted<T: Clone>(&mut self, choices: &[(usize, T)]) -> T {
        let mut left = self.below(choices.iter().map(|(weight, _)| weight).sum());
        let chosen = choices.iter().find(|(weight, _)| {
            let found = left < *weight;
            left = left.saturating_sub(*weight);
            found
        });
        chosen.expect("the weights add up").1.clone()
    }

    /// An integer of that width, most often a small one or one at which arithmetic changes its behaviour.
    pub(crate) fn integer(&mut self, width: u32) -> i64 {
        let power = 1i64 << self.below(width as usize);
        match self.below(12) {
            0..=2 => self.within(-1..=2),
            3..=6 => self.within(-4..=20),
            7 => power,
            8 => power.wrapping_add(self.within(-1..=1)).wrapping_mul(self.pick(&[1, -1])),
            9 => (-1i64 << (width - 1)).wrapping_add(self.within(-2..=1)),
            10 => self.within(-300..=300),
            _ => self.bits() as i64,
        }
    }
}

/// Something that builds a program at random, and repeats itself so that there is redundancy to remove.
pub(crate) trait Generator: Sized {
    /// How many times in a hundred it repeats itself.
    const REPETITION: usize;

    fn random(&mut self) -> &mut Random;

    /// Builds something that may be the same as what some other call builds.
    fn perhaps_again<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let random = self.random();
        let theme = random.theme;
        let seed =
            if random.percent(Self::REPETITION) { theme + random.below(4) as u64 } else { random.bits() };
        let outer = std::mem::replace(random, Random { theme, ..Random::new(seed) });
        let built = build(self);
        *self.random() = outer;
        built
    }
}
