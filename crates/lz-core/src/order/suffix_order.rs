//! What the rightmost methods ask of a suffix array or an FM-index.

use std::ops::Range;

use crate::text::Text;

/// The sorted order of a text's suffixes. A text of n bytes has n + 1 rows, and row 0 is the empty suffix.
///
/// Each call runs on one thread and hides the latency of memory across its batch, so batches should hold thousands.
pub(crate) trait SuffixOrder: Sync {
    fn text(&self) -> Text<'_>;

    /// Reads the inverse suffix array: the row of the suffix at `first + i` goes to `rows[i]`.
    fn rows(&self, first: usize, rows: &mut [usize]);

    /// Reads the suffix array: replaces each row with the position of its suffix.
    fn locate(&self, rows: &mut [usize]);

    /// Writes to `intervals[i]` the rows that start with the text's `substrings[i]`, which is not empty.
    fn intervals(&self, substrings: &[Range<usize>], intervals: &mut [Range<usize>]);
}
