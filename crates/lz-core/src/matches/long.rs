//! Long repeats at any distance, found at hashing speed.
//!
//! A rolling hash picks *anchors* by content, so two copies of a passage have theirs at the same places. A table maps
//! the bytes before each anchor to their latest occurrence, and each hit is extended both ways. Only the table is
//! updated by one thread; the rest works on chunks of a fixed size, so the threads do not change the result.

use std::ops::Range;

use crate::cpu::prefetch;
use crate::hash::MIXER;
use crate::lce::common_prefix;
use crate::pages::{HUGE_PAGE, OutOfMemory, Pages};
use crate::workers::Workers;

const CHUNK: usize = 256 << 10;
/// The bytes on which the rolling hash depends.
const ROLLING: usize = u32::BITS as usize;
/// The average number of bytes between anchors, and the bytes of text for each slot of the table.
const SPACING: usize = 64;
/// Text of a short period has anchors everywhere or nowhere. These bound the gap between two.
const GAPS: Range<usize> = 16..512;
/// A slot holds a position in its low bits, and bits of the hash above them.
const POSITION_MASK: u64 = (1 << 44) - 1;

const GEAR: [u32; 256] = {
    let (mut gear, mut state, mut byte) = ([0; 256], MIXER, 0);
    while byte < 256 {
        state = (state ^ state >> 29).wrapping_mul(MIXER).wrapping_add(1);
        gear[byte] = (state >> 32) as u32;
        byte += 1;
    }
    gear
};

/// `len` bytes at `start` that equal those `distance` bytes earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Repeat {
    pub start: usize,
    pub len: usize,
    pub distance: usize,
}

impl Repeat {
    /// The position after the last byte.
    pub fn end(&self) -> usize {
        self.start + self.len
    }
}

#[derive(Clone, Copy, Debug)]
struct Anchor {
    position: usize,
    /// First the hash of the bytes before `position`; then the last anchor with that hash, or 0.
    link: u64,
}

#[derive(Debug, Default)]
struct Chunk {
    range: Range<usize>,
    anchors: Vec<Anchor>,
    repeats: Vec<Repeat>,
}

/// Finds the long repeats of a text, a batch at a time and in text order.
#[derive(Debug)]
pub struct LongRepeats<'a> {
    text: &'a [u8],
    min_len: usize,
    table: Pages<u64>,
    chunks: Vec<Chunk>,
    done: usize,
    /// The distance of a repeat that ends at `done`.
    open_distance: Option<usize>,
}

impl<'a> LongRepeats<'a> {
    /// The bytes that one call of [`LongRepeats::next_batch`] covers, except at the end of the text.
    pub const BATCH: usize = 16 * CHUNK;

    /// A finder of repeats of at least `min_len` bytes. It finds nearly all from 256 bytes up, and few below 48.
    pub fn new(text: &'a [u8], min_len: usize) -> Result<Self, OutOfMemory> {
        let table = Pages::zeroed(Self::slots(text.len() as u64) as usize)?;
        Ok(Self { text, min_len: min_len.max(ROLLING), table, chunks: Vec::new(), done: 0, open_distance: None })
    }

    /// The most memory that a finder takes on `len` bytes, beside the text and the repeats that it hands out.
    pub fn peak_memory(len: u64) -> u64 {
        let batch = len.min(Self::BATCH as u64);
        let lists = batch * (size_of::<Anchor>() / GAPS.start) as u64 + batch * size_of::<Repeat>() as u64 / 32;
        Self::slots(len) * 8 + lists + batch.min(HUGE_PAGE as u64)
    }

    fn slots(len: u64) -> u64 {
        len / SPACING as u64 + 64
    }

    /// Appends the repeats within the next stretch of text and returns that stretch; `None` at the end of the text.
    ///
    /// The repeats are in order and do not overlap. One that goes on past the stretch is cut there. If `repeats` still
    /// ends with it at the next call, it is lengthened.
    pub fn next_batch(&mut self, workers: &Workers, repeats: &mut Vec<Repeat>) -> Option<Range<usize>> {
        let (text, min_len) = (self.text, self.min_len);
        let batch = self.done..text.len().min(self.done + Self::BATCH);
        if batch.is_empty() {
            return None;
        }
        let mut chunks = std::mem::take(&mut self.chunks);
        chunks.resize_with(batch.len().div_ceil(CHUNK), Chunk::default);
        for (chunk, start) in chunks.iter_mut().zip(batch.clone().step_by(CHUNK)) {
            chunk.range = start..batch.end.min(start + CHUNK);
        }
        // A longer key passes over near sources that match only briefly.
        let key_len = if min_len >= 4 * ROLLING { 2 * ROLLING } else { ROLLING };
        workers.for_each(chunks.iter_mut(), |chunk| chunk.pick_anchors(text, key_len));
        chunks.iter_mut().for_each(|chunk| link(&mut self.table, &mut chunk.anchors));
        workers.for_each(chunks.iter_mut(), |chunk| chunk.extend_anchors(text, min_len));
        chunks.iter().for_each(|chunk| self.stitch(chunk, repeats));
        (self.chunks, self.done) = (chunks, batch.end);
        Some(batch)
    }

    /// Appends a chunk's repeats, after carrying on the one that reached its start.
    fn stitch(&mut self, chunk: &Chunk, repeats: &mut Vec<Repeat>) {
        let Range { start, end } = chunk.range;
        let mut covered = start;
        if let Some(distance) = self.open_distance {
            let len = match chunk.repeats.first() {
                Some(first) if (first.start, first.distance) == (start, distance) => first.len,
                _ => common_prefix(&self.text[start..end], &self.text[start - distance..]),
            };
            match repeats.last_mut() {
                Some(last) if (last.end(), last.distance) == (start, distance) => last.len += len,
                _ if len >= self.min_len => repeats.push(Repeat { start, len, distance }),
                _ => {}
            }
            covered += len;
        }
        for repeat in chunk.repeats.iter().filter(|repeat| repeat.end() >= covered + self.min_len) {
            let start = repeat.start.max(covered);
            repeats.push(Repeat { start, len: repeat.end() - start, ..*repeat });
        }
        self.open_distance = repeats.last().filter(|last| last.end() == end).map(|last| last.distance);
    }
}

/// Replaces each anchor's hash by the last anchor that had it.
fn link(table: &mut [u64], anchors: &mut [Anchor]) {
    const AHEAD: usize = 16;
    let slots = table.len() as u128;
    let slot_of = |hash: u64| ((u128::from(hash) * slots) >> 64) as usize;
    for index in 0..anchors.len() {
        if let Some(ahead) = anchors.get(index + AHEAD) {
            prefetch(table, slot_of(ahead.link));
        }
        let Anchor { position, link: hash } = anchors[index];
        let check = (hash << 32) & !POSITION_MASK;
        let old = std::mem::replace(&mut table[slot_of(hash)], check | position as u64 & POSITION_MASK);
        anchors[index].link = if old & !POSITION_MASK == check { old & POSITION_MASK } else { 0 };
    }
}

impl Chunk {
    fn pick_anchors(&mut self, text: &[u8], key_len: usize) {
        const THRESHOLD: u32 = u32::MAX / (SPACING - GAPS.start) as u32;
        let roll = |hash: u32, byte: u8| (hash << 1).wrapping_add(GEAR[usize::from(byte)]);
        self.anchors.clear();
        self.anchors.reserve_exact(self.range.len() / GAPS.start + 1);
        let mut position = self.range.start.max(key_len);
        if position >= self.range.end {
            return;
        }
        let mut hash = text[position - ROLLING..position].iter().fold(0, |hash, &byte| roll(hash, byte));
        while let Some(skipped) = text[position..self.range.end].first_chunk::<{ GAPS.start }>() {
            hash = skipped.iter().fold(hash, |hash, &byte| roll(hash, byte));
            let last = self.range.end.min(position + GAPS.end);
            position += GAPS.start;
            'search: for bytes in text[position..last].as_chunks::<8>().0 {
                for (offset, &byte) in bytes.iter().enumerate() {
                    if hash < THRESHOLD {
                        position += offset;
                        break 'search;
                    }
                    hash = roll(hash, byte);
                }
                position += 8;
            }
            let words = text[position - key_len..position].as_chunks::<8>().0.iter();
            let key =
                words.fold(0, |key: u64, word| (key.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(MIXER));
            self.anchors.push(Anchor { position, link: key });
        }
    }

    fn extend_anchors(&mut self, text: &[u8], min_len: usize) {
        const AHEAD: usize = 4;
        let Range { start: chunk_start, end: chunk_end } = self.range;
        self.repeats.clear();
        self.repeats.reserve_exact(self.range.len() / min_len);
        let (mut covered, mut last_distance) = (chunk_start, 0);
        for (index, &Anchor { position, link }) in self.anchors.iter().enumerate() {
            if position <= covered {
                continue;
            }
            if let Some(ahead) = self.anchors.get(index + AHEAD) {
                prefetch(text, (ahead.link as usize).wrapping_sub(ROLLING / 2));
            }
            let extend = |distance: usize| {
                let forward = common_prefix(&text[position..chunk_end], &text[position - distance..]);
                // It may take over earlier repeats, but only as far as its new bytes pay for the comparison.
                let floor = covered.saturating_sub(4 * forward).max(chunk_start).max(distance);
                let backward = common_suffix(&text[floor..position], &text[..position - distance]);
                Repeat { start: position - backward, len: backward + forward, distance }
            };
            // After a small edit the text usually goes on at the same distance.
            let linked = if link == 0 { 0 } else { position - link as usize };
            let distances = [if linked == last_distance { 0 } else { linked }, last_distance];
            let best =
                distances.into_iter().filter(|&distance| distance != 0).map(extend).max_by_key(|found| found.len);
            if let Some(repeat) = best.filter(|repeat| repeat.len >= min_len) {
                push_over(&mut self.repeats, repeat, min_len);
                (covered, last_distance) = (self.repeats.last().map_or(covered, Repeat::end), repeat.distance);
            }
        }
    }
}

/// Appends `new`, which may overlap the last of `repeats`. Of two that overlap, the shorter gives way.
fn push_over(repeats: &mut Vec<Repeat>, mut new: Repeat, min_len: usize) {
    while let Some(last) = repeats.last_mut().filter(|last| last.end() > new.start) {
        if last.len > new.len && last.start < new.start {
            (new.start, new.len) = (last.end(), new.end() - last.end());
        } else if new.start >= last.start + min_len {
            last.len = new.start - last.start;
        } else {
            repeats.pop();
        }
    }
    if new.len >= min_len {
        repeats.push(new);
    }
}

/// The number of trailing bytes that `a` and `b` share.
fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_rchunks::<8>().1.iter().rev().zip(b.as_rchunks::<8>().1.iter().rev());
    let matched = 8 * words.take_while(|(x, y)| x == y).count();
    let bytes = a[..a.len() - matched].iter().rev().zip(b[..b.len() - matched].iter().rev());
    matched + bytes.take_while(|(x, y)| x == y).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All repeats of `text`, checked to be true, ordered and long enough.
    fn repeats_of(text: &[u8], min_len: usize, threads: usize) -> Vec<Repeat> {
        let (mut finder, workers) = (LongRepeats::new(text, min_len).unwrap(), Workers::new(threads));
        let (mut repeats, mut covered) = (Vec::new(), 0);
        while finder.next_batch(&workers, &mut repeats).is_some() {}
        for repeat in &repeats {
            assert!(repeat.start >= covered && repeat.len >= min_len && repeat.distance > 0, "{repeat:?}");
            assert!(text[repeat.start..repeat.end()] == text[repeat.start - repeat.distance..][..repeat.len]);
            covered = repeat.end();
        }
        repeats
    }

    fn random(seed: u64, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        bytes
    }

    #[test]
    fn a_copy_across_chunks_and_batches_is_one_repeat() {
        let len = LongRepeats::BATCH * 3 / 4 + 5;
        assert_eq!(repeats_of(&random(1, len).repeat(2), 64, 2), [Repeat { start: len, len, distance: len }]);
    }

    #[test]
    fn periodic_and_fibonacci_text_is_mostly_covered() {
        let (mut previous, mut fibonacci) = (b"a".to_vec(), b"ab".to_vec());
        while fibonacci.len() < 1 << 20 {
            (fibonacci, previous) = ([&fibonacci[..], &previous].concat(), fibonacci);
        }
        let periodic = [1, 2, 3, 7, 100].map(|period| random(2, period).repeat((1 << 20) / period));
        for text in periodic.iter().chain([&fibonacci, &vec![0; 1 << 20]]) {
            let covered: usize = repeats_of(text, 64, 1).iter().map(|repeat| repeat.len).sum();
            assert!(covered > text.len() / 4 * 3, "{covered} of {}", text.len());
        }
    }

    #[test]
    fn scattered_copies_are_found_alike_on_any_number_of_threads() {
        let (mut text, mut rng, mut copied) = (random(3, 50_000), fastrand::Rng::with_seed(4), 0);
        while text.len() < 3 * CHUNK {
            let (source, len) = (rng.usize(..45_000), rng.usize(1..5000));
            text.extend_from_within(source..source + len);
            text.push(rng.u8(..));
            copied += len;
        }
        for min_len in [32, 64, 256] {
            let repeats = repeats_of(&text, min_len, 1);
            assert!(repeats.iter().map(|repeat| repeat.len).sum::<usize>() > copied / 100 * 95);
            assert_eq!(repeats, repeats_of(&text, min_len, 3));
        }
    }

    #[test]
    fn short_and_random_texts_have_none() {
        for len in (0..200).chain([CHUNK - 1, CHUNK + 1]) {
            assert_eq!(repeats_of(&random(5, len), 32, 1), []);
        }
    }
}
