//! Long repeats at any distance, found at hashing speed.
//!
//! A table maps the bytes before each anchor to their latest occurrence, and each hit is extended both ways. Only the
//! table is updated in order; the rest works on chunks of a fixed size, so the threads do not change the result.

use std::ops::Range;

use super::Past;
use super::anchor_table::{AnchorTable, Retention};
use super::anchors::{self, Anchor, GAPS, KEY_LEN, SPACING};
use super::missed::Missed;
use super::periods::{Periods, is_self_similar};
use super::repeat::{Repeat, push_over};
use super::rows::{self, Gaps, Sources};
use crate::pages::OutOfMemory;
use crate::workers::Workers;

/// What one thread takes at a time. A repeat is extended backwards no further than the start of its chunk.
const CHUNK: usize = 256 << 10;

#[derive(Debug, Default)]
struct Chunk {
    range: Range<usize>,
    anchors: Vec<Anchor>,
    repeats: Vec<Repeat>,
    has_rows: bool,
    /// Its repeats then depend on those before, so they are left to the thread that joins the chunks.
    is_self_similar: bool,
}

/// Finds the long repeats of a stream, a batch at a time: [`link`](Self::link), and then, unless
/// the batch is only to serve as a source, [`extend`](Self::extend).
#[derive(Debug)]
pub struct LongRepeats {
    min_len: usize,
    table: AnchorTable,
    missed: Missed,
    /// The same at the time of [`LongRepeats::save`].
    saved_missed: Option<Missed>,
    periods: Periods,
    sources: Sources,
    chunks: Vec<Chunk>,
    /// Where the batch's text starts in the stream.
    base: u64,
    /// The distance of the latest repeat, and whether that ends where the last batch did.
    last_distance: usize,
    is_open: bool,
}

impl LongRepeats {
    /// A finder of repeats of at least `min_len` bytes. It finds nearly all from 256 bytes up, and few below 48.
    pub fn new(min_len: usize, retention: Retention) -> Self {
        let (table, missed, periods) = (AnchorTable::new(retention), Missed::new(retention), Periods::default());
        let (min_len, sources, chunks) = (min_len.max(KEY_LEN), Sources::default(), Vec::new());
        Self {
            min_len,
            table,
            missed,
            saved_missed: None,
            periods,
            sources,
            chunks,
            base: 0,
            last_distance: 0,
            is_open: false,
        }
    }

    /// The most memory that a finder takes beside its table, with batches of `batch` bytes and their repeats.
    pub fn batch_memory(batch: usize) -> usize {
        batch / GAPS.start * size_of::<Anchor>() + 2 * (batch / KEY_LEN) * size_of::<Repeat>()
    }

    /// The table that `len` bytes with no repeats lead to, if its memory has no bound.
    pub fn table_for(len: u64) -> u64 {
        // An entry has eight bytes, and just after a doubling three in sixteen are in use.
        (len / SPACING as u64).saturating_mul(8 * 16) / 3
    }

    /// The memory of the table as it is now.
    pub fn table_memory(&self) -> usize {
        self.table.memory()
    }

    /// Of the text so far that does not repeat within the window, about what share repeats beyond it.
    pub fn missed_share(&self) -> f64 {
        self.missed.share()
    }

    /// Says that the next batch may well start with a repeat at `distance`.
    pub fn suggest(&mut self, distance: usize) {
        (self.last_distance, self.is_open) = (distance, true);
    }

    /// Lets a finder that has only linked so far come back to this point, as long as the changes fit in `memory` bytes.
    pub fn save(&mut self, memory: usize) {
        self.table.save(memory);
        self.saved_missed = Some(self.missed.clone());
    }

    /// The finder as it was when it was saved, but for its suggestion. `None` if too much has changed.
    pub fn restored(mut self) -> Option<Self> {
        let missed = self.saved_missed.take().filter(|_| self.table.restore())?;
        let (periods, sources) = Default::default();
        Some(Self { missed, periods, sources, last_distance: 0, is_open: false, ..self })
    }

    /// Picks the anchors of `text[batch]` and enters them in the table. The calling thread runs `first` before it joins in.
    ///
    /// The text starts `base` bytes into the stream, which `is_last` says that the batch ends.
    pub fn link<R>(
        &mut self,
        (text, base): (&[u8], u64),
        batch: Range<usize>,
        is_last: bool,
        workers: &Workers,
        first: impl FnOnce() -> R,
    ) -> Result<R, OutOfMemory> {
        self.chunks.resize_with(batch.len().div_ceil(CHUNK), Chunk::default);
        for (chunk, start) in self.chunks.iter_mut().zip(batch.clone().step_by(CHUNK)) {
            chunk.range = start..batch.end.min(start + CHUNK);
            // What a worker allocated would stay in that worker's heap.
            chunk.anchors.clear();
            chunk.anchors.reserve_exact(chunk.range.len() / GAPS.start + 1);
            chunk.repeats.clear();
            chunk.repeats.reserve_exact(chunk.range.len() / self.min_len);
        }
        // A longer key passes over near sources that match only briefly.
        let key_len = if self.min_len >= 2 * KEY_LEN { 2 * KEY_LEN } else { KEY_LEN };
        self.base = base;
        let mut room = None;
        let pick = |chunk: &mut Chunk| anchors::pick(text, chunk.range.clone(), key_len, &mut chunk.anchors);
        let outcome = workers.beside_in_turn(first, &mut self.chunks, pick, |chunk| {
            if room.get_or_insert_with(|| self.table.expect(batch.len().div_ceil(SPACING), is_last)).is_ok() {
                self.missed.note(base, &chunk.anchors);
                self.table.link(base, &mut chunk.anchors);
            }
        });
        room.unwrap_or(Ok(())).map(|()| outcome)
    }

    /// The repeats of the batch, in order and without overlap. One that goes on past the batch is cut there, and its
    /// rest, however short, is the first of the next batch.
    pub fn extend<P: Past>(&mut self, text: &[u8], past: impl Fn() -> P + Sync, workers: &Workers) -> Vec<Repeat> {
        let (mut chunks, min_len) = (std::mem::take(&mut self.chunks), self.min_len);
        // A repeat that is open may cover the whole batch, which spares the look at any other source.
        let distance = if self.is_open { self.last_distance } else { 0 };
        workers.for_each(chunks.iter_mut(), |chunk| chunk.extend_anchors(text, &mut past(), min_len, distance));
        if chunks.iter().any(|chunk| chunk.has_rows) {
            for chunk in chunks.iter().filter(|chunk| chunk.has_rows) {
                self.sources.mark(&mut self.table, &mut past(), self.base, &chunk.repeats);
            }
            let gaps = || Gaps { table: &self.table, text, past: past(), base: self.base, min_len };
            let with_rows = chunks.iter_mut().filter(|chunk| chunk.has_rows);
            workers.for_each(with_rows, |chunk| gaps().fill(chunk.range.clone(), &mut chunk.repeats));
        }
        let mut repeats = Vec::with_capacity(chunks.iter().map(|chunk| chunk.repeats.len() + 1).sum());
        let batch = chunks.first().zip(chunks.last()).map_or(0..0, |(first, last)| first.range.start..last.range.end);
        chunks.iter().for_each(|chunk| self.stitch(text, &mut past(), batch.clone(), chunk, &mut repeats));
        self.chunks = chunks;
        repeats
    }

    /// Appends a chunk's repeats, after carrying on the one that reached its start.
    fn stitch(
        &mut self,
        text: &[u8],
        past: &mut impl Past,
        batch: Range<usize>,
        chunk: &Chunk,
        repeats: &mut Vec<Repeat>,
    ) {
        let (Range { start, end }, distance) = (chunk.range.clone(), self.last_distance);
        let len = match chunk.repeats.first() {
            _ if !self.is_open => 0,
            Some(first) if (first.start, first.distance) == (start, distance) => first.len,
            _ => past.match_forward(text, start..end, distance),
        };
        match repeats.last_mut() {
            _ if len == 0 => {}
            Some(last) => last.len += len,
            None => repeats.push(Repeat { start, len, distance }),
        }
        if chunk.is_self_similar {
            self.periods.extend(text, past, batch, &chunk.anchors, self.min_len, repeats);
        }
        let covered = repeats.last().map_or(start, |last| last.end().max(start));
        for repeat in chunk.repeats.iter().filter(|repeat| repeat.end() >= covered + self.min_len) {
            let start = repeat.start.max(covered);
            repeats.push(Repeat { start, len: repeat.end() - start, ..*repeat });
        }
        self.last_distance = repeats.last().map_or(distance, |last| last.distance);
        self.is_open = repeats.last().is_some_and(|last| last.end() == end);
    }
}

impl Chunk {
    fn extend_anchors(&mut self, text: &[u8], past: &mut impl Past, min_len: usize, mut last_distance: usize) {
        const AHEAD: usize = 4;
        (self.is_self_similar, self.has_rows) = (is_self_similar(&self.anchors), false);
        if self.is_self_similar {
            return;
        }
        let mut covered = self.range.start;
        for (index, &Anchor { position, link }) in self.anchors.iter().enumerate() {
            if position <= covered {
                continue;
            }
            if let Some(ahead) = self.anchors.get(index + AHEAD) {
                past.prefetch(ahead.position - KEY_LEN / 2, ahead.link as usize);
            }
            let extend = |distance| Repeat::around(text, past, position, distance, self.range.clone(), covered);
            // After a small edit the text usually goes on at the same distance.
            let linked = usize::try_from(link).ok().filter(|&linked| linked != last_distance).unwrap_or(0);
            let distances = [linked, last_distance].into_iter().filter(|&distance| distance != 0);
            if let Some(repeat) = distances.map(extend).max_by_key(|found| found.len).filter(|best| best.len >= min_len)
            {
                push_over(&mut self.repeats, repeat, min_len);
                (covered, last_distance) = (self.repeats.last().map_or(covered, Repeat::end), repeat.distance);
            }
        }
        self.has_rows = rows::are_common(&self.repeats, self.range.len());
    }
}

#[cfg(test)]
mod tests {
    use test_texts::random;

    use super::*;

    const BATCH: usize = 4 * CHUNK;

    fn repeats_of(text: &[u8], min_len: usize, threads: usize) -> Vec<Repeat> {
        repeats_within(text, min_len, threads, Retention { window: u64::MAX, pinned: 0, memory: 1 << 30 }).0
    }

    /// All repeats of `text`, checked to be true, ordered and long enough.
    fn repeats_within(text: &[u8], min_len: usize, threads: usize, retention: Retention) -> (Vec<Repeat>, LongRepeats) {
        let (mut finder, workers) = (LongRepeats::new(min_len, retention), Workers::new(threads));
        let (mut repeats, mut covered) = (Vec::<Repeat>::new(), 0);
        for start in (0..text.len()).step_by(BATCH) {
            let batch = start..text.len().min(start + BATCH);
            finder.link((text, 0), batch, text.len() <= start + BATCH, &workers, || ()).unwrap();
            for repeat in finder.extend(text, || text, &workers) {
                match repeats.last_mut() {
                    Some(last) if (last.end(), last.distance) == (start, repeat.distance) => last.len += repeat.len,
                    _ => repeats.push(repeat),
                }
            }
        }
        for repeat in &repeats {
            assert!(repeat.start >= covered && repeat.len >= min_len && repeat.distance > 0, "{repeat:?}");
            assert!(text[repeat.start..repeat.end()] == text[repeat.start - repeat.distance..][..repeat.len]);
            covered = repeat.end();
        }
        (repeats, finder)
    }

    #[test]
    fn a_copy_across_chunks_and_batches_is_one_repeat() {
        let len = BATCH * 7 / 4 + 5;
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
    fn the_repeats_of_morphic_words_grow_with_the_text() {
        for rule in [["ab", "ba"], ["01", "10"], ["ab", "a"], ["01", "0"], ["ab", "aa"], ["aab", "ba"]] {
            let mut text = rule[0].as_bytes().to_vec();
            while text.len() < 2 * BATCH {
                text = text.iter().flat_map(|&letter| rule[usize::from(letter != text[0])].bytes()).collect();
            }
            for min_len in [32, 64] {
                let repeats = repeats_of(&text, min_len, 2);
                let covered: usize = repeats.iter().map(|repeat| repeat.len).sum();
                let later = repeats.iter().filter(|repeat| repeat.start >= CHUNK).count();
                // Anchors at the longest gap take some dozens to meet their like.
                assert!(later < 100 && covered + 64 * GAPS.end > text.len(), "{rule:?}: {later}, {covered}");
            }
        }
    }

    #[test]
    fn short_rows_in_another_order_are_found_alike_on_any_number_of_threads() {
        let old = random(9, 3 << 20);
        let mut rows: Vec<_> = old.chunks_exact(100).take(20_000).collect();
        fastrand::Rng::with_seed(10).shuffle(&mut rows);
        let text = [&old[..], &rows.concat()].concat();
        let repeats = repeats_of(&text, 32, 1);
        assert!(repeats.len() > rows.len() / 100 * 97, "{}", repeats.len());
        assert_eq!(repeats, repeats_of(&text, 32, 3));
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
    fn a_full_table_still_finds_far_repeats_and_near_ones() {
        let (far, near) = (random(6, 8 << 20), random(7, 20_000));
        let text = [&far[..], &far[..1 << 20], &near, &near[1000..1600]].concat();
        let retention = Retention { window: u64::MAX, pinned: 0, memory: 64 << 10 };
        let (repeats, finder) = repeats_within(&text, 32, 1, retention);
        assert_eq!(finder.table_memory(), 64 << 10);
        assert_eq!(repeats.iter().map(|repeat| repeat.distance).collect::<Vec<_>>(), [8 << 20, 19_000]);
        assert!(repeats[0].len >= 1 << 20 && repeats[1].len >= 600);
    }

    #[test]
    fn the_table_follows_what_is_new_and_the_missed_share_what_lies_beyond_the_window() {
        let text = random(8, 6 << 20).repeat(4);
        let within = |window| repeats_within(&text, 32, 1, Retention { window, pinned: 0, memory: 1 << 30 }).1;
        assert!(within(u64::MAX).table_memory() as u64 <= LongRepeats::table_for(7 << 20));
        assert_eq!(within(6 << 20).missed_share(), 0.0);
        assert!((within(5 << 20).missed_share() - 0.75).abs() < 0.01);
    }

    #[test]
    fn short_and_random_texts_have_none() {
        for len in (0..200).chain([CHUNK - 1, CHUNK + 1]) {
            assert_eq!(repeats_of(&random(5, len), 32, 1), []);
        }
    }
}
