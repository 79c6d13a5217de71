//! The suffixes at every r-th position in sorted order, and the search for those that start with a pattern.

use std::ops::Range;

use libsais::SuffixArrayConstruction;

use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::text::Text;

/// Sample `i` is the position `i * spacing`. Its *place* is its rank among the samples, counted from 1, so that 0 and
/// the last place can stand for suffixes before and after all others.
///
/// Space: 24 bytes a sample. A search (Manber and Myers) compares each byte of the pattern about once.
pub(super) struct Samples<'a> {
    pub text: Text<'a>,
    /// Where the suffixes end.
    end: usize,
    pub spacing: usize,
    /// The sample at each place.
    pub order: Pages<u32>,
    /// The place of each sample.
    pub places: Pages<u32>,
    /// For each place, its common prefixes with the two ends of the search step that has it in the middle.
    shared: Pages<[usize; 2]>,
}

impl<'a> Samples<'a> {
    /// Samples the text before `end`, which is not empty and has fewer than 2^31 samples.
    pub fn new(text: Text<'a>, end: usize, spacing: usize) -> Result<Self, OutOfMemory> {
        let count = end.div_ceil(spacing);
        let (mut order, mut places) = (Pages::<u32>::zeroed(count + 1)?, Pages::<u32>::zeroed(count)?);
        // With a name for each piece of `spacing` bytes, the sampled suffixes are the suffixes of the names.
        name_pieces(text, end, spacing, &mut places)?;
        let names: &mut [i32] = bytemuck::cast_slice_mut(&mut places);
        let sorting = SuffixArrayConstruction::for_text_mut(names);
        let sorted = sorting.in_borrowed_buffer(bytemuck::cast_slice_mut::<_, i32>(&mut order[1..])).single_threaded();
        sorted.run().map_err(|_| OutOfMemory { bytes: size_of::<u32>() * count })?;
        (1..=count).for_each(|place| places[order[place].get()] = place as u32);

        let mut samples = Self { text, end, spacing, order, places, shared: Pages::zeroed(count + 1)? };
        samples.fill_shared(&samples.shared_with_previous()?, 0, count + 1);
        Ok(samples)
    }

    fn suffix(&self, place: usize) -> Range<usize> {
        self.order[place].get() * self.spacing..self.end
    }

    /// The common prefix of two substrings, of which `known` bytes need no comparing.
    fn common_prefix(&self, a: &Range<usize>, b: &Range<usize>, known: usize) -> usize {
        known + self.text.common_prefix(a.start + known..a.start + a.len().min(b.len()), b.start + known)
    }

    /// Each place's common prefix with the one before. From one sample to the next it falls by at most the spacing.
    fn shared_with_previous(&self) -> Result<Pages<usize>, OutOfMemory> {
        let (mut lengths, mut known) = (Pages::zeroed(self.order.len() + 1)?, 0);
        for place in self.places.iter().map(|place| place.get()) {
            if place > 1 {
                lengths[place] = self.common_prefix(&self.suffix(place), &self.suffix(place - 1), known);
            }
            known = usize::saturating_sub(lengths[place], self.spacing);
        }
        Ok(lengths)
    }

    /// Fills the places between `low` and `high`, and returns the common prefix of these two.
    fn fill_shared(&mut self, with_previous: &[usize], low: usize, high: usize) -> usize {
        if high - low == 1 {
            return with_previous[high];
        }
        let middle = low.midpoint(high);
        let shared = [self.fill_shared(with_previous, low, middle), self.fill_shared(with_previous, middle, high)];
        self.shared[middle] = shared;
        shared[0].min(shared[1])
    }

    /// The places of the samples that start with `pattern`, which is not empty.
    pub fn starting_with(&self, pattern: Range<usize>) -> Range<usize> {
        let (mut ends, mut matched) = ([0, self.order.len()], [0, 0]);
        while ends[1] - ends[0] > 1 {
            let (middle, closer) = (ends[0].midpoint(ends[1]), usize::from(matched[1] > matched[0]));
            let (known, shared) = (matched[closer], self.shared[middle][closer]);
            let (side, len) = if shared == known {
                let suffix = self.suffix(middle);
                let len = self.common_prefix(&suffix, &pattern, known);
                if len == pattern.len() {
                    return self.edge([ends[0], middle], 1, len)..self.edge([middle, ends[1]], 0, len) + 1;
                }
                (
                    usize::from(
                        len < suffix.len() && self.text.byte(suffix.start + len) > self.text.byte(pattern.start + len),
                    ),
                    len,
                )
            } else {
                // The middle sides with the closer end unless it leaves that end before the pattern does.
                (closer ^ usize::from(shared < known), shared.min(known))
            };
            (ends[side], matched[side]) = (middle, len);
        }
        0..0
    }

    /// The furthest place between `ends` that shares `len` bytes with `ends[inner]`.
    fn edge(&self, mut ends: [usize; 2], inner: usize, len: usize) -> usize {
        while ends[1] - ends[0] > 1 {
            let middle = ends[0].midpoint(ends[1]);
            ends[inner ^ usize::from(self.shared[middle][inner] < len)] = middle;
        }
        ends[inner]
    }
}

/// Writes the rank of each piece of `spacing` bytes among the distinct ones.
fn name_pieces(text: Text, end: usize, spacing: usize, names: &mut [u32]) -> Result<(), OutOfMemory> {
    let piece = |sample: u64| sample.get() * spacing..end.min((sample.get() + 1) * spacing);
    // The first 16 bytes decide most comparisons without a look at the text.
    let mut keys = Pages::<[u64; 3]>::zeroed(names.len())?;
    for (key, sample) in keys.iter_mut().zip(0..) {
        let mut bytes = text.word::<16>(piece(sample).start);
        bytes[piece(sample).len().min(16)..].fill(0);
        let prefix = u128::from_be_bytes(bytes);
        *key = [(prefix >> 64) as u64, prefix as u64, sample];
    }
    keys.sort_unstable_by_key(|&[high, low, _]| (high, low));
    let mut name = 0;
    for tied in keys.chunk_by_mut(|a, b| a[..2] == b[..2]) {
        let compare = |a: &[u64; 3], b: &[u64; 3]| text.compare(piece(a[2]), piece(b[2]));
        tied.sort_unstable_by(compare);
        for equal in tied.chunk_by(|a, b| compare(a, b).is_eq()) {
            equal.iter().for_each(|key| names[key[2].get()] = name);
            name += 1;
        }
    }
    Ok(())
}
