//! Counting the letters of a text.

use std::cmp::Reverse;
use std::convert::Infallible;

use crate::workers::Workers;

/// Neighbouring bytes go to different tables, so that a run of one byte does not wait on one counter.
const TABLES: usize = 4;
/// One addition counts a byte in the low half of a word, and the end of its run in the high half.
const HALF: u32 = 32;
/// What one thread counts at a time.
const PIECE: usize = 1 << 20;

pub(super) fn count(bytes: &[u8]) -> [usize; 256] {
    let mut tables = [[0usize; 256]; TABLES];
    let (groups, rest) = bytes.as_chunks::<TABLES>();
    for group in groups {
        tables.iter_mut().zip(group).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| tables[0][usize::from(byte)] += 1);
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

/// How often each byte occurs, and in how many runs.
pub(crate) struct Census {
    pub counts: [usize; 256],
    runs: [usize; 256],
    /// All bytes, those with the most runs first.
    pub(super) by_runs: [u8; 256],
}

impl Census {
    pub fn of(bytes: &[u8], workers: &Workers) -> Self {
        let (mut counts, mut runs) = ([0; 256], [0; 256]);
        let starts = Vec::from_iter((0..bytes.len()).step_by(PIECE));
        let tally_from = |&start: &usize| tally(&bytes[start..bytes.len().min(start + PIECE + 1)]);
        let Ok(()) = workers.map_in_order(&starts, tally_from, |_, tallies| {
            for (byte, both) in tallies.into_iter().enumerate() {
                counts[byte] += both as u32 as usize;
                runs[byte] += (both >> HALF) as usize;
            }
            Ok::<(), Infallible>(())
        });
        if let Some(&last) = bytes.last() {
            counts[usize::from(last)] += 1;
            runs[usize::from(last)] += 1;
        }
        let mut by_runs = std::array::from_fn(|byte| byte as u8);
        by_runs.sort_by_key(|&byte| Reverse(runs[usize::from(byte)]));
        Self { counts, runs, by_runs }
    }

    /// The runs of the bytes that get no code of `bits` bits.
    pub(super) fn rare_runs(&self, bits: usize) -> usize {
        self.by_runs[1 << bits..].iter().map(|&byte| self.runs[usize::from(byte)]).sum()
    }
}

/// For each byte, how often it is in `piece` and how often it ends a run there. The last only follows the others.
fn tally(piece: &[u8]) -> Vec<u64> {
    let mut tables = [[0u64; 256]; TABLES];
    let mut add = |bytes: &[u8], next: &[u8]| {
        for ((table, &byte), &next) in tables.iter_mut().zip(bytes).zip(next) {
            table[usize::from(byte)] += 1 | u64::from(byte != next) << HALF;
        }
    };
    let ((groups, rest), (next_groups, next_rest)) =
        (piece[..piece.len() - 1].as_chunks::<TABLES>(), piece[1..].as_chunks::<TABLES>());
    groups.iter().zip(next_groups).for_each(|(group, next)| add(group, next));
    add(rest, next_rest);
    (0..256).map(|byte| tables.iter().map(|table| table[byte]).sum()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_and_runs_are_counted_across_pieces() {
        let text = test_texts::bases(1, 2 * PIECE + 7);
        for len in [0, 1, 2, 6, PIECE, PIECE + 1, text.len()] {
            let (mut counts, mut runs) = ([0; 256], [0; 256]);
            for run in text[..len].chunk_by(PartialEq::eq) {
                counts[usize::from(run[0])] += run.len();
                runs[usize::from(run[0])] += 1;
            }
            let census = Census::of(&text[..len], &Workers::new(2));
            assert_eq!((census.counts, census.runs), (counts, runs));
        }
    }
}
