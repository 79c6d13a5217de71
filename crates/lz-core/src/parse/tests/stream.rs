//! The [`Parser`], and the prefix-free engine in it.

use super::*;
use crate::parse::options::FIXED_MEMORY;
use crate::testing::{random, versions};

fn sink_into(phrases: &mut Vec<Phrase>) -> impl FnMut(&[Phrase]) -> ControlFlow<()> {
    |batch| {
        phrases.extend_from_slice(batch);
        ControlFlow::Continue(())
    }
}

/// Feeds `text` in pieces of random lengths, and gives the phrases.
fn finish(mut parser: Parser, mut text: &[u8], rng: &mut Rng) -> (Vec<Phrase>, ParseSummary) {
    let longest = 1 + (text.len() >> rng.u8(..8));
    while !text.is_empty() {
        parser.feed(text.split_off(..rng.usize(..=longest).min(text.len())).unwrap()).unwrap();
    }
    let mut phrases = Vec::new();
    let summary = parser.finish(sink_into(&mut phrases), |_| {}).unwrap();
    (phrases, summary)
}

fn assert_exact(text: &[u8], tuning: Tuning, rng: &mut Rng) {
    let (options, expected) = (options(Engine::PrefixFree, None), testing::rightmost_parse(text));
    let (phrases, summary) = finish(Parser::tuned(&options, tuning).unwrap(), text, rng);
    assert_eq!(summary.engine, Engine::PrefixFree);
    assert_eq!(lengths(&phrases), lengths(&expected), "{tuning:?} {text:?}");
    assert_eq!(rebuild(phrases.iter().copied()).unwrap(), text, "{tuning:?}");

    // Other pieces, and the compact index for the kernel.
    let mut parser = Parser::tuned(&options, tuning).unwrap();
    parser.prefer_memory(0);
    assert_eq!(finish(parser, text, rng), (phrases, summary), "{tuning:?} {text:?}");

    let rightmost = ParseOptions { rightmost: Some(RightmostMethod::Auto), ..options };
    let mut parser = Parser::tuned(&rightmost, tuning).unwrap();
    parser.prefer_memory(if rng.u8(..4) == 0 { 0 } else { u64::MAX });
    assert_eq!(finish(parser, text, rng), (expected, summary), "{tuning:?} {text:?}");
}

#[test]
fn tiny_triggers_match_brute_force() {
    let mut rng = Rng::with_seed(13);
    for round in 0..900 {
        let (len, count) = (rng.usize(..[12, 60, 300][round % 3]), rng.usize(1..10));
        let first = testing::text(&mut rng, len);
        let text = versions(&mut rng, first, count);
        assert_exact(&text, tiny_tuning(&mut rng, text.len()), &mut rng);
    }
}

#[test]
fn every_short_binary_text_matches_brute_force() {
    // They hold every place of a trigger: at either end, nowhere, and at each byte.
    let mut rng = Rng::with_seed(14);
    for bits in 1u32..1 << 10 {
        let text: Vec<u8> = (0..bits.ilog2()).map(|bit| [b'a', 255][(bits >> bit & 1) as usize]).collect();
        let triggers = Triggers::new(2 + 2 * rng.usize(..2), 2);
        assert_exact(&text, Tuning { triggers, ..tiny_tuning(&mut rng, text.len()) }, &mut rng);
    }
}

#[test]
fn a_cut_text_gives_back_its_bytes() {
    let mut rng = Rng::with_seed(15);
    for len in 0..400 {
        let first = testing::text(&mut rng, len);
        let (text, tuning) = (versions(&mut rng, first, 4), tiny_tuning(&mut rng, len));
        let mut cutter = crate::prefix_free::Cutter::new(tuning.triggers, tuning.cpu).unwrap();
        text.chunks(rng.usize(1..200)).for_each(|piece| cutter.feed(piece).unwrap());
        assert_eq!(cutter.finish().unwrap().into_text().unwrap()[..], text);
    }
}

#[test]
fn auto_judges_by_the_data_and_threads_change_nothing() {
    let mut rng = Rng::with_seed(16);
    let first: Vec<u8> = (0..100).flat_map(|_| testing::text(&mut rng, 1000)).collect();
    let cases = [(versions(&mut rng, first, 12), Engine::PrefixFree), (random(&mut rng, 1 << 20), Engine::SuffixArray)];
    for (text, engine) in cases {
        let expected = collect(&text, &options(Engine::SuffixArray, None), &Workers::new(1), Tuning::default());
        let on_a_slice = collect(&text, &ParseOptions::default(), &Workers::new(1), Tuning::default());
        assert!(lengths(&on_a_slice) == lengths(&expected) && rebuild(on_a_slice.clone()).unwrap() == text);
        for threads in [2, 3] {
            let parser = Parser::new(&ParseOptions { threads, ..ParseOptions::default() }).unwrap();
            let (phrases, summary) = finish(parser, &text, &mut rng);
            assert!(summary.engine == engine && phrases == on_a_slice, "{summary:?}");
        }
    }
}

#[test]
fn the_rightmost_parse_of_versions_is_that_of_the_whole_text() {
    let mut rng = Rng::with_seed(22);
    let first: Vec<u8> = (0..30).flat_map(|_| testing::text(&mut rng, 1000)).collect();
    let (text, method) = (versions(&mut rng, first, 40), Some(RightmostMethod::Auto));
    let expected = collect(&text, &options(Engine::SuffixArray, method), &Workers::new(1), Tuning::default());
    for (threads, scanned_rows) in [(1, 0), (3, 50)] {
        let options = ParseOptions { threads, ..options(Engine::Auto, method) };
        let parser = Parser::tuned(&options, Tuning { scanned_rows, ..Tuning::default() }).unwrap();
        let (phrases, summary) = finish(parser, &text, &mut rng);
        assert!(summary.engine == Engine::PrefixFree && phrases == expected, "{summary:?}");
    }
}

#[test]
fn auto_stops_cutting_when_the_tables_outgrow_the_text() {
    let mut rng = Rng::with_seed(17);
    let text = random(&mut rng, 1 << 20);
    let tuning = Tuning { triggers: Triggers::new(4, 2), ..Tuning::default() };
    let (phrases, summary) = finish(Parser::tuned(&ParseOptions::default(), tuning).unwrap(), &text, &mut rng);
    assert_eq!(summary, ParseSummary { engine: Engine::SuffixArray, kernel_len: None });
    assert!(rebuild(phrases).unwrap() == text);
}

#[test]
fn the_budget_stops_new_text_but_not_repeats() {
    let limit = FIXED_MEMORY + (3 << 20);
    let mut rng = Rng::with_seed(18);
    for engine in [Engine::Auto, Engine::PrefixFree] {
        let options = ParseOptions { engine, memory: Some(limit), ..ParseOptions::default() };
        let repeats = random(&mut rng, 10_000).repeat(1000);
        let (phrases, summary) = finish(Parser::new(&options).unwrap(), &repeats, &mut rng);
        assert!(summary.engine == Engine::PrefixFree && rebuild(phrases).unwrap() == repeats);

        let mut parser = Parser::new(&options).unwrap();
        let error = parser.feed(&random(&mut rng, 4 << 20)).unwrap_err();
        assert!(matches!(error, ParseError::OverBudget { needed, .. } if needed > limit), "{error}");
        // Until its end, `Auto` must allow for a text that can be packed.
        assert!(parser.text_len() < if engine == Engine::Auto { 10 << 18 } else { 5 << 18 });
        assert_eq!(parser.feed(b"more"), Err(error));
        assert_eq!(parser.finish(|_| ControlFlow::Continue(()), |_| {}), Err(error));
    }
}

#[test]
fn a_slice_that_is_too_new_for_its_budget_is_parsed_whole() {
    let text = random(&mut Rng::with_seed(19), 100_000);
    let tight = ParseOptions { memory: Some(FIXED_MEMORY + 300_000), ..options(Engine::PrefixFree, None) };
    let phrases_of = |options| collect(&text, options, &Workers::new(1), Tuning::default());
    assert!(phrases_of(&tight) == phrases_of(&options(Engine::Compact, None)));
}

#[test]
fn the_split_method_takes_the_whole_text() {
    let mut rng = Rng::with_seed(20);
    let (text, options) = (b"araarraaa".repeat(9), options(Engine::PrefixFree, Some(RightmostMethod::Split)));
    assert_eq!(options.engine_for(81), Engine::SuffixArray);
    let summary = ParseSummary { engine: Engine::SuffixArray, kernel_len: None };
    assert_eq!(finish(Parser::new(&options).unwrap(), &text, &mut rng), (testing::rightmost_parse(&text), summary));

    let parser = Parser::new(&ParseOptions { memory: Some(FIXED_MEMORY + 240), ..options }).unwrap();
    assert_eq!(parser.admit(100), Ok(()));
    assert_eq!(
        parser.admit(101),
        Err(ParseError::OverBudget { needed: FIXED_MEMORY + 242, limit: FIXED_MEMORY + 240 })
    );
}

#[test]
fn a_packed_text_matches_brute_force() {
    let mut rng = Rng::with_seed(24);
    for round in 0..300 {
        let len = rng.usize(..[30, 200, 1200][round % 3]);
        let text = testing::text(&mut rng, len);
        let (expected, tuning) = (testing::rightmost_parse(&text), tiny_tuning(&mut rng, len));
        let method = Some(if round % 4 == 0 { RightmostMethod::Split } else { RightmostMethod::Sweep });
        let mut phrases_by =
            |method| finish(Parser::tuned(&options(Engine::Compact, method), tuning).unwrap(), &text, &mut rng).0;
        assert_eq!(phrases_by(method), expected, "{tuning:?} {text:?}");
        assert_eq!(phrases_by(None), collect(&text, &options(Engine::SuffixArray, None), &Workers::new(1), tuning));
    }
}

#[test]
fn the_need_of_the_compact_engine_follows_the_alphabet() {
    const LEN: usize = 200_000;
    let mut rng = Rng::with_seed(25);
    let mut letters = |count: u8| -> Vec<u8> { random(&mut rng, LEN).iter().map(|byte| byte % count).collect() };
    let (mut with_rare, mut with_gap) = (letters(4), letters(4));
    with_rare.iter_mut().step_by(1000).zip(4..).for_each(|(letter, rare)| *letter = rare);
    with_gap[..LEN / 2].fill(b'N');
    let cases = [
        (letters(4), 1.4),
        (with_rare, 1.4),
        (with_gap, 1.4),
        (letters(5), 2.25),
        (letters(16), 2.25),
        (letters(17), 3.0),
    ];
    for (text, per_byte) in cases {
        let needed = FIXED_MEMORY + (per_byte * LEN as f64).round() as u64;
        let within = |engine, limit| {
            let mut parser = Parser::new(&ParseOptions { engine, memory: Some(limit), ..ParseOptions::default() })?;
            parser.feed(&text)?;
            parser.finish(|_| ControlFlow::Continue(()), |_| {}).map(|summary| summary.engine)
        };
        assert_eq!(within(Engine::Compact, needed - 1), Err(ParseError::OverBudget { needed, limit: needed - 1 }));
        assert_eq!(within(Engine::Auto, needed), Ok(Engine::Compact));
    }
}
