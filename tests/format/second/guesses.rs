//! format-inflate.md, "Tokens".

use std::collections::HashMap;

use super::packet::number;
use super::{Result, must};
use crate::features::Features;

/// A length and a distance.
pub type Token = (usize, usize);
const LITERAL: Token = (1, 0);

pub struct Guesses<'a> {
    text: &'a [u8],
    greedy: bool,
    skip: usize,
    hashing: usize,
    /// `bits`, `good`, `lazy`, `nice`, `tries`, `farthest`, `shortest` and `near`.
    numbers: [usize; 8],
    /// The positions with each hash, and with each hash of three bytes.
    positions: [HashMap<u32, Vec<usize>>; 2],
    left_out: Vec<bool>,
    pub p: usize,
    m: usize,
    floor: usize,
    found: Token,
    next: Token,
    wrong: &'a [u8],
    right: Option<usize>,
}

impl<'a> Guesses<'a> {
    /// Reads the script up to the context.
    pub fn start(text: &'a [u8], script: &mut &[u8], seen: &mut Features) -> Result<Self> {
        let (manner, mut numbers) = (number(script, 15)?, [17, 259, 259, 259, 4096, 32768, 259, 32768]);
        for limit in &mut numbers {
            *limit = number(script, *limit)?;
        }
        let (p, skip) = (number(script, text.len().min(32768))?, manner / 2 % 2);
        seen.note("hashing, twice, plus greedy", manner / 4 * 2 + manner % 2);
        seen.note("part with context, and greedy", if p > 0 { 1 + manner % 2 } else { 0 });
        let mut guesses = Self {
            text,
            greedy: manner % 2 == 1,
            skip,
            hashing: manner / 4,
            numbers,
            positions: Default::default(),
            left_out: vec![false; text.len()],
            p,
            m: 0,
            floor: skip,
            found: LITERAL,
            next: LITERAL,
            wrong: &[],
            right: None,
        };
        for at in 0..text.len() {
            for (list, hash) in guesses.hashes(at).into_iter().flatten().enumerate() {
                guesses.positions[list].entry(hash).or_default().push(at);
            }
        }
        Ok(guesses)
    }

    pub fn set_wrong(&mut self, wrong: &'a [u8]) -> Result<()> {
        self.wrong = wrong;
        self.right = if wrong.is_empty() { None } else { Some(number(&mut self.wrong, usize::MAX)?) };
        Ok(())
    }

    pub fn are_used_up(&self) -> bool {
        self.right.is_none()
    }

    pub fn forget(&mut self) {
        (self.floor, self.next) = (self.p + self.skip, LITERAL);
    }

    pub fn catch_up(&mut self) {
        let end = self.p;
        if self.m < end {
            self.p = self.m;
            if end - self.p > 32768 {
                (self.p, self.floor) = (end - 32768, self.floor.max(end - 32768));
            }
            while self.greedy && self.p < end {
                let length = self.guess().0;
                self.advance(length.min(end - self.p));
            }
            (self.p, self.m, self.next) = (end, end, LITERAL);
        }
    }

    pub fn token(&mut self, seen: &mut Features) -> Result<Token> {
        let mut token = self.guess();
        if self.right == Some(0) {
            token = self.true_token(seen)?;
            self.set_wrong(self.wrong)?;
        } else {
            self.right = self.right.map(|right| right - 1);
        }
        self.advance(token.0);
        Ok(token)
    }

    fn true_token(&mut self, seen: &mut Features) -> Result<Token> {
        let first = number(&mut self.wrong, 257)?;
        seen.note("first number of a true token", first.min(2));
        if first == 0 {
            return Ok(LITERAL);
        }
        let (length, p) = (if first == 1 { self.found.0 } else { first + 1 }, self.p);
        must(length >= 3 && p + length <= self.text.len(), "a match is at least 3 long, and ends within the text")?;
        let s = number(&mut self.wrong, 31 + p.min(32768))?;
        seen.note("source by its number", s < 32);
        let is_true = |source: &usize| self.text[*source..][..length] == self.text[p..][..length];
        let source = match s {
            32.. => Some(p - (s - 31)).filter(is_true),
            _ => self.chain(p, 0).take(4096).filter(is_true).nth(s),
        };
        Ok((length, p - source.ok_or("a match is true")?))
    }

    fn guess(&mut self) -> Token {
        let [_, good, lazy, _, tries, ..] = self.numbers;
        let found = if self.next == LITERAL { self.search(self.p, 2, tries) } else { self.next };
        (self.found, self.next) = (found, LITERAL);
        if found != LITERAL && !self.greedy && found.0 < lazy {
            if self.hashing != 3 {
                self.next = self.search(self.p + 1, found.0, if found.0 >= good { tries / 4 } else { tries });
            } else {
                let worth = |(length, distance): Token| 4 * length as i64 - i64::from(distance.ilog2());
                self.next = self.search(self.p + 1, found.0 - 1, tries / 2);
                if self.next != LITERAL && worth(self.next) <= worth(found) + 2 {
                    self.next = LITERAL;
                }
            }
        }
        if self.next == LITERAL { found } else { LITERAL }
    }

    fn advance(&mut self, length: usize) {
        if length > 1 {
            self.next = LITERAL;
            if self.greedy && length > self.numbers[2] {
                self.left_out[self.p + 1..self.p + length].fill(true);
            }
        }
        self.p += length;
        self.m = self.p;
    }

    fn search(&self, at: usize, mut length: usize, count: usize) -> Token {
        let [_, _, _, nice, _, _, shortest, near] = self.numbers;
        let common = |source: usize| {
            self.text[at..].iter().zip(&self.text[source..]).take(258).take_while(|(a, b)| a == b).count()
        };
        let mut distance = 0;
        if let Some(triple) = self.chain(at, 1).next().filter(|&it| self.hashing == 3 && length == 2 && common(it) >= 3)
        {
            (length, distance) = (3, at - triple);
        }
        for source in self.chain(at, 0).take(count) {
            if common(source) > length {
                (length, distance) = (common(source), at - source);
                if length >= nice {
                    break;
                }
            }
        }
        let is_dropped = distance == 0 || length < shortest || (length == shortest && distance > near);
        if is_dropped { LITERAL } else { (length, distance) }
    }

    /// List 0 is by the hash, and list 1 by that of three bytes.
    fn chain(&self, at: usize, list: usize) -> impl Iterator<Item = usize> {
        let same = self.hashes(at).map_or(&[][..], |hashes| &self.positions[list][&hashes[list]]);
        let before = same[..same.partition_point(|&source| source < at)].iter().rev().copied();
        let within = before.take_while(move |&source| source >= self.floor && at - source <= self.numbers[5]);
        within.filter(|&source| !self.left_out[source])
    }

    fn hashes(&self, at: usize) -> Option<[u32; 2]> {
        let bytes = self.text.get(at..at + if self.hashing == 0 { 3 } else { 4 })?;
        let (w, bits) = (bytes.iter().rfold(0u32, |w, &byte| w << 8 | u32::from(byte)), self.numbers[0]);
        let s = bits.div_ceil(3);
        let value = match self.hashing {
            0 => u32::from(bytes[0]) << (2 * s) ^ u32::from(bytes[1]) << s ^ u32::from(bytes[2]),
            1 => w.swap_bytes().wrapping_mul(0x1E35_A7BD) >> 15,
            2 => w.wrapping_add(1).wrapping_mul(66521) >> 16,
            _ => w.wrapping_mul(0x1E35_A7BD) >> 16,
        };
        Some([value % (1 << bits), (w & 0xFF_FFFF).wrapping_mul(0x1E35_A7BD) >> 17])
    }
}
