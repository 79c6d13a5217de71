//! Writes a block as its four streams: distances, runs, lengths and literals.

use lz_core::internal::Cpu;
use memchr::memchr;

use super::bits::{BitWriter, low_mask};
use super::elias::Elias;
use super::fitted::{
    AnsWriter, BIT, COUNT_MEANINGS, Coded, DIRECT_COUNTS, DISTANCE_MEANINGS, LOW_BITS, Recent, histogram_of,
    length_context, run_context, total_price,
};
use super::stream_reader::{FITTED, FITTED_WITH_LOW_BITS, MODE_BITS};
use super::{Block, Code, Sequence};

/// Writes blocks in the gamma, delta or fitted code, or the best of them for each stream.
#[derive(Debug, Default)]
pub(crate) struct StreamWriter {
    code: Code,
    /// How many rounds of fitting each stream's tables get.
    rounds: usize,
    bits: BitWriter,
    ans: AnsWriter,
    symbols: Vec<u8>,
    contexts: Vec<u8>,
    /// The kind of each distance.
    kinds: Vec<u8>,
    /// The raw bits of a stream's numbers, and their width in the lowest byte.
    raws: Vec<u64>,
    /// No Elias code writes the distances in fewer bits.
    least_distance_bits: usize,
}

impl StreamWriter {
    pub fn new(code: Code, rounds: usize) -> Self {
        Self { code, rounds, ..Self::default() }
    }

    pub fn code(&self) -> Code {
        self.code
    }

    /// The payload of `block`.
    pub fn write(&mut self, block: &Block) -> &[u8] {
        self.bits.rewind(0);
        Cpu::detect().run(
            #[inline(always)]
            |_| self.write_streams(block),
        );
        self.bits.padded()
    }

    #[inline(always)]
    fn write_streams(&mut self, block: &Block) {
        let (sequences, literals) = (block.sequences, block.literals());
        Elias::Delta.write(&mut self.bits, sequences.len() as u64 + 1);
        Elias::Delta.write(&mut self.bits, literals as u64 + 1);
        if !sequences.is_empty() {
            let start = self.bits.position();
            if self.tries_fitted() {
                self.write_distances(sequences);
            }
            let distances = sequences.iter().map(|sequence| sequence.distance as u64);
            if self.settle(start, distances, self.least_distance_bits) {
                self.kinds.clear();
                self.kinds.resize(sequences.len(), 0);
            }

            self.contexts.clear();
            self.contexts.push(run_context(0, self.kinds[0]));
            self.contexts.extend(self.kinds.array_windows().map(|&[before, kind]| run_context(before, kind)));
            self.write_counts(sequences, |sequence| sequence.run);

            self.contexts.clear();
            let contexts = self.kinds.iter().zip(sequences).map(|(&kind, sequence)| length_context(kind, sequence.run));
            self.contexts.extend(contexts);
            self.write_counts(sequences, |sequence| sequence.len - 1);
        }
        if literals > 0 {
            self.write_literals(block, literals);
        }
    }

    fn tries_fitted(&self) -> bool {
        !matches!(self.code, Code::Gamma | Code::Delta)
    }

    /// Writes `numbers` in an Elias code in place of what follows `start`, and says so, if that is asked for or shorter.
    /// It takes at least `least_bits`.
    #[inline(always)]
    fn settle(&mut self, start: usize, numbers: impl Iterator<Item = u64> + Clone, least_bits: usize) -> bool {
        let elias = match self.code {
            Code::Gamma => Elias::Gamma,
            Code::Delta => Elias::Delta,
            Code::Auto if self.bits.position() - start >= least_bits => {
                let add =
                    |(gamma, delta), number| (gamma + Elias::Gamma.bits(number), delta + Elias::Delta.bits(number));
                let (gamma, delta) = numbers.clone().fold((0, 0), add);
                if self.bits.position() - start < MODE_BITS as usize + gamma.min(delta) {
                    return false;
                }
                if gamma <= delta { Elias::Gamma } else { Elias::Delta }
            }
            _ => return false,
        };
        self.bits.rewind(start);
        self.bits.put(elias as u64, MODE_BITS);
        numbers.for_each(|number| elias.write(&mut self.bits, number));
        true
    }

    #[inline(always)]
    fn write_distances(&mut self, sequences: &[Sequence]) {
        // The contexts are not in use yet, so their buffer takes the low bits.
        let low_bits = &mut self.contexts;
        for buffer in [&mut self.symbols, &mut self.kinds, low_bits] {
            buffer.resize(sequences.len(), 0);
        }
        self.raws.resize(sequences.len(), 0);
        let (mut recent, mut with_low_bits, listed) = (Recent::INITIAL, 0, &mut low_bits[..]);
        let outputs = self.symbols.iter_mut().zip(&mut self.kinds).zip(&mut self.raws);
        for (sequence, ((symbol, kind), raw)) in sequences.iter().zip(outputs) {
            let coded = recent.code_evenly(sequence.distance);
            recent.push(sequence.distance);
            (*symbol, *raw) = (coded.symbol, coded.raw << 8 | u64::from(coded.width));
            *kind = DISTANCE_MEANINGS[usize::from(coded.symbol)].kind;
            listed[with_low_bits] = (coded.raw & low_mask(LOW_BITS)) as u8;
            with_low_bits += usize::from(coded.has_low_bits());
        }
        low_bits.truncate(with_low_bits);

        // Another stream costs the decoder time, so it has to save a sixteenth of a bit on each distance.
        let plain_price = u64::from(LOW_BITS * BIT - BIT / 16) * with_low_bits as u64;
        let aligned = total_price(histogram_of(low_bits.iter().copied())) + u64::from(200 * BIT) < plain_price;
        self.bits.put(if aligned { FITTED_WITH_LOW_BITS } else { FITTED }, MODE_BITS);
        self.ans.write(&mut self.bits, &self.symbols, None, self.rounds);
        self.least_distance_bits = least_elias_bits(&self.ans, |symbol| DISTANCE_MEANINGS[symbol].least_distance());
        if aligned {
            self.ans.write(&mut self.bits, low_bits, None, self.rounds);
        }
        self.bits.put_all(self.symbols.iter().zip(&self.raws).map(|(&symbol, &raw)| {
            let moved = LOW_BITS * u32::from(aligned && DISTANCE_MEANINGS[usize::from(symbol)].has_low_bits);
            (raw >> (8 + moved), u32::from(raw as u8) - moved)
        }));
    }

    /// Writes runs, or lengths less one, in their contexts.
    #[inline(always)]
    fn write_counts(&mut self, sequences: &[Sequence], count_of: impl Fn(&Sequence) -> u32 + Copy) {
        let (start, mut least_bits) = (self.bits.position(), 0);
        if self.tries_fitted() {
            // Nearly all counts are their own symbols, so they are narrowed in bulk and the others mended after.
            self.symbols.clear();
            self.symbols.extend(sequences.iter().map(|sequence| count_of(sequence).min(DIRECT_COUNTS.into()) as u8));
            self.raws.clear();
            let mut next = 0;
            while let Some(skipped) = memchr(DIRECT_COUNTS, &self.symbols[next..]) {
                let coded = Coded::count(count_of(&sequences[next + skipped]));
                self.symbols[next + skipped] = coded.symbol;
                self.raws.push(coded.raw << 8 | u64::from(coded.width));
                next += skipped + 1;
            }
            self.bits.put(FITTED, MODE_BITS);
            self.ans.write(&mut self.bits, &self.symbols, Some(&self.contexts), self.rounds);
            self.bits.put_all(self.raws.iter().map(|&raw| (raw >> 8, u32::from(raw as u8))));
            least_bits = least_elias_bits(&self.ans, |symbol| COUNT_MEANINGS[symbol].base + 1);
        }
        self.settle(start, sequences.iter().map(|sequence| u64::from(count_of(sequence)) + 1), least_bits);
    }

    #[inline(always)]
    fn write_literals(&mut self, block: &Block, count: usize) {
        // Most runs are short, and one copy of a fixed size is quicker than a call.
        const WIDE: usize = 16;
        self.symbols.resize(count + WIDE, 0);
        let (mut position, mut gathered) = (block.range.start, 0);
        for sequence in block.sequences {
            let run = sequence.run as usize;
            match block.text.get(position..position + WIDE) {
                Some(wide) if run <= WIDE => self.symbols[gathered..gathered + WIDE].copy_from_slice(wide),
                _ => self.symbols[gathered..gathered + run].copy_from_slice(&block.text[position..position + run]),
            }
            gathered += run;
            position += run + sequence.len as usize;
        }
        self.symbols.truncate(gathered);
        self.symbols.extend_from_slice(&block.text[position..block.range.end]);

        let start = self.bits.position();
        if self.tries_fitted() && !looks_random(&self.symbols) {
            self.bits.put(1, 1);
            self.ans.write(&mut self.bits, &self.symbols, None, self.rounds);
            if self.bits.position() - start < 8 * count {
                return;
            }
        }
        self.bits.rewind(start);
        self.bits.put(0, 1);
        self.bits.put_bytes(&self.symbols);
    }
}

/// A bound from below on either Elias code of the numbers whose symbols were written last. It mostly spares a look at them.
fn least_elias_bits(ans: &AnsWriter, least_of: impl Fn(usize) -> u64) -> usize {
    let bits = |elias: Elias| ans.weigh(|symbol| elias.bits(least_of(symbol)));
    bits(Elias::Gamma).min(bits(Elias::Delta))
}

/// The length of the payload that [`StreamWriter`] gives `block` in an Elias code, without writing it.
#[cfg(feature = "cli")]
pub(crate) fn elias_payload_size(block: &Block, elias: Elias) -> usize {
    let (copies, literals) = (block.sequences.len(), block.literals());
    let counts = Elias::Delta.bits(copies as u64 + 1) + Elias::Delta.bits(literals as u64 + 1);
    let modes = 3 * MODE_BITS as usize * usize::from(copies > 0) + usize::from(literals > 0);
    let bits = |&Sequence { run, len, distance }: &Sequence| {
        elias.bits(distance as u64) + elias.bits(u64::from(run) + 1) + elias.bits(len.into())
    };
    let numbers: usize = Cpu::detect().run(
        #[inline(always)]
        |_| block.sequences.iter().map(bits).sum(),
    );
    (counts + modes + numbers).div_ceil(8) + literals
}

/// Whether no part of `bytes` could shrink by a thirty-second of a bit a byte, so that fitting tables is a waste of time.
fn looks_random(bytes: &[u8]) -> bool {
    const PART: usize = 16 << 10;
    let is_flat =
        |part: &[u8]| total_price(histogram_of(part.iter().copied())) > PART as u64 * u64::from(8 * BIT - BIT / 32);
    bytes.last_chunk::<PART>().is_some_and(|last| is_flat(last)) && bytes.chunks_exact(PART).all(is_flat)
}
