//! The codes that turn a block's phrases into bits and back.

pub(crate) mod adaptive;
pub(crate) mod bits;
mod destination;
mod elias;
pub(crate) mod fitted;
mod phrases;
pub(crate) mod pricing;
mod stream_reader;
mod stream_writer;
pub(crate) mod terse;

use std::ops::Range;

use crate::format::Damage;
pub(crate) use destination::Destination;
pub(crate) use elias::Elias;
pub(crate) use phrases::read_phrases;
pub(crate) use stream_reader::{StreamReader, Streams};
pub(crate) use stream_writer::StreamWriter;
#[cfg(feature = "cli")]
pub(crate) use stream_writer::elias_payload_size;

/// The most copies in one block.
pub(crate) const MAX_COPIES: usize = 1 << 16;
/// The most literal bytes in one coded block.
pub(crate) const MAX_LITERALS: usize = 1 << 19;

/// How the numbers of a parse are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// For each stream of each block, the smallest of `Gamma`, `Delta` and `Fitted`, and for a very short block a code
    /// with no tables. At level 9, `Adaptive`.
    #[default]
    Auto,
    /// The Elias gamma code. The archive holds the parse as it is.
    Gamma,
    /// The Elias delta code. The archive holds the parse as it is.
    Delta,
    /// An Elias code whose length prefixes are entropy coded, with short codes for recent distances.
    Fitted,
    /// A context-modelled range coder: the smallest, and the slowest to decode.
    Adaptive,
}

impl Code {
    /// The code's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Gamma => "gamma",
            Self::Delta => "delta",
            Self::Fitted => "fitted",
            Self::Adaptive => "adaptive",
        }
    }
}

/// A run of literals and the copy after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sequence {
    pub run: u32,
    pub len: u32,
    pub distance: usize,
}

/// What one block stands for. The bytes of `range` that its sequences leave over are literals.
#[derive(Clone, Debug)]
pub(crate) struct Block<'a> {
    /// The text in which it lies.
    pub text: &'a [u8],
    pub range: Range<usize>,
    pub sequences: &'a [Sequence],
}

impl Block<'_> {
    #[inline(always)]
    pub fn literals(&self) -> usize {
        self.range.len() - self.sequences.iter().map(|sequence| sequence.len as usize).sum::<usize>()
    }
}
