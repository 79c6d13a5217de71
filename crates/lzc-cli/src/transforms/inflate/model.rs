//! Guesses the tokens that a deflate writer chose, by doing what zlib does: hash chains, walked from the nearest source,
//! and lazy matching.
//!
//! The model is part of the format. It may be made faster, but no guess may change.

use super::chains::{Chains, Tables};
use super::deflate::{SHORTEST, Token, WINDOW};
use super::settings::{Hashing, MOST_TRIES, Settings};

#[derive(Debug)]
pub struct Model<'a> {
    chains: Chains<'a>,
    text: &'a [u8],
    settings: Settings,
    position: usize,
    /// No match up to this length is taken, or changes which one is.
    too_short: usize,
    /// The match that the last guess found at its position, whether it took it or not.
    found: Token,
    /// The better match at the next position, for which it put that off.
    put_off_for: Token,
}

impl<'a> Model<'a> {
    /// Starts before the first byte of `text`, which is no longer than a packet.
    pub fn new(tables: &'a mut Tables, text: &'a [u8], settings: Settings) -> Self {
        let chains = Chains::new(tables, text, settings);
        let too_short = settings.shortest.min(settings.nice).max(SHORTEST) - 1;
        Self { chains, text, settings, position: 0, too_short, found: Token::LITERAL, put_off_for: Token::LITERAL }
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
        self.chains.floor = position + usize::from(self.settings.skips_first);
        self.put_off_for = Token::LITERAL;
    }

    /// Moves on to `end`, over text whose tokens are not known.
    pub fn pass_to(&mut self, end: usize) {
        if end == self.position {
            return;
        }
        if end - self.position > WINDOW {
            self.position = end - WINDOW;
            self.chains.leave_out(self.position);
            self.chains.floor = self.chains.floor.max(self.position);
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
            self.found = self.search(self.position, self.too_short, self.settings.tries);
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
                self.chains.leave_out(self.position);
            }
        }
    }

    /// After a guess: the distances, nearest first, at which the position's chain has its next `len` bytes.
    pub fn sources(&self, len: usize) -> impl Iterator<Item = usize> {
        let (at, chain) = (self.position, self.chains.distances(self.position).take(MOST_TRIES));
        let wanted = &self.text[at..at + len];
        chain.filter(move |distance| {
            let source = &self.text[at - distance..][..len];
            source[len - 1] == wanted[len - 1] && source == wanted
        })
    }

    /// The match at `at` if it is longer than `to_beat`, or else a literal.
    #[inline(always)]
    fn search(&mut self, at: usize, to_beat: usize, tries: usize) -> Token {
        let ((len, distance), settings) = (self.chains.search(at, to_beat, tries), &self.settings);
        let is_dropped = len < settings.shortest || (len == settings.shortest && distance > settings.near);
        if distance == 0 || is_dropped { Token::LITERAL } else { Token::matching(len, distance) }
    }
}
