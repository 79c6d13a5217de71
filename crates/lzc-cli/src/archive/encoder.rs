//! From bytes to an archive.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;

use lz_core::Phase;
use lz_core::internal::Workers;

use super::intake::Intake;
use super::member::Member;
use crate::format::{EncodeError, Header};
use crate::history::InPlace;
use crate::levels::{Compressor, Job, Options, OptionsError, Plan};
use crate::transforms::LEAST_RUN;

/// A shorter input is compressed before threads would have paid for themselves.
const SHORTEST_THREADED: u64 = 96 << 10;

/// How far an [`Encoder`] has come with its *step*: the part of the input that it is compressing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EncodeProgress {
    /// The stage under way.
    pub phase: Phase,
    /// An estimate of the share of this step's time that has passed, from 0 to 1.
    pub fraction: f64,
    /// Where the step starts in the input.
    pub window_start: u64,
    /// The size of the step.
    pub window_len: u64,
}

impl EncodeProgress {
    /// How many bytes of the input the work so far amounts to.
    pub fn position(&self) -> u64 {
        self.window_start + (self.fraction * self.window_len as f64) as u64
    }
}

/// Compresses what is written to it into an archive of one member.
///
/// Input gathers until there is enough for a step, or [`finish`](Self::finish) is called, and only then is it
/// compressed. So `flush` passes on no more than the finished steps, and the archive depends on nothing but the bytes and
/// the options. Without `finish` the archive is incomplete, and every decoder says so.
///
/// Any failure but one of [`read_from`](Self::read_from)'s reader is final, the writer's `WouldBlock` included: every
/// later call fails, and nothing more is written. See the [crate] page for an example.
pub struct Encoder<W: Write> {
    plan: Plan,
    intake: Intake,
    compressor: Compressor,
    member: Member<W>,
    /// The calling thread alone, until there is enough input.
    workers: Workers,
    has_threads: bool,
    progress: Box<dyn FnMut(EncodeProgress) + Send>,
    /// While the input may still be one that is parsed whole, the most bytes that it can have.
    longest_whole: Option<u64>,
    /// The runs of line ends since the backlog was last emptied for their sake.
    line_runs: usize,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    New,
    BetweenBatches,
    InBatch,
    Failed,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `writer`. Nothing is written yet.
    pub fn new(writer: W, options: &Options) -> Result<Self, OptionsError> {
        let plan = Plan::new(options, None)?;
        Ok(Self {
            intake: Intake::new(&plan),
            member: Member::new(writer, Header { window: plan.stated_window(None), ..Header::default() }),
            longest_whole: plan.longest_whole(),
            compressor: Compressor::new(&plan),
            plan,
            workers: Workers::new(1),
            has_threads: false,
            progress: Box::new(|_| ()),
            line_runs: 0,
            state: State::New,
        })
    }

    /// Has `callback` called, on the caller's thread, many times while the input is compressed.
    pub fn on_progress(&mut self, callback: impl FnMut(EncodeProgress) + Send + 'static) {
        self.progress = Box::new(callback);
    }

    /// Says that the input is the bytes of `file` from `offset` on. Where the window is wider than memory, they are then
    /// read again from there, and need no spool. If they turn out to differ, that is an error.
    ///
    /// It has no effect once there has been input.
    pub fn input_is_in(&mut self, file: File, offset: u64) {
        if self.state == State::New {
            self.intake.history.disk().use_in_place(InPlace::new(file, offset));
        }
    }

    /// An estimate of how much smaller the archive of the input so far would be with no bound on the window, from 0 to 1.
    ///
    /// The last few megabytes that were written are not counted yet.
    pub fn saving_beyond_window(&self) -> f64 {
        self.intake.missed_share()
    }

    /// Reads `reader` to its end straight into the history, and returns the number of bytes.
    pub fn read_from(&mut self, mut reader: impl Read) -> Result<u64, EncodeError> {
        let before = self.taken();
        while self
            .guarded(|encoder| encoder.take(|room| read_until_full(&mut reader, room)))?
            .map_err(EncodeError::Read)?
        {}
        Ok(self.taken() - before)
    }

    /// Compresses what is left, ends the archive, flushes the writer and returns it.
    pub fn finish(self) -> Result<W, EncodeError> {
        self.finish_with_saving().map(|(writer, _)| writer)
    }

    /// Also gives [`saving_beyond_window`](Self::saving_beyond_window) with the last batches counted.
    pub(crate) fn finish_with_saving(mut self) -> Result<(W, f64), EncodeError> {
        self.guarded(Self::compress_rest)?;
        let saving = self.saving_beyond_window();
        Ok((self.member.end(self.intake.checksum).map_err(EncodeError::Write)?, saving))
    }

    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn taken(&self) -> u64 {
        self.intake.closed_len + self.intake.filled() as u64
    }

    /// Runs `work`, whose failure is the encoder's last.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, EncodeError>) -> Result<T, EncodeError> {
        if self.state == State::Failed {
            return Err(EncodeError::AlreadyFailed);
        }
        work(self).inspect_err(|_| self.state = State::Failed)
    }

    /// Offers `fill` the room in the open batch. The batch before is searched meanwhile, so the search is one behind.
    fn take<T>(&mut self, fill: impl FnOnce(&mut [u8]) -> (usize, T)) -> Result<T, EncodeError> {
        if self.state != State::InBatch {
            self.open_batch()?;
        }
        let room = self.intake.make_room()?;
        let outcome = if self.longest_whole.is_none() && self.intake.has_unsearched() {
            let ((batch, repeats), outcome) = self.intake.search_and_fill(&self.workers, false, room, fill)?;
            self.compressor.add(batch, repeats);
            outcome
        } else {
            self.intake.fill(room, fill)
        };
        if self.intake.filled() == self.plan().ledger().batch {
            self.close_batch()?;
            self.compress(|compressor, job| compressor.advance(job, 0))?;
        }
        Ok(outcome)
    }

    /// Compresses what must be out of the way of the next batch.
    fn open_batch(&mut self) -> Result<(), EncodeError> {
        if let Some(reference) = self.plan().options().reference.clone().filter(|_| self.state == State::New) {
            self.start_threads(reference.size());
            let fingerprint = self.intake.take_reference(&reference, &self.workers)?;
            self.member.header.iter_mut().for_each(|header| header.reference = Some(fingerprint));
        }
        self.state = State::InBatch;
        let (ledger, history) = (self.plan().ledger(), &self.intake.history);
        let due = if history.lap_is_full(ledger.batch)
            || self.line_runs + ledger.batch / LEAST_RUN > ledger.most_line_runs()
        {
            self.search_all(false)?;
            self.line_runs = 0;
            usize::MAX
        } else if history.is_first_lap() {
            return Ok(());
        } else {
            // The batch will overwrite the window of the text before this.
            (history.text().len() + ledger.batch).saturating_sub(ledger.span)
        };
        self.compress(|compressor, job| compressor.advance(job, due))
    }

    fn close_batch(&mut self) -> Result<(), EncodeError> {
        self.state = State::BetweenBatches;
        self.intake.close_batch(|run| {
            self.member.line_runs.push_back(run);
            self.line_runs += 1;
        });
        self.start_threads(self.intake.closed_len);
        if self.longest_whole.take_if(|longest| self.intake.closed_len > *longest).is_some() {
            while self.intake.has_unsearched() {
                self.search(false)?;
                self.compress(|compressor, job| compressor.advance(job, 0))?;
            }
        }
        Ok(())
    }

    fn compress_rest(&mut self) -> Result<(), EncodeError> {
        self.take(|_| (0, ()))?;
        let (len, is_one_batch) = (self.taken(), self.intake.closed_len == 0);
        let is_whole = self.longest_whole.is_some_and(|longest| len <= longest);
        let window = self.plan().stated_window((is_one_batch || is_whole).then_some(len));
        self.member.header.iter_mut().for_each(|header| header.window = window);
        self.close_batch()?;
        if is_whole {
            self.intake.history.shrink()?;
            return self.compress(|compressor, job| compressor.compress_whole(job));
        }
        self.search_all(true)?;
        self.compress(Compressor::finish)
    }

    fn start_threads(&mut self, len: u64) {
        if len >= SHORTEST_THREADED && !std::mem::replace(&mut self.has_threads, true) {
            self.workers = Workers::new(self.plan().threads());
        }
    }

    fn search(&mut self, is_last: bool) -> Result<(), EncodeError> {
        let (batch, repeats) = self.intake.search(&self.workers, is_last)?;
        self.compressor.add(batch, repeats);
        Ok(())
    }

    fn search_all(&mut self, is_last: bool) -> Result<(), EncodeError> {
        while self.intake.has_unsearched() {
            self.search(is_last)?;
        }
        Ok(())
    }

    /// Gives the level a turn, and writes the blocks that it finishes.
    fn compress(
        &mut self,
        turn: impl FnOnce(&mut Compressor, &mut Job) -> Result<(), EncodeError>,
    ) -> Result<(), EncodeError> {
        let view = self.intake.history.view();
        let lap_start = (view.base() + self.member.line_ends_len).wrapping_sub(view.pinned().end);
        let emit = &mut |packed| {
            view.check()?;
            self.member.put(&packed, view.text).map_err(EncodeError::Write)
        };
        let progress = &mut |phase, step: Range<usize>, fraction| {
            let (window_start, window_len) = (lap_start.wrapping_add(step.start as u64), step.len() as u64);
            (self.progress)(EncodeProgress { phase, fraction, window_start, window_len });
        };
        turn(
            &mut self.compressor,
            &mut Job { view, workers: &self.workers, memory: self.intake.free_memory(), emit, progress },
        )?;
        // A short archive goes out in one write, with its trailer.
        if self.intake.closed_len < SHORTEST_THREADED {
            Ok(())
        } else {
            self.member.pass_on().map_err(EncodeError::Write)
        }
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
        Ok(self.guarded(|encoder| encoder.take(copy))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|encoder| encoder.member.flush().map_err(EncodeError::Write))?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Encoder")
            .field("plan", self.plan())
            .field("taken", &self.taken())
            .finish_non_exhaustive()
    }
}
