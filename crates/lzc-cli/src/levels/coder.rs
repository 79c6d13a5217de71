//! Chooses the code of each block, among those that the level and the options allow.

use std::borrow::Cow;

use lz_core::internal::{OutOfMemory, Past};

use super::recipe::Recipe;
use crate::codes::adaptive::AdaptiveEncoder;
use crate::codes::{Block, Code, StreamWriter, terse};
use crate::format::Kind;

/// The terse code is tried on a block whose streams take up to this many bytes. Beyond, it gains little and is slow.
const LONGEST_TERSE: usize = 1536;

/// With so many literals to a copy, streams are tried beside the adaptive code, which takes nine bits for a random byte
/// until it has seen megabytes. With fewer they would hardly ever win.
const LITERALS_PER_COPY: usize = 16;
/// There the adaptive code must also save one byte in this many, for it decodes literals many times more slowly.
const LEAST_SHARE_SAVED: usize = 256;
/// They are also tried if no more than one copy in this many changes the distance. Their tables can make a symbol free.
const COPIES_PER_DISTANCE: usize = 64;

/// A block's kind, its payload, and the size of that, which is known even where it is only measured.
type Coded<'a> = (Kind, Cow<'a, [u8]>, usize);

/// A code's buffers, and what it has learnt.
#[derive(Debug)]
pub(super) enum Coder {
    Streams(Box<StreamWriter>),
    /// With streams to fall back on, if the code is the level's own choice.
    Adaptive(Box<AdaptiveEncoder>, Option<Box<StreamWriter>>),
    /// Gives the blocks their headers and no payloads.
    #[cfg(feature = "cli")]
    Measure(crate::codes::Elias),
}

impl Coder {
    pub fn of(recipe: &Recipe) -> Self {
        match recipe.code() {
            Code::Adaptive => {
                let has_choice = recipe.options.code == Code::Auto;
                Self::Adaptive(
                    Box::default(),
                    has_choice.then(|| Box::new(StreamWriter::new(Code::Auto, recipe.level.fitting_rounds))),
                )
            }
            code => Self::Streams(Box::new(StreamWriter::new(code, recipe.level.fitting_rounds))),
        }
    }

    /// The coder for data that does not compress, on which the adaptive code would only take long.
    pub fn quickest(recipe: &Recipe) -> Self {
        let code = if recipe.code() == Code::Adaptive { Code::Auto } else { recipe.code() };
        Self::Streams(Box::new(StreamWriter::new(code, 0)))
    }

    /// Codes `block`. A payload of `limit` bytes or more must be left out, and the block stored.
    pub fn write(&mut self, block: &Block, past: &mut impl Past, limit: usize) -> Result<Coded<'_>, OutOfMemory> {
        let (kind, payload) = match self {
            Self::Streams(streams) => streams_or_terse(streams, block),
            Self::Adaptive(adaptive, streams) => {
                let is_mostly_literals = block.literals() >= LITERALS_PER_COPY * block.sequences.len();
                let changes = block.sequences.array_windows().filter(|[one, next]| one.distance != next.distance);
                let is_steady = changes.count() < block.sequences.len() / COPIES_PER_DISTANCE;
                let streams = streams.as_mut().filter(|_| is_mostly_literals || is_steady);
                let fitted = streams.map(|streams| streams.write(block));
                let to_beat = fitted.map_or(limit, |fitted| limit.min(fitted.len() - fitted.len() / LEAST_SHARE_SAVED));
                match (adaptive.write(block, past, to_beat)?, fitted) {
                    (payload, Some(fitted)) if payload.len() >= to_beat => (Kind::Streams, fitted.into()),
                    (payload, _) => (Kind::Adaptive, payload.into()),
                }
            }
            #[cfg(feature = "cli")]
            Self::Measure(elias) => {
                return Ok((Kind::Streams, Cow::default(), crate::codes::elias_payload_size(block, *elias)));
            }
        };
        let size = payload.len();
        Ok((kind, payload, size))
    }
}

fn streams_or_terse<'a>(streams: &'a mut StreamWriter, block: &Block) -> (Kind, Cow<'a, [u8]>) {
    let (has_choice, payload) = (streams.code() == Code::Auto, streams.write(block));
    // Few bytes may also stand for many phrases that are all alike, which would take the terse code long.
    let is_short = payload.len() <= LONGEST_TERSE && block.literals() + block.sequences.len() <= 2 * LONGEST_TERSE;
    match (has_choice && is_short).then(|| terse::write(block)).filter(|terse| terse.len() < payload.len()) {
        Some(terse) => (Kind::Terse, terse.into()),
        None => (Kind::Streams, payload.into()),
    }
}
