//! The decoding that the subcommands share.

use std::io::{self, BufReader, Read, Write};

use anyhow::{Error, Result, anyhow};

use super::arguments::{Settings, Verb};
use super::files::{self, Budget, Input, Output, Stretch};
use super::rewindable::Rewindable;
use super::stored;
use super::system::copy::copy_of;
use super::system::limits::{self, Limit};
use super::system::process;
use crate::{ArchiveReader, DEFAULT_MEMORY, DecodeError, DecodeOptions, Decoder, MAGIC};

/// What a small archive may take beside others. One that needs more is refused there, and then decoded alone.
const SHARE: u64 = 64 << 20;
const COPY_SIZE: usize = 64 << 10;

/// The decoder's options, and the name of their reference.
#[derive(Clone)]
pub struct Decoding {
    pub options: DecodeOptions,
    reference_name: String,
}

impl Decoding {
    pub fn new(settings: &Settings) -> Self {
        let half = process::physical_memory().map(|bytes| Limit { bytes: bytes / 2, set_by: "the machine" });
        // The decoder's own threads are few and small. Counting one keeps this limit no lower than any compression's.
        let limit = limits::tightest([settings.memory.or(half), limits::of_process(1).map(Limit::less_others)]);
        let options = DecodeOptions {
            disk: settings.disk(),
            threads: settings.options.threads,
            memory: limit.map(|limit| limit.bytes),
            spool_directory: Some(process::temporary_directory()),
            reference: settings.reference(),
            check_index: settings.verb == Verb::Test,
        };
        Self { options, reference_name: settings.patch_from.as_ref().map_or_else(String::new, |it| it.name.clone()) }
    }

    pub fn budget(&self) -> Budget<'static> {
        Budget {
            total: self.options.memory.map_or(DEFAULT_MEMORY, |limit| limit.min(DEFAULT_MEMORY)),
            for_file: &|_| SHARE,
        }
    }

    /// A reader of parts. An archive that is no stretch of a file is copied to a temporary one.
    pub fn open(
        &self,
        stretch: Option<Stretch>,
        input: &mut Input,
    ) -> Result<Result<ArchiveReader<Stretch>, DecodeError>> {
        let mut options = self.options.clone();
        let stretch = match stretch {
            Some(stretch) => stretch,
            None => {
                let (copy, len) = copy_of("the archive", input, options.disk)?;
                options.disk = options.disk.map(|cap| cap - len);
                Stretch::new(copy, 0..len)
            }
        };
        Ok(ArchiveReader::with_options(stretch, &options))
    }

    /// Decodes one input under a progress display.
    pub fn file(
        &self,
        settings: &Settings,
        input: &mut Input,
        output: &mut Output,
        pass_other_data: bool,
    ) -> Result<()> {
        stored::whole_members(settings, input)?;
        self.decode_all(settings, input, output, pass_other_data).map_err(|error| {
            let error = stored::name_torn_tail(input, error);
            match error.downcast() {
                Ok(error) => self.explain(error, !output.is_stream()),
                Err(error) => error,
            }
        })
    }

    fn decode_all(
        &self,
        settings: &Settings,
        input: &mut Input,
        output: &mut Output,
        pass_other_data: bool,
    ) -> Result<()> {
        let display = files::display(settings, input, output, "decoding");
        let mut options = self.options.clone();
        if let Some(allotment) = input.allotment() {
            (options.threads, options.spool_directory) = (allotment.threads, None);
            options.memory = Some(options.memory.map_or(SHARE, |limit| limit.min(SHARE)));
        }
        let reads_back = input.allotment().is_none();
        let (len, is_ready) = (input.expected_len(), input.readiness());
        let input = display.reporter().watch(input, "decoding", len);
        if !pass_other_data {
            return self.decode(input, is_ready, &options, output, reads_back).0;
        }

        let (mut input, mut start) = (Rewindable::new(input), Vec::new());
        input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
        let mut other_data = 0;
        if start == MAGIC {
            let (decoded, end) =
                self.decode(start.as_slice().chain(&mut input), is_ready, &options, output, reads_back);
            let Err(error) = decoded else { return Ok(()) };
            let Some(&DecodeError::TrailingBytes { offset }) = error.downcast_ref() else { return Err(error) };
            // The zeros that were taken for padding belong to the other data.
            io::copy(&mut io::repeat(0).take(offset - end), output)?;
            other_data = offset;
        }
        io::copy(&mut BufReader::with_capacity(COPY_SIZE, input.rewind_to(other_data)?), output)?;
        Ok(())
    }

    /// Decodes with no display and no file to read back.
    pub fn stream(&self, input: impl Read, output: impl Write) -> Result<()> {
        Decoder::with_options(input, &self.options)
            .write_to(output)
            .map(drop)
            .map_err(|error| self.explain(error, false))
    }

    /// Also returns where the last whole member ends, if what follows is no archive.
    fn decode(
        &self,
        mut input: impl Read,
        is_ready: impl FnMut() -> bool + Send + 'static,
        options: &DecodeOptions,
        output: &mut Output,
        reads_back: bool,
    ) -> (Result<()>, u64) {
        let mut decoder = Decoder::with_options(&mut input as &mut dyn Read, options);
        decoder.read_ahead_while(is_ready);
        let decoded = match reads_back.then(|| output.for_reading_back()).flatten() {
            Some((file, offset)) => decoder.write_to_file(&mut *output as &mut dyn Write, file, offset),
            None => decoder.write_to(&mut *output as &mut dyn Write),
        };
        // The decoder still holds its descriptor of the output.
        let confirmed = output.confirm();
        let decoded = decoded.map(drop).map_err(Error::from);
        (confirmed.map_err(Into::into).and(decoded), decoder.end_of_members())
    }

    /// Adds what the user can do about an error.
    pub fn explain(&self, error: DecodeError, output_is_lost: bool) -> Error {
        match error {
            DecodeError::MissingReference { .. } => anyhow!("{error}; name it with --patch-from"),
            DecodeError::WrongReference { .. } => anyhow!("{}: {error}", self.reference_name),
            DecodeError::Damaged { .. } | DecodeError::Truncated { .. } if output_is_lost => {
                anyhow!("{error}; `lzc -dc` saves what comes before")
            }
            error => error.into(),
        }
    }
}
