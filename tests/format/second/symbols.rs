//! format.md, "Symbol streams".

use super::bits::Bits;
use super::{Result, must};
use crate::features::Features;

struct Slot {
    symbol: usize,
    width: usize,
    next: usize,
}

/// Reads `n` symbols below `bound`.
pub fn read(
    bits: &mut Bits,
    n: usize,
    bound: usize,
    contexts: Option<&[usize]>,
    seen: &mut Features,
) -> Result<Vec<usize>> {
    seen.note("empty symbol stream", n == 0);
    if n == 0 {
        return Ok(Vec::new());
    }
    let (t, b, a) = (bits.bits(4)? + 1, bits.bits(3)? + 4, bits.bits(8)? + 1);
    must(a <= bound, "a stream's symbols are within its bound")?;
    seen.note("slot bits", b);

    let (mut roots, mut tables) = (vec![0; a], Vec::new());
    for _ in 0..t {
        roots = read_roots(bits, &roots, seen)?;
        tables.push(table(&roots, b, seen)?);
    }
    let groups = n.div_ceil(16);
    let choices = read_choices(bits, t, groups, if contexts.is_some() { 8 } else { 1 }, seen)?;

    bits.align()?;
    let zeros = bits.zeros_and_a_one()?;
    must(zeros <= 7, "at most 7 zeros come before the states")?;
    seen.note("zeros before the states", zeros);
    let mut states = [bits.bits(b)?, bits.bits(b)?, bits.bits(b)?, bits.bits(b)?];
    let mut symbols = Vec::new();
    for i in 0..n {
        let context = contexts.map_or(0, |contexts| contexts[i]);
        let slot = &tables[choices[context * groups + i / 16]][states[i % 4]];
        symbols.push(slot.symbol);
        states[i % 4] = slot.next + bits.bits(slot.width)?;
    }
    Ok(symbols)
}

fn read_roots(bits: &mut Bits, before: &[usize], seen: &mut Features) -> Result<Vec<usize>> {
    let by_table = bits.bits(1)? == 1;
    seen.note("roots by table", by_table);
    let mut roots = Vec::new();
    for &root_before in before {
        let guess = if by_table { root_before } else { *roots.last().unwrap_or(&0) };
        let w = if guess < 2 { 0 } else { guess.ilog2() as usize - 1 };
        let code = ((bits.gamma()? - 1) << w) + bits.bits(w)?;
        let root = if code % 2 == 0 { Some(guess + code / 2) } else { guess.checked_sub(code.div_ceil(2)) };
        roots.push(root.filter(|&root| root <= 4095).ok_or("a root is from 0 to 4095")?);
    }
    Ok(roots)
}

fn table(roots: &[usize], b: usize, seen: &mut Features) -> Result<Vec<Slot>> {
    let size = 1 << b;
    let mut present: Vec<_> = (0..roots.len()).filter(|&s| roots[s] > 0).collect();
    must((1..=size).contains(&present.len()), "from 1 to 2^B roots are above 0")?;
    seen.note("table of one symbol", present.len() == 1);
    present.sort_by_key(|&s| (roots[s], s));

    let mut count = vec![0; roots.len()];
    let (mut free, mut left) = (size, roots.iter().map(|root| root * root).sum::<usize>());
    for s in present {
        let square = roots[s] * roots[s];
        let share = (square * free + left / 2) / left;
        seen.note("count raised to 1", share == 0);
        count[s] = share.max(1);
        free -= count[s];
        left -= square;
    }

    let (mut symbols, mut slot) = (vec![0; size], 0);
    for (s, &times) in count.iter().enumerate() {
        for _ in 0..times {
            symbols[slot] = s;
            slot = (slot + size / 2 + size / 8 + 3) % size;
        }
    }

    let mut slots = Vec::new();
    for symbol in symbols {
        let x = count[symbol];
        count[symbol] += 1;
        let width = b - x.ilog2() as usize;
        slots.push(Slot { symbol, width, next: (x << width) - size });
    }
    Ok(slots)
}

fn read_choices(bits: &mut Bits, t: usize, groups: usize, contexts: usize, seen: &mut Features) -> Result<Vec<usize>> {
    let full = groups * contexts;
    let width = if t == 1 { 0 } else { (t - 1).ilog2() as usize + 1 };
    seen.note("bits of a choice", width);
    let mut choices = vec![0; if t == 1 { full } else { 0 }];
    while choices.len() < full {
        let (table, start) = (bits.bits(width)?, choices.len());
        let end = start + bits.gamma()?;
        must(table < t, "a choice is below T")?;
        must(end <= full, "the choices end with their list")?;
        seen.note("tables switch with contexts", contexts > 1);
        seen.note("choice starts within a context", start % groups > 0);
        seen.note("choice passes to the next context", start / groups < (end - 1) / groups);
        choices.resize(end, table);
    }
    Ok(choices)
}
