//! Handing phrases to a sink in batches.

use std::ops::ControlFlow;

use crate::text::Text;
use crate::{ParseError, Phrase};

/// The phrases in one call of the sink: enough to make the call cheap, and few enough to stay in the cache.
const BATCH: usize = 4096;

pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[Phrase]) -> ControlFlow<()>;

/// Takes an engine's phrases, and tells it where to go on.
pub(crate) trait Receiver {
    /// Where the next phrase starts. It only grows, and ends at the length of the engine's text.
    fn position(&self) -> usize;

    /// Adds the next phrase: `len` bytes from `source`, or without one a literal.
    fn push(&mut self, source: Option<usize>, len: usize) -> Result<(), ParseError>;
}

/// The phrases that wait for the sink.
pub(crate) struct Batches<'a> {
    sink: Sink<'a>,
    batch: Vec<Phrase>,
    /// The bytes that all phrases so far stand for.
    pub position: usize,
    text_len: usize,
}

impl<'a> Batches<'a> {
    pub fn new(text_len: usize, sink: Sink<'a>) -> Self {
        Self { sink, batch: Vec::with_capacity(BATCH.min(text_len)), position: 0, text_len }
    }

    /// The text's last phrase flushes.
    #[inline(always)]
    pub fn push(&mut self, phrase: Phrase) -> Result<(), ParseError> {
        self.batch.push(phrase);
        self.position += phrase.text_len();
        if self.batch.len() == BATCH || self.position == self.text_len {
            if (self.sink)(&self.batch).is_break() {
                return Err(ParseError::Stopped);
            }
            self.batch.clear();
        }
        Ok(())
    }
}

/// Passes on the phrases of a whole text as they are.
pub(crate) struct Output<'a> {
    text: Text<'a>,
    batches: Batches<'a>,
}

impl<'a> Output<'a> {
    pub fn new(text: Text<'a>, sink: Sink<'a>) -> Self {
        Self { text, batches: Batches::new(text.len(), sink) }
    }
}

impl Receiver for Output<'_> {
    #[inline(always)]
    fn position(&self) -> usize {
        self.batches.position
    }

    #[inline(always)]
    fn push(&mut self, source: Option<usize>, len: usize) -> Result<(), ParseError> {
        let literal = || Phrase::Literal(self.text.byte(self.batches.position));
        self.batches.push(source.map_or_else(literal, |source| Phrase::Copy { source, len }))
    }
}
