//! The reverse complement of any bytes.

use lz_core::internal::Cpu;

/// The IUPAC letters that change. Every other byte is its own complement, so turning twice changes nothing.
const PAIRS: [&[u8; 2]; 6] = [b"at", b"cg", b"ry", b"km", b"bv", b"dh"];

/// Replaces `bytes` by their reverse complement.
pub(crate) fn turn(bytes: &mut [u8]) {
    Cpu::detect().run(
        #[inline(always)]
        |_| {
            bytes.reverse();
            for byte in bytes {
                *byte = complement(*byte);
            }
        },
    );
}

/// Without a table or a branch, this becomes vector instructions.
#[inline(always)]
fn complement(byte: u8) -> u8 {
    let (lower, mut change) = (byte | 0x20, 0);
    for &[first, second] in PAIRS {
        change |= u8::from((lower == first) | (lower == second)).wrapping_neg() & (first ^ second);
    }
    byte ^ change
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_iupac_letters_change() {
        let (from, to) = (b"ACGTRYKMBVDHacgtrykmbvdh", b"TGCAYRMKVBHDtgcayrmkvbhd");
        let mut bytes: Vec<u8> = (0..=255).rev().collect();
        turn(&mut bytes);
        for (byte, turned) in (0..=255).zip(bytes) {
            assert_eq!(turned, from.iter().position(|&it| it == byte).map_or(byte, |index| to[index]));
        }
    }
}
