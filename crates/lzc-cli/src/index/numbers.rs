//! The numbers in notes: seven bits a byte, the lowest first, with the top bit set in all bytes but the last.

use crate::format::{Damage, MAX_WINDOW};

pub(super) fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Takes a number below 2^48, so that sums of a few cannot overflow.
pub(super) fn take(bytes: &mut &[u8]) -> Result<u64, Damage> {
    let mut number = 0;
    for shift in (0..49).step_by(7) {
        let &byte = bytes.split_off_first().ok_or(Damage::Index)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number).filter(|&number| number <= MAX_WINDOW).ok_or(Damage::Index);
        }
    }
    Err(Damage::Index)
}

/// Writes bytes after their number.
pub(super) fn put_bytes(to: &mut Vec<u8>, bytes: &[u8]) {
    put(to, bytes.len() as u64);
    to.extend_from_slice(bytes);
}

pub(super) fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], Damage> {
    let len = usize::try_from(take(bytes)?).map_err(|_| Damage::Index)?;
    bytes.split_off(..len).ok_or(Damage::Index)
}
