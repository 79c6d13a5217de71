//! Counting the letters of a text.

use std::cmp::Reverse;

/// Neighbouring bytes go to different tables, so that a run of one byte does not wait on one counter.
const TABLES: usize = 4;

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
    pub fn of(bytes: &[u8]) -> Self {
        /// One addition counts a byte in the low half of a word, and the end of its run in the high half.
        const HALF: u32 = 32;
        const PIECE: usize = 1 << 20;
        let (mut counts, mut runs) = ([0; 256], [0; 256]);
        for (piece, next) in bytes.chunks(PIECE).zip(bytes.get(1..).unwrap_or_default().chunks(PIECE)) {
            let mut tables = [[0u64; 256]; TABLES];
            for (turn, (&byte, &next)) in piece.iter().zip(next).enumerate() {
                tables[turn % TABLES][usize::from(byte)] += 1 | u64::from(byte != next) << HALF;
            }
            for byte in 0..256 {
                let both: u64 = tables.iter().map(|table| table[byte]).sum();
                counts[byte] += both as u32 as usize;
                runs[byte] += (both >> HALF) as usize;
            }
        }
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
