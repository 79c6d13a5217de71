//! Strands of DNA: an assembler writes each contig on either, and only those on the same strand repeat each other.
//!
//! A *turn* is a stretch of text that has been replaced by its reverse complement.

mod complement;
mod record;
mod turn_back;

pub(super) use complement::turn;
pub(super) use record::{read_turns, write_turns};
pub(super) use turn_back::TurnBack;
