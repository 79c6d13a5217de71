use std::ops::ControlFlow;

use fastrand::Rng;

use super::*;
use crate::cpu::Cpu;
use crate::fm::{Builder, Layout};
use crate::order::{CompactOrder, PlainOrder, SuffixArray, SuffixOrder};
use crate::range::grid;
use crate::succinct::bits::Bits;
use crate::text::Text;
use crate::workers::Workers;
use crate::{Engine, ParseOptions, Phrase, RightmostMethod, parse, testing};

fn tiny_parameters(rng: &mut Rng) -> Parameters {
    let sample_spacing = rng.choice([1, 2, 3, 5, 9, 40]).unwrap();
    Parameters {
        long_len: sample_spacing + rng.usize(..8),
        sample_spacing,
        block_bits: rng.u32(..8),
        slabs: rng.usize(1..12),
        memory: 1 << 20,
        sample_scan_limit: rng.usize(1..5),
        sample_fan_out: rng.usize(2..5),
        grid: grid::Tuning::tiny(rng.u32(2..=4)),
    }
}

/// Asserts that the method finds the sources of brute force, on both engines.
fn check<P: Position>(text: &[u8], parameters: &Parameters, workers: &Workers) -> Census {
    let (expected, cpu) = (testing::rightmost_parse(text), Cpu::detect());
    let (mut starts, mut end) = (Bits::new(text.len()).unwrap(), 0);
    starts.set(0);
    for phrase in &expected {
        end += phrase.text_len();
        starts.set(end);
    }
    let (array, mut rows) =
        (SuffixArray::<P>::new(text, None, &Workers::new(1), Cpu::PORTABLE).unwrap(), vec![P::new(0); text.len()]);
    array.invert(0, &mut rows, workers, Cpu::detect());
    let layout = Layout { sample_shift: 2, block_len: text.len(), chain_len: 16 };
    let packed = testing::packed(text, 2 << (text.len() % 2));
    let index = Builder::new(Text::Packed(&packed)).build::<P>(&layout, workers, cpu, |_| {}).unwrap();

    let run = |order: &dyn SuffixOrder| {
        let mut found = Vec::new();
        let mut sink = |batch: &[Phrase]| {
            found.extend_from_slice(batch);
            ControlFlow::Continue(())
        };
        let problem =
            Problem { order, starts: &starts, workers, cpu, spare: parameters.memory, sweep: Default::default() };
        let census =
            find_with::<P>(&problem, parameters, &mut Output::new(order.text(), &mut sink), &mut |_| {}).unwrap();
        assert_eq!(found, expected, "{parameters:?} {text:?}");
        census
    };
    run(&CompactOrder::new(Text::Packed(&packed), &index, workers).unwrap());
    run(&PlainOrder { text, positions: &array.positions, rows: &rows })
}

#[test]
fn all_three_classes_match_brute_force_over_several_slabs() {
    let (mut rng, pools) = (Rng::with_seed(11), [Workers::new(1), Workers::new(3)]);
    let (mut with_everything, mut with_batches) = (0, 0);
    for round in 1..750 {
        let len = if round < 10 { round } else { rng.usize(1..[40, 300, 1200][round % 3]) };
        let (text, mut parameters) = (testing::text(&mut rng, len), tiny_parameters(&mut rng));
        if round % 4 == 0 && len < 300 {
            parameters.memory = rng.usize(..20 * len);
        }
        let workers = &pools[usize::from(round % 10 == 1)];
        let census = if rng.bool() { check::<u32> } else { check::<u64> }(&text, &parameters, workers);
        let classes = [census.long, census.crossing, census.inside];
        with_everything += usize::from(classes.iter().all(|&count| count >= 3) && census.slabs >= 3 * census.batches);
        with_batches += usize::from(census.batches > 1);
    }
    assert!(with_everything >= 50 && with_batches >= 20, "{with_everything} {with_batches}");
}

#[test]
fn long_phrases_with_many_occurrences_match_brute_force() {
    let (mut rng, workers) = (Rng::with_seed(12), Workers::new(1));
    for _ in 0..60 {
        // A few words in random order: each long phrase occurs often, at every offset from the samples.
        let words: Vec<Vec<u8>> = (0..3).map(|word| vec![word % 2; rng.usize(1..25)]).collect();
        let text: Vec<u8> = (0..150).flat_map(|_| rng.choice(&words).unwrap()).copied().collect();
        assert!(check::<u32>(&text, &tiny_parameters(&mut rng), &workers).long > 0);
    }
}

#[test]
fn the_tuned_method_agrees_with_the_sweep() {
    let mut rng = Rng::with_seed(13);
    let mut text: Vec<u8> = (0..10).flat_map(|_| testing::text(&mut rng, 20_000)).collect();
    for _ in 0..8 {
        let start = rng.usize(..text.len() - 40_000);
        text.extend_from_within(start..start + rng.usize(10_000..40_000));
        text.resize(text.len() + rng.usize(20_000..120_000), 0);
    }
    let phrases = |engine, method| {
        let (mut found, options) = (Vec::new(), ParseOptions { engine, rightmost: Some(method), ..Default::default() });
        let sink = |batch: &[Phrase]| {
            found.extend_from_slice(batch);
            ControlFlow::Continue(())
        };
        parse(&text, &options, sink, |_| {}).unwrap();
        found
    };
    let expected = phrases(Engine::SuffixArray, RightmostMethod::Sweep);
    let long_len = Parameters::new(text.len(), usize::MAX, Cpu::detect()).long_len;
    assert!(expected.iter().filter(|phrase| phrase.text_len() >= long_len).count() >= 8);
    for engine in [Engine::Compact, Engine::SuffixArray] {
        assert!(phrases(engine, RightmostMethod::Split) == expected, "{engine:?}");
    }
}

#[test]
fn the_parameters_fit_their_integer_types_at_any_length() {
    for len in (0..40).flat_map(|bits| [1usize << bits, (3 << bits) - 1]) {
        let parameters = Parameters::new(len, len, Cpu::PORTABLE);
        assert!(parameters.blocks(len) < u16::MAX.into() && len.div_ceil(parameters.sample_spacing) < 1 << 31, "{len}");
        assert!(parameters.block_bits < 32 && parameters.long_len >= parameters.sample_spacing, "{len}");
    }
}
