//! The FM-index: the BWT in a wavelet tree, with position samples, built without a whole suffix array.
//!
//! A text of n bytes has n + 1 rows. Row 0 is the empty suffix, which stands in for a sentinel.
//!
//! The Burrows-Wheeler transform (BWT) holds, for each row, the byte before its suffix. Ranking that byte gives the *LF
//! mapping*, from the row of a position to that of the position before, and ranking any other a step of *backward search*.
//! A *walk* is a chain of either. These words are as in Belazzougui and Puglisi's section "Tools".

mod block;
mod build;
mod fill;
mod hops;
mod index;
mod insert;
mod layout;
mod line;
mod locate;
mod merge_sort;
mod rank_block;
mod samples;
mod shape;
mod splice;
mod storage;
#[cfg(test)]
mod tests;
mod walks;
mod wavelet;

pub(crate) use block::{longest_overhang, sort as sort_block};
pub(crate) use build::Builder;
pub(crate) use index::FmIndex;
pub(crate) use layout::{Layout, least_share};
pub(crate) use merge_sort::merge_sort;
use samples::InverseSamples;

/// A multiple of this many positions keeps all lanes of a walk busy, at the two densest samplings.
pub(crate) const FULL_WALK: usize =
    (hops::LANES * InverseSamples::SAMPLES_APART as usize) << (layout::DENSEST_SAMPLING + 1);
