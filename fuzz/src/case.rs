//! Turns a fuzzer's bytes into a text and the options to compress it with.

use std::io::Write;

use lzc::{Code, Encoder, Engine, Options, Reference, RightmostMethod};

use crate::texts::{expand, strands, wrap};

const CODES: [Code; 5] = [Code::Auto, Code::Gamma, Code::Delta, Code::Fitted, Code::Adaptive];
const ENGINES: [Engine; 4] = [Engine::Auto, Engine::Compact, Engine::BackwardSearch, Engine::PrefixFree];

/// A text and its options.
pub struct Case {
    pub text: Vec<u8>,
    pub options: Options,
    /// Whether the encoder may read the text back from a file, in place of a spool.
    is_in_file: bool,
}

impl Case {
    /// Eight bytes choose the options. The rest are the text, or instructions for a longer and more repetitive one.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&[level, code, choices, resident, block, window, reference, width], rest) = bytes.split_first_chunk()?;
        let [expands, wraps, is_patch, is_in_file, splits, keeps_lines] =
            std::array::from_fn(|bit| choices >> bit & 1 == 1);
        let mut text = if expands { expand(rest) } else { rest.to_vec() };
        let (is_dna, keeps_strands) = (code >= 128, code >= 240);
        if is_dna {
            text = strands(&text);
        }
        if wraps {
            text = wrap(&text, 20 + usize::from(width));
        }
        let reference = is_patch.then(|| text.drain(..text.len() * usize::from(reference) / 255).collect::<Vec<_>>());

        // Any size from a sixteenth of the text to more than all of it.
        let share = |byte: u8| (text.len() * usize::from(byte) / 128).max(text.len() / 16).max(1);
        let mut options = Options::default().with_limits(share(resident) as u64, share(block));
        options.level = 1 + u32::from(level % 9);
        options.code = CODES[usize::from(code) % CODES.len()];
        options.engine = ENGINES[usize::from(choices >> 6)];
        options.rightmost_method = if splits { RightmostMethod::Split } else { RightmostMethod::Sweep };
        options.window = match window % 4 {
            0 => None,
            1 => Some(u64::MAX),
            _ => Some(share(window) as u64),
        };
        options.spool_directory = Some(std::env::temp_dir());
        options.reference = reference.map(Reference::from);
        (options.unwrap, options.orient, options.threads) = (!keeps_lines, !keeps_strands, 1);
        Some(Self { text, options, is_in_file })
    }

    /// The archive.
    pub fn compress(&self) -> Vec<u8> {
        let mut encoder = Encoder::new(Vec::new(), &self.options).expect("the options are valid");
        if self.is_in_file {
            let mut file = tempfile::tempfile().expect("a temporary file can be made");
            file.write_all(&self.text).expect("a temporary file can be written");
            encoder.input_is_in(file, 0);
        }
        encoder.read_from(self.text.as_slice()).expect("a slice can be compressed");
        encoder.finish().expect("a vector can be written")
    }
}
