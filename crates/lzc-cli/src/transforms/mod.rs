//! Transforms: each turns a stretch of input into text that repeats better, and leaves an *edit* that undoes it.
//!
//! Edits are written in records before the block in which they start. The [`Restorer`] undoes them, last transform first.

mod edits;
mod lines;
mod orient;
mod packets;
mod restorer;
mod undo;

pub(crate) use edits::Edits;
pub(crate) use lines::{LEAST_RUN, unwrap, write_runs};
pub(crate) use restorer::Restorer;
