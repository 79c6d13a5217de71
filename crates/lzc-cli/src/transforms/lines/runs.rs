//! Finds the runs of wrapped lines in any bytes, by their shape alone.

use std::ops::RangeInclusive;

use memchr::memchr;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::format::{LineRun, MAX_REFERENCE_LINES};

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
pub(super) struct Ends {
    /// Where the first one starts.
    pub first: usize,
    pub stride: usize,
    pub count: usize,
    pub crlf: bool,
}

impl Ends {
    pub fn end_len(self) -> usize {
        1 + usize::from(self.crlf)
    }

    fn width(self) -> usize {
        self.stride - self.end_len()
    }

    /// The bytes of the lines.
    pub fn len(self) -> usize {
        self.count * self.stride
    }

    /// Where the last one ends.
    pub fn end(self) -> usize {
        self.first + (self.count - 1) * self.stride + self.end_len()
    }

    /// The run in a text that has `first` bytes before its first line end.
    pub fn at(self, first: usize) -> LineRun {
        LineRun { first: first as u64, width: self.width() as u32, count: self.count as u32, crlf: self.crlf }
    }

    /// Whether it cannot go on before or after the `len` bytes that it was found in.
    pub fn is_inside(self, len: usize) -> bool {
        self.first > self.stride && self.end() + self.stride <= len
    }

    /// Whether it has `least` bytes, or may have with its part beyond those `len` bytes.
    pub fn is_taken(self, least: usize, len: usize) -> bool {
        self.len() >= least || !self.is_inside(len)
    }

    /// A hash of its shape and its last line, which any insertion changes. `bytes` start at `offset`.
    pub fn signature(self, bytes: &[u8], offset: usize) -> u64 {
        xxh3_64_with_seed(&bytes[self.end() - self.stride - offset..self.end() - offset], self.count as u64)
    }

    /// Adds the line ends that follow in step. `bytes` start at `offset`, which is not past its end.
    pub fn go_on(&mut self, bytes: &[u8], offset: usize) {
        while self.count < MAX_REFERENCE_LINES && self.is_end(bytes, self.first + self.len() - offset) {
            self.count += 1;
        }
    }

    fn is_end(self, bytes: &[u8], at: usize) -> bool {
        if self.crlf { bytes.get(at..at + 2) == Some(b"\r\n") } else { bytes.get(at) == Some(&b'\n') }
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
        while ends.first >= floor + ends.stride && ends.is_end(bytes, ends.first - ends.stride) {
            (ends.first, ends.count) = (ends.first - ends.stride, ends.count + 1);
        }
        ends.go_on(bytes, 0);
        Some(ends)
    }

    /// Whether the lines between the ends are one long text that was wrapped.
    fn wrap_text(self, bytes: &[u8]) -> bool {
        if self.count < LEAST_LINE_ENDS || self.len() < LEAST_RUN {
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

/// The first run whose line ends all lie after the byte at `floor`.
pub(super) fn next_run(bytes: &[u8], floor: usize) -> Option<Ends> {
    let mut probe = floor + 1;
    loop {
        let probed = bytes.get(probe..probe + PROBE)?;
        let is_promising = class_of(&probed[..PROBE / 4]) != 0 && class_of(probed) != 0;
        match is_promising.then(|| Ends::around(bytes, probe, floor + 1)).flatten() {
            Some(ends) if ends.wrap_text(bytes) => return Some(ends),
            Some(ends) => probe = ends.end().max(probe + PROBE_SPACING / 4),
            None => probe += PROBE_SPACING,
        }
    }
}
