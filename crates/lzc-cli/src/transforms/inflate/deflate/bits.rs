//! Bit I/O in deflate's order, the least significant bit first.

/// Reads bits from a slice, and zeros past its end.
#[derive(Clone, Copy, Debug)]
pub struct BitSource<'a> {
    pub bytes: &'a [u8],
    /// In bits.
    pub position: usize,
}

impl BitSource<'_> {
    /// A word whose low 57 bits, at least, are the next ones.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().map_or_else(|| short_word(rest), |&word| u64::from_le_bytes(word));
        word >> (self.position % 8)
    }

    pub fn take(&mut self, width: usize) -> usize {
        let value = self.peek() & ((1 << width) - 1);
        self.position += width;
        value as usize
    }

    /// Whether the next `bits` bits are all there, and none before them was missing.
    #[inline(always)]
    pub fn has(&self, bits: usize) -> bool {
        self.position + bits <= 8 * self.bytes.len()
    }
}

#[cold]
fn short_word(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// Appends bits to a vector.
#[derive(Debug)]
pub struct BitSink<'a> {
    bytes: &'a mut Vec<u8>,
    /// The low `pending_bits` bits, fewer than eight, follow the bytes.
    pending: u64,
    pending_bits: usize,
}

impl<'a> BitSink<'a> {
    /// A last byte that is not filled never reaches `bytes`.
    pub fn new(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, pending: 0, pending_bits: 0 }
    }

    /// How many bytes the vector has.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Writes `value`, which must fit in `width` bits, 56 at most.
    #[inline(always)]
    pub fn put(&mut self, value: u64, width: usize) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += width;
        let whole = self.pending_bits / 8;
        let len = self.bytes.len() + whole;
        self.bytes.extend_from_slice(&self.pending.to_le_bytes());
        self.bytes.truncate(len);
        self.pending >>= 8 * whole;
        self.pending_bits %= 8;
    }

    /// Writes the next `count` bits of `source`.
    pub(super) fn copy(&mut self, mut source: BitSource, count: usize) {
        for done in (0..count).step_by(24) {
            let width = (count - done).min(24);
            self.put(source.take(width) as u64, width);
        }
    }

    /// Writes the first `count` bits of `bytes`.
    pub fn put_bits(&mut self, bytes: &[u8], count: usize) {
        self.copy(BitSource { bytes, position: 0 }, count);
    }

    /// Fills the last byte with the low bits of `padding`.
    pub fn pad(&mut self, padding: u8) {
        self.put_bits(&[padding], self.pending_bits.wrapping_neg() % 8);
    }

    /// Writes whole bytes, after [`BitSink::pad`].
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }
}
