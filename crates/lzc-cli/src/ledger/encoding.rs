//! What each part of the encoder may take of the budget.
//!
//! The history and the table of anchors grow with the input up to their shares. A level may use all that they have not
//! taken yet, and never has less than its own share. Nothing here depends on the number of threads, since steps and the
//! window follow from it; a level uses fewer threads if more would not fit.

use lz_core::internal::LongRepeats;

use super::laps::{LEAST_DIVIDED, Laps, MODEST_LAP, SHORTEST_LAP};
use super::share::{MOST_MEMORY, Needs, Share};
use crate::format::{DECODER_MEMORY, MAX_WINDOW};
use crate::history::{BackingShares, Extent, OVERFLOW_SLACK, OVERSHOOT, PAGE};
use crate::transforms::{Inflater, Orienter, WaitingEdits};

const MIB: usize = 1 << 20;

/// The code, stacks and small buffers of the process.
const PROCESS_MEMORY: usize = 9 * MIB;
/// The same beside an exact parse of a whole text, with the buffers of its sink.
pub(crate) const PARSE_PROCESS_MEMORY: u64 = 14 << 20;

/// The input that is searched for long repeats at a time. Less would leave threads idle, and more leaves the cache.
const BATCH: Share = Share { one_in: 64, least: MIB, most: 4 * MIB };
/// What the command reads from a pipe while a step is compressed.
const READ_AHEAD: Share = Share { one_in: 32, least: MIB, most: 64 * MIB };
/// The edits that wait for their blocks.
const EDITS: Share = Share { one_in: 128, least: MIB / 2, most: 16 * MIB };
/// The table of k-mers, which only DNA fills. With less, fewer are sampled, and only longer stretches are turned.
const KMERS: Share = Share { one_in: 128, least: MIB / 2, most: 256 * MIB };
/// The table of anchors. This much has an entry for each anchor of a window in memory.
const TABLE: Share = Share { one_in: 16, least: 0, most: usize::MAX };
/// The table where the history goes on beyond memory: the larger of these. More finds shorter far repeats.
const FAR_TABLES: [Share; 2] =
    [Share { one_in: 8, least: 0, most: usize::MAX }, Share { one_in: 4, least: 0, most: 128 * MIB }];
/// Cached pages and checksums of what lies on a disk.
const DISK: Share = Share { one_in: 16, least: 4 * MIB, most: 48 * MIB };
/// The same where only the input is read again, to save memory. It has a checksum for each page of the window.
const REREADING: Share = Share { one_in: 128, least: 4 * MIB, most: usize::MAX };
/// The most that one reader caches. More would spare few reads.
const MOST_CACHE: usize = 8 * MIB;
/// The part of the history in memory that may wait to be compressed once the window is full. The rest is the window.
const SPAN: Share = Share { one_in: 9, least: 0, most: 1024 * MIB };
/// The part that is copied to the start of each lap, for the near matches of the first step.
const MARGIN: Share = Share { one_in: 32, least: PAGE, most: 2 * MIB };

/// What the options ask of the ledger.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub memory: u64,
    pub window: Option<u64>,
    pub has_reference: bool,
    pub inflates: bool,
    /// Replaces the most history that is kept in memory.
    pub max_resident: Option<usize>,
    /// Replaces the lengths of the laps.
    pub max_lap: Option<usize>,
    pub laps: Laps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ledger {
    budget: usize,
    pub extent: Extent,
    /// Whether the window is wider than the history in memory.
    pub uses_disk: bool,
    pub batch: usize,
    /// The most text that may wait to be compressed once the history is full, the batch being read included.
    pub span: usize,
    pub table: usize,
    pub read_ahead: usize,
    pub inflater: usize,
    pub orienter: usize,
    edits: usize,
    disk: usize,
    overflow_slack: usize,
}

impl Ledger {
    pub fn new(limits: Limits, needs: Needs) -> Self {
        let mut ledger = Self::with_window(limits, needs);
        let (shortest, longest) = match (limits.laps, limits.max_lap) {
            (Laps::Full, _) => return ledger,
            (_, Some(lap)) => {
                (ledger.batch, ledger.extent.margin) = (ledger.batch.min(lap / 4), MARGIN.of(lap));
                (lap, lap)
            }
            _ if ledger.overflow_slack == 0 => return ledger,
            (Laps::Long, None) => (SHORTEST_LAP, usize::MAX),
            (Laps::Modest, None) => (SHORTEST_LAP, MODEST_LAP),
        };
        Self { extent: ledger.extent.with_laps(shortest, longest), ..ledger }
    }

    fn with_window(limits: Limits, needs: Needs) -> Self {
        let in_memory = Self::shared(limits, needs, false);
        match limits.window.map(|window| window.min(MAX_WINDOW)) {
            None => in_memory,
            Some(window) if window <= in_memory.extent.window => in_memory.narrowed(window as usize),
            Some(window) => {
                let on_disk = Self::shared(limits, needs, true);
                Self { extent: Extent { window, ..on_disk.extent }, ..on_disk }
            }
        }
    }

    fn shared(limits: Limits, needs: Needs, uses_disk: bool) -> Self {
        let budget = limits.memory.min(MAX_WINDOW).min(MOST_MEMORY) as usize;
        let disk = if uses_disk || limits.has_reference { DISK.of(budget) } else { 0 };
        let is_divided = budget / 3 * 2 >= LEAST_DIVIDED && limits.laps != Laps::Full;
        // The inflater takes from reading ahead as far as that goes, since no archive depends on it.
        let inflater = if limits.inflates { Inflater::LEAST_MEMORY.max(READ_AHEAD.of(budget) / 8 * 7) } else { 0 };
        let mut ledger = Self {
            budget,
            extent: Extent::new(0, 0, 0),
            uses_disk,
            batch: BATCH.of(budget) / MIB * MIB,
            span: 0,
            table: if uses_disk { FAR_TABLES[0].of(budget).max(FAR_TABLES[1].of(budget)) } else { TABLE.of(budget) },
            read_ahead: READ_AHEAD.least.max(READ_AHEAD.of(budget).saturating_sub(inflater)),
            inflater,
            orienter: Orienter::memory_with(1 << KMERS.of(budget).ilog2()),
            edits: EDITS.of(budget),
            disk: disk.max(if is_divided && limits.laps == Laps::Modest { REREADING.of(budget) } else { 0 }),
            overflow_slack: if is_divided { OVERFLOW_SLACK } else { 0 },
        };
        let rest =
            budget - ledger.fixed() - needs.least.max(needs.wanted.of(budget).saturating_sub(disk + ledger.orienter));
        // The history holds three batches beside its window.
        ledger.table = ledger.table.min(rest / 2).min(rest.saturating_sub(4 * ledger.batch));
        // What was compressed under a limit must decompress under it, in memory.
        let capacity = (rest - ledger.table).min(budget - DECODER_MEMORY as usize);
        ledger.span = SPAN.of(capacity).max(2 * ledger.batch);
        ledger.extent.margin = MARGIN.of(capacity);
        let window = capacity - ledger.beside_window();
        ledger.extent = Extent::new(window as u64, capacity, ledger.extent.margin);
        match limits.max_resident.filter(|&resident| resident < window) {
            Some(resident) => {
                ledger.batch = ledger.batch.min(resident.div_ceil(2));
                (ledger.span, ledger.extent.margin) = (resident.max(2 * ledger.batch), MARGIN.of(resident));
                ledger.narrowed(resident)
            }
            None => ledger,
        }
    }

    /// The same shares, but with no more history than a smaller window needs.
    fn narrowed(self, window: usize) -> Self {
        Self { extent: Extent::new(window as u64, window + self.beside_window(), self.extent.margin), ..self }
    }

    /// What the history must hold beside the window: a lap may end a batch short, and leaves in whole pages.
    fn beside_window(&self) -> usize {
        self.span + self.batch + self.extent.margin + PAGE + 2 * OVERSHOOT
    }

    fn fixed(&self) -> usize {
        let backing = self.disk + self.overflow_slack;
        let transforms = self.inflater + self.orienter + self.edits;
        PROCESS_MEMORY + LongRepeats::batch_memory(self.batch) + self.read_ahead + transforms + backing
    }

    /// What a level may take while the history has `len` bytes, and the table of anchors `table`.
    pub fn free(&self, len: usize, table: usize) -> usize {
        self.budget - self.fixed() - self.history(len) - table
    }

    /// What a level may always take.
    pub fn least_free(&self) -> usize {
        self.free(usize::MAX, self.table)
    }

    /// What a level may take on an input of `len` bytes with no repeats, by its end.
    #[cfg(feature = "cli")]
    pub fn free_after(&self, len: u64) -> usize {
        self.free(usize::try_from(len).unwrap_or(usize::MAX), self.table_after(len))
    }

    /// The most that all but the level takes on an input of `len` bytes.
    pub fn held_after(&self, len: u64) -> usize {
        let lap = usize::try_from(len).unwrap_or(usize::MAX);
        let batches = LongRepeats::batch_memory(self.batch.min(lap)) + (self.read_ahead + self.edits).min(lap);
        let history = if lap < self.batch { self.extent.holding(lap + OVERSHOOT) } else { self.history(lap) };
        let backing = if lap < self.extent.shortest_lap / 2 { 0 } else { self.disk + self.overflow_slack };
        let transforms = self.inflater + self.orienter.min(Orienter::memory_for(lap));
        PROCESS_MEMORY + batches + transforms + backing + history + self.table_after(len)
    }

    fn history(&self, lap: usize) -> usize {
        self.extent.holding(lap.saturating_add(self.batch + OVERSHOOT))
    }

    fn table_after(&self, len: u64) -> usize {
        LongRepeats::table_for(len).min(self.table as u64) as usize
    }

    /// How many edits may wait.
    pub fn most_edits(&self) -> usize {
        self.edits / WaitingEdits::MEMORY_EACH
    }

    /// The shares of the disk's memory, of which each of so many threads may have two readers, and the caller one more.
    pub fn backing_shares(&self, threads: usize) -> BackingShares {
        BackingShares { cache: MOST_CACHE.min(self.disk * 5 / 8 / (2 * threads + 1)), list: self.disk / 8 }
    }
}
