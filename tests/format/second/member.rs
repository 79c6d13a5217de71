//! format.md, "Blocks and copies".

use std::ops::Range;

use super::{Result, adaptive, must, streams, terse};
use crate::features::Features;

pub struct Member<'a> {
    /// The history.
    pub bytes: Vec<u8>,
    /// The place of the current block in `bytes`.
    pub block: Range<usize>,
    pub seen: &'a mut Features,
    pub version: u8,
    window: usize,
    reference_size: usize,
    model: Option<adaptive::Model>,
    previous_kind: usize,
}

impl<'a> Member<'a> {
    pub fn new(version: u8, window: usize, reference: &[u8], seen: &'a mut Features) -> Self {
        let (bytes, reference_size) = (reference.to_vec(), reference.len());
        Self { bytes, block: 0..0, seen, version, window, reference_size, model: None, previous_kind: 0 }
    }

    /// No block has come yet.
    pub fn replace_reference(&mut self, text: Vec<u8>) {
        (self.reference_size, self.bytes) = (text.len(), text);
    }

    pub fn text_size(&self) -> usize {
        self.bytes.len() - self.reference_size
    }

    /// Gives the block's text.
    pub fn decode_block(&mut self, kind: usize, size: usize, payload: &[u8]) -> Result<&[u8]> {
        self.block = self.bytes.len()..self.bytes.len() + size;
        match kind {
            1 => {
                must(size == payload.len(), "a stored block's two sizes are equal")?;
                self.bytes.extend(payload);
            }
            2 => streams::decode(payload, self)?,
            3 => {
                let mut model = self.model.take();
                adaptive::decode(payload, &mut model, self)?;
                self.model = model;
                if payload[0] & 1 == 1 {
                    self.seen.note("model goes on after kind", self.previous_kind);
                }
            }
            5 => terse::decode(payload, self)?,
            _ => unreachable!("each version's reader refuses the other kinds"),
        }
        match kind {
            1 => self.seen.note("stored block after kind", self.previous_kind),
            2 => self.seen.note("streams block after kind", self.previous_kind),
            3 => self.seen.note("adaptive block after kind", self.previous_kind),
            _ => self.seen.note("terse block after a terse one", self.previous_kind == 5),
        }
        self.seen.note("block of 4 MiB", size == 1 << 22);
        self.previous_kind = kind;
        Ok(&self.bytes[self.block.clone()])
    }

    /// The byte of the history `distance` back, if it is within reach.
    pub fn within_reach(&self, distance: usize) -> Result<u8> {
        let place = self.bytes.len().checked_sub(distance);
        if self.reference_size == 0 {
            must(distance <= self.window, "a distance is at most the window")?;
        }
        let place = place.ok_or("a distance is at most the bytes so far")?;
        must(distance <= self.window || place < self.reference_size, "a byte beyond the window is in the reference")?;
        Ok(self.bytes[place])
    }

    /// Whether all bytes of such a copy would be within reach.
    pub fn could_copy(&self, distance: usize, len: usize) -> bool {
        self.within_reach(distance).is_ok()
            && (distance <= self.window || self.bytes.len() - distance + len <= self.reference_size)
    }

    pub fn is_in_reference(&self, distance: usize) -> bool {
        distance > self.text_size()
    }

    pub fn copy(&mut self, distance: usize, len: usize) -> Result<()> {
        must(distance >= 1, "a distance is at least 1")?;
        self.within_reach(distance)?;
        must(self.bytes.len() + len <= self.block.end, "a copy ends within its block")?;
        self.note_copy(distance, len);
        for _ in 0..len {
            self.bytes.push(self.within_reach(distance)?);
        }
        Ok(())
    }

    fn note_copy(&mut self, distance: usize, len: usize) {
        let source = self.bytes.len() - distance;
        self.seen.note("copy overlaps itself", distance < len);
        self.seen.note("copy from an earlier block", source < self.block.start);
        if distance == self.window {
            self.seen.note("copy from a whole window back", true);
        }
        if source < self.reference_size {
            self.seen.note("copy from the reference beyond the window", distance > self.window);
            self.seen.note("copy from the reference's first byte", source == 0);
            self.seen.note("copy across the reference's end", source + len > self.reference_size);
        }
    }
}
