//! A q-gram table: the intervals of a text's common strings of q bytes, which spare backward search its first steps.

use std::ops::Range;

use crate::cpu::{lookahead, prefetch};
use crate::fm::FmIndex;
use crate::hash::MIXER;
use crate::pages::{OutOfMemory, Pages};
use crate::text::Text;
use crate::workers::Workers;

/// The strings are at most a word long.
const LONGEST: usize = 8;
/// The bytes of text for each slot. More slots hold longer strings, and take memory from the batches of phrases.
const BYTES_A_SLOT: usize = 512;
/// The most slots still fit in the cache.
const SLOTS: Range<usize> = 64..1 << 17;
/// The share of look-ups that should succeed. A longer string saves more steps, but is found less often.
const LEAST_HIT_RATE: f64 = 2.0 / 3.0;
/// How many strings are tried to judge a length, and how many slots one thread fills at a time.
const TRIALS: usize = 256;
const BATCH: usize = 4096;

/// A string as a word, and its first and end rows. The end row of a vacant slot is 0.
type Slot = [u64; 3];

/// A hash table of q-grams, filled from evenly spaced positions so that common strings take most slots.
///
/// Space: 3 MiB at most, and under a tenth of a long text. A look-up is one cache miss.
pub(super) struct QGrams<'a> {
    text: Text<'a>,
    q: usize,
    slots: Pages<Slot>,
}

impl<'a> QGrams<'a> {
    pub fn new(text: Text<'a>, index: &FmIndex, workers: &Workers) -> Result<Self, OutOfMemory> {
        let count = (text.len() / BYTES_A_SLOT).next_power_of_two().clamp(SLOTS.start, SLOTS.end);
        let ends = |count: usize| (LONGEST..=text.len()).step_by(text.len().div_ceil(count));
        let intervals_before = |ends: &[usize], len: usize| {
            let mut intervals = vec![0..0; ends.len()];
            let searches = ends.iter().enumerate().map(|(number, &end)| (number, end - len..end, 0..text.len() + 1));
            index.search_intervals(text, searches, &mut intervals);
            intervals
        };
        // The longest strings of which most are common enough to hold a slot.
        let trials: Vec<usize> = ends(TRIALS).collect();
        let mostly_common = |&len: &usize| {
            let common = intervals_before(&trials, len).into_iter().filter(|rows| rows.len() > text.len() / count);
            common.count() as f64 >= LEAST_HIT_RATE * trials.len() as f64
        };
        let q = (2..=LONGEST).rfind(mostly_common).unwrap_or(2);

        let mut table = Self { text, q, slots: Pages::zeroed(count)? };
        for end in ends(2 * count) {
            let (slot, word) = table.place(end);
            table.slots[slot] = [word, 0, end as u64];
        }
        workers.for_each(table.slots.chunks_mut(BATCH), |slots| {
            let ends: Vec<usize> = slots.iter().map(|slot| slot[2] as usize).filter(|&end| end > 0).collect();
            for (slot, rows) in slots.iter_mut().filter(|slot| slot[2] > 0).zip(intervals_before(&ends, q)) {
                (slot[1], slot[2]) = (rows.start as u64, rows.end as u64);
            }
        });
        Ok(table)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    /// The slot and the word of the string before `end`, which is at least [`LONGEST`].
    #[inline(always)]
    fn place(&self, end: usize) -> (usize, u64) {
        let word = u64::from_le_bytes(self.text.word(end - LONGEST)) >> (8 * (LONGEST - self.q));
        ((word.wrapping_mul(MIXER) >> (64 - self.slots.len().ilog2())) as usize, word)
    }

    /// For each numbered substring, the head that is left to search for and the rows that start with the rest.
    pub fn shorten(
        &self,
        substrings: impl Iterator<Item = (usize, Range<usize>)>,
    ) -> Vec<(usize, Range<usize>, Range<usize>)> {
        let mut searches: Vec<_> = substrings.map(|(number, head)| (number, head, 0..self.text.len() + 1)).collect();
        let place_of = |head: &Range<usize>| (head.len() > self.q && head.end >= LONGEST).then(|| self.place(head.end));
        let places: Vec<_> = searches.iter().map(|(_, head, _)| place_of(head)).collect();
        for (ahead, now) in lookahead(searches.len()) {
            ahead.into_iter().filter_map(|ahead| places[ahead]).for_each(|(slot, _)| prefetch(&self.slots, slot));
            if let Some(now) = now
                && let Some((slot, word)) = places[now]
                && let [held, low, high @ (1..)] = self.slots[slot]
                && held == word
            {
                let (_, head, rows) = &mut searches[now];
                (head.end, *rows) = (head.end - self.q, low as usize..high as usize);
            }
        }
        searches
    }
}
