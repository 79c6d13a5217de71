//! Parses a text exactly and with rightmost sources, and rebuilds it from its phrases.
//!
//! Run with `cargo run -p lz-core --example phrases -- araarraaa`.

use std::error::Error;
use std::ops::ControlFlow;

use lz_core::{Engine, ParseError, ParseOptions, Phrase, RightmostMethod, parse, rebuild};

fn phrases_of(text: &[u8], options: &ParseOptions) -> Result<Vec<Phrase>, ParseError> {
    let mut phrases = Vec::new();
    let sink = |batch: &[Phrase]| {
        phrases.extend_from_slice(batch);
        ControlFlow::Continue(())
    };
    parse(text, options, sink, |_progress| {})?;
    Ok(phrases)
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::env::args_os().nth(1).unwrap_or("araarraaa".into()).into_encoded_bytes();
    let mut options = ParseOptions::default();
    options.engine = Engine::Compact;
    for (name, rightmost) in [("any source", None), ("rightmost", Some(RightmostMethod::Auto))] {
        options.rightmost = rightmost;
        let phrases = phrases_of(&text, &options)?;
        let pairs: Vec<_> = phrases.iter().map(|phrase| phrase.to_pair()).collect();
        println!("{name}: z = {}, {pairs:?}", phrases.len());
        assert_eq!(rebuild(phrases)?, text);
    }
    Ok(())
}
