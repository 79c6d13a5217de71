//! The candidates of level 7, and of levels 4 to 6 if the options ask for them: the phrases of the exact parse, and near matches.
//!
//! The greedy parse has the fewest phrases, but the longest copy is often not the cheapest. So each phrase, with what it
//! matches before its start too, is a candidate from every position that it covers.

use std::ops::{ControlFlow, Range};

use lz_core::internal::{Match, OutOfMemory, Pages, Past, Repeat, common_suffix};
use lz_core::{Engine, ParseError, ParseOptions, Phrase, Progress};

use super::chains::Chains;
use super::layout::Layout;
use crate::codes::pricing::PRICED_LENS;
use crate::history::{Reader, View};
use crate::levels::job::Job;
use crate::levels::optimal::{Index, Matches};
use crate::levels::options::Options;
use crate::levels::table::Exact;

/// A shorter phrase is no candidate: from afar it costs more than its bytes, and the hash chains have the near ones.
const SHORTEST: usize = 5;

/// A phrase as `[start, end, distance]`, with the first two counted from the start of its step.
type Candidate = [u32; 3];

/// The options of a step's parse.
pub(in crate::levels) fn parse_options(effort: Exact, options: &Options) -> ParseOptions {
    let mut parse = ParseOptions::default();
    // Steps are cut to fit the quickest engine, and hold no long repeats that another could gain from.
    parse.engine = match options.engine {
        engine @ (Engine::Compact | Engine::BackwardSearch) => engine,
        _ => Engine::SuffixArray,
    };
    parse.rightmost = effort.rightmost.then_some(options.rightmost_method);
    parse
}

/// What a step's parse takes whatever its size, and for each position.
pub(super) fn memory(effort: Exact, options: &Options) -> (usize, usize) {
    let [fixed, with_one] = [0, 1].map(|len| parse_options(effort, options).peak_memory(len) as usize);
    (fixed, with_one - fixed + size_of::<Candidate>().div_ceil(SHORTEST))
}

/// Runs `lz_core::parse` for an encoder, whose plan fits the budget and whose `sink` says when to stop.
pub(in crate::levels) fn run_parse(
    text: &[u8],
    options: &ParseOptions,
    sink: impl FnMut(&[Phrase]) -> ControlFlow<()>,
    progress: impl FnMut(Progress),
) -> Result<(), OutOfMemory> {
    match lz_core::parse(text, options, sink, progress) {
        Ok(()) | Err(ParseError::Stopped) => Ok(()),
        Err(ParseError::OutOfMemory { bytes }) => Err(OutOfMemory { bytes }),
        Err(error) => unreachable!("the plan fits the budget, but {error}"),
    }
}

/// Gives `copy` the copies from `shortest` bytes up in the exact parse of a layout's new text, in order, and with each
/// how many bytes before it match too. A phrase is cut where it or its source crosses from one piece to the next.
pub(super) fn parse_layout(
    view: View,
    layout: &Layout,
    options: &ParseOptions,
    shortest: usize,
    mut copy: impl FnMut(Repeat, usize) -> ControlFlow<()>,
) -> Result<(), OutOfMemory> {
    let (pieces, shift) = layout.sorted_pieces(view);
    let mut starts = vec![0];
    starts.extend(pieces.iter().scan(0, |sum, piece| Some(*sum + piece.len()).inspect(|&end| *sum = end)));
    let mut joined = Pages::zeroed(starts[pieces.len()])?;
    layout.gather(view, &mut joined);
    let (mut position, mut target) = (0, layout.context.len());
    let mut split = |phrase: &Phrase| {
        let whole = position..position + phrase.text_len();
        position = whole.end;
        let (&Phrase::Copy { source, .. }, true) = (phrase, whole.len() >= shortest) else {
            return ControlFlow::Continue(());
        };
        let mut start = whole.start.max(starts[layout.context.len()]);
        while start < whole.end {
            while starts[target + 1] <= start {
                target += 1;
            }
            let source = source + (start - whole.start);
            let from = if source >= starts[target] {
                target
            } else {
                starts[..target].partition_point(|&start| start <= source) - 1
            };
            let len = (whole.end.min(starts[target + 1]) - start).min(starts[from + 1] - source);
            let [here, there] =
                [(target, start), (from, source)].map(|(piece, at)| pieces[piece].start + at - starts[piece]);
            let before = &joined[starts[target].max(start.saturating_sub(PRICED_LENS))..start];
            let lead = common_suffix(before, &joined[starts[from]..source]);
            copy(Repeat { start: here.wrapping_sub(shift), len, distance: here - there }, lead)?;
            start += len;
        }
        ControlFlow::Continue(())
    };
    run_parse(&joined, options, |phrases| phrases.iter().try_for_each(&mut split), |_| ())
}

/// The candidates of each layout. They are parsed at once, and share the threads.
pub(super) fn parse_all(
    effort: Exact,
    options: &Options,
    job: &Job,
    layouts: &[Layout],
) -> Result<Vec<Pages<Candidate>>, OutOfMemory> {
    let (view, mut options) = (job.view, parse_options(effort, options));
    options.threads = (job.workers.count() / layouts.len()).max(1);
    let candidates_of = |layout: &Layout| {
        let (mut candidates, mut count) = (Pages::zeroed(layout.new_text() / SHORTEST)?, 0);
        parse_layout(view, layout, &options, SHORTEST, |copy, lead| {
            if copy.len >= SHORTEST {
                let start = copy.start - layout.step.range.start;
                candidates[count] = [start - lead, start + copy.len, copy.distance].map(|number| number as u32);
                count += 1;
            }
            ControlFlow::Continue(())
        })?;
        candidates.truncate(count).map(|()| candidates)
    };
    let mut results: Vec<_> = layouts.iter().map(|_| Ok(Pages::default())).collect();
    job.workers.for_each(layouts.iter().zip(&mut results), |(layout, result)| *result = candidates_of(layout));
    results.into_iter().collect()
}

pub(super) struct ExactIndex<'a> {
    /// The pieces, and the phrases, from the next segment on. The segment may start inside the first piece.
    pieces: &'a [Range<usize>],
    position: usize,
    phrases: &'a [Candidate],
    step_start: usize,
    depth: usize,
}

impl<'a> ExactIndex<'a> {
    pub fn new(layout: &'a Layout, phrases: &'a [Candidate], depth: usize) -> Self {
        let step_start = layout.step.range.start;
        Self { pieces: &layout.pieces, position: step_start, phrases, step_start, depth }
    }
}

impl<'a> Index for ExactIndex<'a> {
    type Matches = ExactMatches<'a>;

    fn prepare(&self, matches: &mut Self::Matches, positions: usize) -> Result<(), OutOfMemory> {
        matches.chains.prepare(positions)
    }

    fn fill(&mut self, matches: &mut Self::Matches, mut positions: usize, end: usize) -> Option<usize> {
        self.phrases = &self.phrases
            [self.phrases.partition_point(|phrase| self.step_start + phrase[1] as usize <= self.position)..];
        (matches.phrases, matches.next, matches.step_start, matches.depth) =
            (self.phrases, 0, self.step_start, self.depth);
        while let Some((piece, rest)) = self.pieces.split_first() {
            self.position = self.position.max(piece.start);
            if piece.start >= end || piece.end - self.position > positions {
                self.position += if piece.start >= end { 0 } else { positions };
                return Some(self.position);
            }
            (positions, self.pieces) = (positions - (piece.end - self.position), rest);
        }
        None
    }
}

#[derive(Default)]
pub(super) struct ExactMatches<'a> {
    phrases: &'a [Candidate],
    /// The first phrase that ends after the present position.
    next: usize,
    step_start: usize,
    chains: Chains,
    depth: usize,
    found: [Match; MOST_FOUND],
}

const MOST_FOUND: usize = 16;

impl Matches for ExactMatches<'_> {
    const IS_THOROUGH: bool = false;
    const EXACT_BELOW: usize = PRICED_LENS;

    #[inline(always)]
    fn start(&mut self, text: &[u8], position: usize) {
        self.chains.start(text, position);
    }

    #[inline(always)]
    fn go_back(&mut self, position: usize) {
        while self.phrases[..self.next].last().is_some_and(|phrase| phrase[1] as usize > position - self.step_start) {
            self.next -= 1;
        }
    }

    #[inline(always)]
    fn go_on(&mut self, _: &[u8], reader: &Reader, position: usize) {
        /// How many phrases ahead the byte after a source is fetched, which the repeat offsets are compared with.
        const AHEAD: usize = 4;
        while self.phrases.get(self.next).is_some_and(|phrase| phrase[1] as usize <= position - self.step_start) {
            self.next += 1;
            if let Some(&[_, end, distance]) = self.phrases.get(self.next + AHEAD) {
                reader.prefetch(self.step_start + end as usize, distance as usize);
            }
        }
    }

    #[inline(always)]
    fn find(&mut self, text: &[u8], position: usize, covered: usize, _: bool) -> u32 {
        let (found, mut count) = (&mut self.found, 0);
        let mut add = |new: Match| {
            found[count.min(MOST_FOUND - 1)] = new;
            count += 1;
        };
        self.chains.search(text, position, self.depth, covered, &mut add);
        let offset = (position - self.step_start) as u32;
        for &[start, end, distance] in self.phrases[self.next..].iter().take(2) {
            if start <= offset {
                add(Match { distance, len: end - offset });
            }
        }
        (1 << count.min(MOST_FOUND)) - 1
    }

    #[inline(always)]
    fn found(&self, bit: usize) -> Match {
        self.found[bit % MOST_FOUND]
    }
}
