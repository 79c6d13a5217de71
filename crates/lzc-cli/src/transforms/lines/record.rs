//! The payload of a record of line ends: the runs in one block, or in a patch's reference.

use crate::codes::Elias;
use crate::codes::bits::{BitReader, BitWriter};
use crate::format::{Damage, LineRun, MAX_BLOCK, MAX_LINE_ENDS, MAX_REFERENCE_LINES, MAX_RUNS, MAX_WINDOW};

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
    let runs = read_within(payload, MAX_BLOCK, MAX_LINE_ENDS)?;
    let (stored, actual) = (size as u64, runs.iter().map(|run| run.bytes()).sum());
    if stored == actual { Ok(runs) } else { Err(Damage::Size { part: "record of line ends", stored, actual }) }
}

/// The runs in a reference. Whether they end within it is yet to be checked.
pub(crate) fn read_reference_runs(payload: &[u8]) -> Result<Vec<LineRun>, Damage> {
    read_within(payload, usize::MAX, MAX_REFERENCE_LINES)
}

fn read_within(payload: &[u8], longest_gap: usize, most_lines: usize) -> Result<Vec<LineRun>, Damage> {
    let mut bits = BitReader::new(payload);
    let number = |bits: &mut BitReader, field, limit| Damage::at_most(field, Elias::Delta.read(bits)?, limit);
    let (mut runs, mut last, (mut width, mut crlf)) = (Vec::new(), 0, FIRST_SHAPE);
    for _ in 0..number(&mut bits, "number of runs of lines", MAX_RUNS)? {
        let first = last + number(&mut bits, "gap before a run of lines", longest_gap)? as u64;
        let count = number(&mut bits, "number of lines", most_lines)? as u32;
        if bits.take(1) == 1 {
            (width, crlf) = (number(&mut bits, "width of a line", MAX_BLOCK)? as u32, bits.take(1) == 1);
        }
        let run = LineRun { first, width, count, crlf };
        last = run.last();
        if last > MAX_WINDOW {
            return Err(Damage::Field { field: "place of a line end", value: last });
        }
        runs.push(run);
    }
    if bits.ends_here() { Ok(runs) } else { Err(Damage::Bits) }
}
