//! A compressor for large repetitive data, and an exact LZ77 parser in small memory.
//!
//! [`compress`] and [`decompress`] take a slice in one call:
//!
//! ```
//! let text = b"to be or not to be, ".repeat(100);
//! let archive = lzc::compress(&text)?;
//! assert!(archive.len() < 100);
//! // The second argument bounds the output.
//! assert_eq!(lzc::decompress(&archive, 1 << 20)?, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] take streams of any length in bounded memory. [`Options`] choose the level, the budget
//! and the window, and [`Plan`] says what they come to. With a [`Reference`], the archive is a patch:
//!
//! ```
//! use std::io::{Read, Write};
//!
//! let old = lzc::Reference::from(b"to be or not to be".to_vec());
//! let mut options = lzc::Options::default();
//! (options.level, options.reference) = (9, Some(old.clone()));
//! let mut encoder = lzc::Encoder::new(Vec::new(), &options)?;
//! encoder.write_all(b"to be or not to be, that is the question")?;
//! let patch = encoder.finish()?;
//!
//! let (mut options, mut new) = (lzc::DecodeOptions::default(), String::new());
//! options.reference = Some(old);
//! lzc::Decoder::with_options(patch.as_slice(), &options).read_to_string(&mut new)?;
//! assert_eq!(new, "to be or not to be, that is the question");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`ArchiveReader`] reads a range or an [`Entry`] without decoding the rest, and [`Appender`] adds a version to a store.
//!
//! [`parse`] gives the exact or the rightmost LZ77 parse of a text, and [`rebuild`] the text of a parse. [`Parser`] takes
//! the text piece by piece, and of a repetitive one keeps only what is new.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! let mut z = 0;
//! let count = |phrases: &[lzc::Phrase]| {
//!     z += phrases.len();
//!     ControlFlow::Continue(())
//! };
//! lzc::parse(b"araarraaa", &lzc::ParseOptions::default(), count, |_progress| {})?;
//! assert_eq!(z, 6);
//! # Ok::<(), lzc::ParseError>(())
//! ```
//!
//! [`range`] answers range predecessor and range reporting queries over points in the plane.

pub use lz_core::{
    Engine, InvalidPhrase, ParseError, ParseOptions, ParseSummary, Parser, Phase, Phrase, Progress, RightmostMethod,
    parse, range, rebuild,
};
pub use lzc_cli::{
    AppendError, Appender, ArchiveReader, Code, DEFAULT_MEMORY, Damage, DecodeError, DecodeOptions, Decoder,
    EncodeError, EncodeProgress, Encoder, Entry, Fingerprint, HistoryError, MAGIC, MIN_MEMORY, Options, OptionsError,
    Plan, Reference, StreamCounts, Summary, Ways, compress, decompress,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
