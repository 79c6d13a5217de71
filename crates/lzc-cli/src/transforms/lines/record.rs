//! The payload of a lines record: the runs of line ends in one block.

use crate::codes::Elias;
use crate::codes::bits::{BitReader, BitWriter};
use crate::format::{Damage, LineRun, MAX_BLOCK, MAX_LINE_ENDS, MAX_RUNS};

/// The width and the line end that count as the ones before the first run.
const FIRST_SHAPE: (u32, bool) = (1, false);

/// The payload for `runs`, which count from the start of their block.
pub(crate) fn write_runs<'a>(runs: &[LineRun], bits: &'a mut BitWriter) -> &'a [u8] {
    bits.rewind(0);
    Elias::Delta.write(bits, runs.len() as u64);
    let (mut last, mut shape) = (0, FIRST_SHAPE);
    for &run in runs {
        Elias::Delta.write(bits, run.first - last);
        Elias::Delta.write(bits, run.count.into());
        bits.put(((run.width, run.crlf) != shape).into(), 1);
        if (run.width, run.crlf) != shape {
            Elias::Delta.write(bits, run.width.into());
            bits.put(run.crlf.into(), 1);
        }
        (last, shape) = (run.last(), (run.width, run.crlf));
    }
    bits.padded()
}

/// The runs of a payload whose line ends have `size` bytes. Whether they end within their block is yet to be checked.
pub(crate) fn read_runs(payload: &[u8], size: usize) -> Result<Vec<LineRun>, Damage> {
    let mut bits = BitReader::new(payload);
    let number = |bits: &mut BitReader, field, limit| Damage::at_most(field, Elias::Delta.read(bits)?, limit);
    let (mut runs, mut last, (mut width, mut crlf)) = (Vec::new(), 0, FIRST_SHAPE);
    for _ in 0..number(&mut bits, "number of runs of lines", MAX_RUNS)? {
        let first = last + number(&mut bits, "gap before a run of lines", MAX_BLOCK)? as u64;
        let count = number(&mut bits, "number of lines", MAX_LINE_ENDS)? as u32;
        if bits.take(1) == 1 {
            (width, crlf) = (number(&mut bits, "width of a line", MAX_BLOCK)? as u32, bits.take(1) == 1);
        }
        let run = LineRun { first, width, count, crlf };
        last = run.last();
        runs.push(run);
    }
    if !bits.ends_here() {
        return Err(Damage::Bits);
    }
    let (stored, actual) = (size as u64, runs.iter().map(|run| run.bytes()).sum());
    if stored == actual { Ok(runs) } else { Err(Damage::Size { part: "record of line ends", stored, actual }) }
}
