//! The archive format, the compression levels and the command of `lzc`.
//!
//! [`compress`] and [`decompress`] take a slice in one call:
//!
//! ```
//! let text = b"to be or not to be, ".repeat(100);
//! let archive = lzc_cli::compress(&text)?;
//! assert!(archive.len() < 100);
//! // The second argument bounds the output.
//! assert_eq!(lzc_cli::decompress(&archive, 1 << 20)?, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] take streams of any length:
//!
//! ```
//! use std::io::{Read, Write};
//! use lzc_cli::{Decoder, Encoder, Options};
//!
//! let text = "to be or not to be, ".repeat(100);
//! let mut encoder = Encoder::new(Vec::new(), &Options::default())?;
//! encoder.write_all(text.as_bytes())?;
//! let archive = encoder.finish()?;
//! assert!(archive.len() < 100);
//!
//! let mut restored = String::new();
//! Decoder::new(archive.as_slice()).read_to_string(&mut restored)?;
//! assert_eq!(restored, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod codes;
#[cfg(all(feature = "cli", unix))]
#[doc(hidden)]
pub mod commands;
mod entries;
mod format;
mod history;
mod index;
mod ledger;
mod levels;
mod parts;
mod size;
mod store;
mod transforms;

pub use archive::{DecodeOptions, Decoder, EncodeProgress, Encoder, Summary, compress, decompress};
pub use codes::Code;
pub use entries::Entry;
pub use format::{Damage, DecodeError, EncodeError, Fingerprint, HistoryError, MAGIC};
pub use history::Reference;
pub use levels::{DEFAULT_MEMORY, MIN_MEMORY, Options, OptionsError, Plan};
pub use parts::{ArchiveReader, Ways};
pub use store::{AppendError, Appender};
pub use transforms::StreamCounts;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
