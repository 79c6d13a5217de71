//! Packets with any settings, made from any bytes, and both decoders' verdicts on them. The fuzz target shares this.

use lzc::{Damage, DecodeError};

use crate::features::Features;
use crate::reseal::reseal;
use crate::second::{self, crc32};

/// The limits of `manner`, `bits`, `good`, `lazy`, `nice`, `tries`, `farthest`, `shortest` and `near`.
const SETTINGS: [usize; 9] = [15, 17, 259, 259, 259, 4096, 32768, 259, 32768];

fn put_number(bytes: &mut Vec<u8>, number: usize) {
    let rest = number >> 7;
    bytes.push(number as u8 & 127 | u8::from(rest > 0) << 7);
    if rest > 0 {
        put_number(bytes, rest);
    }
}

/// A packet of one part, which is often sound. `choose` gives a number up to its argument.
pub fn packet_of(text: &[u8], mut choose: impl FnMut(usize) -> usize) -> Vec<u8> {
    let mut skewed = |limit: usize| choose(limit) >> choose(limit.max(1).ilog2() as usize);
    let mut numbers = SETTINGS.map(&mut skewed);
    let context = if skewed(2) == 0 { 0 } else { skewed(text.len().min(32768)) };
    let (mut wrong, mut entries, mut left) = (Vec::new(), Vec::new(), text.len() - context);
    for _ in 0..skewed(4) {
        // The right guesses before it, and a literal or a match with a source by its number.
        let token = [skewed(left / 50), skewed(2), skewed(1)];
        token[..2 + usize::from(token[1] > 0)].iter().for_each(|&number| put_number(&mut wrong, number));
    }
    (numbers[0], numbers[7]) = (choose(SETTINGS[0]), numbers[7] % 7);
    for _ in 0..choose(3) {
        let (flags, share) = (choose(1) + 32 * usize::from(choose(3) == 0) + 64 * choose(1), choose(left.min(65535)));
        let entry = match choose(2) {
            0 => vec![flags, choose(127), share],
            1 => vec![flags + 2 + 8 * choose(3), share / 100 + 1],
            _ => vec![flags | 6, share / 100 + 1],
        };
        entry.into_iter().for_each(|number| put_number(&mut entries, number));
        left -= share;
    }
    entries.extend([[2, 6][choose(1)] | 64, 0]);

    let (mut script, mut row) = (Vec::new(), Vec::new());
    let start = numbers.into_iter().chain([context, 1 + choose(254), wrong.len()]);
    start.for_each(|number| put_number(&mut script, number));
    script.extend(wrong.into_iter().chain(entries));
    [1, text.len(), script.len()].into_iter().for_each(|number| put_number(&mut row, number));
    [text, b">", &script, &row, &(row.len() as u32).to_le_bytes()].concat()
}

/// An archive of one stored block, which is `packet` and is said to stand for `original`.
fn archive_of(packet: &[u8], original: &[u8]) -> Vec<u8> {
    let delta = |number: usize| {
        let width = number.ilog2() + 1;
        format!("{}{width:b}{}", "0".repeat(width.ilog2() as usize), &format!("{number:b}")[1..])
    };
    let bits = [1, 1, packet.len(), original.len()].map(delta).concat() + "0000000";
    let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| byte << 1 | (bit - b'0'));
    let places: Vec<u8> = bits.as_bytes().chunks_exact(8).map(byte).collect();
    let record = |kind: u8, size: usize, payload: &[u8]| {
        [&[kind << 4 | 15], &size.to_le_bytes()[..3], &payload.len().to_le_bytes()[..3], &[0; 2], payload, &[0; 4]]
            .concat()
    };
    let trailer = [&[0; 3][..], &crc32(0, original).to_le_bytes()].concat();
    let mut archive =
        [b"\x89LZC\x02\0\0\0".to_vec(), record(6, 80, &places), record(1, packet.len(), packet), trailer].concat();
    reseal(&mut archive);
    archive
}

/// Whether `packet` is sound. Panics unless lzc and the second decoder agree on that, and on its bytes.
pub fn agreed_soundness(packet: &[u8]) -> bool {
    match second::rebuild(packet, &mut Features::default()) {
        // No record can name these.
        _ if packet.len() < 16 => false,
        Ok(original) if original.is_empty() => false,
        Ok(original) => {
            let restored = lzc::decompress(&archive_of(packet, &original), usize::MAX);
            assert!(restored.as_ref().is_ok_and(|it| *it == original), "lzc says {:?}", restored.map(|it| it.len()));
            true
        }
        Err(rule) => {
            // So that no entry is refused for the room that it takes.
            let room = vec![0; 4096 + 300 * packet.len().min(6000)];
            match lzc::decompress(&archive_of(packet, &room), usize::MAX) {
                Ok(_) | Err(DecodeError::Damaged { damage: Damage::Size { part: "rebuilt packet", .. }, .. }) => {
                    panic!("lzc does not hold that {rule}")
                }
                Err(_) => false,
            }
        }
    }
}
