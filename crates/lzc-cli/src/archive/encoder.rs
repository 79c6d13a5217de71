//! From bytes to an archive.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};

use super::pipeline::Pipeline;
use super::progress::EncodeProgress;
use crate::format::EncodeError;
use crate::history::InPlace;
use crate::levels::{Options, OptionsError, Plan};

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
    has_failed: bool,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `writer`. Nothing is written yet.
    pub fn new(writer: W, options: &Options) -> Result<Self, OptionsError> {
        Ok(Self { pipeline: Pipeline::new(writer, Plan::new(options, None)?), has_failed: false })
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
        let before = self.pipeline.taken();
        while self
            .guarded(|pipeline| pipeline.take(|room| read_until_full(&mut reader, room)))?
            .map_err(EncodeError::Read)?
        {}
        Ok(self.pipeline.taken() - before)
    }

    /// Writes all input so far as whole blocks and flushes the writer, so that a reader of the unfinished archive gets
    /// every byte of it. More input may follow.
    ///
    /// Each call costs some compression, and the archive then depends on where the calls were made.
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
        self.guarded(|pipeline| pipeline.compress_so_far().and_then(|()| pipeline.flush()))
    }

    /// Compresses what is left, ends the archive, flushes the writer and returns it.
    pub fn finish(self) -> Result<W, EncodeError> {
        self.finish_with_saving().map(|(writer, _)| writer)
    }

    /// Also gives [`saving_beyond_window`](Self::saving_beyond_window) with the last batches counted.
    pub(crate) fn finish_with_saving(mut self) -> Result<(W, f64), EncodeError> {
        self.guarded(Pipeline::compress_rest)?;
        let saving = self.saving_beyond_window();
        Ok((self.pipeline.end()?, saving))
    }

    /// Runs `work`, whose failure is the encoder's last.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Pipeline<W>) -> Result<T, EncodeError>) -> Result<T, EncodeError> {
        if self.has_failed {
            return Err(EncodeError::AlreadyFailed);
        }
        work(&mut self.pipeline).inspect_err(|_| self.has_failed = true)
    }
}

/// Reads until `room` is full, and returns how many bytes came and whether more may follow.
fn read_until_full(reader: &mut impl Read, room: &mut [u8]) -> (usize, io::Result<bool>) {
    let mut filled = 0;
    while filled < room.len() {
        match reader.read(&mut room[filled..]) {
            Ok(0) => return (filled, Ok(false)),
            Ok(got) => filled += got,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return (filled, Err(error)),
        }
    }
    (filled, Ok(true))
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let copy = |room: &mut [u8]| {
            let len = room.len().min(bytes.len());
            room[..len].copy_from_slice(&bytes[..len]);
            (len, len)
        };
        Ok(self.guarded(|pipeline| pipeline.take(copy))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(Pipeline::flush)?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Encoder")
            .field("plan", &self.pipeline.plan)
            .field("taken", &self.pipeline.taken())
            .finish_non_exhaustive()
    }
}
