//! From bytes to an archive.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};

use super::inflating::Inflating;
use super::pipeline::Pipeline;
use super::progress::EncodeProgress;
use super::retry::read_until_full;
use crate::format::{EncodeError, Sequel};
use crate::history::InPlace;
use crate::index::EntryFinder;
use crate::levels::{Options, OptionsError, Plan};
use crate::transforms::StreamCounts;

/// So much input is scanned for entries at a time, and then taken while it is still in the cache.
const SCANNED: usize = 256 << 10;

/// Compresses what is written to it into an archive of one member.
///
/// Input gathers until there is enough for a step, or [`finish`](Self::finish) is called, and only then is it
/// compressed. So `flush` passes on no more than the finished steps, and the archive depends on nothing but the bytes and
/// the options. [`flush_input`](Self::flush_input) does not wait for a step.
///
/// Without `finish` the archive is incomplete, and every decoder says so.
///
/// Any failure but one of [`read_from`](Self::read_from)'s reader is final, the writer's `WouldBlock` included: every
/// later call fails, and nothing more is written. See the [crate] page for an example.
pub struct Encoder<W: Write> {
    pipeline: Pipeline<W>,
    inflating: Option<Inflating>,
    /// In a seekable archive, it sees the input first.
    entries: Option<EntryFinder>,
    has_failed: bool,
}

/// What an encoder has learnt of all its input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Findings {
    /// As [`Encoder::saving_beyond_window`] gives it.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command gives advice"))]
    pub saving: f64,
    pub streams: StreamCounts,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `writer`. Nothing is written yet.
    pub fn new(writer: W, options: &Options) -> Result<Self, OptionsError> {
        if options.inflate && options.reference.is_some() && options.spool_directory.is_none() {
            return Err(OptionsError::InflatingNeedsDisk);
        }
        Self::of_member(writer, options, None)
    }

    /// An encoder of a member that is appended to a store. The options' reference is the text that it may reach.
    pub(crate) fn appending(writer: W, options: &Options, sequel: Sequel) -> Result<Self, OptionsError> {
        Self::of_member(writer, options, Some(sequel))
    }

    fn of_member(writer: W, options: &Options, appended: Option<Sequel>) -> Result<Self, OptionsError> {
        let (plan, entries) = (Plan::new(options, None)?, options.seekable.then(|| EntryFinder::new(pack_note)));
        let inflating = options.inflate.then(|| Inflating::new(plan.ledger().inflater));
        Ok(Self { pipeline: Pipeline::new(writer, plan, appended), inflating, entries, has_failed: false })
    }

    /// Has `callback` called, on the caller's thread, many times while the input is compressed.
    pub fn on_progress(&mut self, callback: impl FnMut(EncodeProgress) + Send + 'static) {
        self.pipeline.progress = Box::new(callback);
    }

    /// Says that the input is the bytes of `file` from `offset` on. The older part of the window is then read again from
    /// there, and needs neither memory nor a spool. The archive stays the same.
    ///
    /// A page that turns out to differ is no source for copies. Only in the adaptive code, with a window wider than memory,
    /// is it an error.
    ///
    /// It has no effect once there has been input.
    pub fn input_is_in(&mut self, file: File, offset: u64) {
        self.pipeline.use_in_place(InPlace::new(file.into(), offset));
    }

    /// An estimate of how much smaller the archive of the input so far would be with no bound on the window, from 0 to 1.
    ///
    /// The last few megabytes that were written are not counted yet.
    pub fn saving_beyond_window(&self) -> f64 {
        self.pipeline.missed_share()
    }

    /// Reads `reader` to its end straight into the history, and returns the number of bytes.
    pub fn read_from(&mut self, mut reader: impl Read) -> Result<u64, EncodeError> {
        let before = self.taken();
        if self.entries.is_some() {
            let (mut buffer, mut has_more) = (vec![0; SCANNED], true);
            while has_more {
                let (len, outcome) = read_until_full(&mut reader, &mut buffer);
                self.scan_and_take(&buffer[..len])?;
                has_more = outcome.map_err(EncodeError::Read)?;
            }
            return Ok(self.taken() - before);
        }
        let mut read = |pipeline: &mut Pipeline<W>, inflating: Option<&mut Inflating>| match inflating {
            Some(inflating) => inflating.read(&mut reader, pipeline),
            None => pipeline.take(|room| read_until_full(&mut reader, room)),
        };
        while self.guarded(&mut read)?.map_err(EncodeError::Read)? {}
        Ok(self.taken() - before)
    }

    /// Writes all input so far as whole blocks and flushes the writer, so that a reader of the unfinished archive gets
    /// every byte of it. More input may follow.
    ///
    /// Each call costs some compression, and the archive then depends on where the calls were made. Under
    /// [`Options::inflate`], the rest of a stream that it cuts stays as it is.
    ///
    /// ```
    /// use std::io::{Read, Write};
    /// use lzc_cli::{Decoder, Encoder, Options};
    ///
    /// let mut unfinished = Vec::new();
    /// let mut encoder = Encoder::new(&mut unfinished, &Options::default())?;
    /// encoder.write_all(b"a line of a log\n")?;
    /// encoder.flush_input()?;
    /// drop(encoder);
    ///
    /// let mut line = [0; 16];
    /// Decoder::new(unfinished.as_slice()).read_exact(&mut line)?;
    /// assert_eq!(&line, b"a line of a log\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn flush_input(&mut self) -> Result<(), EncodeError> {
        self.pass_on_inflated()?;
        self.guarded(|pipeline, _| pipeline.compress_so_far().and_then(|()| pipeline.flush()))
    }

    /// Compresses what is left, ends the archive, flushes the writer and returns it.
    pub fn finish(self) -> Result<W, EncodeError> {
        self.finish_with_findings().map(|(writer, _)| writer)
    }

    /// Like [`finish`](Self::finish), and also says what [`Options::inflate`] has done.
    ///
    /// ```
    /// use lzc_cli::{Encoder, Options};
    ///
    /// let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\xcb\xa9\x4a\x06\0\xc8\x4a\xe7\xbf\x03\0\0\0";
    /// let mut options = Options::default();
    /// options.inflate = true;
    /// let mut encoder = Encoder::new(Vec::new(), &options)?;
    /// encoder.read_from(&gzip[..])?;
    /// let (archive, streams) = encoder.finish_with_counts()?;
    /// assert_eq!((streams.undone, streams.left), (1, 0));
    /// assert_eq!(lzc_cli::decompress(&archive, 100)?, gzip);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn finish_with_counts(self) -> Result<(W, StreamCounts), EncodeError> {
        self.finish_with_findings().map(|(writer, findings)| (writer, findings.streams))
    }

    pub(crate) fn finish_with_findings(mut self) -> Result<(W, Findings), EncodeError> {
        self.find_entries(EntryFinder::finish)?;
        self.pass_on_inflated()?;
        let inflating = self.inflating.take();
        let streams = inflating.as_ref().map(Inflating::counts).unwrap_or_default();
        let checksum = inflating.and_then(|it| it.original()).map_or(self.pipeline.checksum(), |it| it.checksum);
        self.guarded(|pipeline, _| pipeline.compress_rest())?;
        let findings = Findings { saving: self.saving_beyond_window(), streams };
        Ok((self.pipeline.end(checksum)?, findings))
    }

    /// Makes the input from here on an entry.
    pub(crate) fn name_what_follows(&mut self, name: &[u8]) -> Result<(), EncodeError> {
        let offset = self.taken();
        self.find_entries(|entries| entries.restart(offset))?;
        self.pipeline.notes().name(offset, name);
        Ok(())
    }

    fn scan_and_take(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        self.find_entries(|entries| entries.scan(bytes))?;
        self.guarded(|pipeline, inflating| match inflating {
            Some(inflating) => inflating.write_all(bytes, pipeline),
            None => pipeline.take_all(bytes),
        })
    }

    /// Gives the finder of entries a turn, if there is one, and the member the pages that this fills.
    fn find_entries(&mut self, turn: impl FnOnce(&mut EntryFinder)) -> Result<(), EncodeError> {
        let Some(entries) = &mut self.entries else { return Ok(()) };
        turn(entries);
        let pages = entries.take_pages();
        self.guarded(|pipeline, _| {
            pages?.into_iter().for_each(|(end, payload)| pipeline.notes().entries(end, payload));
            Ok(())
        })
    }

    fn taken(&self) -> u64 {
        self.inflating.as_ref().and_then(Inflating::original).map_or(self.pipeline.taken(), |original| original.len)
    }

    fn pass_on_inflated(&mut self) -> Result<(), EncodeError> {
        self.guarded(|pipeline, inflating| inflating.map_or(Ok(()), |inflating| inflating.pass_on(true, pipeline)))
    }

    /// Runs `work`, whose failure is the encoder's last.
    fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Pipeline<W>, Option<&mut Inflating>) -> Result<T, EncodeError>,
    ) -> Result<T, EncodeError> {
        if self.has_failed {
            return Err(EncodeError::AlreadyFailed);
        }
        work(&mut self.pipeline, self.inflating.as_mut()).inspect_err(|_| self.has_failed = true)
    }
}

/// The archive inside a note.
fn pack_note(bytes: &[u8]) -> Result<Vec<u8>, EncodeError> {
    let mut options = Options::default();
    (options.level, options.threads, options.unwrap, options.orient) = (3, 1, false, false);
    let mut encoder = Encoder::new(Vec::new(), &options).expect("these options are valid");
    encoder.read_from(bytes)?;
    encoder.finish()
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.entries.is_some() {
            let part = &bytes[..bytes.len().min(SCANNED)];
            return Ok(self.scan_and_take(part).map(|()| part.len())?);
        }
        Ok(self.guarded(|pipeline, inflating| match inflating {
            Some(inflating) => inflating.write_all(bytes, pipeline).map(|()| bytes.len()),
            None => pipeline.take_some(bytes),
        })?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|pipeline, _| pipeline.flush())?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Encoder")
            .field("plan", &self.pipeline.plan)
            .field("taken", &self.taken())
            .finish_non_exhaustive()
    }
}
