//! Finds the runs of wrapped lines in a batch of input, by their shape alone, and takes their line ends out.

use std::ops::RangeInclusive;

use memchr::memchr;

use crate::format::LineRun;

/// The bytes of a line without its end. Shorter lines are items of a list, and longer ones are hardly ever wrapped.
const WIDTHS: RangeInclusive<usize> = 24..=256;
/// The fewest bytes in a run. Each run costs about three bytes in every copy of the text, however well that repeats.
pub(crate) const LEAST_RUN: usize = 512;
const LEAST_LINE_ENDS: usize = 5;
/// So many bytes are looked at, so far apart. That lands in every run, and costs other text next to nothing.
const PROBE: usize = 32;
const PROBE_SPACING: usize = LEAST_RUN - PROBE;
/// How many lines of a run are judged.
const SAMPLED_LINES: usize = 12;
/// Lines are a table if one column in this many never changes. There the line ends lie alike in every copy.
const TABLE_COLUMNS: usize = 8;

/// What a byte may be part of: letters of a sequence or of base64, or hex digits in groups.
const SEQUENCE: u8 = 1;
const SPACED_HEX: u8 = 2;
const CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([0; 256], 0);
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F' | b'\r' | b'\n' => SEQUENCE | SPACED_HEX,
            b'g'..=b'z' | b'G'..=b'Z' | b'+' | b'/' | b'=' | b'-' | b'_' | b'*' => SEQUENCE,
            b' ' => SPACED_HEX,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// The classes that all of `bytes` have.
fn class_of(bytes: &[u8]) -> u8 {
    bytes.iter().fold(u8::MAX, |class, &byte| class & CLASSES[usize::from(byte)])
}

/// Line ends at even distances in the input.
#[derive(Clone, Copy, Debug)]
struct Ends {
    /// Where the first one starts.
    first: usize,
    stride: usize,
    count: usize,
    crlf: bool,
}

impl Ends {
    fn end_len(self) -> usize {
        1 + usize::from(self.crlf)
    }

    fn width(self) -> usize {
        self.stride - self.end_len()
    }

    /// Where the last one ends.
    fn end(self) -> usize {
        self.first + (self.count - 1) * self.stride + self.end_len()
    }

    /// All line ends in step with the first two after `probe`, from `floor` on.
    fn around(bytes: &[u8], probe: usize, floor: usize) -> Option<Self> {
        let feed_after =
            |start: usize| Some(start + memchr(b'\n', &bytes[start..bytes.len().min(start + WIDTHS.end() + 2)])?);
        let feed = feed_after(probe)?;
        let next_feed = feed_after(feed + 1)?;
        let crlf = bytes[next_feed - 1] == b'\r';
        let mut ends = Self { first: next_feed - usize::from(crlf), stride: next_feed - feed, count: 1, crlf };
        if !WIDTHS.contains(&(ends.stride - ends.end_len())) {
            return None;
        }
        let is_end =
            |at: usize| if crlf { bytes.get(at..at + 2) == Some(b"\r\n") } else { bytes.get(at) == Some(&b'\n') };
        while ends.first >= floor + ends.stride && is_end(ends.first - ends.stride) {
            (ends.first, ends.count) = (ends.first - ends.stride, ends.count + 1);
        }
        while is_end(ends.first + ends.count * ends.stride) {
            ends.count += 1;
        }
        Some(ends)
    }

    /// Whether the lines between the ends are one long text that was wrapped.
    fn wrap_text(self, bytes: &[u8]) -> bool {
        if self.count < LEAST_LINE_ENDS || self.count * self.stride < LEAST_RUN {
            return false;
        }
        let line = |sample: usize| {
            let number = sample * (self.count - 2) / (SAMPLED_LINES - 1);
            &bytes[self.first + number * self.stride + self.end_len()..][..self.width()]
        };
        let lines: [&[u8]; SAMPLED_LINES] = std::array::from_fn(line);
        let class = lines.iter().fold(u8::MAX, |class, line| class & class_of(line));
        let has_letter = || lines.iter().any(|line| line.iter().any(u8::is_ascii_alphabetic));
        let is_constant =
            |&column: &usize| lines.iter().all(|line| line[column] == lines[0][column] && line[column] != b' ');
        class != 0 && has_letter() && (0..self.width()).filter(is_constant).count() * TABLE_COLUMNS < self.width()
    }
}

/// Takes the line ends of wrapped lines out of `bytes`, adds them to `runs`, and returns how many are left.
///
/// Each line end that goes has at least one of the bytes left before it, and after the line end before.
pub(crate) fn unwrap(bytes: &mut [u8], runs: &mut Vec<LineRun>) -> usize {
    // The bytes up to `read` have been moved to end at `written`.
    let (mut read, mut written, mut probe) = (0, 0, 1);
    while let Some(probed) = bytes.get(probe..probe + PROBE) {
        let is_promising = class_of(&probed[..PROBE / 4]) != 0 && class_of(probed) != 0;
        let Some(ends) = is_promising.then(|| Ends::around(bytes, probe, read + 1)).flatten() else {
            probe += PROBE_SPACING;
            continue;
        };
        if !ends.wrap_text(bytes) {
            probe = ends.end().max(probe + PROBE_SPACING / 4);
            continue;
        }
        let first = (written + ends.first - read) as u64;
        runs.push(LineRun { first, width: ends.width() as u32, count: ends.count as u32, crlf: ends.crlf });
        for end in (ends.first..).step_by(ends.stride).take(ends.count) {
            if written < read {
                bytes.copy_within(read..end, written);
            }
            (written, read) = (written + end - read, end + ends.end_len());
        }
        probe = read + 1;
    }
    if written < read {
        bytes.copy_within(read.., written);
    }
    written + bytes.len() - read
}
