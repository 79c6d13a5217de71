//! The choices of a parse, and the memory that each needs.

use crate::order::SuffixArray;
use crate::pages::OutOfMemory;

/// What an engine may use beyond its share per byte of text.
pub(crate) const FIXED_MEMORY: u64 = 18 << 20;

/// How the exact parse is computed. Every engine finds the same phrase lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest engine that fits [`ParseOptions::memory`].
    #[default]
    Auto,
    /// An FM-index built in compact space, with many walks over it interleaved.
    Compact,
    /// A whole suffix array.
    SuffixArray,
    /// The paper's parser as written: one chain of backward search. A reference, several times slower than `Compact`.
    BackwardSearch,
}

impl Engine {
    /// The engine's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Compact => "compact",
            Self::SuffixArray => "suffix-array",
            Self::BackwardSearch => "backward-search",
        }
    }
}

/// How rightmost sources are found. Every method finds the same ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RightmostMethod {
    /// The method that measures faster, which is `Sweep`.
    #[default]
    Auto,
    /// One pass in text order over a tree of latest positions.
    Sweep,
    /// The paper's algorithm, with its three classes of phrases.
    Split,
}

/// The choices of [`parse`](crate::parse). Start from `default()` and set the fields.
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
    pub fn engine_for(&self, len: u64) -> Engine {
        let fits = |engine| self.memory.is_none_or(|memory| self.peak_of(engine, len) <= memory);
        match self.engine {
            Engine::Auto if fits(Engine::SuffixArray) => Engine::SuffixArray,
            Engine::Auto => Engine::Compact,
            engine => engine,
        }
    }

    /// The most memory in bytes that parsing any text of `len` bytes takes, the text included.
    pub fn peak_memory(&self, len: u64) -> u64 {
        self.peak_of(self.engine_for(len), len)
    }

    fn peak_of(&self, engine: Engine, len: u64) -> u64 {
        let wide = len > SuffixArray::<u32>::longest_text() as u64;
        let per_byte = match (engine, self.rightmost) {
            (Engine::SuffixArray, None) if wide => 13,
            (Engine::SuffixArray, Some(_)) if wide => 21,
            (Engine::SuffixArray, None) => 9,
            (Engine::SuffixArray, Some(_)) => 13,
            (Engine::BackwardSearch, _) | (_, Some(_)) => 4,
            (_, None) => 3,
        };
        len.saturating_mul(per_byte).saturating_add(FIXED_MEMORY)
    }
}

/// Why a parse ended before the text did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// The engine needs more than [`ParseOptions::memory`]. No work was done.
    #[error("the exact parse needs {needed} bytes of memory, and the limit is {limit}")]
    OverBudget {
        /// The peak of the engine, text included.
        needed: u64,
        /// The cap that was given.
        limit: u64,
    },
    /// The operating system refused memory.
    #[error("out of memory: could not allocate {bytes} bytes")]
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// The sink broke off.
    #[error("the parse was stopped by its sink")]
    Stopped,
}

impl From<OutOfMemory> for ParseError {
    fn from(OutOfMemory { bytes }: OutOfMemory) -> Self {
        Self::OutOfMemory { bytes }
    }
}
