//! How a part of the program says what it would like of a budget.

/// The most memory that is shared out. One buffer may take nearly all of it, and the system must find room for that.
pub(crate) const MOST_MEMORY: u64 = isize::MAX as u64 / 2;

/// A part of the budget: one in so many bytes, but within bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Share {
    pub one_in: usize,
    pub least: usize,
    pub most: usize,
}

impl Share {
    pub(super) fn of(&self, budget: usize) -> usize {
        (budget / self.one_in).clamp(self.least, self.most)
    }
}

/// The memory that a level's parser asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Needs {
    /// What it cannot work without.
    pub least: usize,
    /// What is kept for it however long the input is.
    pub wanted: Share,
    /// A thread is used only if the level has this much for each.
    pub per_thread: usize,
}
