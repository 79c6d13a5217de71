//! What `stats` and `parse` share: their memory rule, and the whole input in n bytes.

use std::io::{self, Read};

use anyhow::{Result, bail};
use lz_core::internal::Pages;
use lz_core::{Engine, ParseOptions};

use super::arguments::{RIGHTMOST_LEVEL, Settings};
use super::files::Input;
use super::messages::grouped;
use super::progress::{Done, Reporter};
use super::system::limits::{self, Limit};
use crate::DEFAULT_MEMORY;
use crate::levels::exact::PROCESS_MEMORY;
use crate::size::Size;

/// A stream of unknown length is read in pieces that grow from the first size to the second.
const PIECE_SIZES: (usize, usize) = (64 << 10, 4 << 20);

/// The choices of a parse, and the memory that it may take.
pub struct Exact {
    /// Its `memory` is what `auto` plans within.
    options: ParseOptions,
    /// What no engine may exceed.
    limit: Option<Limit>,
}

/// A whole input, and the options that parse it.
pub struct Text {
    bytes: Pages<u8>,
    len: usize,
    pub options: ParseOptions,
}

impl Text {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl Exact {
    pub fn new(settings: &Settings) -> Self {
        let limit = limits::tightest([settings.memory, limits::of_process(settings.options.threads)]);
        let budget = settings.memory.map_or(DEFAULT_MEMORY, |memory| memory.bytes);
        let mut options = ParseOptions::default();
        options.engine = settings.options.engine;
        options.threads = settings.options.threads;
        options.rightmost = (settings.level() == Some(RIGHTMOST_LEVEL)).then_some(settings.options.rightmost_method);
        options.memory = Some(limit.map_or(budget, |limit| limit.bytes.min(budget)).saturating_sub(PROCESS_MEMORY));
        Self { options, limit }
    }

    /// Reads the input to its end, or refuses as soon as it is known to be too long.
    pub fn read(&self, input: &mut Input, reporter: &Reporter) -> Result<Text> {
        if let Some(len) = input.expected_len() {
            self.admit(len, "its")?;
        }
        // The spare byte lets a file that is as long as it says show its end within the first piece.
        let mut capacity = input.expected_len().map_or(Ok(PIECE_SIZES.0), |len| usize::try_from(len + 1))?;
        let (mut pieces, mut len) = (Vec::new(), 0);
        loop {
            let mut piece = Pages::zeroed(capacity)?;
            let filled = fill(input, &mut piece)?;
            pieces.push(piece);
            len += filled;
            self.admit(len as u64, if filled < capacity { "its" } else { "just its first" })?;
            if filled < capacity {
                break;
            }
            reporter.report("reading", Done::Bytes(len as u64));
            capacity = len.clamp(PIECE_SIZES.0, PIECE_SIZES.1);
        }
        let mut options = self.options.clone();
        (options.engine, options.memory) = (options.engine_for(len as u64), None);
        Ok(Text { bytes: join(pieces, len)?, len, options })
    }

    fn admit(&self, len: u64, which: &str) -> Result<()> {
        let needed = self.options.peak_memory(len).saturating_add(PROCESS_MEMORY);
        let Some(limit) = self.limit.filter(|limit| limit.bytes < needed) else { return Ok(()) };
        let hint = if self.options.engine == Engine::SuffixArray { "; --engine compact needs less" } else { "" };
        bail!("the exact parse of {which} {} bytes needs {} of memory, and {limit}{hint}", grouped(len), Size(needed))
    }
}

/// Reads until `buffer` is full or the input ends.
fn fill(input: &mut Input, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match input.read(&mut buffer[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    Ok(filled)
}

/// The first `len` bytes of the pieces. Each is freed once copied, so the text is never resident twice.
fn join(mut pieces: Vec<Pages<u8>>, len: usize) -> Result<Pages<u8>> {
    if pieces.len() == 1 {
        return Ok(pieces.swap_remove(0));
    }
    let mut whole = Pages::zeroed(len)?;
    let mut start = 0;
    for piece in pieces {
        let end = len.min(start + piece.len());
        whole[start..end].copy_from_slice(&piece[..end - start]);
        start = end;
    }
    Ok(whole)
}
