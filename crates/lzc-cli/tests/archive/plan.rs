//! How a budget becomes an engine and a window.

use lz_core::Engine;
use lzc_cli::{Code, MIN_MEMORY, Options, OptionsError, Plan};

use crate::options;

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
            assert!(plan.peak_memory() <= memory && plan.window() + (32 << 20) <= memory, "{plan}");
            assert!(plan.window() > narrower.max(1 << 20), "{plan}");
            narrower = plan.window();
        }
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
fn the_fastest_engine_that_holds_the_input_is_taken() {
    let choice = |memory| plan(6, memory, Some(335_000_000)).map(|plan| (plan.engine(), plan.window())).unwrap();
    assert_eq!(choice(4 << 30), (Some(Engine::SuffixArray), 335_000_000));
    assert_eq!(choice(1400 << 20), (Some(Engine::Compact), 335_000_000));
    assert_eq!(choice(332 << 20), (Some(Engine::Compact), 100 << 20));
    assert_eq!(
        plan(6, 332 << 20, Some(335_000_000)).unwrap().to_string(),
        "level 6, exact parse, compact engine, auto code, 4 windows of 100 MiB, needs 332 MiB of a budget of 332 MiB"
    );
}

#[test]
fn impossible_options_are_refused() {
    assert_eq!(plan(0, MIN_MEMORY, None), Err(OptionsError::Level { level: 0 }));
    assert_eq!(plan(10, MIN_MEMORY, None), Err(OptionsError::Level { level: 10 }));
    assert_eq!(plan(6, MIN_MEMORY - 1, None), Err(OptionsError::Memory { memory: MIN_MEMORY - 1 }));
}
