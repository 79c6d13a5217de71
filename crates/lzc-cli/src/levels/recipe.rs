//! What a parser is told to do.

use super::options::Options;
use super::table::Level;
use crate::codes::Code;

/// A row of the table of levels, and the options that it runs under.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Recipe {
    pub options: Options,
    pub level: Level,
}

impl Recipe {
    /// The code, which is `Auto` only if it is chosen stream by stream.
    pub fn code(&self) -> Code {
        match self.options.code {
            // An adaptive block cannot be read without the text before it.
            Code::Auto if self.options.seekable || self.options.is_appended => Code::Auto,
            Code::Auto => self.level.code,
            code => code,
        }
    }
}
