//! The dynamic header that zlib and its descendants give a block. It follows from the tokens, so it need not be stored.
//!
//! Many Huffman codes are equally short. Which one comes out depends on every step here, so all of it is format.

use super::bits::BitSink;
use super::codes::{Code, LENGTHS_ORDER, LONGEST_CODE, codes};
use super::token::{DISTANCE_SYMBOLS, END_OF_BLOCK, FIRST_LENGTH, MAIN_SYMBOLS, Symbol, Token};

const LONGEST_CODE_OF_LENGTHS: usize = 7;

/// The header for `tokens`, which stand for the start of `text`: from after the block's type, and padded with zeros.
pub fn zlib_header(tokens: &[Token], text: &[u8]) -> Vec<u8> {
    let (mut main, mut distances, mut position) = ([0; MAIN_SYMBOLS], [0; DISTANCE_SYMBOLS], 0);
    main[END_OF_BLOCK] = 1;
    for token in tokens {
        if token.is_literal() {
            main[usize::from(text[position])] += 1;
        } else {
            let (length, distance) = token.symbols();
            main[length.number] += 1;
            distances[distance.number] += 1;
        }
        position += token.len();
    }
    let (main, distances) = (code_lengths(&main, LONGEST_CODE), code_lengths(&distances, LONGEST_CODE));
    let symbols = [run_symbols(&main), run_symbols(&distances)].concat();
    let mut counts = [0; LENGTHS_ORDER.len()];
    for symbol in &symbols {
        counts[symbol.number] += 1;
    }
    let mut of_lengths = code_lengths(&counts, LONGEST_CODE_OF_LENGTHS);
    of_lengths.resize(LENGTHS_ORDER.len(), 0);
    let listed = LENGTHS_ORDER.iter().rposition(|&symbol| of_lengths[symbol] > 0).map_or(0, |last| last + 1).max(4);

    let mut header = Vec::with_capacity(128);
    let mut sink = BitSink::new(&mut header);
    for (value, width) in [(main.len() - FIRST_LENGTH, 5), (distances.len() - 1, 5), (listed - 4, 4)] {
        sink.put(value as u64, width);
    }
    for &symbol in &LENGTHS_ORDER[..listed] {
        sink.put(of_lengths[symbol].into(), 3);
    }
    let codes: Vec<Code> = codes(&of_lengths).collect();
    for symbol in symbols {
        sink.put(codes[symbol.number].bits.into(), codes[symbol.number].len.into());
        sink.put(symbol.extra as u64, symbol.extra_bits);
    }
    sink.pad(0);
    header
}

/// The symbols of the code for lengths that spell `lengths`.
fn run_symbols(lengths: &[u8]) -> Vec<Symbol> {
    let mut symbols = Vec::with_capacity(lengths.len());
    for run in lengths.chunk_by(|a, b| a == b) {
        let single = Symbol { number: run[0].into(), extra: 0, extra_bits: 0 };
        let (singles, longest) = if run[0] == 0 { (0, 138) } else { (1, 6) };
        symbols.extend(std::iter::repeat_n(single, singles));
        for count in run[singles..].chunks(longest).map(<[u8]>::len) {
            match (run[0], count) {
                (_, ..3) => symbols.extend(std::iter::repeat_n(single, count)),
                (0, ..11) => symbols.push(Symbol { number: 17, extra: count - 3, extra_bits: 3 }),
                (0, _) => symbols.push(Symbol { number: 18, extra: count - 11, extra_bits: 7 }),
                _ => symbols.push(Symbol { number: 16, extra: count - 3, extra_bits: 2 }),
            }
        }
    }
    symbols
}

/// A node of the tree while it is in the heap. The leaves' numbers are their symbols.
#[derive(Clone, Copy, Debug)]
struct Node {
    count: u32,
    height: u16,
    number: u16,
}

impl Node {
    fn weight(self) -> u64 {
        u64::from(self.count) << 16 | u64::from(self.height)
    }
}

fn sink_down(heap: &mut [Node], mut place: usize) {
    let node = heap[place];
    while 2 * place + 1 < heap.len() {
        let left = 2 * place + 1;
        let child = left + usize::from(heap.get(left + 1).is_some_and(|right| right.weight() <= heap[left].weight()));
        if node.weight() <= heap[child].weight() {
            break;
        }
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = node;
}

/// The code lengths for symbols with these counts, up to the last symbol that gets a code.
fn code_lengths(counts: &[u32], longest: usize) -> Vec<u8> {
    let used = (0..).zip(counts).filter(|&(_, &count)| count > 0);
    let mut heap: Vec<Node> = used.map(|(number, &count)| Node { count, height: 0, number }).collect();
    let mut symbols = heap.last().map_or(0, |node| node.number + 1);
    while heap.len() < 2 {
        let number = if symbols <= 2 { symbols } else { 0 };
        symbols = symbols.max(number + 1);
        heap.push(Node { count: 1, height: 0, number });
    }
    for place in (0..heap.len() / 2).rev() {
        sink_down(&mut heap, place);
    }
    // The children of the inner nodes, which are numbered from `symbols` on.
    let mut pairs = Vec::with_capacity(heap.len());
    while heap.len() > 1 {
        let first = heap.swap_remove(0);
        sink_down(&mut heap, 0);
        let second = heap[0];
        let (count, height) = (first.count + second.count, first.height.max(second.height) + 1);
        heap[0] = Node { count, height, number: symbols + pairs.len() as u16 };
        sink_down(&mut heap, 0);
        pairs.push([first.number, second.number].map(usize::from));
    }
    depths(&pairs, symbols.into(), longest)
}

/// The depths of a tree's leaves, made to fit within `longest`.
fn depths(pairs: &[[usize; 2]], symbols: usize, longest: usize) -> Vec<u8> {
    let (mut depths, mut leaves_at, mut too_deep) = (vec![0_u8; symbols + pairs.len()], [0; LONGEST_CODE + 1], 0_usize);
    for (inner, pair) in pairs.iter().enumerate().rev() {
        let wanted = usize::from(depths[symbols + inner]) + 1;
        let depth = wanted.min(longest);
        for &child in pair {
            depths[child] = depth as u8;
            too_deep += usize::from(wanted > longest);
            leaves_at[depth] += usize::from(child < symbols);
        }
    }
    depths.truncate(symbols);
    if too_deep > 0 {
        for _ in 0..too_deep / 2 {
            // There are fewer symbols than codes of the greatest length, so some leaf is higher.
            let depth = leaves_at[..longest].iter().rposition(|&leaves| leaves > 0).expect("a higher leaf");
            leaves_at[depth] -= 1;
            leaves_at[depth + 1] += 2;
            leaves_at[longest] -= 1;
        }
        let rarest_first = pairs.as_flattened().iter().filter(|&&node| node < symbols);
        let deepest_first = (1..=longest).rev().flat_map(|depth| std::iter::repeat_n(depth as u8, leaves_at[depth]));
        for (&symbol, depth) in rarest_first.zip(deepest_first) {
            depths[symbol] = depth;
        }
    }
    depths
}
