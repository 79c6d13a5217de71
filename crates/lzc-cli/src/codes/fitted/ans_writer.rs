//! Writes a stream of symbols.

use super::cluster::Clusters;
use super::table::{MAX_LOG, MIN_LOG, Roots, spread};
use super::{CONTEXTS, GROUP, MAX_TABLES, STATES};
use crate::codes::bits::{BitWriter, low_mask};
use crate::codes::elias::Elias;

/// The lengths of the lists, whatever the tables. A fixed length spares the checks of indices.
const TRANSITIONS: usize = MAX_TABLES * 256;
const NEXT_STATES: usize = MAX_TABLES << MAX_LOG;

/// How a symbol moves the state.
#[derive(Clone, Copy, Debug, Default)]
struct Transition {
    /// Added to the state, this leaves the width to write in the high half.
    width_bias: u32,
    /// Added to what is left of the state, this is where the next state is listed.
    list_bias: u32,
}

/// The buffers for writing streams.
#[derive(Debug, Default)]
pub(crate) struct AnsWriter {
    clusters: Clusters,
    /// For each table and symbol.
    transitions: Vec<Transition>,
    /// For each table, the states of each symbol in order.
    next_states: Vec<u16>,
    /// Filled from its end, since ANS is written in the reverse of reading order.
    backwards: Vec<u8>,
}

impl AnsWriter {
    /// Writes `symbols`, after `rounds` rounds of fitting tables to them.
    #[inline(always)]
    pub fn write(&mut self, writer: &mut BitWriter, symbols: &[u8], contexts: Option<&[u8]>, rounds: usize) {
        if symbols.is_empty() {
            return;
        }
        self.clusters.fit(symbols, contexts, rounds);
        // The largest tables code a little tighter, but the decoder builds them anew for each block.
        let log = self.write_tables(writer, symbols.len(), if rounds > 4 { MAX_LOG } else { MAX_LOG - 1 });
        let room = symbols.len() * log as usize / 8 + 32;
        self.backwards.resize(self.backwards.len().max(room), 0);
        let mut bits = Backwards { start: room, bytes: &mut self.backwards[..room], pending: 0, pending_bits: 0 };
        let (mut states, groups) = ([1u32 << log; STATES], symbols.len().div_ceil(GROUP));
        let Clusters { ref choices, stretch, .. } = self.clusters;
        let transitions = &self.transitions.as_chunks::<TRANSITIONS>().0[0];
        let next_states = &self.next_states.as_chunks::<NEXT_STATES>().0[0];
        for (index, symbols) in symbols.chunks(stretch).enumerate().rev() {
            let tables: [usize; CONTEXTS] = std::array::from_fn(|context| {
                choices.get(context * groups + index * stretch / GROUP).map_or(0, |&table| 256 * usize::from(table))
            });
            let mut encode = inlined(
                #[inline(always)]
                |bits, lane, symbol, context| {
                    let table = if contexts.is_some() { tables[usize::from(context) % CONTEXTS] } else { tables[0] };
                    let transition = transitions[(table + usize::from(symbol)) % TRANSITIONS];
                    let (state, width) = (states[lane], states[lane].wrapping_add(transition.width_bias) >> 16);
                    bits.prepend(u64::from(state) & low_mask(width), width);
                    let listed = (state >> width).wrapping_add(transition.list_bias);
                    states[lane] = next_states[listed as usize % NEXT_STATES].into();
                },
            );
            // Without contexts, any bytes will do.
            let contexts = contexts.map_or(symbols, |contexts| &contexts[index * stretch..][..symbols.len()]);
            let ((turns, rest), (turn_contexts, rest_contexts)) =
                (symbols.as_chunks::<STATES>(), contexts.as_chunks::<STATES>());
            for lane in (0..STATES).rev() {
                if lane < rest.len() {
                    encode(&mut bits, lane, rest[lane], rest_contexts[lane]);
                }
            }
            bits.flush();
            for (symbols, contexts) in turns.iter().zip(turn_contexts).rev() {
                for lane in (0..STATES).rev() {
                    encode(&mut bits, lane, symbols[lane], contexts[lane]);
                }
                bits.flush();
            }
        }
        for state in states.into_iter().rev() {
            bits.prepend(u64::from(state) & low_mask(log), log);
        }
        writer.put_bytes(bits.finish());
    }

    /// The sum of `weight` over the symbols that were written last.
    pub fn weigh(&self, weight: impl Fn(usize) -> usize) -> usize {
        let count_of =
            |symbol: usize| self.clusters.histograms.iter().map(|counts| counts[symbol] as usize).sum::<usize>();
        (0..self.clusters.alphabet).map(|symbol| count_of(symbol) * weight(symbol)).sum()
    }

    /// Describes the tables and who uses which, builds them, and returns the logarithm of their size.
    fn write_tables(&mut self, writer: &mut BitWriter, len: usize, max_log: u32) -> u32 {
        let histograms = &self.clusters.histograms;
        let last = histograms.iter().filter_map(|counts| counts.iter().rposition(|&count| count > 0)).max();
        let symbols = last.map_or(1, |last| last + 1);
        let log = ((len / histograms.len()).max(symbols).ilog2() + 1).clamp(MIN_LOG, max_log);
        writer.put(histograms.len() as u64 - 1, 4);
        writer.put((log - MIN_LOG).into(), 3);
        writer.put(symbols as u64 - 1, 8);

        self.transitions.resize(TRANSITIONS, Transition::default());
        self.next_states.resize(NEXT_STATES, 0);
        let (mut before, mut owners) = (Roots::NONE, [0; 1 << MAX_LOG]);
        for (table, histogram) in histograms.iter().enumerate() {
            let roots = Roots::of(histogram);
            roots.write(writer, symbols, &before);
            let slots = roots.slots(log).expect("a table has a symbol, and room for all");
            spread(&slots, log, &mut owners);
            let (mut places, mut place) = ([0; 256], (table as u32) << log);
            for (symbol, count) in slots.into_iter().map(u32::from).enumerate() {
                let widest = log - (count | 1).ilog2();
                let width_bias = (widest << 16).wrapping_sub(count << widest);
                self.transitions[256 * table + symbol] =
                    Transition { width_bias, list_bias: place.wrapping_sub(count) };
                places[symbol] = place as usize;
                place += count;
            }
            for (state, &symbol) in (1 << log..2 << log).zip(&owners) {
                self.next_states[places[usize::from(symbol)]] = state;
                places[usize::from(symbol)] += 1;
            }
            before = roots;
        }
        if histograms.len() > 1 {
            for same in self.clusters.choices.chunk_by(|a, b| a == b) {
                writer.put(same[0].into(), (histograms.len() - 1).ilog2() + 1);
                Elias::Gamma.write(writer, same.len() as u64);
            }
        }
        log
    }
}

/// A closure can bear an attribute only as an argument.
fn inlined<F: FnMut(&mut Backwards, usize, u8, u8)>(closure: F) -> F {
    closure
}

/// Bits that grow towards the front of a buffer.
struct Backwards<'a> {
    bytes: &'a mut [u8],
    start: usize,
    pending: u64,
    pending_bits: u32,
}

impl<'a> Backwards<'a> {
    #[inline(always)]
    fn prepend(&mut self, value: u64, width: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += width;
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.bytes[self.start - 8..self.start].copy_from_slice(&self.pending.to_be_bytes());
        self.start -= self.pending_bits as usize / 8;
        self.pending >>= self.pending_bits & !7;
        self.pending_bits %= 8;
    }

    /// Marks the start with a one bit, after zeros from a byte boundary.
    fn finish(mut self) -> &'a [u8] {
        self.prepend(1, 8 - self.pending_bits % 8);
        self.flush();
        &self.bytes[self.start..]
    }
}
