//! The layout of a packet, and rebuilding one.
//!
//! ```text
//! | the parts' texts | the plain bytes | the parts' scripts | three lengths a row | the size of the rows |
//! ```
//!
//! Like goes with like, so that the texts of BGZF members join up, and a new date on every entry of a zip leaves the
//! texts one long repeat.

use super::chains::Tables;
use super::deflate::Token;
use super::memo::Memo;
use super::numbers::{put_number, take_bytes, take_number};
use super::replay::{OVERSHOOT, replay};
use super::script::MOST_GUESSED_TOKENS;
use crate::format::{Damage, MAX_PACKET};

/// What [`rebuild`] holds beside the packet and its original bytes.
pub const REBUILD_MEMORY: usize = Tables::MEMORY + OVERSHOOT + MOST_GUESSED_TOKENS * size_of::<Token>();
/// Shorter texts are rebuilt as quickly as they are looked up.
const LEAST_REMEMBERED: usize = 64;

/// Plain bytes, and the part of a stream that follows them. Without a script there is no part.
#[derive(Debug)]
pub struct Row<'a> {
    pub plain: &'a [u8],
    pub text_len: usize,
    pub script: &'a [u8],
}

/// Makes a packet of `texts`, which are those of the rows.
pub fn assemble(mut texts: Vec<u8>, rows: &[Row]) -> Vec<u8> {
    let mut lengths = Vec::new();
    for len in rows.iter().flat_map(|row| [row.plain.len(), row.text_len, row.script.len()]) {
        put_number(&mut lengths, len);
    }
    lengths.extend((lengths.len() as u32).to_le_bytes());
    let rest = rows.iter().map(|row| row.plain).chain(rows.iter().map(|row| row.script)).chain([&lengths[..]]);
    texts.reserve_exact(rest.clone().map(<[u8]>::len).sum());
    for bytes in rest {
        texts.extend_from_slice(bytes);
    }
    texts
}

fn take_row(rows: &mut &[u8]) -> Result<[usize; 3], Damage> {
    let mut len = || take_number(rows, "length in a packet", MAX_PACKET);
    Ok([len()?, len()?, len()?])
}

/// The plain bytes, texts and scripts of a packet, and its rows.
fn sections(packet: &[u8]) -> Result<([&[u8]; 3], &[u8]), Damage> {
    let (rest, size) = packet.split_last_chunk().ok_or(Damage::Bits)?;
    let size = Damage::at_most("size of a packet's rows", u32::from_le_bytes(*size).into(), rest.len())?;
    let (body, rows) = rest.split_at(rest.len() - size);
    let (mut sums, mut unread) = ([0_u64; 3], rows);
    while !unread.is_empty() {
        for (sum, len) in sums.iter_mut().zip(take_row(&mut unread)?) {
            *sum += len as u64;
        }
    }
    let (stored, actual) = (sums.iter().sum(), body.len() as u64);
    if stored != actual {
        return Err(Damage::Size { part: "packet", stored, actual });
    }
    let (texts, rest) = body.split_at(sums[1] as usize);
    let (plain, scripts) = rest.split_at(sums[0] as usize);
    Ok(([plain, texts, scripts], rows))
}

/// The `original_len` bytes that `packet` stands for.
pub fn rebuild(packet: &[u8], original_len: usize, tables: &mut Tables, memo: &Memo) -> Result<Vec<u8>, Damage> {
    Damage::at_most("size of a packet", packet.len().max(original_len) as u64, MAX_PACKET)?;
    let ([mut plain, mut texts, mut scripts], mut rows) = sections(packet)?;
    // The bit writer stores a word at a time.
    let mut original = Vec::with_capacity(original_len + size_of::<u64>());
    let append = |original: &mut Vec<u8>, bytes: &[u8]| {
        Damage::at_most("size of a rebuilt packet", (original.len() + bytes.len()) as u64, original_len)?;
        original.extend_from_slice(bytes);
        Ok(())
    };
    while !rows.is_empty() {
        let [plain_len, text_len, script_len] = take_row(&mut rows)?;
        append(&mut original, take_bytes(&mut plain, plain_len)?)?;
        let (text, script) = (take_bytes(&mut texts, text_len)?, take_bytes(&mut scripts, script_len)?);
        if text.is_empty() && script.is_empty() {
            continue;
        }
        // A part that fills most of its packet is cut from a long stream, at places that will not come again.
        let key = (LEAST_REMEMBERED..MAX_PACKET / 2).contains(&text.len()).then(|| memo.key([text, script]));
        if let Some(part) = key.and_then(|key| memo.get(key)) {
            append(&mut original, &part)?;
            continue;
        }
        let start = original.len();
        replay(text, script, tables, &mut original, original_len)?;
        if let Some(key) = key {
            memo.put(key, &original[start..]);
        }
    }
    let (stored, actual) = (original_len as u64, original.len() as u64);
    if stored == actual { Ok(original) } else { Err(Damage::Size { part: "rebuilt packet", stored, actual }) }
}
