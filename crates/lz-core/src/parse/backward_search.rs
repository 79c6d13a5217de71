//! The `backward-search` engine: the paper's "Lempel-Ziv Parsing in Compact Space" as written.
//!
//! The index is of the reversed text, so a row stands for a prefix of the text, and a step of backward search extends the
//! phrase to the right. The phrase can grow as long as its interval holds a shorter prefix than its own. Block maxima
//! answer that for the whole blocks of the interval, and the visited bits for the ragged ends.

use std::ops::Range;

use super::run::Run;
use crate::ParseError;
use crate::fm::FmIndex;
use crate::output::{Output, Receiver};
use crate::position::Position;
use crate::succinct::bits::{Bits, low_bits};
use crate::succinct::latest_tree::LatestTree;

/// Rows to a block: one word of the visited bits.
const BLOCK: usize = 64;
/// Phrases whose sources are located together: enough to fill several batches of walks.
const BATCH: usize = 1024;

/// An earlier occurrence of the phrase so far.
#[derive(Clone, Copy)]
enum Witness {
    Row(usize),
    /// Its position in the reversed text.
    Position(usize),
}

struct Witnesses<P> {
    /// The largest position in the reversed text of each block's rows.
    block_maxima: LatestTree<P>,
    visited: Bits,
}

impl<P: Position> Witnesses<P> {
    /// A row in `rows` whose position in the reversed text is at least `least`; exactly those rows are visited.
    #[inline(always)]
    fn find(&self, rows: Range<usize>, least: usize) -> Option<Witness> {
        let (first, last) = (rows.start / BLOCK, rows.end / BLOCK);
        let (from_start, before_end) = (!low_bits(rows.start), low_bits(rows.end));
        let in_block = |block: usize, mask: u64| {
            (self.visited.words[block] & mask).checked_ilog2().map(|bit| Witness::Row(block * BLOCK + bit as usize))
        };
        if first == last {
            return in_block(first, from_start & before_end);
        }
        in_block(first, from_start).or_else(|| in_block(last, before_end)).or_else(|| {
            self.block_maxima.latest(first + 1..last).filter(|&position| position >= least).map(Witness::Position)
        })
    }
}

/// Parses the text, given the index of its reverse.
pub(super) fn parse<P: Position>(run: &mut Run, index: &FmIndex, output: &mut Output) -> Result<(), ParseError> {
    let (text, len, cpu) = (run.text, run.text.len(), run.tuning.cpu);
    let mut witnesses =
        Witnesses { block_maxima: LatestTree::<P>::new(len / BLOCK + 1)?, visited: Bits::new(len + 1)? };
    let mut stream = RowStream { index, positions: 0..0, rows: vec![0; run.tuning.group_len.min(len)] };
    while stream.positions.end < len {
        let start = stream.positions.end;
        stream.load(start..len.min(start + stream.rows.len()));
        for (position, row) in stream.positions.clone().zip(&stream.rows) {
            witnesses.block_maxima.store(row / BLOCK, position);
        }
    }

    let mut phrases = Vec::new();
    let mut end = 0;
    while end < len {
        cpu.run(
            #[inline(always)]
            |_| {
                while end < len && phrases.len() < BATCH {
                    let (start, mut rows, mut source) = (end, [0, len + 1], None);
                    while end < len {
                        rows = index.hops().prepend(text.byte(end), rows);
                        let witness = witnesses.find(rows[0]..rows[1], len - end);
                        if witness.is_none() && end > start {
                            break;
                        }
                        end += 1;
                        witnesses.visited.set(stream.descend_to(len - end));
                        source = witness;
                        if witness.is_none() {
                            break;
                        }
                    }
                    phrases.push((source, end - start));
                }
            },
        );
        emit(&phrases, index, len, output)?;
        phrases.clear();
        run.report_parsed(end);
    }
    Ok(())
}

/// The rows of a stretch of the reversed text.
struct RowStream<'a> {
    index: &'a FmIndex,
    positions: Range<usize>,
    rows: Vec<usize>,
}

impl RowStream<'_> {
    fn load(&mut self, positions: Range<usize>) {
        self.index.rows(positions.clone(), |position, row| self.rows[position - positions.start] = row);
        self.positions = positions;
    }

    /// The row of `position`, which is at most one less than the last.
    #[inline(always)]
    fn descend_to(&mut self, position: usize) -> usize {
        if position < self.positions.start {
            self.load((position + 1).saturating_sub(self.rows.len())..position + 1);
        }
        self.rows[position - self.positions.start]
    }
}

fn emit(
    phrases: &[(Option<Witness>, usize)],
    index: &FmIndex,
    len: usize,
    output: &mut Output,
) -> Result<(), ParseError> {
    let row = |(witness, _): &(_, _)| if let Some(Witness::Row(row)) = witness { *row } else { 0 };
    let mut located: Vec<usize> = phrases.iter().map(row).collect();
    index.locate(&mut located);
    for (&(witness, phrase_len), located) in phrases.iter().zip(located) {
        let reversed =
            witness.map(|witness| if let Witness::Position(position) = witness { position } else { located });
        output.push(reversed.map(|position| len - position - phrase_len), phrase_len)?;
    }
    Ok(())
}
