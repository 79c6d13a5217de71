//! RFC 1951, with the limits in format-inflate.md.

use std::collections::HashMap;

use super::{Result, must};

pub const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const LENGTHS: [usize; 29] =
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131, 163, 195, 227, 258];
const DISTANCES: [usize; 30] = [
    1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769, 1025, 1537, 2049, 3073, 4097, 6145,
    8193, 12289, 16385, 24577,
];
const NO_CODE: &str = "a deflate symbol has a code";

fn length_bits(index: usize) -> usize {
    if index == 28 { 0 } else { (index / 4).saturating_sub(1) }
}

fn distance_bits(index: usize) -> usize {
    (index / 2).saturating_sub(1)
}

/// A symbol, the value of its extra bits, and their number.
pub type Symbol = [usize; 3];
/// A literal's or a length's, and a distance's.
pub type Symbols = (Symbol, Option<Symbol>);

pub fn symbols_of(byte: u8, (length, distance): (usize, usize)) -> Symbols {
    if distance == 0 {
        return ([byte.into(), 0, 0], None);
    }
    let (l, d) = (LENGTHS.partition_point(|&it| it <= length) - 1, DISTANCES.partition_point(|&it| it <= distance) - 1);
    ([257 + l, length - LENGTHS[l], length_bits(l)], Some([d, distance - DISTANCES[d], distance_bits(d)]))
}

#[derive(Default)]
pub struct Output(pub Vec<bool>);

impl Output {
    pub fn put(&mut self, value: usize, bits: usize) {
        self.0.extend((0..bits).map(|bit| value >> bit & 1 == 1));
    }

    pub fn fill_byte(&mut self, value: usize) {
        self.put(value, self.0.len().next_multiple_of(8) - self.0.len());
    }

    pub fn put_symbol(&mut self, codes: &[(usize, usize)], [symbol, extra, extra_bits]: Symbol) -> Result<()> {
        let &(code, len) = codes.get(symbol).filter(|code| code.1 > 0).ok_or(NO_CODE)?;
        self.0.extend((0..len).rev().map(|bit| code >> bit & 1 == 1));
        self.put(extra, extra_bits);
        Ok(())
    }

    pub fn whole_bytes(&self) -> Vec<u8> {
        self.0.chunks_exact(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit))).collect()
    }
}

/// Each symbol's code and its length.
pub fn codes(lengths: &[usize]) -> Result<Vec<(usize, usize)>> {
    let (mut codes, mut next) = (vec![(0, 0); lengths.len()], 0);
    for len in 1..=15 {
        next *= 2;
        for symbol in (0..lengths.len()).filter(|&symbol| lengths[symbol] == len) {
            (codes[symbol], next) = ((next, len), next + 1);
        }
    }
    must(next <= 1 << 15, "no deflate code is over-subscribed").map(|()| codes)
}

struct Input<'a>(&'a [u8], usize);

impl Input<'_> {
    fn bits(&mut self, count: usize) -> Result<usize> {
        (0..count).try_fold(0, |sum, place| {
            let byte = self.0.get(self.1 / 8).ok_or("deflate's bits are all there")?;
            self.1 += 1;
            Ok(sum + (usize::from(byte >> ((self.1 - 1) % 8) & 1) << place))
        })
    }

    fn symbol(&mut self, symbols: &HashMap<(usize, usize), usize>) -> Result<usize> {
        let mut code = 0;
        for len in 1..=15 {
            code = 2 * code + self.bits(1)?;
            if let Some(&symbol) = symbols.get(&(code, len)) {
                return Ok(symbol);
            }
        }
        Err(NO_CODE)
    }
}

fn by_code(codes: &[(usize, usize)]) -> HashMap<(usize, usize), usize> {
    codes.iter().copied().zip(0..).collect()
}

pub struct Header {
    /// From HLIT on.
    pub bits: Vec<bool>,
    pub main: Vec<(usize, usize)>,
    pub distances: Vec<(usize, usize)>,
}

pub fn fixed_lengths() -> Header {
    let main = [vec![8; 144], vec![9; 112], vec![7; 24], vec![8; 8]].concat();
    Header { bits: Vec::new(), main: codes(&main).unwrap(), distances: codes(&[5; 30]).unwrap() }
}

impl Header {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Self::read_from(&mut Input(bytes, 0))
    }

    fn read_from(input: &mut Input) -> Result<Self> {
        let (start, hlit, hdist, hclen) = (input.1, input.bits(5)?, input.bits(5)?, input.bits(4)?);
        must(hlit <= 29 && hdist <= 29, "HLIT and HDIST are at most 29")?;
        let (mut of_lengths, mut lengths) = ([0; 19], Vec::new());
        for &symbol in &ORDER[..hclen + 4] {
            of_lengths[symbol] = input.bits(3)?;
        }
        let symbols = by_code(&codes(&of_lengths)?);
        while lengths.len() < hlit + hdist + 258 {
            lengths.extend(match input.symbol(&symbols)? {
                16 => vec![*lengths.last().ok_or("a repeat has a length before it")?; 3 + input.bits(2)?],
                17 => vec![0; 3 + input.bits(3)?],
                18 => vec![0; 11 + input.bits(7)?],
                length => vec![length],
            });
        }
        must(lengths.len() == hlit + hdist + 258, "no repeat passes the last length")?;
        let bits = (start..input.1).map(|at| input.0[at / 8] >> (at % 8) & 1 == 1).collect();
        Ok(Self { bits, main: codes(&lengths[..hlit + 257])?, distances: codes(&lengths[hlit + 257..])? })
    }

    pub fn write_tokens(&self, tokens: &[Symbols], with_end: bool, out: &mut Output) -> Result<()> {
        for &(main, distance) in tokens.iter().chain(with_end.then_some(&([256, 0, 0], None))) {
            out.put_symbol(&self.main, main)?;
            distance.map_or(Ok(()), |distance| out.put_symbol(&self.distances, distance))?;
        }
        Ok(())
    }
}

/// The contents of the stream that `bytes` start with, and its size.
pub fn inflate(bytes: &[u8]) -> Result<(Vec<u8>, usize)> {
    let (input, mut text) = (&mut Input(bytes, 0), Vec::new());
    loop {
        let (last, kind) = (input.bits(1)?, input.bits(2)?);
        must(kind < 3, "BTYPE is not 3")?;
        if kind == 0 {
            input.1 = input.1.next_multiple_of(8);
            let len = input.bits(16)?;
            must(input.bits(16)? == 65535 - len, "NLEN is the complement of LEN")?;
            for _ in 0..len {
                text.push(input.bits(8)? as u8);
            }
        } else {
            let header = if kind == 1 { fixed_lengths() } else { Header::read_from(input)? };
            inflate_tokens(input, &header, &mut text)?;
        }
        if last == 1 {
            return Ok((text, input.1.div_ceil(8)));
        }
    }
}

fn inflate_tokens(input: &mut Input, header: &Header, text: &mut Vec<u8>) -> Result<()> {
    let (main, distances) = (by_code(&header.main), by_code(&header.distances));
    loop {
        match input.symbol(&main)? {
            literal @ ..256 => text.push(literal as u8),
            256 => return Ok(()),
            symbol => {
                let length = LENGTHS.get(symbol - 257).ok_or(NO_CODE)? + input.bits(length_bits(symbol - 257))?;
                must(length < 258 || symbol == 285, "length 258 is symbol 285")?;
                let index = input.symbol(&distances)?;
                let distance = DISTANCES[index] + input.bits(distance_bits(index))?;
                must(distance <= text.len(), "a match starts within its stream")?;
                (0..length).for_each(|_| text.push(text[text.len() - distance]));
            }
        }
    }
}
