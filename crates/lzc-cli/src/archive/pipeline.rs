//! Steers the input of an encoder: into the history a batch at a time, on to the level, and out as a member.

use std::io::Write;
use std::ops::Range;

use lz_core::internal::Workers;

use super::head::Head;
use super::intake::Intake;
use super::member::Member;
use super::patch_source::PatchSource;
use super::progress::EncodeProgress;
use crate::format::{EncodeError, Header, Sequel};
use crate::history::{InPlace, OVERSHOOT};
use crate::index::NoteWriter;
use crate::levels::{Compressor, Due, Job, Plan, WholeParse};
use crate::transforms::Stage;

/// A shorter input is compressed before threads would have paid for themselves.
const SHORTEST_THREADED: u64 = 96 << 10;

/// It must not be used after an error.
pub(super) struct Pipeline<W> {
    pub plan: Plan,
    pub progress: Box<dyn FnMut(EncodeProgress) + Send>,
    /// Until it is passed on, the intake has had nothing.
    head: Option<Head>,
    /// A patch has one from then on.
    source: Option<PatchSource>,
    intake: Intake,
    compressor: Compressor,
    /// While the input may still be one that is parsed whole, it only gathers in the history.
    whole: Option<WholeParse>,
    member: Member<W>,
    /// The calling thread alone, until there is enough input.
    workers: Workers,
    has_threads: bool,
    /// The edits since the backlog was last emptied.
    edits: usize,
    /// By how many bytes the packets so far are longer than what they stand for.
    inflated: i64,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    New,
    BetweenBatches,
    InBatch,
}

impl<W: Write> Pipeline<W> {
    /// If the member is `appended`, the reference is its history, and the header states neither that nor the window.
    pub fn new(writer: W, plan: Plan, appended: Option<Sequel>) -> Self {
        let header = Header { window: plan.stated_window(None), appended, ..Header::default() };
        let is_patch = plan.options().reference.is_some() && appended.is_none();
        Self {
            progress: Box::new(|_| ()),
            head: is_patch.then(Head::default),
            source: None,
            intake: Intake::new(&plan),
            compressor: Compressor::new(&plan),
            whole: plan.whole_parse(),
            member: Member::new(writer, header, plan.options().seekable),
            workers: Workers::new(1),
            has_threads: false,
            edits: 0,
            inflated: 0,
            state: State::New,
            plan,
        }
    }

    /// It has no effect once there has been input.
    pub fn use_in_place(&mut self, in_place: InPlace) {
        if self.state == State::New && self.taken() == 0 && self.plan.reads_input_again() {
            self.intake.history.backing.use_in_place(in_place);
        }
    }

    pub fn notes(&mut self) -> &mut NoteWriter {
        &mut self.member.notes
    }

    /// The bytes of input so far.
    pub fn taken(&self) -> u64 {
        self.intake.closed_len + self.head.as_ref().map_or(self.intake.filled(), |head| head.bytes().len()) as u64
    }

    /// Their CRC-32.
    pub fn checksum(&self) -> u32 {
        self.head.as_ref().map_or(self.intake.checksum, |head| head.checksum)
    }

    pub fn missed_share(&self) -> f64 {
        self.intake.missed_share()
    }

    /// Offers `fill` the room in the open batch. The batch before is searched meanwhile, so the search is one behind.
    pub fn take<T>(&mut self, fill: impl FnOnce(&mut [u8]) -> (usize, T)) -> Result<T, EncodeError> {
        if let Some(head) = &mut self.head {
            let outcome = head.fill(fill);
            return if head.is_full() { self.pass_head_on() } else { Ok(()) }.map(|()| outcome);
        }
        if self.state != State::InBatch {
            self.open_batch()?;
        }
        let room = self.intake.make_room()?;
        let outcome = if self.whole.is_none() && self.intake.has_unsearched() {
            let ((batch, repeats), outcome) = self.intake.search_and_fill(&self.workers, false, room, fill)?;
            self.compressor.add(batch, repeats);
            outcome
        } else {
            self.intake.fill(room, fill)
        };
        if self.intake.filled() == self.plan.ledger().batch {
            self.close_batch()?;
            self.advance(Due::Nothing)?;
        }
        Ok(outcome)
    }

    /// Takes as many of `bytes` as the open batch has room for, and returns how many.
    pub fn take_some(&mut self, bytes: &[u8]) -> Result<usize, EncodeError> {
        self.take(|room| {
            let len = room.len().min(bytes.len());
            room[..len].copy_from_slice(&bytes[..len]);
            (len, len)
        })
    }

    pub fn take_all(&mut self, mut bytes: &[u8]) -> Result<(), EncodeError> {
        while !bytes.is_empty() {
            bytes = &bytes[self.take_some(bytes)?..];
        }
        Ok(())
    }

    /// Takes a packet that stands for `original_len` bytes.
    pub fn take_packet(&mut self, text: &[u8], original_len: usize) -> Result<(), EncodeError> {
        self.pass_head_on_before(text)?;
        self.intake.expect_packet(text.len(), original_len);
        self.inflated += text.len() as i64 - original_len as i64;
        self.take_all(text)
    }

    /// The threads, which are started if there are `len` bytes to work on.
    pub fn workers_for(&mut self, len: u64) -> &Workers {
        self.start_threads(len);
        &self.workers
    }

    /// Turns all input so far into blocks, without waiting for a step to fill.
    pub fn compress_so_far(&mut self) -> Result<(), EncodeError> {
        if self.taken() == 0 {
            return Ok(());
        }
        self.pass_head_on()?;
        self.close_batch()?;
        self.give_up_whole()?;
        self.empty_backlog()
    }

    /// Turns what is left into blocks, now that no more input will come.
    pub fn compress_rest(&mut self) -> Result<(), EncodeError> {
        self.pass_head_on()?;
        self.take(|_| (0, ()))?;
        let (len, is_one_batch) = (self.taken(), self.intake.closed_len == 0);
        self.close_batch()?;
        if let Some(header) = &mut self.member.header {
            header.window = self.plan.stated_window((is_one_batch || self.whole.is_some()).then_some(len));
        }
        if let Some(whole) = self.whole.take() {
            self.intake.history.shrink()?;
            return self.turn(|_, job| whole.compress(job));
        }
        self.search_all(true)?;
        self.turn(Compressor::finish)
    }

    /// Passes the finished blocks on, and flushes the writer.
    pub fn flush(&mut self) -> Result<(), EncodeError> {
        self.member.flush().map_err(EncodeError::Write)
    }

    /// Ends the member, after [`Self::compress_rest`]. `checksum` is that of its original bytes.
    pub fn end(self, checksum: u32) -> Result<W, EncodeError> {
        if let Some(source) = self.source {
            source.shelve(self.intake, &self.plan);
        }
        self.member.end(checksum).map_err(EncodeError::Write)
    }

    /// Compresses what must be out of the way of the next batch.
    fn open_batch(&mut self) -> Result<(), EncodeError> {
        if self.state == State::New {
            self.take_reference()?;
        }
        self.state = State::InBatch;
        let (ledger, history) = (self.plan.ledger(), &self.intake.history);
        if history.lap_is_full(ledger.batch) || self.edits + Stage::most_edits(ledger.batch) > ledger.most_edits() {
            self.empty_backlog()
        } else if history.len() + (ledger.batch + OVERSHOOT) as u64 <= ledger.extent.capacity as u64 {
            Ok(())
        } else {
            // The batch will push out the window of the text before this.
            self.advance(Due::Before((history.text().len() + ledger.batch).saturating_sub(ledger.span)))
        }
    }

    /// Settles what a patch does to its reference, and takes the input that has waited for that.
    fn pass_head_on(&mut self) -> Result<(), EncodeError> {
        self.pass_head_on_before(&[])
    }

    /// The same, where the head cannot wait for the `next` text.
    fn pass_head_on_before(&mut self, next: &[u8]) -> Result<(), EncodeError> {
        let Some(head) = self.head.take() else { return Ok(()) };
        let reference = self.plan.options().reference.clone().expect("only a patch has a head");
        self.start_threads(reference.size());
        let source =
            PatchSource::take(&reference, &mut self.intake, &self.plan, &head.filled_from(next), &self.workers)?;
        self.member.reference_edits = source.edits.clone();
        self.source = Some(source);
        self.take_all(head.bytes())
    }

    fn take_reference(&mut self) -> Result<(), EncodeError> {
        let Some(reference) = self.intake.history.backing.reference().cloned() else { return Ok(()) };
        self.start_threads(reference.size());
        let fingerprint = match &self.source {
            Some(source) => source.fingerprint,
            None => self.intake.take_reference(&reference, &self.workers)?,
        };
        if let Some(header) = &mut self.member.header {
            header.reference = Some(fingerprint);
        }
        Ok(())
    }

    fn close_batch(&mut self) -> Result<(), EncodeError> {
        self.state = State::BetweenBatches;
        let (len, edits) = self.intake.close_batch()?;
        self.edits += self.member.edits.add(len, &edits);
        self.start_threads(self.intake.closed_len);
        if self.whole.as_ref().is_some_and(|whole| !whole.takes(self.intake.closed_len)) {
            self.give_up_whole()?;
        }
        Ok(())
    }

    /// If input has gathered for a whole parse, takes it in steps after all.
    fn give_up_whole(&mut self) -> Result<(), EncodeError> {
        if self.whole.take().is_some() {
            while self.intake.has_unsearched() {
                self.search(false)?;
                self.advance(Due::Nothing)?;
            }
        }
        Ok(())
    }

    fn start_threads(&mut self, len: u64) {
        if len >= SHORTEST_THREADED && !std::mem::replace(&mut self.has_threads, true) {
            self.workers = Workers::new(self.plan.threads());
            self.intake.history.backing.resize_caches(self.plan.ledger().backing_shares(self.workers.count()).cache);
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

    /// Compresses all closed batches.
    fn empty_backlog(&mut self) -> Result<(), EncodeError> {
        self.search_all(false)?;
        self.edits = 0;
        self.advance(Due::All)
    }

    fn advance(&mut self, due: Due) -> Result<(), EncodeError> {
        self.turn(|compressor, job| compressor.advance(job, due))
    }

    /// Gives the level a turn, and writes the blocks that it finishes.
    fn turn(
        &mut self,
        work: impl FnOnce(&mut Compressor, &mut Job) -> Result<(), EncodeError>,
    ) -> Result<(), EncodeError> {
        let view = self.intake.history.view();
        let lap_start = (view.base() + self.member.edits.taken_out()).wrapping_sub(view.pinned().end);
        // Progress counts the original bytes, as if they had been inflated evenly.
        let shrinking = 1.0 - self.inflated as f64 / self.taken().max(1) as f64;
        let original = |len: u64| (len as f64 * shrinking) as u64;
        let emit = &mut |packed| {
            view.check()?;
            self.member.put(&packed, view.text).map_err(EncodeError::Write)
        };
        let progress = &mut |phase, step: Range<usize>, fraction| {
            let (window_start, window_len) =
                (original(lap_start.wrapping_add(step.start as u64)), original(step.len() as u64));
            (self.progress)(EncodeProgress { phase, fraction, window_start, window_len });
        };
        work(
            &mut self.compressor,
            &mut Job { view, workers: &self.workers, memory: self.intake.free_memory(), emit, progress },
        )?;
        self.intake.history.done_with(self.member.text_len);
        // A short archive goes out in one write, with its trailer.
        if self.intake.closed_len < SHORTEST_THREADED {
            Ok(())
        } else {
            self.member.pass_on().map_err(EncodeError::Write)
        }
    }
}
