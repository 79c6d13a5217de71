//! Prefix-free parsing: a text as its distinct blocks and the sequence of their names, and the LZ77 parse from those.
//!
//! The cutting is that of Boucher, Gagie, Kuhnle, Langmead, Manzini and Mun, "Prefix-free parsing for building big BWTs"
//! (2019). `docs/prefix-free.md` works an example through.
//!
//! - A **trigger** is a short string chosen by its content alone, so the cuts are content-defined.
//! - A **block** runs from one trigger through the next. It *owns* its positions up to where that next one starts.
//! - A block's **name** counts the distinct blocks before its first occurrence.
//! - The **kernel** is the first occurrences in text order. Neighbours share their trigger; elsewhere there is a **seam**.
//! - The **rest** of a position is its block from there on. It ends with its only trigger after the first byte, so no
//!   rest is a proper prefix of another: they are prefix-free.
//!
//! A phrase that is shorter than its rest lies in the kernel with its source, and an ordinary engine finds it there. Any
//! other phrase passes a cut, and [`NameIndex`] finds it. [`Front`] puts the two kinds together.
//!
//! For rightmost sources the phrases go to a [`PhraseLog`] first. [`move_sources_right`] then serves those that pass a
//! cut, and [`BlockSweep`] the others.

mod block_sweep;
mod cut_text;
mod cutter;
mod dictionary;
mod front;
mod latest_cuts;
mod name_index;
mod phrase_log;
mod runs;
mod sort;
mod triggers;

pub(crate) use block_sweep::BlockSweep;
pub(crate) use cut_text::CutText;
pub(crate) use cutter::Cutter;
pub(crate) use front::{Front, Outlet};
pub(crate) use latest_cuts::move_sources_right;
pub(crate) use name_index::NameIndex;
pub(crate) use phrase_log::PhraseLog;
pub(crate) use triggers::Triggers;
