//! How a budget becomes an engine and a window.

use lz_core::Engine;
use lzc_cli::{Code, DEFAULT_MEMORY, MIN_MEMORY, Options, OptionsError, Plan, Reference};

use crate::{CODES, NOWHERE, options, unbounded};

fn plan(level: u32, memory: u64, len: Option<u64>) -> Result<Plan, OptionsError> {
    let mut options: Options = options(level, Code::Auto);
    options.memory = memory;
    Plan::new(&options, len)
}

#[test]
fn every_window_fits_its_budget_both_ways() {
    for level in 1..=9 {
        let mut narrower = 0;
        for memory in [MIN_MEMORY, 100 << 20, 2 << 30, 100 << 30, u64::MAX] {
            let plan = plan(level, memory, None).unwrap();
            assert!(plan.window() + (32 << 20) <= memory, "{plan}");
            assert!(plan.window() > narrower.max(1 << 20), "{plan}");
            narrower = plan.window();
        }
    }
}

/// That no more is held than a plan says is the matter of `tests/memory.rs`.
#[test]
fn the_peak_rises_with_the_input_and_covers_its_window() {
    for level in 1..=9 {
        let plans = [0, 1 << 20, 1 << 28, 1 << 40].map(|len| plan(level, DEFAULT_MEMORY, Some(len)).unwrap());
        assert!(plans.is_sorted_by_key(Plan::peak_memory) && plans[0].peak_memory() < MIN_MEMORY, "level {level}");
        assert!(plans.iter().all(|plan| plan.peak_memory() > plan.window() + (8 << 20)), "level {level}");
    }
}

#[test]
fn the_budget_that_is_named_gives_one_window() {
    let len = 3_000_000_000;
    for level in 1..=9 {
        let enough = plan(level, 1 << 30, Some(len)).unwrap().memory_for_one_window().unwrap();
        let whole = plan(level, enough, Some(len)).unwrap();
        assert_eq!((whole.window(), whole.memory_for_one_window()), (len, None));
    }
}

#[test]
fn the_default_window_is_at_least_1_3_gib() {
    for (level, code) in (1..=9).flat_map(|level| CODES.map(|code| (level, code))) {
        let plan = Plan::new(&options(level, code), None).unwrap();
        assert!(plan.window() >= (13 << 30) / 10, "{plan}");
    }
}

#[test]
fn all_options_have_a_plan_under_the_least_budget() {
    let engines = [Engine::Auto, Engine::Compact, Engine::SuffixArray, Engine::BackwardSearch, Engine::PrefixFree];
    for (level, code) in (1..=9).flat_map(|level| CODES.map(|code| (level, code))) {
        for (engine, window) in engines.into_iter().flat_map(|it| [None, Some(1), Some(u64::MAX)].map(|to| (it, to))) {
            let mut options = unbounded(options(level, code), NOWHERE.as_ref());
            (options.memory, options.engine, options.window) = (MIN_MEMORY, engine, window);
            for reference in [None, Some(Reference::from(vec![0; 10]))] {
                options.reference = reference;
                for len in [None, Some(0), Some(5 << 20), Some(u64::MAX)] {
                    let plan = Plan::new(&options, len).unwrap();
                    assert!(plan.to_string().ends_with("64 MiB"), "{plan}");
                }
            }
        }
    }
}

#[test]
fn the_window_does_not_depend_on_the_threads() {
    for level in 1..=9 {
        let mut many = options(level, Code::Auto);
        (many.threads, many.memory) = (16, 200 << 20);
        assert_eq!(Plan::new(&many, None).unwrap().window(), plan(level, 200 << 20, None).unwrap().window());
    }
}

#[test]
fn a_whole_parse_takes_the_fastest_engine_that_holds_the_input() {
    let plan = |memory, len| {
        let mut options = options(6, Code::Gamma);
        options.memory = memory;
        Plan::new(&options, Some(len)).unwrap()
    };
    assert_eq!(plan(4 << 30, 335_000_000).engine(), Some(Engine::SuffixArray));
    assert_eq!(plan(1400 << 20, 335_000_000).engine(), Some(Engine::Compact));
    assert_eq!(
        plan(400 << 20, 100 << 20).to_string(),
        "level 6, exact parse, compact engine, gamma code, all in one window, takes up to 332 MiB of a budget of 400 MiB"
    );
}

#[test]
fn a_window_beyond_memory_needs_a_directory() {
    let (most, mut options) = (plan(1, MIN_MEMORY, None).unwrap().window(), options(1, Code::Auto));
    options.memory = MIN_MEMORY;
    for (window, outcome) in [
        (0, Err(OptionsError::EmptyWindow)),
        (1, Ok(1)),
        (most, Ok(most)),
        (most + 1, Err(OptionsError::WindowNeedsDisk { most })),
    ] {
        options.window = Some(window);
        assert_eq!(Plan::new(&options, None).map(|plan| plan.window()), outcome);
    }
    options.spool_directory = Some(NOWHERE.into());
    assert_eq!(Plan::new(&options, None).unwrap().window(), most + 1);
}

#[test]
fn impossible_options_are_refused() {
    assert_eq!(plan(0, MIN_MEMORY, None), Err(OptionsError::Level { level: 0 }));
    assert_eq!(plan(10, MIN_MEMORY, None), Err(OptionsError::Level { level: 10 }));
    assert_eq!(plan(6, MIN_MEMORY - 1, None), Err(OptionsError::Memory { memory: MIN_MEMORY - 1 }));
}
