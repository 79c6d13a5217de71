//! The settings of the model, and those of the programs that are known to write deflate.

use super::deflate::{LONGEST, SHORTEST, WINDOW};
use super::numbers::{put_number, take_number};
use crate::format::Damage;

/// The most sources that one search tries. It bounds the model's work.
pub const MOST_TRIES: usize = 4096;
pub const MOST_HASH_BITS: usize = 17;

/// Whose way of searching is followed. Above all they differ in how the bytes at a position choose its chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hashing {
    /// Three bytes, shifted and joined, as in zlib.
    Shifts,
    /// Four bytes, multiplied as in Go.
    Go,
    /// Four bytes, multiplied as in Chromium's zlib, which Node has.
    Chromium,
    /// Four bytes, multiplied, and a table without chains for three. A match is put off by its length and its distance.
    Libdeflate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    pub hashing: Hashing,
    pub hash_bits: usize,
    /// Whether a match is taken without a look at the next position.
    pub greedy: bool,
    /// Whether the first byte is no source: to zlib, position 0 means none.
    pub skips_first: bool,
    /// To beat a match of this length, a quarter of the tries are made.
    pub good: usize,
    /// A match of this length is not put off. If greedy, the inside of a longer one is not entered in the chains.
    pub lazy: usize,
    /// A match of this length ends a search.
    pub nice: usize,
    pub tries: usize,
    pub farthest: usize,
    pub shortest: usize,
    /// The farthest that a match of the shortest length may be.
    pub near: usize,
}

/// `good`, `lazy`, `nice` and `tries` at zlib's levels from 1 to 9.
const ZLIB_LEVELS: [[usize; 4]; 9] = [
    [4, 4, 8, 4],
    [4, 5, 16, 8],
    [4, 6, 32, 32],
    [4, 4, 16, 16],
    [8, 16, 32, 32],
    [8, 16, 128, 128],
    [8, 32, 128, 256],
    [32, 128, 258, 1024],
    [32, 258, 258, 4096],
];
/// The levels, the most used first.
const LEVELS: [usize; 9] = [6, 9, 1, 5, 4, 7, 8, 2, 3];
/// `greedy`, `nice` and `tries` at libdeflate's levels from 1 to 9. The first and the last two are only close.
const LIBDEFLATE_LEVELS: [(bool, usize, usize); 9] = [
    (true, 32, 2),
    (true, 10, 6),
    (true, 14, 12),
    (true, 30, 16),
    (false, 30, 16),
    (false, 65, 35),
    (false, 130, 100),
    (false, 258, 300),
    (false, 258, 600),
];
/// zlib keeps this much of its window for the bytes ahead.
const ZLIB_MARGIN: usize = 262;
const NEVER: usize = LONGEST + 1;

impl Settings {
    pub const USUAL: Self = Self::zlib(6);

    const fn zlib(level: usize) -> Self {
        let ([good, lazy, nice, tries], greedy) = (ZLIB_LEVELS[level - 1], level <= 3);
        let (farthest, near) = (WINDOW - ZLIB_MARGIN, if greedy { WINDOW } else { 4096 });
        let (hashing, hash_bits, shortest) = (Hashing::Shifts, 15, SHORTEST);
        Self { hashing, hash_bits, greedy, skips_first: true, good, lazy, nice, tries, farthest, shortest, near }
    }

    fn chromium(level: usize) -> Self {
        Self { hashing: Hashing::Chromium, shortest: 4, near: WINDOW, ..Self::zlib(level) }
    }

    fn go(level: usize) -> Self {
        let (hashing, hash_bits, farthest) = (Hashing::Go, MOST_HASH_BITS, WINDOW);
        Self {
            hashing,
            hash_bits,
            skips_first: false,
            good: NEVER,
            farthest,
            shortest: 4,
            near: 4096,
            ..Self::zlib(level)
        }
    }

    fn libdeflate((greedy, nice, tries): (bool, usize, usize)) -> Self {
        let (lazy, near) = if greedy { (LONGEST, 4096) } else { (nice, 8192) };
        let (hashing, hash_bits, farthest) = (Hashing::Libdeflate, 16, WINDOW - 1);
        Self { hashing, hash_bits, greedy, lazy, nice, tries, farthest, near, ..Self::USUAL }
    }

    /// The settings of the known writers at each of their levels.
    pub fn of_writers() -> impl Iterator<Item = Self> {
        let only_literals = Self { tries: 0, ..Self::USUAL };
        let only_runs = Self { skips_first: false, lazy: LONGEST, farthest: 1, ..Self::zlib(1) };
        let levels = LEVELS.into_iter().flat_map(|level| [Self::zlib(level), Self::chromium(level), Self::go(level)]);
        levels.chain(LIBDEFLATE_LEVELS.map(Self::libdeflate)).chain([only_literals, only_runs])
    }

    /// These settings at each of zlib's memory levels, if they are zlib's.
    pub fn by_memory_level(self) -> impl Iterator<Item = Self> {
        (8..=16).rev().map(move |hash_bits| Self { hash_bits, ..self }).filter(|it| it.hashing == Hashing::Shifts)
    }

    /// These settings in the smallest of zlib's windows that holds a match from `distance`.
    pub fn reaching(self, distance: usize) -> Self {
        let window = (distance + ZLIB_MARGIN).next_power_of_two();
        if window < WINDOW { Self { farthest: self.farthest.min(window - ZLIB_MARGIN), ..self } } else { self }
    }

    /// These settings without matches below `shortest`, as under zlib's filtered strategy, or for libdeflate on few letters.
    pub fn filtered(self, shortest: usize) -> Self {
        if shortest > self.shortest { Self { shortest, near: WINDOW, ..self } } else { self }
    }

    /// Whether some positions are not entered in the chains.
    pub fn leaves_out(&self) -> bool {
        self.greedy && self.lazy < LONGEST
    }

    pub fn write(&self, script: &mut Vec<u8>) {
        let Self { hashing, hash_bits, greedy, skips_first, good, lazy, nice, tries, farthest, shortest, near } = *self;
        let manner = (hashing as usize) << 2 | usize::from(skips_first) << 1 | usize::from(greedy);
        for number in [manner, hash_bits, good, lazy, nice, tries, farthest, shortest, near] {
            put_number(script, number);
        }
    }

    pub fn read(script: &mut &[u8]) -> Result<Self, Damage> {
        let manner = take_number(script, "manner of a deflate writer", 15)?;
        Ok(Self {
            hashing: [Hashing::Shifts, Hashing::Go, Hashing::Chromium, Hashing::Libdeflate][manner >> 2],
            greedy: manner & 1 != 0,
            skips_first: manner & 2 != 0,
            hash_bits: take_number(script, "width of a deflate writer's hash", MOST_HASH_BITS)?,
            good: take_number(script, "good length of a deflate writer", NEVER)?,
            lazy: take_number(script, "lazy length of a deflate writer", NEVER)?,
            nice: take_number(script, "nice length of a deflate writer", NEVER)?,
            tries: take_number(script, "number of a deflate writer's tries", MOST_TRIES)?,
            farthest: take_number(script, "farthest distance of a deflate writer", WINDOW)?,
            shortest: take_number(script, "shortest length of a deflate writer", NEVER)?,
            near: take_number(script, "near distance of a deflate writer", WINDOW)?,
        })
    }
}
