//! The front of every level: the input enters the history a batch at a time, and is searched for long repeats.

use std::ops::Range;

use lz_core::internal::{LongRepeats, Repeat, Retention, Workers};

use crate::format::{Failure, Fingerprint, HistoryError, LineRun, next_check};
use crate::history::{Backing, History, LapBounds, Reference, TemporarySpace, is_zeros};
use crate::ledger::Ledger;
use crate::levels::Plan;
use crate::transforms::{Edits, Packet, ReadOnce, Stage};

/// The room that the first read is offered. It doubles up to a batch, so that a small input costs little.
const FIRST_ROOM: usize = 8 << 10;

/// A shorter batch of zeros is searched like any other.
const LEAST_ZEROS: usize = 1 << 20;

/// A batch with its long repeats.
pub(super) type Searched = (Range<usize>, Vec<Repeat>);

pub(super) struct Intake {
    pub history: History,
    finder: LongRepeats,
    ledger: Ledger,
    stage: Stage,
    /// The end of what has been searched in the lap.
    searched: usize,
    /// The bytes of the open batch, which lie in the history's room.
    filled: usize,
    /// The packets that start in it.
    packets: Vec<Packet>,
    /// The bytes in closed batches as they came, and the CRC-32 of those and the open one.
    pub closed_len: u64,
    pub checksum: u32,
    /// The lap at the time of [`Intake::save`].
    saved_lap: Option<LapBounds>,
}

impl Intake {
    pub fn new(plan: &Plan) -> Self {
        let (options, ledger) = (plan.options(), *plan.ledger());
        let space = options.spool_directory.clone().map(|directory| TemporarySpace::new(directory, options.disk));
        // Counting the cores takes longer than a small input does, so the caches are sized once there are threads.
        let mut backing = Backing::new(options.reference.clone(), ledger.backing_shares(1), space);
        if ledger.uses_disk {
            backing.allow_spool();
        }
        if plan.can_lose_sources() {
            backing.allow_lost_pages();
        }
        let (finder, history) = (finder_for(plan, &backing), History::new(ledger.extent, backing));
        let stage = Stage::new(plan.transforms());
        Self {
            history,
            finder,
            ledger,
            stage,
            searched: 0,
            filled: 0,
            packets: Vec::new(),
            closed_len: 0,
            checksum: 0,
            saved_lap: None,
        }
    }

    /// See [`Stage::choose_lines`].
    pub fn choose_lines(&mut self, reference: &Reference, head: &[u8]) -> Result<Vec<LineRun>, HistoryError> {
        self.stage.choose_lines(reference, head)
    }

    /// Puts the text of a patch's reference in its place, before anything is taken.
    pub fn replace_reference(&mut self, plan: &Plan, text: Reference) {
        let backing = self.history.backing.with_reference(text);
        (self.finder, self.history) = (finder_for(plan, &backing), History::new(self.ledger.extent, backing));
    }

    /// Lets an intake that has taken only a reference come back to this point after up to a batch of input.
    pub fn save(&mut self) -> Result<(), Failure> {
        // A new lap cannot be taken back. If the first batch needs one, it does so whatever it holds.
        self.make_room()?;
        // The two journals fit in the share for reading ahead, which a short input does not fill.
        self.finder.save(self.ledger.batch / 2);
        self.stage.save(self.ledger.batch / 2);
        self.saved_lap = Some(self.history.lap_bounds());
        Ok(())
    }

    /// The intake as it was when it was saved, for [`Intake::take_over`]. `None` if too much has changed.
    pub fn restored(self) -> Option<Self> {
        let lap = self.saved_lap.filter(|_| self.closed_len < self.ledger.batch as u64)?;
        let (history, finder, stage) = (self.history.back_at(lap)?, self.finder.restored()?, self.stage.restored()?);
        Some(Self { history, finder, stage, ..self })
    }

    /// Takes the reference from a restored intake of the same plan, in place of reading it.
    pub fn take_over(&mut self, mut restored: Self) {
        restored.history.backing.take_member_of(&mut self.history.backing);
        (self.history, self.finder) = (restored.history, restored.finder);
        self.stage.take_over(restored.stage);
        self.end_reference();
    }

    /// The memory that a level may take now.
    pub fn free_memory(&self) -> usize {
        self.ledger.free(usize::try_from(self.history.len()).unwrap_or(usize::MAX), self.finder.table_memory())
    }

    pub fn missed_share(&self) -> f64 {
        self.finder.missed_share()
    }

    pub fn filled(&self) -> usize {
        self.filled
    }

    /// The text that has come, without the reference.
    pub fn text_len(&self) -> u64 {
        self.history.position() - self.history.backing.pinned().end
    }

    pub fn has_unsearched(&self) -> bool {
        self.searched < self.history.text().len()
    }

    /// Takes the reference through the history, as text that later text may repeat.
    pub fn take_reference(&mut self, reference: &Reference, workers: &Workers) -> Result<Fingerprint, Failure> {
        let mut reading = reference.reading();
        loop {
            // A new lap leaves the last batch behind, so there its anchors are picked with no read beside them.
            let is_waiting = self.has_unsearched() && self.history.lap_is_full(self.ledger.batch);
            let len = if is_waiting { 0 } else { reading.left().min(self.ledger.batch as u64) as usize };
            if len == 0 && !self.has_unsearched() {
                break;
            }
            if len > 0 {
                self.reserve(if self.history.is_far_from_full(self.ledger.batch) { len } else { self.ledger.batch })?;
            }
            let (view, room) = self.history.view_and_room();
            let read = || -> Result<(), Failure> {
                reading.fill(&mut room[..len])?;
                Ok(self.stage.learn(&room[..len])?)
            };
            self.finder.link((view.text, view.base()), self.searched..view.text.len(), false, workers, read)??;
            self.searched = view.text.len();
            self.history.advance(len);
        }
        self.end_reference();
        Ok(reading.fingerprint()?)
    }

    fn end_reference(&mut self) {
        self.searched = self.history.text().len();
        self.finder.suggest(usize::try_from(self.history.len()).unwrap_or(0));
    }

    /// Makes room for the open batch. If that starts a new lap, all of the last one must have been compressed.
    pub fn make_room(&mut self) -> Result<usize, Failure> {
        let is_first =
            self.history.text().is_empty() || self.closed_len == 0 && self.history.is_far_from_full(self.ledger.batch);
        let room = if is_first { self.ledger.batch.min(FIRST_ROOM.max(2 * self.filled)) } else { self.ledger.batch };
        self.reserve(room).map(|()| room)
    }

    fn reserve(&mut self, room: usize) -> Result<(), Failure> {
        let starts_lap = self.history.lap_is_full(room);
        self.history.reserve(room)?;
        if starts_lap {
            self.searched = self.history.text().len();
        }
        Ok(())
    }

    /// Has `fill` write to the open batch up to `room` and say how many bytes that was, and returns what else it says.
    pub fn fill<T>(&mut self, room: usize, fill: impl FnOnce(&mut [u8]) -> (usize, T)) -> T {
        let bytes = &mut self.history.view_and_room().1[self.filled..room];
        fill_and_count(bytes, &mut self.filled, &mut self.checksum, fill)
    }

    /// Does the same while other threads start on the search of the next batch that has had none, and ends that search.
    ///
    /// `is_last` says that no more input will come.
    pub fn search_and_fill<T>(
        &mut self,
        workers: &Workers,
        is_last: bool,
        room: usize,
        fill: impl FnOnce(&mut [u8]) -> (usize, T),
    ) -> Result<(Searched, T), Failure> {
        let (view, bytes) = self.history.view_and_room();
        let batch = self.searched..view.text.len().min(self.searched + self.ledger.batch);
        let fill = || fill_and_count(&mut bytes[self.filled..room], &mut self.filled, &mut self.checksum, fill);
        self.searched = batch.end;
        // Zeros need no search, which would take several times as long as reading them.
        if batch.start > 0 && batch.len() >= LEAST_ZEROS && is_zeros(&view.text[batch.start - 1..batch.end]) {
            let run = Repeat { start: batch.start, len: batch.len(), distance: 1 };
            return Ok(((batch, vec![run]), fill()));
        }
        let is_last = is_last && batch.end == view.text.len();
        let outcome = self.finder.link((view.text, view.base()), batch.clone(), is_last, workers, fill)?;
        let repeats = self.finder.extend(view.text, || view.reader(), workers);
        view.check().map(|()| ((batch, repeats), outcome))
    }

    /// Searches the next batch that has had no search.
    pub fn search(&mut self, workers: &Workers, is_last: bool) -> Result<Searched, Failure> {
        self.search_and_fill(workers, is_last, self.filled, |_| (0, ())).map(|(searched, ())| searched)
    }

    /// Says that the next `len` bytes are a packet.
    pub fn expect_packet(&mut self, len: usize, original_len: usize) {
        self.packets.push(Packet { start: self.filled as u64, len: len as u32, original_len: original_len as u32 });
    }

    /// Transforms the open batch and adds it to the history. Returns the length of its text, and its edits.
    pub fn close_batch(&mut self) -> Result<(usize, Edits), Failure> {
        let before = self.text_len();
        let filled = std::mem::take(&mut self.filled);
        let (len, mut edits) = self.stage.apply(&mut self.history.view_and_room().1[..filled])?;
        edits.packets = std::mem::take(&mut self.packets);
        self.history.advance(len);
        self.history.backing.note_edits(before, &edits);
        self.closed_len += filled as u64;
        Ok((len, edits))
    }
}

fn finder_for(plan: &Plan, backing: &Backing) -> LongRepeats {
    let ledger = plan.ledger();
    let retention = Retention { window: ledger.extent.window, pinned: backing.pinned().end, memory: ledger.table };
    LongRepeats::new(plan.shortest_repeat(), retention)
}

fn fill_and_count<T>(
    bytes: &mut [u8],
    filled: &mut usize,
    checksum: &mut u32,
    fill: impl FnOnce(&mut [u8]) -> (usize, T),
) -> T {
    let (len, outcome) = fill(bytes);
    (*filled, *checksum) = (*filled + len, next_check(*checksum, &bytes[..len]));
    outcome
}
