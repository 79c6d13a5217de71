//! The ways in which an archive's bytes can be wrong.

/// What is wrong with a damaged archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Damage {
    /// A header, block or trailer does not match its check.
    #[error("the {part} has check {computed:08x} where {stored:08x} is recorded")]
    Check { part: &'static str, stored: u32, computed: u32 },
    /// A field holds a value that the format does not allow.
    #[error("the {field} is {value}, which is impossible")]
    Field { field: &'static str, value: u64 },
    /// A copy starts before the history does, or takes a byte that is in neither the window nor the reference.
    #[error("a copy has distance {distance} {}", out_of_reach(*distance, *reach))]
    Distance { distance: u64, reach: u64 },
    /// The phrases of a block, or the blocks of a member, do not add up to the recorded size.
    #[error("the {part} holds {actual} bytes where {stored} are recorded")]
    Size { part: &'static str, stored: u64, actual: u64 },
    /// A code table cannot be built.
    #[error("a code table is impossible")]
    Table,
    /// The bits of a block are no code, or end too soon or too late.
    #[error("the coded data is malformed")]
    Bits,
    /// The index, or the name of an entry, is malformed or does not agree with the data.
    #[error("the index does not fit the data")]
    Index,
}

fn out_of_reach(distance: u64, reach: u64) -> String {
    // In a patch, the text between the reference and the window is out of reach, though it is nearer.
    if (1..=reach).contains(&distance) {
        return "and takes bytes from neither the window nor the reference".into();
    }
    format!("where the most possible is {reach}")
}

impl Damage {
    /// `value`, if it is at most `limit`.
    pub(crate) fn at_most(field: &'static str, value: u64, limit: usize) -> Result<usize, Self> {
        usize::try_from(value).ok().filter(|&value| value <= limit).ok_or(Self::Field { field, value })
    }
}
