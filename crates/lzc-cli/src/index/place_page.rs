//! A page of the index that says where blocks lie.

use super::numbers::{put, take};
use crate::format::{Damage, MAX_BLOCK};

/// The most blocks in a page.
pub(crate) const MAX_PLACES: usize = 1024;

/// The sizes of some blocks: their text, and the output that starts in them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sizes {
    pub blocks: u64,
    pub text: u64,
    pub output: u64,
}

/// One block of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Listed {
    /// Where its first record starts in the member.
    pub offset: u64,
    pub text: u64,
    pub output: u64,
}

impl Sizes {
    pub fn of(blocks: &[Listed]) -> Self {
        let (text, output) = (blocks.iter().map(|it| it.text).sum(), blocks.iter().map(|it| it.output).sum());
        Self { blocks: blocks.len() as u64, text, output }
    }
}

pub(super) fn write_places(blocks: &[Listed]) -> Vec<u8> {
    let (mut payload, mut before) = (Vec::new(), 0);
    for block in blocks {
        [block.offset - before, block.text, block.output].into_iter().for_each(|number| put(&mut payload, number));
        before = block.offset;
    }
    payload
}

pub(crate) fn read_places(mut payload: &[u8]) -> Result<Vec<Listed>, Damage> {
    let mut blocks = Vec::<Listed>::new();
    while !payload.is_empty() {
        let (gap, text, output) = (take(&mut payload)?, take(&mut payload)?, take(&mut payload)?);
        if gap == 0 || !(1..=MAX_BLOCK as u64).contains(&text) || blocks.len() == MAX_PLACES {
            return Err(Damage::Index);
        }
        blocks.push(Listed { offset: blocks.last().map_or(0, |last| last.offset) + gap, text, output });
    }
    Ok(blocks)
}
