//! Phrases as (source, length) pairs, in the three formats of `lzc parse`.

use std::io::{BufRead, ErrorKind, Read};

use anyhow::{Result, anyhow, bail, ensure};
use lz_core::Phrase;

use super::arguments::PairFormat;

/// Two numbers of 64 bits fit in a line of this length with room to spare.
const LONGEST_LINE: u64 = 128;

/// The bytes of a number, unless it is text.
fn width(format: PairFormat) -> Option<usize> {
    match format {
        PairFormat::U64 => Some(8),
        PairFormat::U40 => Some(5),
        PairFormat::Text => None,
    }
}

pub fn append(format: PairFormat, phrase: Phrase, buffer: &mut Vec<u8>) {
    let (source, len) = phrase.to_pair();
    for (number, separator) in [(source as u64, b'\t'), (len as u64, b'\n')] {
        match width(format) {
            Some(width) => buffer.extend_from_slice(&number.to_le_bytes()[..width]),
            None => {
                buffer.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
                buffer.push(separator);
            }
        }
    }
}

pub struct PairReader<R> {
    input: R,
    format: PairFormat,
    line: Vec<u8>,
}

impl<R: BufRead> PairReader<R> {
    pub fn new(input: R, format: PairFormat) -> Self {
        Self { input, format, line: Vec::new() }
    }

    /// The next phrase, whose number is `index`, or `None` at the end.
    pub fn read(&mut self, index: usize) -> Result<Option<Phrase>> {
        if self.input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let [source, len] = match width(self.format) {
            Some(width) => [self.number(width, index)?, self.number(width, index)?],
            None => self.decimals(index)?,
        };
        let (Ok(source), Ok(len)) = (usize::try_from(source), usize::try_from(len)) else {
            bail!("phrase {index} reaches further than this machine can address");
        };
        let phrase = Phrase::from_pair(source, len);
        ensure!(phrase.is_some(), "phrase {index} is a literal of value {source}, which is no byte");
        Ok(phrase)
    }

    fn number(&mut self, width: usize, index: usize) -> Result<u64> {
        let mut bytes = [0; 8];
        match self.input.read_exact(&mut bytes[..width]) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => bail!("phrase {index} is cut short"),
            read => Ok(read.map(|()| u64::from_le_bytes(bytes))?),
        }
    }

    fn decimals(&mut self, index: usize) -> Result<[u64; 2]> {
        self.line.clear();
        self.input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.line)?;
        let mut numbers = str::from_utf8(&self.line).unwrap_or_default().split_ascii_whitespace().map(str::parse);
        let (Some(Ok(source)), Some(Ok(len)), None) = (numbers.next(), numbers.next(), numbers.next()) else {
            let hint = if self.line.contains(&0) { "; a binary parse needs --format u64 or u40" } else { "" };
            return Err(anyhow!("phrase {index}, on line {}, is not two numbers{hint}", index + 1));
        };
        // A parse that breaks off within a length would give a shorter text without a sign.
        ensure!(self.line.ends_with(b"\n"), "phrase {index} is cut short: line {} has no newline", index + 1);
        Ok([source, len])
    }
}
