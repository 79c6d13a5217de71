#![doc = include_str!("../README.md")]

mod allowance;
mod cpu;
mod error;
mod fm;
mod growing;
mod hash;
mod journal;
mod lce;
mod matches;
mod order;
mod output;
mod pages;
mod parse;
mod phrase;
mod position;
mod prefix_free;
mod progress;
pub mod range;
mod rightmost;
mod succinct;
#[cfg(test)]
mod testing;
mod text;
mod workers;

pub use error::ParseError;
pub use parse::{Engine, ParseOptions, ParseSummary, Parser, parse};
pub use phrase::{InvalidPhrase, Phrase, rebuild};
pub use progress::{Phase, Progress};
pub use rightmost::RightmostMethod;

/// Building blocks shared with the `lzc-cli` crate. They are not part of the public API and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cpu::{AHEAD, Cpu, prefetch};
    pub use crate::growing::Growing;
    pub use crate::hash::MIXER;
    pub use crate::journal::Journal;
    pub use crate::lce::{common_prefix, common_suffix};
    pub use crate::matches::{LongRepeats, Match, MatchLists, NearestMatches, Past, Repeat, Retention};
    pub use crate::pages::{HUGE_PAGE, OutOfMemory, Pages, most_held, touch};
    pub use crate::workers::{SharedWorkers, Workers};
}
