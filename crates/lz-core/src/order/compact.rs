//! The order of the suffixes through an FM-index.

use std::ops::Range;

use super::gallop;
use super::qgrams::QGrams;
use super::suffix_order::SuffixOrder;
use crate::cpu::descending;
use crate::fm::FmIndex;
use crate::pages::OutOfMemory;
use crate::text::Text;
use crate::workers::Workers;

pub(crate) struct CompactOrder<'a> {
    text: Text<'a>,
    index: &'a FmIndex,
    qgrams: QGrams<'a>,
}

impl<'a> CompactOrder<'a> {
    pub fn new(text: Text<'a>, index: &'a FmIndex, workers: &Workers) -> Result<Self, OutOfMemory> {
        Ok(Self { text, index, qgrams: QGrams::new(text, index, workers)? })
    }

    /// The memory that it takes beside the text, the index included.
    pub fn bytes(&self) -> usize {
        self.index.bytes() + self.qgrams.bytes()
    }
}

impl SuffixOrder for CompactOrder<'_> {
    fn text(&self) -> Text<'_> {
        self.text
    }

    fn rows(&self, first: usize, rows: &mut [usize]) {
        self.index.rows(
            first..first + rows.len(),
            #[inline(always)]
            move |position, row| *descending(rows, position - first) = row,
        );
    }

    fn locate(&self, rows: &mut [usize]) {
        self.index.locate(rows);
    }

    /// Backward search takes a step a byte. Past the cost of a walk from an inverse sample, comparing the text is cheaper.
    fn intervals(&self, substrings: &[Range<usize>], intervals: &mut [Range<usize>]) {
        let is_long = |substring: &Range<usize>| substring.len() > self.index.walk_spacing() / 2;
        let numbered = || substrings.iter().cloned().enumerate();
        let searches = self.qgrams.shorten(numbered().filter(|(_, substring)| !is_long(substring)));
        self.index.search_intervals(self.text, searches.into_iter(), intervals);

        let (numbers, long): (Vec<usize>, Vec<_>) = numbered().filter(|(_, substring)| is_long(substring)).unzip();
        let rows = self.index.scattered_rows(long.iter().map(|substring| substring.start));
        let mut found: Vec<_> = rows.into_iter().map(|row| row..row + 1).collect();
        gallop::widen(self, &long, &mut found);
        numbers.into_iter().zip(found).for_each(|(number, interval)| intervals[number] = interval);
    }
}
