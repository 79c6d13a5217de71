//! Links each position to the latest one that starts with the same bytes, for keys of a few lengths.
//!
//! Nothing is compared here and no branch depends on the text, so the cache misses of many positions overlap.

use std::ops::Range;

use lz_core::internal::{MIXER, OutOfMemory, Pages, prefetch};

use super::rows::Links;
use crate::levels::linking::{KEYS, LONG_KEYS, Linking, SHORT_KEYS};

/// The bytes that decide whether a position is an anchor, and the longest short key.
const WORD: usize = 8;
pub const LONGEST_KEY: usize = 4 * WORD;
/// The positions whose entries are asked for before any of them is read.
const BURST: usize = 128;
const LEAST_BITS: u32 = 8;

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

impl Burst {
    const EMPTY: Self = Self {
        first: 0,
        len: 0,
        entries: [[0; SHORT_KEYS + 1]; BURST],
        anchors: 0,
        offsets: [0; BURST],
        anchor_entries: [[0; LONG_KEYS]; BURST],
    };
}

/// What an entry held.
pub struct Saved {
    key: u8,
    entry: u32,
    position: u32,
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
        let mut bursts = [Burst::EMPTY; 2];
        let [mut next, mut waiting] = bursts.each_mut();
        for piece in pieces {
            for start in piece.clone().step_by(BURST) {
                next.first = origin.wrapping_add(start as u32);
                self.hash(&text[start..], piece.end - start, next);
                self.link(waiting, out.as_deref_mut());
                std::mem::swap(&mut next, &mut waiting);
            }
        }
        self.link(waiting, out);
    }

    /// The entries that entering `pieces` of `text` would change, as they are now.
    pub fn save(&self, text: &[u8], pieces: &[Range<usize>]) -> Vec<Saved> {
        let (mut burst, mut saved) = (Burst::EMPTY, Vec::new());
        let mut save = |key: usize, entry: u32| {
            saved.push(Saved { key: key as u8, entry, position: self.latest[key][entry as usize] })
        };
        for (start, end) in pieces.iter().flat_map(|piece| piece.clone().step_by(BURST).map(|start| (start, piece.end)))
        {
            self.hash(&text[start..], end - start, &mut burst);
            for entries in &burst.entries[..burst.len] {
                (0..SHORT_KEYS).for_each(|key| save(key, entries[key]));
            }
            for entries in &burst.anchor_entries[..burst.anchors] {
                (0..LONG_KEYS).for_each(|key| save(SHORT_KEYS + key, entries[key]));
            }
        }
        saved
    }

    pub fn restore(&mut self, saved: Vec<Saved>) {
        for Saved { key, entry, position } in saved {
            self.latest[usize::from(key)][entry as usize] = position;
        }
    }

    /// Makes `burst` that of the first positions of `text`, at most `len`.
    #[inline(always)]
    fn hash(&self, text: &[u8], len: usize, burst: &mut Burst) {
        let mut padded;
        let bytes = match text.first_chunk() {
            Some(bytes) => bytes,
            None => {
                padded = [0; BURST + LONGEST_KEY];
                padded[..text.len()].copy_from_slice(text);
                &padded
            }
        };
        burst.len = BURST.min(len);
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
