//! Strands of DNA: an assembler writes each contig on either, and only those on the same strand repeat each other.
//!
//! A *turn* is a stretch of text that has been replaced by its reverse complement.
//!
//! ```text
//! batch -> stretches of bases -> samples of their k-mers -> seen before, on which strand? -> vote -> turns
//! ```

mod complement;
mod orienter;
mod record;
mod samples;
mod seen;
mod stretches;
mod turn_back;
mod vote;

pub(super) use complement::turn;
pub(crate) use orienter::Orienter;
pub(super) use record::{read_turns, write_turns};
pub(super) use stretches::{LEAST_STRETCH, next_stretch};
pub(super) use turn_back::TurnBack;
