//! The bytes so far, by 64-bit position: the latest in a buffer, the others in its backing, and a reference before them.
//!
//! The buffer is filled in *laps*. What is written lies whole and in order in the present lap, so parsers and writers get
//! plain slices. A new lap starts at the front with a copy of the last bytes, and overwrites the older lap as it goes.
//! Pages that are about to be overwritten go to the *backing*: the uncompressed file has them already, or else they join
//! the *overflow*, in memory or in a spool.
//!
//! ```text
//! positions:  | reference | forgotten | in place | spool | memory |  older lap  |  present lap  |
//! buffer:     |  present lap  |  room  |  older lap  |
//! ```

mod backing;
mod cache;
mod checks;
mod cursor;
mod extent;
mod in_place;
mod inflated;
mod laps;
mod overflow;
mod positioned;
mod reader;
mod reference;
mod shelf;
mod temporary;
#[cfg(test)]
mod tests;

pub(crate) use backing::{Backing, BackingShares};
pub(crate) use cursor::Cursor;
pub(crate) use extent::{Extent, OVERSHOOT, PAGE, is_zeros};
pub(crate) use in_place::InPlace;
pub(crate) use inflated::Inflated;
pub(crate) use laps::{History, LapBounds};
pub(crate) use overflow::OVERFLOW_SLACK;
pub(crate) use reader::{Reader, View};
pub use reference::Reference;
pub(crate) use shelf::Shelf;
pub(crate) use temporary::TemporarySpace;
