//! Building a parse, and judging it by its own statistics.
//!
//! A parser keeps to what it began with, and no single phrase shows the loss. A *trial* therefore changes many at once.

use crate::codes::Sequence;
use crate::codes::fitted::{BIT, Coded, Recent, histogram_of, total_price};
use crate::format::MAX_BLOCK;

/// About what the fitted code takes for `sequences` from `position` on, with tables of their own and a known distance.
pub(super) fn price(text: &[u8], mut position: usize, sequences: &[Sequence]) -> u64 {
    let (mut histograms, mut raw_bits, mut recent) = ([histogram_of([]); 4], 0, Recent::INITIAL);
    let count = |number: u32| Coded::count(number.min(MAX_BLOCK as u32 - 1));
    recent.push(sequences.first().map_or(1, |first| first.distance.max(1)));
    for &Sequence { run, len, distance } in sequences {
        text[position..][..run as usize].iter().for_each(|&byte| histograms[3][usize::from(byte)] += 1);
        position += (run + len) as usize;
        if len > 0 {
            let fields = [recent.code(distance), count(run), count(len - 1)];
            for (histogram, coded) in histograms.iter_mut().zip(fields) {
                histogram[usize::from(coded.symbol)] += 1;
                raw_bits += u64::from(coded.width);
            }
            recent.push(distance);
        }
    }
    histograms.into_iter().map(total_price).sum::<u64>() + raw_bits * u64::from(BIT)
}

/// Appends `new`, as part of the last sequence if that has no copy yet or the same.
pub(super) fn append(sequences: &mut Vec<Sequence>, new: Sequence) {
    match sequences.last_mut() {
        Some(last) if last.len == 0 => *last = Sequence { run: last.run + new.run, ..new },
        Some(last) if (new.run, new.distance) == (0, last.distance) && new.len <= u32::MAX - last.len => {
            last.len += new.len;
        }
        _ => sequences.push(new),
    }
}
