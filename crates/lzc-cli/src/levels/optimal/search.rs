//! The search for the cheapest path through one segment, a short stretch at a time. The prices learn from each stretch.

use std::ops::Range;

use lz_core::internal::Cpu;

use super::long::LongCopies;
use super::narrow::Narrow;
use super::sources::Sources;
use super::task::{Matches, Task};
use super::wide::Wide;
use crate::codes::Sequence;
use crate::codes::fitted::histogram_of;
use crate::codes::pricing::{Edge, Pricing, Spot};
use crate::levels::table;

/// The last edges of a stretch were chosen without knowing what follows, so the next takes up this many bytes again.
const OVERLAP: usize = 24;
/// The bytes at the start of a segment by which its alphabet is judged, and the most letters in a small one.
const SAMPLE: usize = 4 << 10;
const SMALL_ALPHABET: usize = 8;

/// The buffers of a search, and the prices as it leaves them.
pub struct Search<P: Pricing> {
    pub prices: Box<P>,
    narrow: Option<Narrow<P>>,
    wide: Option<Wide<P>>,
    edges: Vec<Edge>,
    /// About how many edges the prices have seen. While they are few, the prices are refreshed sooner.
    learnt: usize,
}

impl<P: Pricing> Search<P> {
    /// The most memory that one takes, beside what its prices allocate.
    pub const MEMORY: usize =
        size_of::<P>() + Narrow::<P>::MEMORY + Wide::<P>::MEMORY + 2 * Narrow::<P>::MOST_POSITIONS * size_of::<Edge>();

    pub fn new(prices: Box<P>, are_new: bool) -> Self {
        Self { prices, narrow: None, wide: None, edges: Vec::new(), learnt: if are_new { 1 } else { usize::MAX } }
    }

    /// Replaces `sequences` by the parse of the segment `range`. The last one may be a run with no copy.
    pub fn parse(
        &mut self,
        task: &Task,
        range: Range<usize>,
        matches: &mut impl Matches,
        sequences: &mut Vec<Sequence>,
    ) {
        sequences.clear();
        let (text, reader) = (&task.view.text[..range.end], task.view.reader());
        let repeats = &task.repeats[task.repeats.partition_point(|repeat| repeat.end() <= range.start)..];
        let (frame, long_copies) = (task.frame, LongCopies::default());
        let mut sources = Sources { text, reader, matches, repeats, frame, has_few_letters: false, long_copies };
        Cpu::detect().run(
            #[inline(always)]
            |cpu| {
                sources.has_few_letters = self.prime(cpu, text, range.start);
                self.parse_stretches(cpu, range.start, &mut sources, task.effort, sequences);
            },
        );
    }

    /// If the alphabet at `start` is small, as in DNA, shows the prices some of the text as literals, and says so.
    ///
    /// There, a parse that starts with dear literals takes short copies everywhere, and so never learns that literals
    /// are cheaper. On other text it is the start with cheap literals that misleads.
    #[inline(always)]
    fn prime(&mut self, cpu: Cpu, text: &[u8], start: usize) -> bool {
        let sample = start..text.len().min(start + SAMPLE);
        let counts = histogram_of(text[sample.clone()].iter().copied()).map(|count| count as usize);
        // A run of one byte is no small alphabet: its copies are the cheapest there are.
        let letters = || counts.iter().filter(|&&count| (sample.len() / 32 + 1..=sample.len() / 2).contains(&count));
        let is_small = letters().count() <= SMALL_ALPHABET && letters().sum::<usize>() > sample.len() / 10 * 9;
        self.prices.expect_cheap_literals(is_small);
        let mut state = P::State::default();
        for position in sample.filter(|_| is_small) {
            self.prices.learn(cpu, &state, Spot { text, position, predicted: 0 }, Edge::Literal);
            P::advance(&mut state, Edge::Literal);
        }
        is_small
    }

    #[inline(always)]
    fn parse_stretches<M: Matches>(
        &mut self,
        cpu: Cpu,
        mut position: usize,
        sources: &mut Sources<M>,
        effort: table::Search,
        sequences: &mut Vec<Sequence>,
    ) {
        let (mut state, mut run, mut unpriced, end) = (P::State::default(), 0, 0, sources.text.len());
        self.prices.refresh();
        sources.matches.start(sources.text, position);
        while position < end {
            if unpriced >= effort.refresh.min(self.learnt) {
                self.prices.refresh();
                (self.learnt, unpriced) = (self.learnt.saturating_add(unpriced), 0);
            }
            sources.matches.go_back(position);
            sources.pass_repeats(position);
            sources.long_copies.clear();
            let (repeats, prices, edges) = (sources.repeats, (cpu, &*self.prices, effort), &mut self.edges);
            let searched = if M::IS_THOROUGH || !P::ONE_WAY_SUFFICES {
                let (wide, positions) = (self.wide.get_or_insert_with(Wide::new), Wide::<P>::MOST_POSITIONS);
                wide.search(prices, (position, state), positions.min(end - position), sources, edges)
            } else {
                // Prices that have seen little must learn soon.
                let positions = self.learnt.clamp(Wide::<P>::MOST_POSITIONS, Narrow::<P>::MOST_POSITIONS);
                let narrow = self.narrow.get_or_insert_with(Narrow::new);
                narrow.search(prices, (position, state), positions.min(end - position), sources, edges)
            };
            sources.repeats = repeats;
            let is_final = position + searched == end || !sources.long_copies.is_empty();
            let settled = if is_final { end } else { position + searched - OVERLAP };
            while let Some(edge) = self.edges.pop().filter(|_| position < settled) {
                self.prices.learn(cpu, &state, sources.spot::<P>(&state, position), edge);
                P::advance(&mut state, edge);
                (position, unpriced) = (position + edge.len(), unpriced + 1);
                match edge {
                    Edge::Literal => run += 1,
                    Edge::Copy { distance, len } => {
                        sequences.push(Sequence { run: std::mem::take(&mut run), len: len as u32, distance })
                    }
                }
            }
            self.edges.clear();
        }
        if run > 0 {
            sequences.push(Sequence { run, len: 0, distance: 0 });
        }
    }
}
