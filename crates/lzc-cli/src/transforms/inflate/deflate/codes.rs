//! The Huffman codes of a block: its header, and the tables to read and to write its symbols.

use super::bits::{BitSink, BitSource};
use super::token::{DISTANCE_SYMBOLS, END_OF_BLOCK, MAIN_SYMBOLS, Token};

pub const LONGEST_CODE: usize = 15;
/// The order in which a header gives the lengths of the code for lengths.
pub const LENGTHS_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const FIXED_MAIN_SYMBOLS: usize = 288;
/// Codes up to this length are read with one look-up.
const QUICK_BITS: usize = 10;

/// The length of each symbol's code, or 0.
#[derive(Clone, Debug)]
pub struct CodeLengths {
    pub(super) main: [u8; FIXED_MAIN_SYMBOLS],
    pub(super) distances: [u8; DISTANCE_SYMBOLS],
}

impl CodeLengths {
    pub fn fixed() -> Self {
        let mut main = [8; FIXED_MAIN_SYMBOLS];
        main[144..256].fill(9);
        main[256..280].fill(7);
        Self { main, distances: [5; DISTANCE_SYMBOLS] }
    }

    /// The lengths in the dynamic header that `bytes` start with, and its size in bits.
    pub fn of_header(bytes: &[u8]) -> Option<(Self, usize)> {
        let mut bits = BitSource { bytes, position: 0 };
        Self::read(&mut bits).filter(|_| bits.has(0)).map(|lengths| (lengths, bits.position))
    }

    /// Reads a dynamic header, from after the block's type.
    pub(super) fn read(bits: &mut BitSource) -> Option<Self> {
        let (main_count, distance_count, listed) = (257 + bits.take(5), 1 + bits.take(5), 4 + bits.take(4));
        if main_count > MAIN_SYMBOLS || distance_count > DISTANCE_SYMBOLS {
            return None;
        }
        let mut of_lengths = [0; LENGTHS_ORDER.len()];
        for &symbol in &LENGTHS_ORDER[..listed] {
            of_lengths[symbol] = bits.take(3) as u8;
        }
        let table = SymbolTable::<128>::new(fitting(&of_lengths)?);
        let mut all = [0; MAIN_SYMBOLS + DISTANCE_SYMBOLS];
        let (all, mut done) = (&mut all[..main_count + distance_count], 0_usize);
        while done < all.len() {
            let (symbol, width) = table.read(bits.peek())?;
            bits.position += width;
            let (length, count) = match symbol {
                16 => (all[done.checked_sub(1)?], 3 + bits.take(2)),
                17 => (0, 3 + bits.take(3)),
                18 => (0, 11 + bits.take(7)),
                length => (length as u8, 1),
            };
            all.get_mut(done..done + count)?.fill(length);
            done += count;
        }
        let mut lengths = Self { main: [0; _], distances: [0; _] };
        lengths.main[..main_count].copy_from_slice(fitting(&all[..main_count])?);
        lengths.distances[..distance_count].copy_from_slice(fitting(&all[main_count..])?);
        Some(lengths)
    }
}

/// `lengths`, unless they ask for more codes than there are. Codes may be left over.
fn fitting(lengths: &[u8]) -> Option<&[u8]> {
    let taken: usize = lengths.iter().filter(|&&length| length > 0).map(|length| 1 << LONGEST_CODE >> length).sum();
    (taken <= 1 << LONGEST_CODE).then_some(lengths)
}

/// A code as it is written, and its length.
#[derive(Clone, Copy, Debug, Default)]
pub struct Code {
    pub bits: u16,
    pub len: u8,
}

fn counts_by_length(lengths: &[u8]) -> [u16; LONGEST_CODE + 1] {
    let mut counts = [0; LONGEST_CODE + 1];
    for &length in lengths.iter().filter(|&&length| length > 0) {
        counts[usize::from(length)] += 1;
    }
    counts
}

/// The canonical code of each symbol.
pub fn codes(lengths: &[u8]) -> impl Iterator<Item = Code> {
    let (counts, mut next) = (counts_by_length(lengths), [0_u32; LONGEST_CODE + 1]);
    for length in 1..=LONGEST_CODE {
        next[length] = (next[length - 1] + u32::from(counts[length - 1])) << 1;
    }
    lengths.iter().map(move |&len| {
        if len == 0 {
            return Code::default();
        }
        let code = next[usize::from(len)];
        next[usize::from(len)] += 1;
        Code { bits: (code.reverse_bits() >> (32 - len)) as u16, len }
    })
}

/// Reads the symbols of one code.
#[derive(Debug)]
pub struct SymbolTable<const QUICK: usize = { 1 << QUICK_BITS }> {
    /// By the next bits: the symbol times 16 plus its length, or 0 if that is longer.
    quick: [u16; QUICK],
    counts: [u16; LONGEST_CODE + 1],
    /// The symbols in the order of their codes.
    sorted: [u16; FIXED_MAIN_SYMBOLS],
}

impl<const QUICK: usize> SymbolTable<QUICK> {
    pub fn new(lengths: &[u8]) -> Self {
        let mut table = Self { quick: [0; _], counts: counts_by_length(lengths), sorted: [0; _] };
        let mut places = [0; LONGEST_CODE + 1];
        for length in 1..=LONGEST_CODE {
            places[length] = places[length - 1] + usize::from(table.counts[length - 1]);
        }
        for (symbol, code) in (0..).zip(codes(lengths)).filter(|(_, code)| code.len > 0) {
            let place = &mut places[usize::from(code.len)];
            table.sorted[*place] = symbol;
            *place += 1;
            if 1 << code.len <= QUICK {
                for index in (code.bits.into()..QUICK).step_by(1 << code.len) {
                    table.quick[index] = symbol << 4 | u16::from(code.len);
                }
            }
        }
        table
    }

    /// The symbol whose code `bits` start with, and the length of that.
    #[inline(always)]
    pub fn read(&self, bits: u64) -> Option<(usize, usize)> {
        match usize::from(self.quick[bits as usize % QUICK]) {
            0 => self.read_slowly(bits),
            entry => Some((entry >> 4, entry & 15)),
        }
    }

    #[cold]
    fn read_slowly(&self, bits: u64) -> Option<(usize, usize)> {
        // `rank` counts from the first code of the length reached.
        let (mut rank, mut shorter) = (0, 0);
        for length in 1..=LONGEST_CODE {
            let count = usize::from(self.counts[length]);
            rank = rank << 1 | (bits >> (length - 1)) as usize & 1;
            if rank < count {
                return Some((self.sorted[shorter + rank].into(), length));
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        None
    }
}

/// Writes the tokens of one block.
#[derive(Debug)]
pub struct TokenWriter {
    main: [Code; FIXED_MAIN_SYMBOLS],
    distances: [Code; DISTANCE_SYMBOLS],
}

impl TokenWriter {
    pub fn new(lengths: &CodeLengths) -> Self {
        let mut writer = Self { main: [Code::default(); _], distances: [Code::default(); _] };
        let places = writer.main.iter_mut().chain(&mut writer.distances);
        for (place, code) in places.zip(codes(&lengths.main).chain(codes(&lengths.distances))) {
            *place = code;
        }
        writer
    }

    /// Writes `tokens`, which stand for the start of `text`. `None` if a symbol has no code.
    pub fn write(&self, tokens: &[Token], text: &[u8], sink: &mut BitSink) -> Option<()> {
        let mut position = 0;
        for token in tokens {
            if token.is_literal() {
                self.write_main(text[position].into(), sink)?;
            } else {
                let (length, distance) = token.symbols();
                let (mut bits, mut width) = (0, 0);
                for (code, symbol) in [(self.main[length.number], length), (self.distances[distance.number], distance)]
                {
                    if code.len == 0 {
                        return None;
                    }
                    bits |= (u64::from(code.bits) | (symbol.extra as u64) << code.len) << width;
                    width += usize::from(code.len) + symbol.extra_bits;
                }
                sink.put(bits, width);
            }
            position += token.len();
        }
        Some(())
    }

    pub fn end_block(&self, sink: &mut BitSink) -> Option<()> {
        self.write_main(END_OF_BLOCK, sink)
    }

    #[inline(always)]
    fn write_main(&self, symbol: usize, sink: &mut BitSink) -> Option<()> {
        let code = self.main[symbol];
        (code.len > 0).then(|| sink.put(code.bits.into(), code.len.into()))
    }
}
