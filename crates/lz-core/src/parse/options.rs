//! The choices of a parse, and the memory that each needs.

use super::shares;
use crate::order::SuffixArray;
use crate::{ParseError, RightmostMethod};

/// What an engine may use beyond its share per byte of text.
pub(crate) const FIXED_MEMORY: u64 = 18 << 20;

/// How the exact parse is computed. Every engine finds the same phrase lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest engine that fits [`ParseOptions::memory`]: `PrefixFree` if the text proves repetitive enough, and
    /// otherwise the one that [`ParseOptions::engine_for`] names.
    #[default]
    Auto,
    /// An FM-index built in compact space, with many walks over it interleaved. In a [`Parser`](crate::Parser), a text of
    /// up to 16 letters and a few rare ones is packed, and needs less than [`ParseOptions::peak_memory`].
    Compact,
    /// A whole suffix array.
    SuffixArray,
    /// The paper's parser as written: one chain of backward search. A reference, several times slower than `Compact`.
    BackwardSearch,
    /// For repetitive text: it cuts the text into blocks and indexes only the distinct ones, so that time and memory
    /// follow what is new. In a [`Parser`](crate::Parser) it never holds the text.
    ///
    /// [`RightmostMethod::Split`] needs the whole text, so with that method this is the same as `Auto`.
    PrefixFree,
}

impl Engine {
    /// The engine's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Compact => "compact",
            Self::SuffixArray => "suffix-array",
            Self::BackwardSearch => "backward-search",
            Self::PrefixFree => "prefix-free",
        }
    }

    /// The rough shares of its time that indexing, parsing and finding rightmost sources take. Only progress uses them.
    pub(super) fn phase_weights(self, rightmost: bool) -> [f64; 3] {
        let [indexing, parsing, sources] = match self {
            Self::SuffixArray => [8.0, 2.0, 3.0],
            Self::BackwardSearch => [1.0, 6.0, 2.0],
            Self::Compact | Self::Auto => [6.0, 4.0, 4.0],
            Self::PrefixFree => [7.0, 3.0, 10.0],
        };
        [indexing, parsing, if rightmost { sources } else { 0.0 }]
    }
}

/// The choices of [`parse`](crate::parse()) and of a [`Parser`](crate::Parser). Start from `default()` and set the fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseOptions {
    /// The engine.
    pub engine: Engine,
    /// `Some` makes every source the rightmost possible.
    pub rightmost: Option<RightmostMethod>,
    /// The number of threads; 0 means one a core.
    pub threads: usize,
    /// A cap in bytes on the memory of the parse, the text included.
    pub memory: Option<u64>,
}

impl ParseOptions {
    /// The engine for a text of `len` bytes, never `Auto`. If none fits, it is the one that needs least.
    ///
    /// The length alone never speaks for `PrefixFree`, so for `Auto` this is the engine of a text with few repeats.
    pub fn engine_for(&self, len: u64) -> Engine {
        if self.engine == Engine::PrefixFree && self.cuts_text() { self.engine } else { self.whole_text_engine(len) }
    }

    /// The most memory in bytes that [`parse`](crate::parse()) takes for any text of `len` bytes, the text included.
    ///
    /// For `PrefixFree` it is the figure of `Auto`. A text with so few repeats that it would need more is parsed as
    /// `Auto` parses it.
    pub fn peak_memory(&self, len: u64) -> u64 {
        self.peak_of(self.whole_text_engine(len), len)
    }

    /// Whether the text is cut into blocks, for the prefix-free engine to parse or to judge.
    pub(super) fn cuts_text(&self) -> bool {
        matches!(self.engine, Engine::Auto | Engine::PrefixFree) && self.rightmost != Some(RightmostMethod::Split)
    }

    /// The engine for `len` bytes that are indexed whole.
    pub(super) fn whole_text_engine(&self, len: u64) -> Engine {
        let fits = |engine| self.memory.is_none_or(|memory| self.peak_of(engine, len) <= memory);
        match self.engine {
            Engine::Auto | Engine::PrefixFree if fits(Engine::SuffixArray) => Engine::SuffixArray,
            Engine::Auto | Engine::PrefixFree => Engine::Compact,
            engine => engine,
        }
    }

    /// The peak for `len` letters that are indexed whole, and that the compact engine would hold in `bits` bits each.
    pub(super) fn whole_text_peak(&self, len: u64, bits: usize) -> u64 {
        match self.whole_text_engine(len) {
            Engine::Compact => self.compact_peak(len, bits),
            engine => self.peak_of(engine, len),
        }
    }

    fn compact_peak(&self, len: u64, bits: usize) -> u64 {
        let sources = if self.rightmost.is_some() { len } else { 0 };
        shares::total(len, bits).saturating_add(sources).saturating_add(FIXED_MEMORY)
    }

    pub(super) fn check_memory(&self, len: u64, bits: usize) -> Result<(), ParseError> {
        let needed = self.whole_text_peak(len, bits);
        self.memory
            .filter(|&limit| limit < needed)
            .map_or(Ok(()), |limit| Err(ParseError::OverBudget { needed, limit }))
    }

    fn peak_of(&self, engine: Engine, len: u64) -> u64 {
        self.peak_with(engine, len, len > SuffixArray::<u32>::longest_text() as u64)
    }

    /// The peak of an engine that indexes `len` bytes, with 64-bit positions if `wide`.
    pub(super) fn peak_with(&self, engine: Engine, len: u64, wide: bool) -> u64 {
        let per_byte = match (engine, self.rightmost) {
            (Engine::SuffixArray, None) if wide => 13,
            (Engine::SuffixArray, Some(_)) if wide => 21,
            (Engine::SuffixArray, None) => 9,
            (Engine::SuffixArray, Some(_)) => 13,
            (Engine::BackwardSearch, _) => 4,
            _ => return self.compact_peak(len, 8),
        };
        len.saturating_mul(per_byte).saturating_add(FIXED_MEMORY)
    }
}
