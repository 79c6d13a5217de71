//! The sizes of a history.

use lz_core::internal::HUGE_PAGE;

/// The unit in which history leaves the buffer and comes back. Larger pages would make each stray copy dearer.
pub(crate) const PAGE: usize = 4 << 10;
/// Room after what is written, for a wide move to overshoot.
pub(crate) const OVERSHOOT: usize = 64;

pub(super) static ZEROS: [u8; PAGE] = [0; PAGE];

pub(crate) fn is_zeros(bytes: &[u8]) -> bool {
    bytes.chunks(PAGE).all(|page| *page == ZEROS[..page.len()])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    /// The bound on distances. The reference is within reach at any distance.
    pub window: u64,
    /// The most bytes in memory: those of the buffer and of the overflow.
    pub capacity: usize,
    /// A lap ends between these lengths: early if much of it is not worth its memory.
    pub shortest_lap: usize,
    pub longest_lap: usize,
    /// How many bytes a lap takes over from the one before: at least a page, so that no page lies in two laps only.
    pub margin: usize,
}

impl Extent {
    /// An extent whose buffer takes all the memory.
    pub fn new(window: u64, capacity: usize, margin: usize) -> Self {
        Self { window, capacity, shortest_lap: capacity, longest_lap: capacity, margin }
    }

    pub fn with_laps(self, shortest: usize, longest: usize) -> Self {
        let longest_lap = longest.min(self.capacity);
        Self { shortest_lap: shortest.min(longest_lap), longest_lap, ..self }
    }

    /// The memory of a history that has grown to hold `needed` bytes. A large one is at most an eighth longer.
    pub fn holding(self, needed: usize) -> usize {
        match needed.min(self.capacity) {
            needed @ ..=HUGE_PAGE => needed.next_power_of_two(),
            needed => needed.next_multiple_of(HUGE_PAGE.max(1 << (needed.ilog2() - 3))),
        }
        .min(self.capacity)
    }
}
