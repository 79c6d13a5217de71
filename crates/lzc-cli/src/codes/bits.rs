//! Bit I/O, most significant bit first.

/// The widest field of one call.
pub(crate) const MAX_WIDTH: u32 = 56;

/// Collects bits in memory.
#[derive(Debug, Default)]
pub(crate) struct BitWriter {
    /// Whole bytes, then slack for a word to be stored at once.
    bytes: Vec<u8>,
    whole: usize,
    /// The low `pending_bits` bits follow the whole bytes.
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// How many bits have been written.
    pub fn position(&self) -> usize {
        8 * self.whole + self.pending_bits as usize
    }

    /// Forgets what was written after `position`.
    pub fn rewind(&mut self, position: usize) {
        (self.whole, self.pending_bits) = (position / 8, position as u32 % 8);
        self.pending = self.bytes.get(self.whole).map_or(0, |&byte| u64::from(byte) >> (8 - self.pending_bits));
    }

    /// Writes `value`, which must fit in `width` bits.
    #[inline(always)]
    pub fn put(&mut self, value: u64, width: u32) {
        debug_assert!(width <= MAX_WIDTH && value >> width == 0);
        if self.bytes.len() < self.whole + 8 {
            self.make_room(8);
        }
        self.pending = self.pending << width | value;
        self.pending_bits += width;
        let word = self.pending.rotate_right(self.pending_bits);
        self.bytes[self.whole..self.whole + 8].copy_from_slice(&word.to_be_bytes());
        self.whole += self.pending_bits as usize / 8;
        self.pending_bits %= 8;
    }

    /// Writes each value in its width, with the writer's state in registers.
    #[inline(always)]
    pub fn put_all(&mut self, fields: impl ExactSizeIterator<Item = (u64, u32)>) {
        self.make_room(8 * fields.len());
        let (bytes, mut whole, mut pending, mut pending_bits) =
            (&mut self.bytes[..], self.whole, self.pending, self.pending_bits);
        for (value, width) in fields {
            debug_assert!(width <= MAX_WIDTH && value >> width == 0);
            (pending, pending_bits) = (pending << width | value, pending_bits + width);
            bytes[whole..whole + 8].copy_from_slice(&pending.rotate_right(pending_bits).to_be_bytes());
            (whole, pending_bits) = (whole + pending_bits as usize / 8, pending_bits % 8);
        }
        (self.whole, self.pending, self.pending_bits) = (whole, pending, pending_bits);
    }

    /// Pads with zeros to a byte boundary, then writes `bytes`.
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.put(0, self.pending_bits.wrapping_neg() % 8);
        self.make_room(bytes.len());
        self.bytes[self.whole..][..bytes.len()].copy_from_slice(bytes);
        self.whole += bytes.len();
    }

    /// Everything written, padded with zeros to a byte boundary.
    pub fn padded(&mut self) -> &[u8] {
        self.put_bytes(&[]);
        &self.bytes[..self.whole]
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) {
        self.bytes.resize(self.bytes.len().max(self.whole + bytes + 4096), 0);
    }
}

/// Reads bits from a slice. Past its end it reads zeros, which [`BitReader::ends_here`] detects afterwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// A word whose top [`MAX_WIDTH`] bits, at least, are the next ones.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let index = self.position / 8;
        let word = match self.bytes.get(index..index + 8) {
            Some(word) => u64::from_be_bytes(word.try_into().expect("eight bytes")),
            None => last_word(self.bytes, index),
        };
        word << (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, width: u32) {
        self.position += width as usize;
    }

    #[inline(always)]
    pub fn take(&mut self, width: u32) -> u64 {
        let value = self.peek().rotate_left(width) & low_mask(width);
        self.skip(width);
        value
    }

    /// Skips the padding to a byte boundary; `None` unless it is all zeros.
    pub fn align(&mut self) -> Option<()> {
        (self.take((self.position as u32).wrapping_neg() % 8) == 0).then_some(())
    }

    /// Reads `len` bytes from the next byte boundary.
    pub fn take_bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.align()?;
        let bytes = self.bytes.get(self.position / 8..)?.get(..len)?;
        self.position += 8 * len;
        Some(bytes)
    }

    /// Whether only the padding of the last byte is left.
    pub fn ends_here(mut self) -> bool {
        self.align().is_some() && self.position / 8 == self.bytes.len()
    }
}

#[inline(always)]
pub(crate) fn low_mask(width: u32) -> u64 {
    (1 << width) - 1
}

#[cold]
fn last_word(bytes: &[u8], index: usize) -> u64 {
    let (mut word, rest) = ([0; 8], bytes.get(index..).unwrap_or_default());
    word[..rest.len()].copy_from_slice(rest);
    u64::from_be_bytes(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_of_every_width_survive_rewinds() {
        let mut rng = fastrand::Rng::with_seed(1);
        let fields: Vec<_> = (0..5000).map(|_| rng.u32(0..=MAX_WIDTH)).collect();
        let fields: Vec<_> = fields.into_iter().map(|width| (rng.u64(..) & low_mask(width), width)).collect();
        let mut writer = BitWriter::default();
        for &(value, width) in &fields {
            let position = writer.position();
            writer.put(low_mask(width), width);
            writer.rewind(position);
            writer.put(value, width);
        }
        let mut reader = BitReader::new(writer.padded());
        for &(value, width) in &fields {
            assert_eq!(reader.take(width), value);
        }
        assert!(reader.ends_here());
        assert_eq!(reader.take(8), 0);
        assert!(!reader.ends_here());
    }
}
