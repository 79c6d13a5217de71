//! Chooses the wrapped lines that a patch takes out of its reference.
//!
//! Each run costs the patch a few bytes, once for the reference and once for the input, even if it has not changed. A run
//! that is left alone costs far more, but only if its lines break at other places now. The start of the input shows how
//! likely that is, and so how long a run must be to pay.

use std::collections::HashSet;

use super::runs::{Ends, LEAST_RUN, next_run};
use crate::format::{HistoryError, LineRun, MAX_RUNS};
use crate::transforms::access::ReadAt;
use crate::transforms::orient::next_stretch;

/// So many places are looked at first, so that other data is not read once more.
const PROBES: u64 = 256;
const PROBE: usize = 4 << 10;
/// One byte in so many must lie in wrapped lines or bases.
const ONE_IN: usize = 64;
/// So much is read at a time, and so much of it again, for a run that the read has cut too short.
const READ: usize = 256 << 10;
const OVERLAP: usize = 4 << 10;
/// A run of so many bytes whose lines have moved costs as much as listing it twice.
const BREAK_EVEN: usize = 200;

#[derive(Debug)]
pub(crate) struct ReferenceLines {
    /// By their offsets in the reference.
    found: Vec<Ends>,
    /// The fewest bytes in a run that is taken. The input must leave the same runs alone, or they would not match.
    pub least_run: usize,
    size: usize,
}

impl ReferenceLines {
    /// `None` if a patch from `reference`, to an input that starts with `head`, had better not unwrap.
    pub fn of(reference: &impl ReadAt, head: &[u8]) -> Result<Option<Self>, HistoryError> {
        let Ok(size) = usize::try_from(reference.size()) else { return Ok(None) };
        if ONE_IN * bytes_in_lines(head) <= head.len() && !is_promising(reference)? {
            return Ok(None);
        }
        let whole_runs = runs_in(head, 0).filter(|ends| ends.is_inside(head.len()));
        let mut moved: HashSet<u64> = whole_runs.map(|ends| ends.signature(head, 0)).collect();
        let (sampled, mut lines) = (moved.len(), Self { found: Vec::new(), least_run: LEAST_RUN, size });
        lines.find(reference, |signature| _ = moved.remove(&signature))?;
        lines.leave_runs_below(BREAK_EVEN * (2 * sampled + 1) / (2 * moved.len() + 1));
        Ok(Some(lines))
    }

    /// The runs, counted in the text that they leave.
    pub fn runs(&self) -> Vec<LineRun> {
        let mut taken_out = 0;
        let in_text = |ends: &Ends| {
            let run = ends.at(ends.first - taken_out);
            taken_out += run.bytes() as usize;
            run
        };
        self.found.iter().map(in_text).collect()
    }

    /// Reads all of the reference, and gives `note` the signature of each run.
    fn find(&mut self, reference: &impl ReadAt, mut note: impl FnMut(u64)) -> Result<(), HistoryError> {
        let (mut buffer, mut offset) = (vec![0; READ.min(self.size)], 0);
        loop {
            let bytes = &mut buffer[..READ.min(self.size - offset)];
            reference.read(offset as u64, bytes)?;
            let (bytes, end) = (&*bytes, offset + bytes.len());
            if let Some(open) = self.found.last_mut().filter(|open| open.end() >= offset + open.stride) {
                open.go_on(bytes, offset);
                note(open.signature(bytes, offset));
            }
            let floor = self.found.last().map_or(0, |last| last.end().saturating_sub(offset));
            for ends in runs_in(bytes, floor) {
                note(ends.signature(bytes, 0));
                while self.found.len() == MAX_RUNS {
                    self.leave_runs_below(self.least_run + self.least_run / 4);
                }
                self.found.push(Ends { first: offset + ends.first, ..ends });
            }
            if end == self.size {
                return Ok(());
            }
            offset = end - OVERLAP;
        }
    }

    fn leave_runs_below(&mut self, len: usize) {
        self.least_run = self.least_run.max(len);
        self.found.retain(|ends| ends.is_taken(self.least_run, self.size));
    }
}

fn runs_in(bytes: &[u8], floor: usize) -> impl Iterator<Item = Ends> {
    std::iter::successors(next_run(bytes, floor), |ends| next_run(bytes, ends.end()))
}

fn bytes_in_lines(bytes: &[u8]) -> usize {
    runs_in(bytes, 0).map(Ends::len).sum()
}

/// Bases count too, since the input may wrap what the reference has on one line.
fn is_promising(reference: &impl ReadAt) -> Result<bool, HistoryError> {
    let (size, mut buffer, mut probed, mut found) = (reference.size(), [0; PROBE], 0, 0);
    for offset in (0..size).step_by(PROBE.max((size / PROBES) as usize)) {
        let bytes = &mut buffer[..(size - offset).min(PROBE as u64) as usize];
        reference.read(offset, bytes)?;
        probed += bytes.len();
        found += bytes_in_lines(bytes).max(next_stretch(bytes, 0).map_or(0, |stretch| stretch.len()));
    }
    Ok(ONE_IN * found > probed)
}
