//! The one ledger of memory: what each part of the encoder and of the decoder may take of a budget.
//!
//! It knows no parser: each states its [`Needs`] as data.

mod decoding;
mod encoding;
mod laps;
mod share;

pub(crate) use decoding::DecoderLedger;
pub(crate) use encoding::{Ledger, Limits, PARSE_PROCESS_MEMORY};
pub(crate) use laps::Laps;
#[cfg(all(feature = "cli", unix))]
pub(crate) use share::MOST_MEMORY;
pub(crate) use share::{Needs, Share};
