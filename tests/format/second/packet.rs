//! format-inflate.md, "Layout" and "A script".

use super::deflate::{Header, Output, fixed_lengths, symbols_of};
use super::guesses::Guesses;
use super::zlib_header::zlib_header;
use super::{Result, must};
use crate::features::Features;

const PAST_THE_END: &str = "nothing is read past the end of a packet's section";

pub fn number(bytes: &mut &[u8], limit: usize) -> Result<usize> {
    let mut sum = 0;
    for place in 0..4 {
        let byte = usize::from(take(bytes, 1)?[0]);
        sum += (byte % 128) << (7 * place);
        if byte < 128 {
            return must(sum <= limit, "a number in a packet is within its limit").map(|()| sum);
        }
    }
    Err("a number in a packet has at most four bytes")
}

fn take<'a>(bytes: &mut &'a [u8], len: usize) -> Result<&'a [u8]> {
    bytes.split_off(..len).ok_or(PAST_THE_END)
}

pub fn rebuild(packet: &[u8], seen: &mut Features) -> Result<Vec<u8>> {
    let (rest, rows_size) = packet.split_last_chunk().ok_or(PAST_THE_END)?;
    let rows_start = rest.len().checked_sub(u32::from_le_bytes(*rows_size) as usize).ok_or(PAST_THE_END)?;
    let ((mut scripts, mut row_bytes), mut rows) = (rest.split_at(rows_start), Vec::new());
    while !row_bytes.is_empty() {
        let mut size = || number(&mut row_bytes, 1 << 21);
        rows.push([size()?, size()?, size()?]);
    }
    let sum = |column: usize| rows.iter().map(|row| row[column]).sum();
    let (mut texts, mut plain) = (take(&mut scripts, sum(1))?, take(&mut scripts, sum(0))?);
    must(scripts.len() == sum(2), "a packet's sections hold nothing else")?;
    let mut out = Vec::new();
    for &[plain_size, text_size, script_size] in &rows {
        out.extend(take(&mut plain, plain_size)?);
        seen.note("row without a part", text_size + script_size == 0);
        if text_size + script_size > 0 {
            out.extend(part(take(&mut texts, text_size)?, take(&mut scripts, script_size)?, seen)?);
        }
    }
    Ok(out)
}

fn part(text: &[u8], mut script: &[u8], seen: &mut Features) -> Result<Vec<u8>> {
    let script = &mut script;
    let mut guesses = Guesses::start(text, script, seen)?;
    let (lead, mut out) = (number(script, 255)?, Output::default());
    must(lead > 0, "the lead is not 0")?;
    out.put(lead, lead.ilog2() as usize);
    seen.note("part starts within a byte", lead > 1);
    let size = number(script, usize::MAX)?;
    guesses.set_wrong(take(script, size)?)?;
    while !script.is_empty() {
        entry(text, script, &mut guesses, &mut out, seen)?;
    }
    must(guesses.p == text.len() && guesses.are_used_up(), "a script uses up its text and its wrong guesses")?;
    Ok(out.whole_bytes())
}

fn entry(text: &[u8], script: &mut &[u8], guesses: &mut Guesses, out: &mut Output, seen: &mut Features) -> Result<()> {
    let flags = number(script, 127)?;
    let (kind, [no_start, no_end, forgets, padded]) = (flags / 2 % 4, [3, 4, 5, 6].map(|bit| flags >> bit & 1 == 1));
    must(kind == 1 || kind == 2 || !(no_start || no_end), "blocks of kinds 0 and 3 are whole")?;
    seen.note("kind of deflate block", kind);
    seen.note("deflate block without its start", no_start);
    seen.note("deflate block without its end", no_end);
    seen.note("deflate block forgets", forgets);
    if forgets {
        guesses.forget();
    }
    if !no_start {
        out.put(flags % 2 + 2 * kind.min(2), 3);
    }
    if kind == 0 {
        out.fill_byte(number(script, 127)?);
        let len = number(script, 65535.min(text.len() - guesses.p))?;
        out.put(len + ((65535 - len) << 16), 32);
        text[guesses.p..][..len].iter().for_each(|&byte| out.put(byte.into(), 8));
        guesses.p += len;
    } else {
        let (count, mut tokens) = (number(script, usize::MAX)?, Vec::new());
        guesses.catch_up();
        while if count == 0 { guesses.p < text.len() } else { tokens.len() < count - 1 } {
            must(guesses.p < text.len(), "a token starts within the text")?;
            tokens.push(symbols_of(text[guesses.p], guesses.token(seen)?));
        }
        must(kind != 3 || tokens.len() <= 65536, "a block of kind 3 has at most 65,536 tokens")?;
        let header = match kind {
            1 => fixed_lengths(),
            2 => Header::read(script)?,
            _ => zlib_header(&tokens, seen),
        };
        *script = &script[if kind == 2 { header.bits.len().div_ceil(8) } else { 0 }..];
        if !no_start {
            out.0.extend(&header.bits);
        }
        header.write_tokens(&tokens, !no_end, out)?;
    }
    if padded {
        out.fill_byte(0);
    }
    Ok(())
}
