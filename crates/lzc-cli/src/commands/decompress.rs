//! `lzc decompress`, and the decoding that `test` and `bench` share.

use std::io::{self, Read, Write};

use anyhow::{Result, bail};

use super::arguments::Settings;
use super::files::{self, Input, Output};
use super::messages::grouped;
use super::progress::Display;
use super::system::limits::{self, Limit};
use crate::size::Size;
use crate::{DecodeError, DecodeOptions, Decoder, MAGIC};

pub fn run(settings: &Settings) -> Result<()> {
    let decoding = Decoding::new(settings);
    files::for_each(settings, |input, output| {
        let passes_other_data = settings.options.force && output.is_standard_output();
        decoding.file(settings, input, output, passes_other_data)?;
        let (read, written) = (grouped(input.bytes_read()), grouped(output.bytes_written()));
        settings.explain(format_args!("{}: {read} -> {written} bytes", input.name()));
        Ok(())
    })
}

/// The decoder's options, and where their memory limit comes from.
pub struct Decoding {
    options: DecodeOptions,
    limit: Option<Limit>,
}

impl Decoding {
    pub fn new(settings: &Settings) -> Self {
        let threads = settings.options.threads;
        // The decoder's own threads are few and small. Counting one keeps this limit no lower than any compression's.
        let limit = limits::tightest([settings.memory, limits::of_process(1)]);
        Self { options: DecodeOptions { threads, memory: limit.map(|limit| limit.bytes) }, limit }
    }

    /// Decodes one input under a progress display.
    pub fn file(
        &self,
        settings: &Settings,
        input: &mut Input,
        output: &mut Output,
        pass_other_data: bool,
    ) -> Result<()> {
        let display = Display::start(settings, input, output, "decoding");
        let len = input.expected_len();
        let mut input = display.reporter().watch(input, "decoding", len);
        if !pass_other_data {
            return self.stream(input, output);
        }
        let mut start = Vec::new();
        input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
        let mut whole = start.as_slice().chain(input);
        match start == MAGIC {
            true => self.stream(whole, output),
            false => Ok(io::copy(&mut whole, output).map(drop)?),
        }
    }

    pub fn stream(&self, input: impl Read, output: impl Write) -> Result<()> {
        match (Decoder::with_options(input, &self.options).write_to(output), self.limit) {
            (Err(DecodeError::OverBudget { needed, .. }), Some(limit)) => {
                bail!("decoding needs {} of memory, and {limit}", Size(needed))
            }
            (result, _) => Ok(result.map(drop)?),
        }
    }
}
