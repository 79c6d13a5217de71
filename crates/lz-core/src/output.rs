//! Handing phrases to a sink in batches.

use std::ops::ControlFlow;

use crate::{ParseError, Phrase};

const BATCH: usize = 4096;

pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[Phrase]) -> ControlFlow<()>;

pub(crate) struct Output<'a> {
    text: &'a [u8],
    sink: Sink<'a>,
    batch: Vec<Phrase>,
    position: usize,
}

impl<'a> Output<'a> {
    pub fn new(text: &'a [u8], sink: Sink<'a>) -> Self {
        Self { text, sink, batch: Vec::new(), position: 0 }
    }

    /// Where the next phrase starts.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    /// Adds the next phrase: `len` bytes from `source`, or without one a literal. The text's last phrase flushes.
    #[inline(always)]
    pub fn push(&mut self, source: Option<usize>, len: usize) -> Result<(), ParseError> {
        let phrase =
            source.map_or_else(|| Phrase::Literal(self.text[self.position]), |source| Phrase::Copy { source, len });
        self.batch.push(phrase);
        self.position += phrase.text_len();
        if self.batch.len() == BATCH || self.position == self.text.len() {
            if (self.sink)(&self.batch).is_break() {
                return Err(ParseError::Stopped);
            }
            self.batch.clear();
        }
        Ok(())
    }
}
