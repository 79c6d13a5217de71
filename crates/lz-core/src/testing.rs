//! Hard texts and brute-force answers for the tests.

pub(crate) use test_texts::fibonacci;
pub(crate) use test_texts::hard::{random, repetitive, text, versions};

use crate::Phrase;
use crate::growing::Growing;
use crate::text::{Census, PackedText};
use crate::workers::Workers;

pub(crate) fn packed(text: &[u8], bits: usize) -> PackedText {
    let mut held = Growing::default();
    held.extend(text).unwrap();
    PackedText::new(held, &Census::of(text, &Workers::new(1)), bits).unwrap()
}

/// The rightmost parse, by trying every source.
pub(crate) fn rightmost_parse(text: &[u8]) -> Vec<Phrase> {
    let (mut phrases, mut position) = (Vec::new(), 0);
    while position < text.len() {
        let shared = |source: usize| text[source..].iter().zip(&text[position..]).take_while(|(a, b)| a == b).count();
        let phrase = match (0..position).map(|source| (shared(source), source)).max() {
            Some((len @ 1.., source)) => Phrase::Copy { source, len },
            _ => Phrase::Literal(text[position]),
        };
        position += phrase.text_len();
        phrases.push(phrase);
    }
    phrases
}

/// The position of the suffix in each row, by comparison sort.
pub(crate) fn suffix_array(text: &[u8]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..=text.len()).collect();
    positions.sort_by_key(|&position| &text[position..]);
    positions
}
