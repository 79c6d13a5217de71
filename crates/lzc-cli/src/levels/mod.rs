//! The levels: their table, their parsers, and the packer of their phrases.
//!
//! Long repeats come first at every level. What they leave waits in a backlog, from which a level cuts *steps*: the
//! input that it compresses at a time. The cuts follow from the bytes and the options alone.

mod backlog;
mod coder;
mod compressor;
mod counters;
#[cfg(feature = "cli")]
mod elias_sizes;
mod frame;
mod hashing;
mod job;
mod linking;
#[cfg(feature = "cli")]
pub(crate) mod numbers;
mod optimal;
mod options;
mod packer;
mod plan;
mod recipe;
mod sequences;
mod sorting;
mod table;
mod whole;

#[cfg(feature = "cli")]
pub(crate) use crate::ledger::PARSE_PROCESS_MEMORY;
pub(crate) use compressor::Compressor;
#[cfg(feature = "cli")]
pub(crate) use elias_sizes::EliasSizes;
pub(crate) use job::{Due, Job};
pub use options::{DEFAULT_MEMORY, MIN_MEMORY, Options, OptionsError};
pub(crate) use packer::Packed;
pub use plan::Plan;
pub(crate) use whole::WholeParse;
