//! Hash chains over a text, and the search for the match that a deflate writer finds in them.
//!
//! A writer tries the sources in its position's chain, nearest first, and most of them in vain. A source that beats a match
//! also has the bytes that end one past that match, so it lies in their chain too, which is mostly far shorter. The search
//! walks both chains in step and tries only the source that is farther. That meets the same matches in the same order, and
//! ends as soon as either chain does. *Ranks* tell how many tries the writer would have made by then.

use lz_core::internal::common_prefix;

use super::deflate::{LONGEST, SHORTEST};
use super::settings::{Hashing, MOST_HASH_BITS, Settings};

/// A link that leads out of every window.
const NO_LINK: u32 = u16::MAX as u32;
/// Room for a window, and for the positions that are entered ahead.
const RING: usize = 1 << 16;
/// So many positions are entered at a time, where none can be left out.
const BATCH: usize = 2048;
const TRIPLE_BITS: usize = 15;
const MULTIPLIER: u32 = 0x1e35_a7bd;

/// The memory of the chains. One text after another can use it, without a cost for clearing.
#[derive(Debug)]
pub struct Tables {
    /// The latest position with each hash, counted through all texts.
    heads: Box<[u32; 1 << MOST_HASH_BITS]>,
    /// For the latest positions, how far back the one before in the chain is, and one more than the rank of that.
    links: Box<[u16; RING]>,
    ranks: Box<[u16; RING]>,
    /// Like the heads and the links, for libdeflate's matches of three bytes.
    triple_heads: Box<[u32; 1 << TRIPLE_BITS]>,
    triple_links: Box<[u16; RING]>,
    /// Above every head.
    used: u32,
}

impl Tables {
    pub const MEMORY: usize = (4 << MOST_HASH_BITS) + 3 * 2 * RING + (4 << TRIPLE_BITS);

    pub fn new() -> Self {
        fn zeros<T: Clone + Default + std::fmt::Debug, const N: usize>() -> Box<[T; N]> {
            vec![T::default(); N].try_into().expect("the length asked for")
        }
        Self { heads: zeros(), links: zeros(), ranks: zeros(), triple_heads: zeros(), triple_links: zeros(), used: 1 }
    }
}

#[derive(Debug)]
pub struct Chains<'a> {
    tables: &'a mut Tables,
    /// What the text's first position counts as in the heads. Those of earlier texts thus lie before its start.
    base: u32,
    text: &'a [u8],
    settings: Settings,
    /// The positions before this have been entered, or left out for good.
    entered: usize,
    /// A search before this position needs no more of them.
    ready: usize,
    /// The positions from here on have too few bytes to hash.
    unhashed: usize,
    /// The shortest match whose last bytes have a chain of their own. None has if positions are left out.
    hashed: usize,
    /// No source lies before this.
    pub floor: usize,
}

/// The four bytes at `at`.
#[inline(always)]
fn word(text: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(text[at..at + 4].try_into().expect("four bytes"))
}

/// The same, or the last three.
#[inline(always)]
fn word_or_rest(text: &[u8], at: usize) -> u32 {
    if at + 4 <= text.len() { word(text, at) } else { u32::from_le_bytes([text[at], text[at + 1], text[at + 2], 0]) }
}

impl<'a> Chains<'a> {
    /// `text` is no longer than a packet.
    pub fn new(tables: &'a mut Tables, text: &'a [u8], settings: Settings) -> Self {
        if tables.used > u32::MAX / 2 {
            *tables = Tables::new();
        }
        let (base, hashed) = (tables.used, if settings.hashing == Hashing::Shifts { 3 } else { 4 });
        tables.used += text.len() as u32;
        let (unhashed, floor) = (text.len().saturating_sub(hashed - 1), settings.skips_first.into());
        let hashed = if settings.leaves_out() { usize::MAX } else { hashed };
        Self { tables, base, text, settings, entered: 0, ready: 0, unhashed, hashed, floor }
    }

    /// Leaves out the positions before `end` that have not been entered.
    #[inline(always)]
    pub fn leave_out(&mut self, end: usize) {
        self.entered = self.entered.max(end);
    }

    /// After a search at `at`: the distances in its chain, nearest first.
    pub fn distances(&self, at: usize) -> impl Iterator<Item = usize> {
        let reach = self.reach(at);
        let next = move |distance: &usize| Some(distance + self.link(at - distance)).filter(|&next| next <= reach);
        std::iter::successors(if at < self.unhashed { next(&0) } else { None }, next)
    }

    /// The length and distance of the match at `at`, if that is longer than `to_beat`. Otherwise the distance is 0.
    #[inline(always)]
    pub fn search(&mut self, at: usize, to_beat: usize, tries: usize) -> (usize, usize) {
        if at >= self.ready {
            if at >= self.unhashed {
                return (to_beat, 0);
            }
            self.enter_for(at);
        }
        let (text, reach) = (self.text, self.reach(at));
        let (ahead, mut best) = (&text[at..text.len().min(at + LONGEST)], (to_beat, 0));
        if self.settings.hashing == Hashing::Libdeflate && to_beat < SHORTEST {
            let distance = usize::from(self.tables.triple_links[at % RING]);
            if distance <= reach && (word(text, at - distance) ^ word(text, at)) << 8 == 0 {
                best = (SHORTEST, distance);
            }
        }
        if self.link(at) > reach || best.0 >= ahead.len() {
            return best;
        }
        let (nice, lowest, first) =
            (self.settings.nice.min(ahead.len()), (at - reach) as isize, word_or_rest(text, at));
        let (links, mut own, mut tries_left) = (&*self.tables.links, at, tries);
        'better: loop {
            // A longer match agrees in the four bytes that end one past the best so far, or in the first three.
            let (offset, mask) = if best.0 < SHORTEST { (0, 0xff_ffff) } else { (best.0 - 3, u32::MAX) };
            let (last, shift) = (word_or_rest(text, at + offset), (best.0 + 1).saturating_sub(self.hashed));
            let mut other = if shift == 0 { own } else { at };
            // With one length for both, a source takes one check of its bounds.
            let (starts, ends) = (&text[..text.len() - offset], &text[offset..]);
            while tries_left > 0 {
                tries_left -= 1;
                own = own.wrapping_sub(links[own % RING].into());
                other = other.wrapping_sub(links[(other + shift) % RING].into());
                let source = (own as isize).min(other as isize);
                if source < lowest {
                    break;
                }
                let source = source as u32 as usize;
                if (word(ends, source) ^ last | word(starts, source) ^ first) & mask != 0 {
                    continue;
                }
                let len = common_prefix(ahead, &text[source..]);
                if len > best.0 {
                    let tried = self.tables.ranks[at % RING].wrapping_sub(self.tables.ranks[source % RING]);
                    let Some(left) = tries.checked_sub(tried.into()) else { break };
                    (best, own, tries_left) = ((len, at - source), source, left);
                    if len >= nice {
                        break;
                    }
                    continue 'better;
                }
            }
            return best;
        }
    }

    #[inline(always)]
    fn link(&self, at: usize) -> usize {
        self.tables.links[at % RING].into()
    }

    #[inline(always)]
    fn reach(&self, at: usize) -> usize {
        self.settings.farthest.min(at.saturating_sub(self.floor))
    }

    #[inline(always)]
    fn enter_for(&mut self, at: usize) {
        if self.hashed == usize::MAX { self.enter_up_to(at + 1) } else { self.enter_batch(at) }
    }

    #[inline(never)]
    fn enter_batch(&mut self, at: usize) {
        self.enter_up_to(self.unhashed.min(at + BATCH + LONGEST));
        self.ready = self.unhashed.min(at + BATCH);
    }

    #[inline(always)]
    fn enter_up_to(&mut self, end: usize) {
        let bits = self.settings.hash_bits;
        let (mask, shift) = ((1 << bits) - 1, bits.div_ceil(3));
        match self.settings.hashing {
            Hashing::Shifts => {
                self.enter_by(end, |word| {
                    (((word & 0xff) << shift ^ word >> 8 & 0xff) << shift ^ word >> 16 & 0xff) & mask
                });
            }
            Hashing::Go => {
                self.enter_by(end, |word| word.swap_bytes().wrapping_mul(MULTIPLIER) >> (32 - MOST_HASH_BITS) & mask);
            }
            Hashing::Chromium => self.enter_by(end, |word| word.wrapping_add(1).wrapping_mul(66521) >> 16 & mask),
            Hashing::Libdeflate => {
                for at in self.entered..end {
                    let hash = (word(self.text, at) & 0xff_ffff).wrapping_mul(MULTIPLIER) >> (32 - TRIPLE_BITS);
                    let counted = self.base + at as u32;
                    let before = std::mem::replace(&mut self.tables.triple_heads[hash as usize], counted);
                    self.tables.triple_links[at % RING] = (counted - before).min(NO_LINK) as u16;
                }
                self.enter_by(end, |word| word.wrapping_mul(MULTIPLIER) >> 16 & mask);
            }
        }
        self.entered = end;
    }

    #[inline(always)]
    fn enter_by(&mut self, end: usize, hash: impl Fn(u32) -> u32) {
        let (heads, links, ranks) = (&mut *self.tables.heads, &mut *self.tables.links, &mut *self.tables.ranks);
        let (text, base) = (self.text, self.base);
        for at in self.entered..end {
            let (head, counted) = (&mut heads[hash(word_or_rest(text, at)) as usize % heads.len()], base + at as u32);
            let link = (counted - std::mem::replace(head, counted)).min(NO_LINK) as u16;
            links[at % RING] = link;
            ranks[at % RING] = ranks[at.wrapping_sub(link.into()) % RING].wrapping_add(1);
        }
    }
}
