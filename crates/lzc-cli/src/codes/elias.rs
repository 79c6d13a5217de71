//! The textbook Elias codes of numbers from 1.

use super::Damage;
use super::bits::{BitReader, BitWriter, low_mask};

/// No number of the format is longer than this.
const MAX_BITS: u32 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Elias {
    /// The number in binary, after one zero for each bit but its first.
    Gamma,
    /// The number's length in the gamma code, then its bits but the first.
    Delta,
}

impl Elias {
    /// The length of the code of `number`.
    #[inline(always)]
    pub fn bits(self, number: u64) -> usize {
        let log = (number | 1).ilog2();
        (match self {
            Self::Gamma => 2 * log + 1,
            Self::Delta => 2 * (log + 1).ilog2() + 1 + log,
        }) as usize
    }

    #[inline]
    pub fn write(self, writer: &mut BitWriter, number: u64) {
        let log = number.ilog2();
        match self {
            Self::Gamma => {
                writer.put(0, log);
                writer.put(number, log + 1);
            }
            Self::Delta => {
                writer.put((log + 1).into(), 2 * (log + 1).ilog2() + 1);
                writer.put(number & low_mask(log), log);
            }
        }
    }

    #[inline(always)]
    pub fn read(self, reader: &mut BitReader) -> Result<u64, Damage> {
        let zeros = reader.peek().leading_zeros();
        if zeros >= MAX_BITS {
            return Err(Damage::Bits);
        }
        reader.skip(zeros);
        let gamma = reader.take(zeros + 1);
        match self {
            Self::Gamma => Ok(gamma),
            Self::Delta if gamma > MAX_BITS.into() => Err(Damage::Bits),
            Self::Delta => Ok(1 << (gamma - 1) | reader.take(gamma as u32 - 1)),
        }
    }
}
