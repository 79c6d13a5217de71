//! Reads the four streams of a block. It needs nothing of other blocks, so any thread can do it.

use lz_core::internal::Cpu;

use super::bits::BitReader;
use super::elias::Elias;
use super::fitted::{
    AnsReader, COUNT_MEANINGS, COUNT_SYMBOLS, DISTANCE_MEANINGS, DISTANCE_SYMBOLS, LOW_BITS, Recent, length_context,
    run_context,
};
use super::{Damage, MAX_COPIES, MAX_LITERALS};

/// Each stream of numbers starts with its mode: 0 for gamma, 1 for delta, or one of these.
pub(super) const MODE_BITS: u32 = 2;
pub(super) const FITTED: u64 = 2;
pub(super) const FITTED_WITH_LOW_BITS: u64 = 3;

/// A block's phrases. The runs and lengths add up to its size, but the distances are yet to be checked.
#[derive(Debug, Default)]
pub(crate) struct Streams {
    pub distances: Vec<usize>,
    pub runs: Vec<u32>,
    pub lengths: Vec<u32>,
    pub literals: Vec<u8>,
}

/// The buffers for reading streams.
#[derive(Debug, Default)]
pub(crate) struct StreamReader {
    ans: AnsReader,
    symbols: Vec<u8>,
    contexts: Vec<u8>,
    /// The kind of each distance.
    kinds: Vec<u8>,
}

impl StreamReader {
    /// Reads the payload of a block of `size` bytes.
    pub fn read(&mut self, payload: &[u8], size: usize, streams: &mut Streams) -> Result<(), Damage> {
        Cpu::detect().run(
            #[inline(always)]
            |_| self.read_streams(BitReader::new(payload), size, streams),
        )
    }

    #[inline(always)]
    fn read_streams(&mut self, mut reader: BitReader, size: usize, streams: &mut Streams) -> Result<(), Damage> {
        let copies = Damage::at_most("number of copies", Elias::Delta.read(&mut reader)? - 1, MAX_COPIES.min(size))?;
        let literals =
            Damage::at_most("number of literals", Elias::Delta.read(&mut reader)? - 1, MAX_LITERALS.min(size))?;
        streams.distances.resize(copies, 0);
        streams.runs.resize(copies, 0);
        streams.lengths.resize(copies, 0);
        streams.literals.resize(literals, 0);
        if copies > 0 {
            self.symbols.resize(copies, 0);
            self.read_distances(&mut reader, &mut streams.distances)?;

            self.contexts.clear();
            self.contexts.push(run_context(0, self.kinds[0]));
            self.contexts.extend(self.kinds.array_windows().map(|&[before, kind]| run_context(before, kind)));
            self.read_counts(&mut reader, &mut streams.runs, 0)?;

            self.contexts.clear();
            self.contexts.extend(self.kinds.iter().zip(&streams.runs).map(|(&kind, &run)| length_context(kind, run)));
            self.read_counts(&mut reader, &mut streams.lengths, 1)?;
        }
        if literals > 0 {
            match reader.take(1) {
                0 => streams.literals.copy_from_slice(reader.take_bytes(literals).ok_or(Damage::Bits)?),
                _ => self.ans.read(&mut reader, 256, None, &mut streams.literals)?,
            }
        }
        if !reader.ends_here() {
            return Err(Damage::Bits);
        }
        let sum = |counts: &[u32]| counts.iter().map(|&count| u64::from(count)).sum::<u64>();
        Damage::at_most("sum of the runs", sum(&streams.runs), literals)?;
        let (stored, actual) = (size as u64, sum(&streams.lengths) + literals as u64);
        if stored == actual { Ok(()) } else { Err(Damage::Size { part: "block", stored, actual }) }
    }

    #[inline(always)]
    fn read_distances(&mut self, reader: &mut BitReader, distances: &mut [usize]) -> Result<(), Damage> {
        let mode = reader.take(MODE_BITS);
        self.kinds.clear();
        if let Some(elias) = elias_of(mode) {
            self.kinds.resize(distances.len(), 0);
            for distance in distances {
                *distance = Damage::at_most("distance", elias.read(reader)?, usize::MAX)?;
            }
            return Ok(());
        }
        self.ans.read(reader, DISTANCE_SYMBOLS, None, &mut self.symbols)?;
        let meanings = || self.symbols.iter().map(|&symbol| &DISTANCE_MEANINGS[usize::from(symbol)]);
        self.kinds.extend(meanings().map(|meaning| meaning.kind));
        let mut recent = Recent::INITIAL;
        if mode == FITTED {
            let mut bits = *reader;
            for (distance, meaning) in distances.iter_mut().zip(meanings()) {
                *distance = recent.decode(meaning, bits.take(meaning.width.into()));
            }
            *reader = bits;
            return Ok(());
        }
        // The contexts are not in use yet, so their buffer takes the low bits, and a spare that needs no branch.
        let (low_bits, count) = (&mut self.contexts, meanings().filter(|meaning| meaning.has_low_bits).count());
        low_bits.resize(count + 1, 0);
        self.ans.read(reader, 1 << LOW_BITS, None, &mut low_bits[..count])?;
        let (mut bits, mut next) = (*reader, 0);
        for (distance, meaning) in distances.iter_mut().zip(meanings()) {
            let moved = LOW_BITS * u32::from(meaning.has_low_bits);
            let low = u64::from(low_bits[next]) * u64::from(meaning.has_low_bits);
            next += usize::from(meaning.has_low_bits);
            *distance = recent.decode(meaning, bits.take(u32::from(meaning.width) - moved) << moved | low);
        }
        *reader = bits;
        Ok(())
    }

    /// Reads runs or lengths, which are at least `least`, in their contexts.
    #[inline(always)]
    fn read_counts(&mut self, reader: &mut BitReader, counts: &mut [u32], least: u32) -> Result<(), Damage> {
        let mode = reader.take(MODE_BITS);
        if let Some(elias) = elias_of(mode) {
            for count in counts {
                let number = elias.read(reader)? - 1 + u64::from(least);
                *count = Damage::at_most("run or length", number, u32::MAX as usize)? as u32;
            }
            return Ok(());
        }
        Damage::at_most("mode of a stream", mode, FITTED as usize)?;
        self.ans.read(reader, COUNT_SYMBOLS, Some(&self.contexts), &mut self.symbols)?;
        // Nearly all counts are their own symbols, so they are widened in bulk and the others mended after.
        for (counts, symbols) in counts.chunks_mut(32).zip(self.symbols.chunks(32)) {
            let mut all_bits = 0;
            for (count, &symbol) in counts.iter_mut().zip(symbols) {
                *count = u32::from(symbol) + least;
                all_bits |= symbol;
            }
            if COUNT_MEANINGS[usize::from(all_bits.min(COUNT_SYMBOLS as u8 - 1))].width > 0 {
                for (count, &symbol) in counts.iter_mut().zip(symbols) {
                    let meaning = &COUNT_MEANINGS[usize::from(symbol)];
                    *count = (meaning.base + reader.take(meaning.width.into())) as u32 + least;
                }
            }
        }
        Ok(())
    }
}

fn elias_of(mode: u64) -> Option<Elias> {
    [Elias::Gamma, Elias::Delta].into_iter().find(|&elias| elias as u64 == mode)
}
