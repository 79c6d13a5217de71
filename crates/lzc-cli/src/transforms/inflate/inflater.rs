//! The encoder's side: turns the input into plain bytes and packets.

use std::collections::VecDeque;

use lz_core::internal::Workers;

use super::chains::Tables;
use super::describe::Describer;
use super::draft::Draft;
use super::drafter::{Drafter, Stretch};
use super::memo::Memo;
use super::packet::{REBUILD_MEMORY, Row, assemble, rebuild};

/// The most that one draft takes while it becomes a packet.
const DRAFT_MEMORY: usize = Drafter::MEMORY + REBUILD_MEMORY;
/// So many full drafts for each thread are worked on at a time, so that threads seldom wait for the last one.
const DRAFTS_A_THREAD: usize = 4;
const MOST_MEMO: usize = 64 << 20;

/// A stretch of the transform's text.
#[derive(Debug, PartialEq, Eq)]
pub enum Piece {
    Plain(Vec<u8>),
    Packet { text: Vec<u8>, original_len: usize },
}

/// How many deflate streams a compressor has met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamCounts {
    /// Those that were replaced by their contents.
    pub undone: u64,
    /// Those that were kept as they are, wholly or in part: damaged, cut, encrypted, or guessed too badly.
    pub left: u64,
}

/// What became of a part of a stream.
#[derive(Clone, Copy, Debug)]
struct Outcome {
    is_first: bool,
    is_last: bool,
    is_undone: bool,
}

/// The pieces depend on the input alone, except for where plain bytes are cut.
#[derive(Debug)]
pub struct Inflater {
    drafter: Drafter,
    waiting: Vec<Stretch>,
    waiting_memory: usize,
    /// For the stretches that wait and the work on them.
    memory: usize,
    ready: VecDeque<Piece>,
    scripts: Memo,
    rebuilt: Memo,
    undone: u64,
    /// Whether all parts of the latest stream have been undone.
    is_intact: bool,
}

impl Inflater {
    /// Enough for one draft at a time.
    pub const LEAST_MEMORY: usize = DRAFT_MEMORY + (768 << 10);

    pub fn new(memory: usize) -> Self {
        let spare = memory.saturating_sub(DRAFT_MEMORY);
        let memo = MOST_MEMO.min(spare / 3);
        Self {
            drafter: Drafter::new(),
            waiting: Vec::new(),
            waiting_memory: 0,
            memory: spare - memo,
            ready: VecDeque::new(),
            scripts: Memo::new(memo / 4),
            rebuilt: Memo::new(memo / 4 * 3),
            undone: 0,
            is_intact: false,
        }
    }

    /// They are right once [`Inflater::next`] has given all at the end.
    pub fn counts(&self) -> StreamCounts {
        StreamCounts { undone: self.undone, left: self.drafter.streams() - self.undone }
    }

    /// Whether all that was pushed has been given out, and no stream is under way.
    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.ready.is_empty() && self.drafter.is_idle()
    }

    /// Returns how many of the first of `bytes` are the next of the text as they are. Those are not to be pushed.
    pub fn pass(&mut self, bytes: &[u8]) -> usize {
        if self.is_idle() { self.drafter.pass(bytes) } else { 0 }
    }

    /// Takes the first of `bytes`, and returns how many. [`Inflater::next`] must have given all that it has.
    pub fn push(&mut self, bytes: &[u8]) -> usize {
        self.drafter.push(bytes)
    }

    /// The next piece, unless more input is needed.
    ///
    /// If `at_end`, everything that was pushed is given out. More may be pushed afterwards, but the rest of a stream that
    /// was cut by this stays plain.
    pub fn next(&mut self, at_end: bool, workers: &Workers) -> Option<Piece> {
        while self.ready.is_empty() {
            match self.drafter.next(at_end) {
                Some(Stretch::Plain(bytes)) if self.waiting.is_empty() => return Some(Piece::Plain(bytes)),
                Some(stretch) => {
                    self.waiting_memory += match &stretch {
                        Stretch::Plain(bytes) => bytes.len() + 4 * size_of::<Stretch>(),
                        Stretch::Draft(draft) => draft.memory() + REBUILD_MEMORY,
                    };
                    self.waiting.push(stretch);
                    if self.waiting_memory >= self.memory.min(DRAFTS_A_THREAD * workers.count() * DRAFT_MEMORY) {
                        self.work(workers);
                    }
                }
                None if at_end && !self.waiting.is_empty() => self.work(workers),
                None => return None,
            }
        }
        self.ready.pop_front()
    }

    fn work(&mut self, workers: &Workers) {
        let mut results: Vec<_> = self.waiting.iter().map(|_| None).collect();
        workers.for_each(std::mem::take(&mut self.waiting).into_iter().zip(&mut results), |(stretch, result)| {
            *result = Some(match stretch {
                Stretch::Plain(bytes) => (Piece::Plain(bytes), Vec::new()),
                Stretch::Draft(draft) => finish(draft, &self.scripts, &self.rebuilt),
            });
        });
        self.waiting_memory = 0;
        for (piece, outcomes) in results.into_iter().flatten() {
            self.ready.push_back(piece);
            for outcome in outcomes {
                self.is_intact = outcome.is_undone && (outcome.is_first || self.is_intact);
                self.undone += u64::from(outcome.is_last && self.is_intact);
            }
        }
    }
}

/// Makes a packet of the draft, and trusts it only if it gives the original bytes back.
fn finish(draft: Draft, known_scripts: &Memo, rebuilt: &Memo) -> (Piece, Vec<Outcome>) {
    let mut tables = Tables::new();
    let mut describer = Describer::new(&mut tables, known_scripts);
    let scripts: Vec<_> = draft.views().map(|view| describer.script(view)).collect();
    let (mut texts, original, parts) = draft.without_tokens();

    let (mut rows, mut texts_len, mut done) = (Vec::new(), 0, 0);
    for (part, script) in parts.iter().zip(&scripts) {
        let Some(script) = script else { continue };
        rows.push(Row { plain: &original[done..part.bytes.start], text_len: part.text.len(), script });
        texts.copy_within(part.text.clone(), texts_len);
        (texts_len, done) = (texts_len + part.text.len(), part.bytes.end);
    }
    texts.truncate(texts_len);
    if done < original.len() {
        rows.push(Row { plain: &original[done..], text_len: 0, script: &[] });
    }
    let packet = (done > 0).then(|| assemble(texts, &rows));
    let is_sound =
        |packet: &Vec<u8>| rebuild(packet, original.len(), &mut tables, rebuilt).is_ok_and(|it| it == original);
    let packet = packet.filter(is_sound);

    let outcomes = parts.iter().zip(&scripts).map(|(part, script)| Outcome {
        is_first: part.is_first,
        is_last: part.is_last,
        is_undone: script.is_some() && packet.is_some(),
    });
    let (outcomes, original_len) = (outcomes.collect(), original.len());
    (packet.map_or(Piece::Plain(original), |text| Piece::Packet { text, original_len }), outcomes)
}
