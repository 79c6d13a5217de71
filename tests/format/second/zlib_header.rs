//! format-inflate.md, "zlib's header".

use super::deflate::{Header, ORDER, Output, Symbol, Symbols, codes};
use crate::features::Features;

pub fn zlib_header(tokens: &[Symbols], seen: &mut Features) -> Header {
    let main = lengths(tokens.iter().map(|token| token.0[0]).chain([256]), 15, seen);
    let distances = lengths(tokens.iter().filter_map(|token| token.1).map(|symbol| symbol[0]), 15, seen);
    let spelt = [spell(&main), spell(&distances)].concat();
    let of_lengths = lengths(spelt.iter().map(|symbol| symbol[0]), 7, seen);
    let mut listed = ORDER.map(|symbol| of_lengths.get(symbol).copied().unwrap_or(0)).to_vec();
    while listed.len() > 4 && listed.last() == Some(&0) {
        listed.pop();
    }
    let mut out = Output::default();
    out.put(main.len() - 257, 5);
    out.put(distances.len() - 1, 5);
    out.put(listed.len() - 4, 4);
    listed.iter().for_each(|&length| out.put(length, 3));
    let code = codes(&of_lengths).unwrap();
    spelt.iter().for_each(|&symbol| out.put_symbol(&code, symbol).unwrap());
    Header { bits: out.0, main: codes(&main).unwrap(), distances: codes(&distances).unwrap() }
}

fn spell(lengths: &[usize]) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for run in lengths.chunk_by(|a, b| a == b) {
        let pieces = if run[0] == 0 {
            run.chunks(138).collect()
        } else {
            [vec![&run[..1]], run[1..].chunks(6).collect()].concat()
        };
        for piece in pieces {
            match piece.len() {
                ..3 => symbols.extend(piece.iter().map(|&length| [length, 0, 0])),
                len if run[0] > 0 => symbols.push([16, len - 3, 2]),
                len @ ..=10 => symbols.push([17, len - 3, 3]),
                len => symbols.push([18, len - 11, 7]),
            }
        }
    }
    symbols
}

/// Its count and height, and its place among all nodes.
type Node = ((usize, usize), usize);

fn sink(heap: &mut [Node], mut k: usize) {
    let size = heap.len() - 1;
    while 2 * k <= size {
        let j = if 2 * k < size && heap[2 * k + 1].0 <= heap[2 * k].0 { 2 * k + 1 } else { 2 * k };
        if heap[k].0 <= heap[j].0 {
            break;
        }
        heap.swap(k, j);
        k = j;
    }
}

fn lengths(symbols: impl Iterator<Item = usize>, limit: usize, seen: &mut Features) -> Vec<usize> {
    const PARENTS: usize = 286;
    let (mut counts, mut heap) = ([0; PARENTS], vec![Node::default()]);
    symbols.for_each(|symbol| counts[symbol] += 1);
    heap.extend((0..PARENTS).filter(|&symbol| counts[symbol] > 0).map(|symbol| ((counts[symbol], 0), symbol)));
    let mut top = heap[1..].last().map_or(-1, |leaf| leaf.1 as isize);
    seen.note("leaves added to zlib's tree", 3usize.saturating_sub(heap.len()));
    while heap.len() < 3 {
        let symbol = if top < 2 { top + 1 } else { 0 };
        top = top.max(symbol);
        heap.push(((1, 0), symbol as usize));
    }
    (1..=(heap.len() - 1) / 2).rev().for_each(|k| sink(&mut heap, k));
    let mut taken = Vec::new();
    while heap.len() > 2 {
        let a = heap.swap_remove(1);
        sink(&mut heap, 1);
        let b = heap[1];
        heap[1] = ((a.0.0 + b.0.0, a.0.1.max(b.0.1) + 1), PARENTS + taken.len() / 2);
        sink(&mut heap, 1);
        taken.extend([a.1, b.1]);
    }
    let mut depths = vec![0; 2 * PARENTS];
    for (place, &node) in taken.iter().enumerate().rev() {
        depths[node] = depths[PARENTS + place / 2] + 1;
    }
    let over = depths.iter().filter(|&&depth| depth > limit).count();
    seen.note("zlib's tree is too deep", over > 0);
    if over > 0 {
        let mut at = vec![0; limit + 1];
        taken.retain(|&node| node < PARENTS);
        taken.iter().for_each(|&leaf| at[depths[leaf].min(limit)] += 1);
        for _ in 0..over / 2 {
            let d = (1..limit).rfind(|&d| at[d] > 0).unwrap();
            at[d] -= 1;
            at[d + 1] += 2;
            at[limit] -= 1;
        }
        for leaf in taken {
            depths[leaf] = at.iter().rposition(|&leaves| leaves > 0).unwrap();
            at[depths[leaf]] -= 1;
        }
    }
    depths[..=top as usize].to_vec()
}
