//! What every engine works with.

use super::options::FIXED_MEMORY;
use super::shares;
use crate::Phase;
use crate::cpu::Cpu;
use crate::fm::{Builder, FmIndex, Layout};
use crate::pages::OutOfMemory;
use crate::position::Position;
use crate::prefix_free::Triggers;
use crate::progress::Reporter;
use crate::range::timed::TimedSizes;
use crate::rightmost::SweepSizes;
use crate::text::Text;
use crate::workers::Workers;

/// The part of an engine's fixed memory that its arrays may take. The rest is for stacks, batches and small tables.
pub(super) const FIXED_ARRAYS: usize = FIXED_MEMORY as usize - (5 << 20);
/// The chains that one thread advances together. Fewer hide fewer cache misses; more make their factors outgrow the cache.
const CHAINS: usize = 128;
/// Closer chains waste more phrases before they fall in step. It is no power of two, so that the chains' lines fall in
/// different cache sets.
const CHAIN_SPACING: usize = 1992;
/// Each phrase with more rows than this makes the pass over the cuts dearer.
const SCANNED_ROWS: usize = 2048;

/// A shorter text is parsed before threads would have paid for themselves.
const SHORTEST_THREADED: u64 = 1 << 18;

pub(super) fn workers_for(len: u64, threads: usize) -> Workers {
    Workers::new(if len < SHORTEST_THREADED { 1 } else { threads })
}

/// Sizes that change speed and memory but never the lengths of the phrases. Tests make them tiny.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// How many positions one thread speculates on at a time.
    pub group_len: usize,
    /// The distance between the starts of speculating chains.
    pub chain_spacing: usize,
    pub sweep: SweepSizes,
    pub triggers: Triggers,
    pub timed: TimedSizes,
    /// How many rows of the names are scanned for the rightmost source of a phrase that passes a cut.
    pub scanned_rows: usize,
    /// Replaces the layout that fits the memory, and that of a suffix array's merge.
    pub layout: Option<Layout>,
    /// Replaces the memory left for a rightmost method.
    pub spare: Option<usize>,
    /// Replaces the length of the head of a kernel, which is parsed while the whole is sorted.
    pub head_len: Option<usize>,
    /// Replaces the bits of a packed letter that fit the alphabet.
    pub packing: Option<usize>,
    /// Stores positions in 64 bits even where 32 would do.
    pub wide: bool,
    pub cpu: Cpu,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            group_len: CHAINS * CHAIN_SPACING,
            chain_spacing: CHAIN_SPACING,
            sweep: SweepSizes::default(),
            triggers: Triggers::default(),
            timed: TimedSizes::default(),
            scanned_rows: SCANNED_ROWS,
            layout: None,
            spare: None,
            head_len: None,
            packing: None,
            wide: false,
            cpu: Cpu::detect(),
        }
    }
}

pub(super) struct Run<'a> {
    pub text: Text<'a>,
    pub workers: &'a Workers,
    pub tuning: Tuning,
    pub reporter: Reporter<'a>,
}

impl Run<'_> {
    /// Indexes `text`, which is this run's or its reverse. Also returns how much of the compact engine's memory is left.
    pub fn build_index<P: Position>(
        &mut self,
        text: Text,
        mut progress: impl FnMut(&mut Reporter, f64),
    ) -> Result<(FmIndex, usize), OutOfMemory> {
        let builder = Builder::new(text);
        let share = shares::for_index(text, builder.alphabet);
        let layout =
            self.tuning.layout.unwrap_or_else(|| builder.layout::<P>(share, FIXED_ARRAYS, self.workers.count()));
        let index =
            builder.build::<P>(&layout, self.workers, self.tuning.cpu, |done| progress(&mut self.reporter, done))?;
        let free = (share + FIXED_ARRAYS).saturating_sub(index.bytes());
        Ok((index, free))
    }

    pub fn report_parsed(&mut self, positions: usize) {
        self.reporter.report(Phase::Parsing, positions as f64 / self.text.len() as f64);
    }

    /// How many positions a round of parsing takes on, if each needs `bytes_each` of `memory`.
    pub fn stretch_len(&self, groups: usize, bytes_each: usize, memory: usize) -> usize {
        let groups = groups.min(memory / bytes_each / self.tuning.group_len).max(1);
        self.text.len().min(groups * self.tuning.group_len)
    }
}
