use lz_core::internal::{Cpu, Match, common_prefix};

use super::*;
use crate::codes::Sequence;
use crate::codes::fitted::BIT;
use crate::codes::pricing::{Edge, Site, Spot};
use crate::history::{Backing, BackingShares, Extent, History, PAGE, Reader};
use crate::levels::frame::Frame;
use crate::levels::table;

/// So small that a short text takes many rounds.
const CRAMPED: Round = Round { segments: 3, positions: 300 };
const ROOMY: Round = Round { segments: 2, positions: 1 << 20 };

/// The nearest source of every length, by trying all distances.
#[derive(Default)]
struct BruteForce<const IS_THOROUGH: bool> {
    position: usize,
    found: Vec<Match>,
}

impl<const IS_THOROUGH: bool> Index for BruteForce<IS_THOROUGH> {
    type Matches = Self;

    fn prepare(&self, _: &mut Self, _: usize) -> Result<(), OutOfMemory> {
        Ok(())
    }

    fn fill(&mut self, _: &mut Self, positions: usize, _: usize) -> Option<usize> {
        self.position += positions;
        Some(self.position)
    }
}

impl<const IS_THOROUGH: bool> Matches for BruteForce<IS_THOROUGH> {
    const IS_THOROUGH: bool = IS_THOROUGH;
    const EXACT_BELOW: usize = 16;

    fn go_back(&mut self, _: usize) {}

    fn go_on(&mut self, _: &[u8], _: &Reader, _: usize) {}

    fn find(&mut self, text: &[u8], position: usize, mut covered: usize, _: bool) -> u32 {
        let matches = (1..=position).filter_map(move |distance| {
            let len = common_prefix(&text[position..], &text[position - distance..]);
            (len > covered).then(|| covered = len).map(|()| Match { distance: distance as u32, len: len as u32 })
        });
        self.found = matches.take(31).collect();
        (1 << self.found.len()) - 1
    }

    fn found(&self, bit: usize) -> Match {
        self.found[bit]
    }
}

/// The parse of `text`, checked to spell it.
fn parse_of<const IS_THOROUGH: bool>(text: &[u8], code: Code, round: Round, threads: usize) -> Vec<Sequence> {
    let extent = Extent::new(1 << 20, 1 << 20, PAGE);
    let mut history = History::new(extent, Backing::new(None, BackingShares::default(), None));
    history.append(text.len()).unwrap().extend(text);
    let effort = table::Search { refresh: 256, shortest_parsed_twice: 0, longest_cut: 16, slack: 4, lead: 0 };
    let task = Task {
        view: history.view(),
        range: 0..text.len(),
        repeats: &[],
        skipped: &[],
        frame: &Frame::default(),
        effort,
        round,
    };
    let mut sequences = Vec::new();
    let sink = &mut |parsed: &Parsed| {
        sequences.extend_from_slice(&parsed.sequences);
        Ok(())
    };
    Prices::of(code).parse(&task, BruteForce::<IS_THOROUGH>::default(), &Workers::new(threads), sink).unwrap();
    let mut position = 0;
    for sequence in &sequences {
        position += sequence.run as usize;
        let len = sequence.len as usize;
        assert!(len == 0 || sequence.distance > 0);
        assert!(text[position..][..len] == text[position - sequence.distance..][..len], "{sequence:?} at {position}");
        position += len;
    }
    assert_eq!(position, text.len());
    sequences
}

/// Random letters mixed with copies of up to `longest` bytes.
fn repetitive(seed: u64, len: usize, letters: u8, longest: usize) -> Vec<u8> {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(seed), vec![0]);
    while text.len() < len {
        text.extend((0..rng.usize(..12)).map(|_| rng.u8(..=letters)));
        let source = rng.usize(..text.len());
        (source..source + (rng.usize(..longest) >> rng.u32(..8))).for_each(|from| text.push(text[from]));
    }
    text.truncate(len);
    text
}

#[test]
fn threads_do_not_change_the_parse_across_rounds() {
    for (seed, letters, longest) in [(1, 1, 30), (2, 3, 3000), (3, 255, 1), (4, 255, 600)] {
        let text = repetitive(seed, 3000, letters, longest);
        let both =
            |code, threads| [parse_of::<true>, parse_of::<false>].map(|parse| parse(&text, code, CRAMPED, threads));
        let on = |threads| [Code::Adaptive, Code::Fitted].map(|code| both(code, threads));
        assert!(on(1) == on(3));
    }
}

#[test]
fn the_path_is_within_a_hundredth_of_the_cheapest_under_the_delta_code() {
    let bits = |number: usize| Elias::Delta.bits(number as u64);
    let (mut ours, mut least) = (0, 0);
    for seed in 0..12 {
        let text = repetitive(seed, 700, [1, 3, 25][seed as usize % 3], 60);
        for Sequence { run, len, distance } in parse_of::<true>(&text, Code::Delta, ROOMY, 1) {
            let copy = if len == 0 { 0 } else { bits(distance) + bits(len as usize) };
            ours += 8 * run as usize + bits(run as usize + 1) + copy;
        }
        // Every run from every end of a copy, then every length from 2 from every source.
        let mut after_copy = vec![usize::MAX / 2; text.len() + 1];
        after_copy[0] = 0;
        let mut after_run = 0;
        for position in 0..=text.len() {
            after_run = (0..=position).map(|run| after_copy[position - run] + 8 * run + bits(run + 1)).min().unwrap();
            for distance in 1..=position {
                for len in 2..=common_prefix(&text[position..], &text[position - distance..]) {
                    after_copy[position + len] = after_copy[position + len].min(after_run + bits(distance) + bits(len));
                }
            }
        }
        least += after_run.min(after_copy[text.len()]);
    }
    assert!((least..=least + least / 100).contains(&ours), "{ours} bits where {least} do");
}

#[test]
fn prices_fall_for_what_was_learnt() {
    fn check<P: Pricing>(mut prices: P) {
        let (text, state) = ([b'a'; 2000], P::State::default());
        let spot = Spot { text: &text, position: 1000, predicted: 0 };
        let mut after_learning = |edge, times| {
            (0..times).for_each(|_| prices.learn(Cpu::detect(), &state, spot, edge));
            prices.refresh();
            let site = prices.site(Cpu::detect(), &state, spot);
            let (distance, len) = site.distance(900);
            (site.literal(), distance + len(40))
        };
        let (literal, copy) = after_learning(Edge::Literal, 0);
        assert!(literal >= 8 * BIT && copy >= 16 * BIT);
        assert!(after_learning(Edge::Literal, 1000).0 < BIT);
        assert!(after_learning(Edge::Copy { distance: 900, len: 40 }, 3000).1 < 7 * BIT);
    }
    check(AdaptivePrices::new().unwrap());
    check(FittedPrices::new());
}
