//! Replaces the deflate streams of gzip members and zip entries by their contents, and writes them again bit for bit.
//!
//! A stream is its text, its blocks' headers, and the choices of the program that wrote it. The `model` guesses those
//! choices, and a `script` holds what it gets wrong. Texts, scripts and the plain bytes between the streams make up a
//! `packet`, which can be rebuilt by itself. docs/format-inflate.md has the format. For a patch, a `survey` chooses
//! the streams to inflate in the `reference`.
//!
//! ```text
//! input -> drafter (framing, deflate) -> draft -> describe (model) -> packet -> replay (model, deflate) -> input
//! ```

mod chains;
mod deflate;
mod describe;
mod draft;
mod drafter;
mod framing;
#[cfg(feature = "cli")]
mod gauge;
mod inflater;
mod memo;
mod model;
mod numbers;
mod packet;
mod rebuilder;
mod record;
mod reference;
mod replay;
mod script;
mod settings;
mod survey;

#[cfg(feature = "cli")]
pub(crate) use gauge::StreamGauge;
pub use inflater::StreamCounts;
pub(crate) use inflater::{Inflater, Piece};
pub(super) use rebuilder::Rebuilder;
pub(crate) use record::Packet;
pub(super) use record::{read_gaps, read_packets, write_gaps, write_packets};
pub(crate) use reference::inflate_streams;
pub(crate) use survey::choose_streams;
