//! Links each position to the latest one that starts with the same bytes, for keys of a few lengths.
//!
//! Nothing is compared here and no branch depends on the text, so the cache misses of many positions overlap.

use std::ops::Range;

use lz_core::internal::{MIXER, OutOfMemory, Pages, prefetch};

use crate::levels::linking::{KEYS, LONG_KEYS, Linking, SHORT_KEYS};

/// The bytes that decide whether a position is an anchor, and the longest short key.
const WORD: usize = 8;
const LONGEST_KEY: usize = 4 * WORD;
/// The most positions that are linked at a time. An anchor's number among them has 16 bits.
const MOST_POSITIONS: usize = (1 << 16) - 1;
/// So many rows after the last may be looked at.
const SPARE_ROWS: usize = 32;
/// The positions whose entries are asked for before any of them is read.
const BURST: usize = 128;
const LEAST_BITS: u32 = 8;

/// A distance less one, so that no link leads to its own position. One that leads nowhere is harmless.
pub type Link = u32;

/// The links of some positions, which are numbered in order.
#[derive(Default)]
pub struct Links {
    /// For each position the links of the short keys, and then the number of the first anchor from there on.
    rows: Pages<[u32; SHORT_KEYS + 1]>,
    /// For each anchor those of the long keys.
    anchor_rows: Pages<[Link; LONG_KEYS]>,
    pub positions: usize,
    anchors: usize,
}

impl Links {
    pub fn memory(positions: usize) -> usize {
        (positions.min(MOST_POSITIONS) + SPARE_ROWS) * (KEYS + 1) * size_of::<u32>()
    }

    /// Makes room for so many positions, or for `MOST_POSITIONS`.
    pub fn prepare(&mut self, positions: usize) -> Result<(), OutOfMemory> {
        self.rows.grow(positions.min(MOST_POSITIONS) + SPARE_ROWS)?;
        self.anchor_rows.grow(self.rows.len())
    }

    pub fn capacity(&self) -> usize {
        self.rows.len() - SPARE_ROWS
    }

    pub fn clear(&mut self) {
        (self.positions, self.anchors) = (0, 0);
    }

    #[inline(always)]
    pub fn row(&self, number: usize) -> [Link; KEYS] {
        let [short] = self.short_rows(number);
        let long = self.long_row(short);
        let ([a, b, c, _], [d, e]) = (*short, long);
        [a, b, c, d, e]
    }

    #[inline(always)]
    pub fn short_rows<const COUNT: usize>(&self, number: usize) -> &[[u32; SHORT_KEYS + 1]; COUNT] {
        self.rows.get(number..).and_then(<[_]>::first_chunk).unwrap_or(&[[0; SHORT_KEYS + 1]; COUNT])
    }

    #[inline(always)]
    pub fn long_row(&self, short: &[u32; SHORT_KEYS + 1]) -> [Link; LONG_KEYS] {
        self.anchor_rows[short[SHORT_KEYS] as usize]
    }

    /// Starts loading the sixteen rows from `number` on.
    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        (0..4).for_each(|line| prefetch(&self.rows, number + 4 * line));
    }
}

/// For each key, the latest position of each hash. Every link is checked before use, so stale entries do no harm.
pub struct Tables {
    effort: Linking,
    latest: [Pages<u32>; KEYS],
}

/// The entries of a burst's positions, which are on their way into the cache.
struct Burst {
    first: u32,
    len: usize,
    entries: [[u32; SHORT_KEYS + 1]; BURST],
    anchors: usize,
    offsets: [u8; BURST],
    anchor_entries: [[u32; LONG_KEYS]; BURST],
}

impl Tables {
    /// The most that they take for each position that they are made to fit, with the one that is being replaced.
    pub const BYTES_PER_POSITION: usize = KEYS + 1;

    /// The positions to make them fit if so many are entered, which leaves few to share an entry.
    pub fn roomy(entered: usize) -> usize {
        entered.saturating_mul(8)
    }

    pub fn new(effort: Linking) -> Self {
        Self { effort, latest: Default::default() }
    }

    /// Gives the tables the sizes that suit so many positions, and keeps what they hold as far as it fits.
    pub fn fit(&mut self, positions: usize) -> Result<(), OutOfMemory> {
        let most_bits = (positions / size_of::<u32>()).max(1).ilog2().max(LEAST_BITS);
        for (key, table) in self.effort.keys.iter().zip(&mut self.latest) {
            let len = 1usize << key.bits.min(most_bits);
            if len != table.len() {
                let old = std::mem::replace(table, Pages::zeroed(len)?);
                if !old.is_empty() {
                    let (up, down) = (old.len().ilog2(), len.ilog2());
                    table
                        .iter_mut()
                        .zip(0u64..)
                        .for_each(|(entry, index)| *entry = old[(index << up >> down) as usize]);
                }
            }
        }
        Ok(())
    }

    /// Enters the positions `pieces` of `text`, whose first byte counts as position `origin`, and appends their links
    /// to `out`.
    #[inline(always)]
    pub fn enter(
        &mut self,
        text: &[u8],
        origin: u32,
        pieces: impl Iterator<Item = Range<usize>>,
        mut out: Option<&mut Links>,
    ) {
        const EMPTY: Burst = Burst {
            first: 0,
            len: 0,
            entries: [[0; SHORT_KEYS + 1]; BURST],
            anchors: 0,
            offsets: [0; BURST],
            anchor_entries: [[0; LONG_KEYS]; BURST],
        };
        let mut bursts = [EMPTY; 2];
        let [mut next, mut waiting] = bursts.each_mut();
        for piece in pieces {
            for start in piece.clone().step_by(BURST) {
                (next.first, next.len) = (origin.wrapping_add(start as u32), BURST.min(piece.end - start));
                let mut padded;
                let bytes = match text[start..].first_chunk() {
                    Some(bytes) => bytes,
                    None => {
                        padded = [0; BURST + LONGEST_KEY];
                        padded[..text.len() - start].copy_from_slice(&text[start..]);
                        &padded
                    }
                };
                self.hash(bytes, next);
                self.link(waiting, out.as_deref_mut());
                std::mem::swap(&mut next, &mut waiting);
            }
        }
        self.link(waiting, out);
    }

    #[inline(always)]
    fn hash(&self, bytes: &[u8; BURST + LONGEST_KEY], burst: &mut Burst) {
        let word = |start: usize| bytes[start..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
        let tables = self.latest.each_ref().map(|table| &table[..]);
        let shifts = tables.map(|table| u64::BITS - table.len().ilog2());
        // The shift drops the bytes beyond the key.
        let factors: [_; SHORT_KEYS] = std::array::from_fn(|key| MIXER << (8 * (WORD - self.effort.keys[key].len)));
        let (threshold, mut anchors) = (u64::MAX / self.effort.anchor_gap, 0);
        for (offset, entries) in burst.entries[..burst.len].iter_mut().enumerate() {
            let word = word(offset);
            for key in 0..SHORT_KEYS {
                let entry = word.wrapping_mul(factors[key]) >> shifts[key];
                entries[key] = entry as u32;
                if key > 0 {
                    prefetch(tables[key], entry as usize);
                }
            }
            (entries[SHORT_KEYS], burst.offsets[anchors % BURST]) = (anchors as u32, offset as u8);
            anchors += usize::from(word.wrapping_mul(!MIXER | 1) < threshold);
        }
        burst.anchors = anchors;
        let lens: [_; LONG_KEYS] =
            std::array::from_fn(|key| self.effort.keys[SHORT_KEYS + key].len.clamp(WORD, LONGEST_KEY));
        for (entries, &offset) in burst.anchor_entries[..anchors].iter_mut().zip(&burst.offsets) {
            // Each key goes on from the one before, by at most two words.
            let (offset, mut done) = (usize::from(offset) % BURST, WORD);
            let mut hash = word(offset).wrapping_mul(MIXER);
            for (key, len) in lens.into_iter().enumerate() {
                let words = word(offset + done.min(len - WORD)).rotate_left(23).wrapping_add(word(offset + len - WORD));
                (hash, done) = ((hash.rotate_left(29) ^ words).wrapping_mul(MIXER), len);
                entries[key] = (hash >> shifts[SHORT_KEYS + key]) as u32;
                prefetch(tables[SHORT_KEYS + key], entries[key] as usize);
            }
        }
    }

    #[inline(always)]
    fn link(&mut self, burst: &Burst, out: Option<&mut Links>) {
        let mut tables = self.latest.each_mut().map(|table| &mut table[..]);
        let mut swap = |key: usize, entry: u32, position: u32| {
            position.wrapping_add(!std::mem::replace(&mut tables[key][entry as usize], position))
        };
        let Some(out) = out else {
            for (offset, entries) in burst.entries[..burst.len].iter().enumerate() {
                (0..SHORT_KEYS).for_each(|key| _ = swap(key, entries[key], burst.first.wrapping_add(offset as u32)));
            }
            for (entries, &offset) in burst.anchor_entries[..burst.anchors].iter().zip(&burst.offsets) {
                (0..LONG_KEYS)
                    .for_each(|key| _ = swap(SHORT_KEYS + key, entries[key], burst.first.wrapping_add(offset.into())));
            }
            return;
        };
        let rows = out.rows[out.positions..][..burst.len].iter_mut().zip(&burst.entries);
        for (offset, (row, entries)) in rows.enumerate() {
            let position = burst.first.wrapping_add(offset as u32);
            (0..SHORT_KEYS).for_each(|key| row[key] = swap(key, entries[key], position));
            row[SHORT_KEYS] = entries[SHORT_KEYS] + out.anchors as u32;
        }
        let rows = out.anchor_rows[out.anchors..][..burst.anchors].iter_mut().zip(&burst.anchor_entries);
        for ((row, entries), &offset) in rows.zip(&burst.offsets) {
            let position = burst.first.wrapping_add(offset.into());
            (0..LONG_KEYS).for_each(|key| row[key] = swap(SHORT_KEYS + key, entries[key], position));
        }
        (out.positions, out.anchors) = (out.positions + burst.len, out.anchors + burst.anchors);
        // The positions after the last anchor point here.
        out.anchor_rows[out.anchors] = [0; LONG_KEYS];
    }
}
