//! What is known of an entry.

/// The most bytes in a name. Whatever has a longer one is no entry.
pub(crate) const MAX_NAME: usize = 1 << 15;

/// A name for a range of what an archive decodes to: a file of a tar, a FASTA record, or something that was appended.
///
/// lzc never uses the name as a path. A caller that does must not trust it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    /// The name, which need not be UTF-8.
    pub name: Vec<u8>,
    /// Where it starts. A FASTA record starts with its header line.
    pub offset: u64,
    /// Its length in bytes.
    pub size: u64,
    pub(crate) content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Bytes,
    /// A hard link, which has no bytes of its own: it stands for the latest entry of this name before it.
    Link(Vec<u8>),
    Sequence(Bases),
}

/// Where the bases of a FASTA record lie. Each byte from `!` to `~` after the header line is one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bases {
    /// The bytes of the header line.
    pub start: u64,
    pub count: u64,
    /// The bases and the bytes in each line but the last; both 0 if the lines differ.
    pub width: u64,
    pub stride: u64,
}

/// A name as it is compared: `./a` is `a`.
pub(crate) fn plain_name(mut name: &[u8]) -> &[u8] {
    while let Some(rest) = name.strip_prefix(b"./") {
        name = rest;
    }
    name
}
