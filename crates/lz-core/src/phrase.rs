//! Phrases, and the way from them back to the text.

/// One phrase of an LZ77 parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phrase {
    /// One byte. In an exact parse, the first occurrence of its value.
    Literal(u8),
    /// A repeat of earlier text, which may overlap the phrase itself.
    Copy {
        /// Where the earlier occurrence starts, counted from the start of the text.
        source: usize,
        /// How many bytes are repeated; at least 1.
        len: usize,
    },
}

impl Phrase {
    /// How many bytes of text the phrase stands for.
    pub fn text_len(self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::Copy { len, .. } => len,
        }
    }

    /// The (source, length) pair that other LZ77 tools use, in which a literal is (byte value, 0).
    pub fn to_pair(self) -> (usize, usize) {
        match self {
            Self::Literal(byte) => (byte.into(), 0),
            Self::Copy { source, len } => (source, len),
        }
    }

    /// The inverse of [`Phrase::to_pair`]; `None` for a literal above 255.
    pub fn from_pair(source: usize, len: usize) -> Option<Self> {
        match len {
            0 => u8::try_from(source).ok().map(Self::Literal),
            _ => Some(Self::Copy { source, len }),
        }
    }
}

/// Why [`rebuild`] refused a phrase. `index` counts phrases from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum InvalidPhrase {
    /// A copy must start before the phrase does.
    #[error("phrase {index} at position {position} copies from {from}, which is not earlier")]
    SourceNotEarlier { index: usize, position: usize, from: usize },
    /// A copy must hold at least one byte.
    #[error("phrase {index} is a copy of no bytes")]
    Empty { index: usize },
    /// The text would not fit in memory.
    #[error("phrase {index} is {len} bytes long, more than can be allocated")]
    TooLong { index: usize, len: usize },
}

/// The text that `phrases` stand for.
///
/// ```
/// use lz_core::{Phrase, rebuild};
///
/// let phrases = [Phrase::Literal(b'a'), Phrase::Literal(b'b'), Phrase::Copy { source: 0, len: 5 }];
/// assert_eq!(rebuild(phrases).unwrap(), b"abababa");
/// ```
pub fn rebuild(phrases: impl IntoIterator<Item = Phrase>) -> Result<Vec<u8>, InvalidPhrase> {
    let mut text = Vec::new();
    for (index, phrase) in phrases.into_iter().enumerate() {
        let (position, len) = (text.len(), phrase.text_len());
        if len == 0 {
            return Err(InvalidPhrase::Empty { index });
        }
        text.try_reserve(len).map_err(|_| InvalidPhrase::TooLong { index, len })?;
        match phrase {
            Phrase::Literal(byte) => text.push(byte),
            Phrase::Copy { source, .. } if source >= position => {
                return Err(InvalidPhrase::SourceNotEarlier { index, position, from: source });
            }
            Phrase::Copy { source, .. } => {
                // An overlapping copy is periodic, so each round may take all that lies after the source.
                while text.len() < position + len {
                    let take = (position + len - text.len()).min(text.len() - source);
                    text.extend_from_within(source..source + take);
                }
            }
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invalid_phrases_are_named() {
        let after_a = |source, len| rebuild([Phrase::Literal(b'a'), Phrase::Copy { source, len }]);
        assert_eq!(after_a(0, 3).unwrap(), b"aaaa");
        assert_eq!(after_a(1, 3), Err(InvalidPhrase::SourceNotEarlier { index: 1, position: 1, from: 1 }));
        assert_eq!(after_a(0, 0), Err(InvalidPhrase::Empty { index: 1 }));
        assert_eq!(after_a(0, usize::MAX), Err(InvalidPhrase::TooLong { index: 1, len: usize::MAX }));
    }

    #[test]
    fn pairs_convert_both_ways() {
        for pair in [(0, 0), (255, 0), (256, 1)] {
            assert_eq!(Phrase::from_pair(pair.0, pair.1).unwrap().to_pair(), pair);
        }
        assert_eq!(Phrase::from_pair(256, 0), None);
    }
}
