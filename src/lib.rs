//! A compressor whose window is the whole input, and an exact LZ77 parser in small memory.

pub use lz_core::{
    Engine, InvalidPhrase, ParseError, ParseOptions, Phase, Phrase, Progress, RightmostMethod, parse, range, rebuild,
};
pub use lzc_cli::{
    Code, DEFAULT_MEMORY, Damage, DecodeError, DecodeOptions, Decoder, EncodeError, EncodeProgress, Encoder, MAGIC,
    MIN_MEMORY, Options, OptionsError, Plan, Summary,
};
