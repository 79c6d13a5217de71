//! Puts the line ends back into decoded text.

use std::collections::VecDeque;

use crate::format::{Damage, LineRun, MAX_WAITING_RUNS};
use crate::transforms::undo::Undo;

#[derive(Debug, Default)]
pub(crate) struct Wrapper {
    /// The line ends still to be put in.
    runs: VecDeque<LineRun>,
    /// How much text has been taken.
    position: u64,
}

impl Wrapper {
    /// Notes the line ends of a block that has `before` bytes of text before it.
    pub fn expect(&mut self, before: u64, runs: &[LineRun]) -> Result<(), Damage> {
        self.runs.extend(runs.iter().map(|&run| LineRun { first: before + run.first, ..run }));
        Damage::at_most("number of runs that wait for a turn", self.runs.len() as u64, MAX_WAITING_RUNS).map(drop)
    }
}

impl Undo for Wrapper {
    fn is_idle(&self) -> bool {
        self.runs.is_empty()
    }

    fn passes(&mut self, len: usize) -> bool {
        let passes = self.runs.front().is_none_or(|run| run.first > self.position + len as u64);
        self.position += if passes { len as u64 } else { 0 };
        passes
    }

    fn undo(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<(), Damage> {
        let (end, mut done) = (self.position + text.len() as u64, 0);
        while let Some(run) = self.runs.front_mut().filter(|run| run.first <= end) {
            let (first, count) = ((run.first - self.position) as usize, run.count_within(end));
            for line_end in (first..).step_by(run.width as usize).take(count as usize) {
                out.extend_from_slice(&text[done..line_end]);
                if run.crlf {
                    out.push(b'\r');
                }
                out.push(b'\n');
                done = line_end;
            }
            (run.first, run.count) = (run.first + u64::from(count) * u64::from(run.width), run.count - count);
            self.runs.pop_front_if(|run| run.count == 0);
        }
        out.extend_from_slice(&text[done..]);
        self.position = end;
        Ok(())
    }
}
