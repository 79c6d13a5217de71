//! Taking back a few changes to a large table, without a copy of it.

/// What some places of a table held before they were changed. The default keeps nothing.
#[derive(Debug, Default)]
pub struct Journal<T> {
    /// `None` unless it has every change since its start.
    entries: Option<Vec<(usize, T)>>,
    table_len: usize,
}

impl<T: Copy> Journal<T> {
    /// A journal of the coming changes to `table`, which gives up when they would take more than `memory` bytes.
    pub fn start(table: &[T], memory: usize) -> Self {
        Self { entries: Some(Vec::with_capacity(memory / size_of::<(usize, T)>())), table_len: table.len() }
    }

    /// Notes `places` that may be about to change.
    #[inline]
    pub fn note(&mut self, table: &[T], places: impl ExactSizeIterator<Item = usize>) {
        match &mut self.entries {
            Some(entries) if places.len() <= entries.capacity() - entries.len() => {
                entries.extend(places.map(|place| (place, table[place])));
            }
            entries => *entries = None,
        }
    }

    /// Makes `table` as it was at the start, and ends. It fails if the changes were too many, or the table has grown.
    #[must_use]
    pub fn undo(&mut self, table: &mut [T]) -> bool {
        let Some(entries) = self.entries.take().filter(|_| table.len() == self.table_len) else { return false };
        entries.into_iter().rev().for_each(|(place, before)| table[place] = before);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_are_undone_unless_they_are_too_many_or_the_table_grew() {
        for (changes, growth, is_undone) in [(0, 0, true), (20, 0, true), (21, 0, false), (1, 1, false)] {
            let mut table = Vec::from_iter(0..7usize);
            let mut journal = Journal::start(&table, 20 * size_of::<(usize, usize)>());
            for place in (0..changes).map(|change| change % 7) {
                journal.note(&table, [place].into_iter());
                table[place] += 10;
            }
            table.resize(7 + growth, 0);
            assert_eq!([journal.undo(&mut table), table.into_iter().eq(0..7)], [is_undone; 2]);
        }
    }
}
