//! A range coder with a 64-bit range that moves 32 bits at a time.

/// The range is widened whenever it falls below this.
const NARROWEST: u64 = 1 << 32;

pub struct RangeEncoder<'a> {
    out: &'a mut Vec<u8>,
    low: u64,
    range: u64,
}

impl<'a> RangeEncoder<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, low: 0, range: u64::MAX }
    }

    /// Narrows the range to `width` of its `1 << bits` parts, from part `start`.
    #[inline(always)]
    pub fn put(&mut self, start: u32, width: u32, bits: u32) {
        let unit = self.range >> bits;
        let (low, carry) = self.low.overflowing_add(unit * u64::from(start));
        (self.low, self.range) = (low, unit * u64::from(width));
        if carry {
            // The coded number stays below 1, so the carry ends within this coder's own bytes.
            for byte in self.out.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
        if self.range < NARROWEST {
            self.out.extend_from_slice(&self.low.to_be_bytes()[..4]);
            (self.low, self.range) = (self.low << 32, self.range << 32);
        }
    }

    pub fn finish(self) {
        self.out.extend_from_slice(&self.low.to_be_bytes());
    }
}

/// Reads any bytes without failing; [`RangeDecoder::is_finished`] tells whether an encoder wrote them.
pub struct RangeDecoder<'a> {
    input: &'a [u8],
    code: u64,
    range: u64,
    is_damaged: bool,
}

impl<'a> RangeDecoder<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self { input, code: 0, range: u64::MAX, is_damaged: false };
        decoder.shift_in();
        decoder.shift_in();
        decoder
    }

    /// Which of the range's `1 << bits` parts holds the code. [`RangeDecoder::take`] must follow.
    #[inline(always)]
    pub fn peek(&mut self, bits: u32) -> u32 {
        self.range >>= bits;
        let part = self.code / self.range;
        if part >> bits != 0 {
            std::hint::cold_path();
            (self.is_damaged, self.code) = (true, 0);
            return 0;
        }
        part as u32
    }

    /// Narrows the range to `width` parts from `start`, which include the one just seen.
    #[inline(always)]
    pub fn take(&mut self, start: u32, width: u32) {
        self.code -= self.range * u64::from(start);
        self.range *= u64::from(width);
        if self.range < NARROWEST {
            self.range <<= 32;
            self.shift_in();
        }
    }

    #[inline(always)]
    fn shift_in(&mut self) {
        self.code <<= 32;
        match self.input.split_first_chunk() {
            Some((word, rest)) => (self.code, self.input) = (self.code | u64::from(u32::from_be_bytes(*word)), rest),
            None => self.is_damaged = true,
        }
    }

    /// Whether the input has already proved to be no encoder's.
    pub fn is_damaged(&self) -> bool {
        self.is_damaged
    }

    /// Whether the input is exactly what an encoder writes for the symbols so far.
    pub fn is_finished(&self) -> bool {
        !self.is_damaged && self.input.is_empty() && self.code == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decodes(bytes: &[u8], parts: &[(u32, u32, u32)]) -> bool {
        let mut decoder = RangeDecoder::new(bytes);
        let mut holds = |&(start, width, bits): &(u32, u32, u32)| {
            let is_inside = (start..start + width).contains(&decoder.peek(bits));
            is_inside.then(|| decoder.take(start, width)).is_some()
        };
        parts.iter().all(&mut holds) && decoder.is_finished()
    }

    #[test]
    fn only_the_encoders_own_bytes_decode() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in 0..400 {
            // Parts at the very top make long carries.
            let parts = std::iter::repeat_with(|| {
                let bits = rng.u32(1..=16);
                let start = if rng.bool() { (1 << bits) - 1 } else { rng.u32(..1 << bits) };
                (start, rng.u32(1..=(1 << bits) - start), bits)
            });
            let (parts, mut bytes) = (parts.take(count).collect::<Vec<_>>(), Vec::new());
            let mut encoder = RangeEncoder::new(&mut bytes);
            parts.iter().for_each(|&(start, width, bits)| encoder.put(start, width, bits));
            encoder.finish();
            assert!(decodes(&bytes, &parts));
            assert!(!decodes(&bytes[..bytes.len() - 4], &parts) && !decodes(&[&bytes[..], &[0]].concat(), &parts));
            let bit = rng.usize(..8 * bytes.len());
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(!decodes(&bytes, &parts));
        }
    }
}
