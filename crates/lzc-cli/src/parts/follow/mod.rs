//! Text by following phrases, at a cost that goes by the archive's size and the bytes wanted, not by their position.
//!
//! 1. [`plan`] goes backwards. It marks the wanted bytes, and for each phrase that holds a mark it marks the source. A
//!    byte is marked once however many want it, and blocks are met in falling order, so each is parsed once. It notes
//!    the wanted phrases, and the first and the last block in which each page of text is needed.
//! 2. [`Replay`] goes forwards and writes those phrases into those pages. The other bytes of a page are garbage.
//!
//! So the plan knows what the replay will take, in time and in memory, before any byte is made.

mod marks;
mod plan;
mod replay;
mod slots;

pub(super) use plan::{Allowance, Refusal, plan};
pub(super) use replay::Replay;
