//! Transforms: each turns a stretch of input into text that repeats better, and leaves an *edit* that undoes it.
//!
//! The [`Stage`] applies them to each batch. Edits are written in records before the block in which they start. The
//! [`Restorer`] undoes them, last transform first, and a [`Map`] makes any part of the text again from the original bytes.

mod access;
mod edits;
mod inflate;
mod lines;
mod map;
mod orient;
mod reference_edits;
mod restorer;
mod span;
mod stage;
mod undo;
mod waiting;

pub(crate) use access::{KeepInflated, ReadAt, ReadOnce};
pub(crate) use edits::Edits;
pub use inflate::StreamCounts;
#[cfg(feature = "cli")]
pub(crate) use inflate::StreamGauge;
pub(crate) use inflate::{Inflater, Packet, Piece, choose_streams, inflate_streams};
pub(crate) use map::Map;
pub(crate) use orient::Orienter;
pub(crate) use reference_edits::ReferenceEdits;
pub(crate) use restorer::Restorer;
pub(crate) use span::{OutputSizes, before_turning, without_line_ends};
pub(crate) use stage::{Choices, Stage};
pub(crate) use waiting::WaitingEdits;
