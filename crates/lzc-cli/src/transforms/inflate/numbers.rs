//! The numbers in a packet: seven bits a byte, the low ones first, and the top bit set if more follow.

use crate::format::Damage;

const MOST_BYTES: usize = 4;

pub fn put_number(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Takes a number of at most `limit` off the front of `bytes`.
pub fn take_number(bytes: &mut &[u8], field: &'static str, limit: usize) -> Result<usize, Damage> {
    let last = bytes.iter().take(MOST_BYTES).position(|&byte| byte < 0x80).ok_or(Damage::Bits)?;
    let number =
        take_bytes(bytes, last + 1)?.iter().rev().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7f));
    Damage::at_most(field, number, limit)
}

pub fn take_bytes<'a>(bytes: &mut &'a [u8], len: usize) -> Result<&'a [u8], Damage> {
    bytes.split_off(..len).ok_or(Damage::Bits)
}
