//! Turns a fuzzer's bytes into a text and the options to compress it with.

use lzc::{Code, Encoder, Engine, Options, RightmostMethod};

/// Longer texts would slow the search more than they would widen it.
const MAX_TEXT: usize = 20_000;

/// A text and its options.
pub struct Case {
    pub text: Vec<u8>,
    pub options: Options,
}

impl Case {
    /// Five bytes choose the options. The rest are the text, or instructions for a longer and more repetitive one.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&[level, code, choices, window, block], rest) = bytes.split_first_chunk()?;
        let text = if choices & 1 == 0 { rest.to_vec() } else { expand(rest) };
        // Any size from a sixteenth of the text to more than all of it.
        let share = |byte: u8| (text.len() * usize::from(byte) / 128).max(text.len() / 16);
        let mut options = Options::default().with_limits(share(window) as u64, share(block));
        options.level = 1 + u32::from(level % 9);
        options.code = [Code::Auto, Code::Gamma, Code::Delta, Code::Fitted, Code::Adaptive][usize::from(code % 5)];
        options.engine = [Engine::Auto, Engine::Compact, Engine::BackwardSearch][usize::from(choices >> 2) % 3];
        options.rightmost_method = if choices & 2 == 0 { RightmostMethod::Sweep } else { RightmostMethod::Split };
        options.threads = 1;
        Some(Self { text, options })
    }

    pub fn compress(&self) -> Vec<u8> {
        let mut encoder = Encoder::new(Vec::new(), &self.options).expect("the options are valid");
        encoder.read_from(self.text.as_slice()).expect("a slice can be read");
        encoder.finish().expect("a vector can be written")
    }
}

/// Each three bytes stand for a literal and a copy.
fn expand(instructions: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    for &[literal, distance, len] in instructions.as_chunks().0 {
        text.push(literal);
        let [distance, len] = [distance, len].map(|byte| usize::from(byte % 32) << (byte / 32));
        let distance = distance.clamp(1, text.len());
        for _ in 0..len.min(MAX_TEXT.saturating_sub(text.len())) {
            text.push(text[text.len() - distance]);
        }
    }
    text
}
