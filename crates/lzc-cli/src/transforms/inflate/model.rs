//! Guesses the tokens that a deflate writer chose, by doing what zlib does: hash chains, walked from the nearest source,
//! and lazy matching.
//!
//! The model is part of the format. It may be made faster, but no guess may change.

use lz_core::internal::common_prefix;

use super::deflate::{LONGEST, SHORTEST, Token, WINDOW};
use super::settings::{Hashing, MOST_HASH_BITS, MOST_TRIES, Settings};

/// A link that leads out of every window.
const NO_LINK: u16 = u16::MAX;
const LINKS: usize = 1 << 16;
const TRIPLE_BITS: usize = 15;
const MULTIPLIER: u32 = 0x1e35_a7bd;

/// The tables of the hash chains. One text after another can use them, without a cost for clearing.
#[derive(Debug)]
pub struct Chains {
    /// The latest position with each hash, counted through all texts.
    heads: Box<[u32; 1 << MOST_HASH_BITS]>,
    /// For the latest positions, how far back the one before in the chain is.
    links: Box<[u16; LINKS]>,
    /// Like the heads, for libdeflate's matches of three bytes.
    triples: Box<[u32; 1 << TRIPLE_BITS]>,
    /// Above every head.
    used: u32,
}

impl Chains {
    pub const MEMORY: usize = (4 << MOST_HASH_BITS) + 2 * LINKS + (4 << TRIPLE_BITS);

    pub fn new() -> Self {
        fn zeros<T: Clone + Default + std::fmt::Debug, const N: usize>() -> Box<[T; N]> {
            vec![T::default(); N].try_into().expect("the length asked for")
        }
        Self { heads: zeros(), links: zeros(), triples: zeros(), used: 1 }
    }
}

#[derive(Debug)]
pub struct Model<'a> {
    chains: &'a mut Chains,
    /// What the text's first position counts as in the heads. Those of earlier texts thus lie before its start.
    base: u32,
    text: &'a [u8],
    settings: Settings,
    position: usize,
    /// The positions before this have been entered in the chains, or left out for good.
    entered: usize,
    /// The positions from here on have too few bytes to hash.
    unhashed: usize,
    first_source: usize,
    /// From the position entered last to the one before with the same hash of three bytes, if those are kept.
    to_triple: u32,
    /// The match that the last guess found at its position, whether it took it or not.
    found: Token,
    /// The better match at the next position, for which it put that off.
    put_off_for: Token,
}

/// The four bytes at `at`, with zeros past the end.
#[inline(always)]
fn word(text: &[u8], at: usize) -> u32 {
    #[cold]
    fn short(bytes: &[u8]) -> u32 {
        bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte))
    }
    match text.get(at..at + 4) {
        Some(bytes) => u32::from_le_bytes(bytes.try_into().expect("four bytes")),
        None => short(&text[at..]),
    }
}

impl<'a> Model<'a> {
    /// Starts before the first byte of `text`, which is no longer than a packet.
    pub fn new(chains: &'a mut Chains, text: &'a [u8], settings: Settings) -> Self {
        if chains.used > u32::MAX / 2 {
            *chains = Chains::new();
        }
        let base = chains.used;
        chains.used += text.len() as u32;
        let unhashed = text.len().saturating_sub(if settings.hashing == Hashing::Shifts { 2 } else { 3 });
        let (found, put_off_for, first_source) = (Token::LITERAL, Token::LITERAL, settings.skips_first.into());
        let (position, entered, to_triple) = (0, 0, u32::MAX);
        Self { chains, base, text, settings, position, entered, unhashed, first_source, to_triple, found, put_off_for }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The length of the match that the last guess found at its position, or 1.
    pub fn found_len(&self) -> usize {
        self.found.len()
    }

    /// From now on, takes no source before `position`.
    pub fn forget_before(&mut self, position: usize) {
        self.first_source = position + usize::from(self.settings.skips_first);
        self.put_off_for = Token::LITERAL;
    }

    /// Moves on to `end`, over text whose tokens are not known.
    pub fn pass_to(&mut self, end: usize) {
        if end == self.position {
            return;
        }
        if end - self.position > WINDOW {
            self.position = end - WINDOW;
            self.entered = self.entered.max(self.position);
            self.first_source = self.first_source.max(self.position);
        }
        // A greedy writer's chains depend on its tokens, and the guesses are the best that is known of those.
        while self.settings.greedy && self.position < end {
            let len = self.guess().len();
            self.advance(len.min(end - self.position));
        }
        (self.position, self.put_off_for) = (end, Token::LITERAL);
    }

    /// The token at the position, which must be before the text's end. [`Model::advance`] must follow.
    #[inline(always)]
    pub fn guess(&mut self) -> Token {
        self.found = std::mem::replace(&mut self.put_off_for, Token::LITERAL);
        if self.found.is_literal() {
            self.found = self.search(self.position, SHORTEST - 1, self.settings.tries);
        }
        if !self.found.is_literal() && !self.settings.greedy && self.found.len() < self.settings.lazy {
            self.put_off_for = self.better_match();
        }
        if self.put_off_for.is_literal() { self.found } else { Token::LITERAL }
    }

    /// The match at the next position if it is better than the one found, or else a literal.
    #[inline(always)]
    fn better_match(&mut self) -> Token {
        let (found, Settings { hashing, good, tries, .. }) = (self.found, self.settings);
        let weighs = hashing == Hashing::Libdeflate;
        let share = if weighs { 2 } else { 1 + 3 * usize::from(found.len() >= good) };
        let next = self.search(self.position + 1, found.len() - usize::from(weighs), tries / share);
        let worth = |token: Token| 4 * token.len() as i32 - token.distance().ilog2() as i32;
        if weighs && !next.is_literal() && worth(next) <= worth(found) + 2 { Token::LITERAL } else { next }
    }

    /// Moves over the true token, of `len` bytes.
    #[inline(always)]
    pub fn advance(&mut self, len: usize) {
        self.position += len;
        if len > 1 {
            self.put_off_for = Token::LITERAL;
            if self.settings.greedy && len > self.settings.lazy {
                self.entered = self.position;
            }
        }
    }

    /// After a guess: the distances, nearest first, at which the position's chain has its next `len` bytes.
    pub fn sources(&self, len: usize) -> impl Iterator<Item = usize> {
        let (at, reach) = (self.position, self.reach(self.position));
        let link = move |distance: usize| distance + usize::from(self.chains.links[(at - distance) % LINKS]);
        let within = move |distance: usize| (distance <= reach).then_some(distance);
        let first = if at < self.unhashed { within(link(0)) } else { None };
        let chain = std::iter::successors(first, move |&distance| within(link(distance))).take(MOST_TRIES);
        let wanted = &self.text[at..at + len];
        chain.filter(move |distance| {
            let source = &self.text[at - distance..][..len];
            source[len - 1] == wanted[len - 1] && source == wanted
        })
    }

    #[inline(always)]
    fn reach(&self, at: usize) -> usize {
        self.settings.farthest.min(at.saturating_sub(self.first_source))
    }

    #[inline(always)]
    fn enter_through(&mut self, last: usize) {
        let bits = self.settings.hash_bits;
        let mask = (1 << bits) - 1;
        match self.settings.hashing {
            Hashing::Shifts => {
                let shift = bits.div_ceil(3);
                let hash =
                    |word: u32| (((word & 0xff) << shift ^ word >> 8 & 0xff) << shift ^ word >> 16 & 0xff) & mask;
                self.enter_by(last, hash);
            }
            Hashing::Go => {
                let hash = |word: u32| word.swap_bytes().wrapping_mul(MULTIPLIER) >> (32 - MOST_HASH_BITS) & mask;
                self.enter_by(last, hash);
            }
            Hashing::Chromium => self.enter_by(last, |word| word.wrapping_add(1).wrapping_mul(66521) >> 16 & mask),
            Hashing::Libdeflate => {
                for at in self.entered..last + 1 {
                    let hash = (word(self.text, at) & 0xff_ffff).wrapping_mul(MULTIPLIER) >> (32 - TRIPLE_BITS);
                    let counted = self.base + at as u32;
                    self.to_triple = counted - std::mem::replace(&mut self.chains.triples[hash as usize], counted);
                }
                self.enter_by(last, |word| word.wrapping_mul(MULTIPLIER) >> 16 & mask);
            }
        }
    }

    #[inline(always)]
    fn enter_by(&mut self, last: usize, hash: impl Fn(u32) -> u32) {
        let (heads, links) = (&mut *self.chains.heads, &mut *self.chains.links);
        for at in self.entered..last + 1 {
            let (head, counted) = (&mut heads[hash(word(self.text, at)) as usize % heads.len()], self.base + at as u32);
            links[at % LINKS] = (counted - *head).min(NO_LINK.into()) as u16;
            *head = counted;
        }
        self.entered = last + 1;
    }

    /// The match at `at` if it is longer than `to_beat`, or else a literal.
    #[inline(always)]
    fn search(&mut self, at: usize, to_beat: usize, tries: usize) -> Token {
        if at >= self.unhashed {
            return Token::LITERAL;
        }
        self.enter_through(at);
        let (text, settings, reach) = (self.text, &self.settings, self.reach(at));
        let ahead = &text[at..text.len().min(at + LONGEST)];
        let (mut len, mut distance, to_triple) = (to_beat, 0, self.to_triple as usize);
        if to_triple <= reach && len < SHORTEST && text[at - to_triple..][..SHORTEST] == ahead[..SHORTEST] {
            (len, distance) = (SHORTEST, to_triple);
        }
        let first = usize::from(self.chains.links[at % LINKS]);
        if first <= reach && len < ahead.len() {
            let (nice, lowest, mut source) = (settings.nice.min(ahead.len()), (at - reach) as isize, at - first);
            // A longer match agrees in the four bytes that end one past the best so far, or in the first three.
            let (mut offset, mut mask) = if len < SHORTEST { (0, 0xff_ffff) } else { (len - 3, u32::MAX) };
            let mut wanted = word(text, at + offset);
            for _ in 0..tries {
                if (word(text, source + offset) ^ wanted) & mask == 0 {
                    let common = common_prefix(ahead, &text[source..]);
                    if common > len {
                        (len, distance) = (common, at - source);
                        if len >= nice {
                            break;
                        }
                        (offset, mask, wanted) = (len - 3, u32::MAX, word(text, at + len - 3));
                    }
                }
                source = source.wrapping_sub(self.chains.links[source % LINKS].into());
                if (source as isize) < lowest {
                    break;
                }
            }
        }
        let is_dropped = len < settings.shortest || (len == settings.shortest && distance > settings.near);
        if distance == 0 || is_dropped { Token::LITERAL } else { Token::matching(len, distance) }
    }
}
