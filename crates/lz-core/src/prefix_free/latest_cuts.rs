//! Rightmost sources for the phrases that pass a cut.
//!
//! Each cut is a point: x is the co-lexicographic rank of the block before it, and y the row of the names after it. The
//! occurrences of a phrase are a rectangle, and its source is at the latest cut in there before its own.

use super::cut_text::CutText;
use super::name_index::NameIndex;
use super::phrase_log::{Parts, PhraseLog};
use crate::ParseError;
use crate::cpu::Cpu;
use crate::pages::Pages;
use crate::position::Position;
use crate::range::nested::{NestedRectangles, Rectangle};
use crate::workers::Workers;

/// The phrases that one thread takes at a time.
const BATCH: usize = 512;

/// Moves the source of each phrase that passes a cut to the right. Rectangles of up to `scan_limit` rows are scanned.
pub(crate) fn move_sources_right<P: Position>(
    cut: &CutText,
    index: NameIndex<P>,
    log: &mut PhraseLog<P>,
    scan_limit: usize,
    workers: &Workers,
    cpu: Cpu,
) -> Result<(), ParseError> {
    let parts = std::mem::take(&mut log.parts);
    let source_at = |block: Option<usize>, parts: &Parts| {
        cut.position_of(block.expect("the phrase has occurred before")) + cut.trigger_len - parts.rest
    };

    // The rectangles that are too high for a scan. The others stay zeros.
    log.allowance.take(parts.len() * size_of::<[P; 4]>())?;
    let mut high = Pages::<[P; 4]>::zeroed(parts.len())?;
    let batches = log.passing.chunks_mut(BATCH).zip(parts.chunks(BATCH)).zip(high.chunks_mut(BATCH));
    workers.for_each(batches, |((phrases, parts), high)| {
        cpu.run(
            #[inline(always)]
            |_| {
                for (turn, (phrase, high)) in phrases.iter_mut().zip(high).enumerate() {
                    if let Some(next) = parts.get(turn + 1) {
                        index.prefetch(next.block);
                    }
                    let (parts, Rectangle { xs, ys }) = (&parts[turn], index.occurrences(&parts[turn]));
                    if ys.len() <= scan_limit {
                        phrase.source = source_at(index.latest_by_scan(Rectangle { xs, ys }, parts.block), parts);
                    } else {
                        *high = [xs.start, xs.end, ys.start, ys.end].map(P::new);
                    }
                }
            },
        );
    });

    let open: Vec<usize> = (0..high.len()).filter(|&phrase| high[phrase][3].get() > 0).collect();
    let each = NestedRectangles::<P>::BYTES_EACH + size_of::<usize>();
    log.allowance.take(open.len() * each + cut.distinct_blocks() * size_of::<P>())?;
    let rectangle = |turn: usize| {
        let [left, right, low, high] = high[open[turn]].map(P::get);
        Rectangle { xs: left..right, ys: low..high }
    };
    let mut rectangles = NestedRectangles::<P>::new(open.len(), rectangle, cut.distinct_blocks())?;
    let mut swept = 1;
    for (turn, &phrase) in open.iter().enumerate() {
        for block in std::mem::replace(&mut swept, parts[phrase].block)..swept {
            let (x, y) = index.point(block);
            rectangles.add(x, y, block);
        }
        log.passing[phrase].source = source_at(rectangles.latest(turn), &parts[phrase]);
    }
    Ok(())
}
