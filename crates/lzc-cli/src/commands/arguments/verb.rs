//! The subcommands that take files.

/// A subcommand that takes files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Compress,
    Decompress,
    Test,
    List,
    Stats,
    Parse,
    Bench,
}

impl Verb {
    pub const ALL: [Self; 7] =
        [Self::Compress, Self::Decompress, Self::Test, Self::List, Self::Stats, Self::Parse, Self::Bench];

    pub fn name(self) -> &'static str {
        ["compress", "decompress", "test", "list", "stats", "parse", "bench"][self as usize]
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|verb| verb.name() == name)
    }

    pub fn compresses(self) -> bool {
        matches!(self, Self::Compress | Self::Bench)
    }

    /// Whether it works on the exact parse, and on no archive.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Stats | Self::Parse)
    }

    pub fn reads_archives(self) -> bool {
        matches!(self, Self::Decompress | Self::Test | Self::List)
    }

    /// Whether the output holds the same data as the input, and so can take its place.
    pub fn converts(self) -> bool {
        matches!(self, Self::Compress | Self::Decompress)
    }

    /// Whether output is written during the work, and not after it.
    pub fn streams_output(self) -> bool {
        matches!(self, Self::Compress | Self::Decompress | Self::Parse)
    }
}
