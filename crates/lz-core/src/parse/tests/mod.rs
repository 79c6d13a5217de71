mod stream;

use fastrand::Rng;

use super::*;
use crate::cpu::Cpu;
use crate::fm::Layout;
use crate::prefix_free::Triggers;
use crate::range::timed::TimedSizes;
use crate::rightmost::SweepSizes;
use crate::{RightmostMethod, rebuild, testing};

const ENGINES: [Engine; 4] = [Engine::Compact, Engine::SuffixArray, Engine::BackwardSearch, Engine::PrefixFree];

fn options(engine: Engine, rightmost: Option<RightmostMethod>) -> ParseOptions {
    ParseOptions { engine, rightmost, ..ParseOptions::default() }
}

fn collect(text: &[u8], options: &ParseOptions, workers: &Workers, tuning: Tuning) -> Vec<Phrase> {
    let mut phrases = Vec::new();
    let mut sink = |batch: &[Phrase]| {
        phrases.extend_from_slice(batch);
        ControlFlow::Continue(())
    };
    parse_tuned(text, options, workers, tuning, &mut sink, &mut |_| {}).unwrap();
    phrases
}

fn lengths(phrases: &[Phrase]) -> Vec<usize> {
    phrases.iter().map(|phrase| phrase.to_pair().1).collect()
}

fn tiny_tuning(rng: &mut Rng, len: usize) -> Tuning {
    let block_len = rng.usize(len / 6..=len / 2).max(1);
    Tuning {
        group_len: rng.usize(1..200),
        chain_spacing: rng.usize(1..30),
        sweep: SweepSizes { piece_len: rng.usize(1..300), block_bits: rng.u32(..4) },
        triggers: Triggers::new(2 * rng.usize(1..=8).min(rng.usize(1..=8)), rng.usize(2..12)),
        timed: TimedSizes { fan_bits: rng.u32(1..3), scan_limit: rng.usize(..3).pow(3) },
        scanned_rows: rng.usize(..3).pow(4),
        layout: Some(Layout { sample_shift: rng.u32(..4), block_len, chain_len: rng.usize(1..60) }),
        // From one phrase a batch to all in one.
        spare: Some(if len < 100 { rng.usize(..2000) } else { rng.usize(3 * len..20 * len) }),
        head_len: Some(rng.usize(..=len / 2)),
        packing: Some(2 << rng.u8(..2)),
        wide: rng.bool(),
        cpu: if rng.bool() { Cpu::detect() } else { Cpu::PORTABLE },
    }
}

#[test]
fn every_engine_matches_brute_force() {
    let (mut rng, pools) = (Rng::with_seed(8), [Workers::new(1), Workers::new(4)]);
    for round in 0..300 {
        let len = if round < 10 { round } else { rng.usize(..[30, 200, 1200][round % 3]) };
        let (text, workers) = (testing::text(&mut rng, len), &pools[usize::from(round % 11 == 0)]);
        let expected = testing::rightmost_parse(&text);
        for engine in ENGINES {
            let tuning = tiny_tuning(&mut rng, len);
            let any_source = collect(&text, &options(engine, None), workers, tuning);
            assert_eq!(lengths(&any_source), lengths(&expected), "{engine:?} {tuning:?} {text:?}");
            assert_eq!(rebuild(any_source).unwrap(), text, "{engine:?} {tuning:?}");
            let rightmost = collect(&text, &options(engine, Some(RightmostMethod::Sweep)), workers, tuning);
            assert_eq!(rightmost, expected, "{engine:?} {tuning:?} {text:?}");
        }
    }
}

#[test]
fn the_tuned_engines_agree_on_any_number_of_threads() {
    let mut rng = Rng::with_seed(9);
    let text: Vec<u8> = (0..12).flat_map(|_| testing::text(&mut rng, 30_000)).collect::<Vec<u8>>().repeat(2);
    for method in [None, Some(RightmostMethod::Sweep)] {
        let expected = collect(&text, &options(Engine::SuffixArray, method), &Workers::new(1), Tuning::default());
        assert_eq!(rebuild(expected.iter().copied()).unwrap(), text);
        for (engine, threads) in [(Engine::Compact, 1), (Engine::Compact, 5), (Engine::SuffixArray, 3)] {
            assert!(collect(&text, &options(engine, method), &Workers::new(threads), Tuning::default()) == expected);
        }
    }
}

#[test]
fn a_fibonacci_word_has_as_many_phrases_as_its_order() {
    for engine in ENGINES {
        for order in [5, 12, 25] {
            let text = testing::fibonacci(order);
            assert_eq!(collect(&text, &options(engine, None), &Workers::new(1), Tuning::default()).len(), order);
        }
    }
}

#[test]
fn a_sink_can_stop_the_run() {
    let text = testing::random(&mut Rng::with_seed(10), 50_000);
    for engine in ENGINES {
        for method in [None, Some(RightmostMethod::Sweep), Some(RightmostMethod::Split)] {
            let mut calls = 0;
            let sink = |_: &[Phrase]| {
                calls += 1;
                ControlFlow::Break(())
            };
            assert_eq!(parse(&text, &options(engine, method), sink, |_| {}), Err(ParseError::Stopped));
            assert_eq!(calls, 1);
        }
    }
}

#[test]
fn progress_rises_to_one() {
    for engine in ENGINES {
        for method in [None, Some(RightmostMethod::Sweep), Some(RightmostMethod::Split)] {
            let mut fractions = Vec::new();
            let progress = |progress: Progress| fractions.push(progress.fraction);
            parse(&testing::fibonacci(26), &options(engine, method), |_| ControlFlow::Continue(()), progress).unwrap();
            assert!(fractions.is_sorted(), "{engine:?} {method:?} {fractions:?}");
            assert_eq!((fractions[0], fractions[fractions.len() - 1]), (0.0, 1.0));
        }
    }
}

#[test]
fn auto_takes_the_fastest_engine_that_fits_and_refuses_if_none_does() {
    let (text, fixed) = ([0; 1000], options::FIXED_MEMORY);
    let within = |memory| ParseOptions { memory: Some(memory), ..ParseOptions::default() };
    assert_eq!(within(fixed + 9000).engine_for(1000), Engine::SuffixArray);
    assert_eq!(within(fixed + 8999).engine_for(1000), Engine::Compact);
    let run = |memory| parse(&text, &within(memory), |_| ControlFlow::Continue(()), |_| {});
    assert_eq!(run(fixed + 3000), Ok(()));
    assert_eq!(run(fixed + 2999), Err(ParseError::OverBudget { needed: fixed + 3000, limit: fixed + 2999 }));
}
