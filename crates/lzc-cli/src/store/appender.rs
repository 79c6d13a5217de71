//! Adds entries to a store, as one member.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;

use super::error::AppendError;
use super::reach::history_start;
use super::tail_writer::TailWriter;
use crate::archive::{DecodeOptions, EncodeProgress, Encoder, Findings};
use crate::codes::Code;
use crate::entries::MAX_NAME;
use crate::format::{DecodeError, EncodeError, Sequel};
use crate::history::{Reference, TemporarySpace};
use crate::levels::{MIN_MEMORY, Options, Plan};
use crate::parts::{Ranges, Space, Survey, torn_tail};

/// A history of up to this share of the budget is held in memory, at the budget's cost, and a longer one on the disk.
const HELD_SHARE: u64 = 16;

/// Appends to a *store*: an archive that grows by entries which copy from the earlier ones.
///
/// What was stored is never rewritten. Nothing counts until [`commit`](Self::commit) has returned: after an error, or
/// if the appender is dropped, the store is as it was. A crash leaves a torn tail, which the next appender cuts off.
/// The file stays locked until then, so appenders take turns.
///
/// ```
/// use lzc_cli::{Appender, ArchiveReader, Options};
///
/// let store = tempfile::NamedTempFile::new()?;
/// for (day, dump) in [("monday", "a, b, c"), ("tuesday", "a, b, c, d")] {
///     let mut appender = Appender::new(store.reopen()?, &Options::default(), &[])?;
///     appender.add(day.as_bytes(), dump.as_bytes())?;
///     appender.commit()?;
/// }
///
/// let (mut reader, mut dump) = (ArchiveReader::new(store.reopen()?)?, Vec::new());
/// let entries = reader.find(&["monday"])?;
/// reader.write_entry(&entries[0], 0..u64::MAX, &mut dump)?;
/// assert_eq!(dump, b"a, b, c");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Appender {
    /// There is none after an error, which has taken back what was written.
    encoder: Option<Encoder<TailWriter>>,
    start: u64,
    cut_off: u64,
    shortfall: bool,
}

impl Appender {
    /// Waits for the lock on `store`, which is open for reading and writing and may be empty, and reads its history.
    ///
    /// The history holds at least the whole latest entry. A long one goes to [`Options::spool_directory`], and without
    /// that takes memory. `sizes` are those of the inputs to come, as far as they are known: with that directory, the
    /// window is widened so that each reaches the whole of the one before.
    ///
    /// [`Code::Auto`] means the fitted code at level 9 too, so that later appends and reads need not decode everything.
    pub fn new(store: File, options: &Options, sizes: &[u64]) -> Result<Self, AppendError> {
        if options.reference.is_some() {
            return Err(AppendError::Patch);
        }
        let mut options = options.clone();
        options.is_appended = true;
        let plan = Plan::new(&options, None)?;
        let window = plan.window();
        store.lock().map_err(AppendError::Lock)?;
        let cut_off = cut_torn_tail(&store, &options)?;
        let (mut sequel, mut start, mut shortfall) = (Sequel::default(), 0, false);
        if let Some(mut ranges) = open(&store, &options)? {
            let text = history_start(&mut ranges.blocks, window)?..ranges.blocks.layout.total.text;
            if let Some(last) = ranges.blocks.layout.members.last()
                && let Some((end, seal)) = last.ending
            {
                let (reach, len) = (text.end - text.start, last.text.end - last.text.start);
                (start, shortfall) = (end, last.opening.header.left_in_reach(len) < len);
                sequel = Sequel { reach, forerunner: if reach > 0 { seal } else { 0 } };
            }
            options.reference =
                (!text.is_empty()).then(|| read_history(&mut ranges, text, &mut options)).transpose()?;
        }

        let neighbours = sizes.array_windows().map(|[first, second]| first.saturating_add(*second)).max();
        if plan.code() == Code::Adaptive && sequel.reach > 0 {
            // That code predicts from bytes at any distance that the decoder has, and an appended member has no window.
            options.window = Some(u64::MAX);
        } else if options.window.is_none() && options.spool_directory.is_some() {
            options.window = neighbours.filter(|&wanted| wanted > window);
        }
        let encoder = Encoder::appending(TailWriter::new(store, start).map_err(EncodeError::Write)?, &options, sequel)?;
        Ok(Self { encoder: Some(encoder), start, cut_off, shortfall })
    }

    /// Where the new member starts in the file.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// The bytes of a torn tail that have been cut off.
    pub fn cut_off(&self) -> u64 {
        self.cut_off
    }

    /// Whether the store ends in an ordinary archive that is longer than its window. A decoder keeps no more of that
    /// than the window, so the new entries cannot copy from the rest.
    pub fn shortfall(&self) -> bool {
        self.shortfall
    }

    /// As [`Encoder::on_progress`]. Positions count through all entries of this appender.
    pub fn on_progress(&mut self, callback: impl FnMut(EncodeProgress) + Send + 'static) {
        if let Some(encoder) = &mut self.encoder {
            encoder.on_progress(callback);
        }
    }

    /// As [`Encoder::input_is_in`], where there is to be one entry.
    #[cfg(feature = "cli")]
    pub(crate) fn input_is_in(&mut self, file: File, offset: u64) {
        if let Some(encoder) = &mut self.encoder {
            encoder.input_is_in(file, offset);
        }
    }

    /// Reads `input` to its end as the entry `name`, and returns its size.
    pub fn add(&mut self, name: &[u8], input: impl Read) -> Result<u64, AppendError> {
        let mut encoder = self.encoder.take().ok_or(EncodeError::AlreadyFailed)?;
        if !(1..=MAX_NAME).contains(&name.len()) {
            return Err(AppendError::Name);
        }
        encoder.name_what_follows(name)?;
        let size = encoder.read_from(input)?;
        self.encoder = Some(encoder);
        Ok(size)
    }

    /// Ends the member and syncs it, and returns its size. The entries are then stored.
    pub fn commit(self) -> Result<u64, AppendError> {
        self.commit_with_findings().map(|(size, _)| size)
    }

    pub(crate) fn commit_with_findings(self) -> Result<(u64, Findings), AppendError> {
        let (tail, findings) = self.encoder.ok_or(EncodeError::AlreadyFailed)?.finish_with_findings()?;
        Ok((tail.commit().map_err(EncodeError::Write)?, findings))
    }
}

/// The store as its heads lay it out, unless it is empty.
fn lay_out<'a>(mut store: &'a File, options: &Options) -> Result<Option<Ranges<&'a File>>, DecodeError> {
    store.rewind().map_err(DecodeError::Read)?;
    let decoding = DecodeOptions {
        threads: options.threads,
        memory: Some(options.memory - options.memory / HELD_SHARE),
        spool_directory: options.spool_directory.clone(),
        disk: options.disk,
        ..DecodeOptions::default()
    };
    match Ranges::new(store, Survey::EveryHead, &decoding) {
        Err(DecodeError::Empty) => Ok(None),
        ranges => ranges.map(Some),
    }
}

/// The same, if the store can be appended to.
fn open<'a>(store: &'a File, options: &Options) -> Result<Option<Ranges<&'a File>>, AppendError> {
    let Some(ranges) = lay_out(store, options)? else { return Ok(None) };
    match &ranges.blocks.layout {
        layout if let Some(fault) = layout.faults.first() => Err(fault.error.repeated().into()),
        layout if layout.members.iter().any(|member| member.opening.header.reference.is_some()) => {
            Err(AppendError::Patch)
        }
        _ => Ok(Some(ranges)),
    }
}

/// Returns how many bytes it has cut off.
fn cut_torn_tail(store: &File, options: &Options) -> Result<u64, AppendError> {
    let Some(ranges) = lay_out(store, options)? else { return Ok(0) };
    let Some(start) = torn_tail(&ranges.blocks)? else { return Ok(0) };
    // Once the cut is synced, no crash can mix the old tail into the new one.
    store.set_len(start).and_then(|()| store.sync_data()).map_err(EncodeError::Write)?;
    Ok(ranges.blocks.file.len() - start)
}

/// Reads `text` of the store, and takes the room for it from the budget for memory or for the disk.
fn read_history(ranges: &mut Ranges<&File>, text: Range<u64>, options: &mut Options) -> Result<Reference, DecodeError> {
    let (len, spare) = (text.end - text.start, options.memory - MIN_MEMORY);
    let Some(directory) = options.spool_directory.clone().filter(|_| len > spare.min(options.memory / HELD_SHARE))
    else {
        if len > spare {
            return Err(DecodeError::OverBudget { needed: len + MIN_MEMORY, limit: options.memory });
        }
        let mut bytes = Vec::new();
        let size = usize::try_from(len).unwrap_or(usize::MAX);
        bytes.try_reserve_exact(size).map_err(|_| DecodeError::OutOfMemory { bytes: size })?;
        ranges.read(Space::Text, text, |piece| {
            bytes.extend_from_slice(piece);
            Ok(true)
        })?;
        options.memory -= len;
        return Ok(bytes.into());
    };
    let (mut file, mut written) = (TemporarySpace::new(directory, options.disk).file(), 0);
    ranges.read(Space::Text, text, |piece| {
        file.write_at(written, piece).map_err(DecodeError::History)?;
        written += piece.len() as u64;
        Ok(true)
    })?;
    options.disk = options.disk.map(|cap| cap - len);
    Ok(Reference::from_temporary(file))
}
