//! The sampled k-mers of the text so far, each with the strands that it was seen on.
//!
//! A k-mer has one slot, and takes it over from any other. The table doubles as it fills. Once it cannot, ever fewer k-mers
//! are sampled, so that it still covers all text within reach.

use lz_core::internal::{Journal, OutOfMemory, Pages, prefetch};

use super::samples::{SPACING, Sample};

/// A slot has a bit for each strand, and above those a part of the hash.
type Slot = u16;
const STRANDS: Slot = 0b11;
const LEAST_SLOTS: usize = 1 << 10;
/// While the table may grow, it has so many slots for each k-mer.
const SLOTS_EACH: usize = 4;
/// The bits of a hash that thin the samples out. Those below choose the slot, and those above are kept in it.
const THINNING_SHIFT: u32 = 36;
const MOST_THINNING: u32 = 12;

/// Where a k-mer had been seen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub on_this_strand: bool,
    pub on_the_other: bool,
    /// What its slot held.
    before: Slot,
}

#[derive(Debug)]
pub(super) struct Seen {
    slots: Pages<Slot>,
    most_slots: usize,
    /// About how many different k-mers have been entered that would still be sampled.
    entered: usize,
    /// One sample in 2 to this power is kept.
    thinning: u32,
    most_thinning: u32,
    /// The changes since [`Seen::save`], and `entered` and `thinning` then.
    journal: Journal<Slot>,
    saved: (usize, u32),
}

impl Seen {
    /// A table of up to `memory` bytes, for a text whose copies `reach` so far back.
    pub fn new(memory: usize, reach: u64) -> Self {
        let most_slots = 1 << (memory / size_of::<Slot>()).max(LEAST_SLOTS).ilog2();
        let most_thinning = (reach / SPACING as u64 / most_slots as u64).next_power_of_two().ilog2().min(MOST_THINNING);
        let (slots, journal) = (Pages::default(), Journal::default());
        Self { slots, most_slots, entered: 0, thinning: 0, most_thinning, journal, saved: (0, 0) }
    }

    /// Starts a journal of up to `memory` bytes.
    pub fn save(&mut self, memory: usize) {
        (self.journal, self.saved) = (Journal::start(&self.slots, memory), (self.entered, self.thinning));
    }

    /// Says that `samples` are about to be entered.
    pub fn note(&mut self, samples: &[Sample]) {
        let slots = self.slots.len();
        self.journal.note(&self.slots, samples.iter().map(|&sample| index_of(sample, slots)));
    }

    /// Goes back to the time of [`Seen::save`], if it can.
    pub fn restore(&mut self) -> bool {
        (self.entered, self.thinning) = self.saved;
        self.journal.undo(&mut self.slots)
    }

    /// The memory that `len` bases lead to, if it has no bound.
    pub fn memory_for(len: usize) -> usize {
        2 * size_of::<Slot>() * LEAST_SLOTS.max(len / SPACING * SLOTS_EACH)
    }

    /// Makes room for the samples of `len` more bases.
    pub fn expect(&mut self, len: usize) -> Result<(), OutOfMemory> {
        let wanted = (self.entered + len / SPACING).min(self.most_slots / SLOTS_EACH) * SLOTS_EACH;
        let before = self.slots.len();
        self.slots.grow(wanted.max(LEAST_SLOTS).next_power_of_two())?;
        // A slot does not tell where its k-mer belongs now, so it goes to each place that it might.
        for start in (before..self.slots.len()).step_by(before.max(1)).filter(|_| before > 0) {
            self.slots.copy_within(..before, start);
        }
        if self.entered > self.most_slots {
            (self.entered, self.thinning) = (self.entered / 2, self.most_thinning.min(self.thinning + 1));
        }
        Ok(())
    }

    /// The bits that are 0 in the hash of a sample that is to be entered.
    pub fn thinning_mask(&self) -> u64 {
        ((1 << self.thinning) - 1) << THINNING_SHIFT
    }

    #[inline(always)]
    pub fn prefetch(&self, sample: Sample) {
        prefetch(&self.slots, index_of(sample, self.slots.len()));
    }

    /// Enters a sample, or its reverse complement if it `is_turned`.
    #[inline(always)]
    pub fn enter(&mut self, sample: Sample, is_turned: bool) -> Sighting {
        let (index, check) =
            (index_of(sample, self.slots.len()), (sample.hash >> (u64::BITS - Slot::BITS)) as Slot & !STRANDS);
        let (before, strand) = (self.slots[index], 1 << u32::from(sample.strand ^ is_turned));
        let strands = std::hint::select_unpredictable(before & !STRANDS == check, before & STRANDS, 0);
        self.slots[index] = check | strands | strand;
        self.entered += usize::from(strands == 0);
        Sighting { on_this_strand: strands & strand != 0, on_the_other: strands & !strand != 0, before }
    }

    /// Takes back the latest entry.
    pub fn take_back(&mut self, sample: Sample, sighting: Sighting) {
        let index = index_of(sample, self.slots.len());
        self.slots[index] = sighting.before;
        self.entered -= usize::from(!sighting.on_this_strand && !sighting.on_the_other);
    }
}

#[inline(always)]
fn index_of(sample: Sample, slots: usize) -> usize {
    sample.hash as usize & (slots - 1)
}
