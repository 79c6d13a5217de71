//! The phrases of a cut text, kept until their rightmost sources are known.

use bytemuck::{Pod, Zeroable};

use crate::ParseError;
use crate::allowance::Allowance;
use crate::growing::Growing;
use crate::position::Position;

/// What a phrase that passes a cut consists of.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Parts {
    /// Its rest, which ends with the trigger that starts the text's block number `block`.
    pub rest: usize,
    pub block: usize,
    /// The whole blocks from there on, and then the bytes of the next.
    pub blocks: usize,
    pub bytes: usize,
}

/// A phrase that passes a cut.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Passing {
    pub start: usize,
    pub len: usize,
    pub source: usize,
}

/// Each list is in text order.
pub(crate) struct PhraseLog<P> {
    /// For each phrase that passes no cut, its length, and where it starts and ends in the kernel.
    pub(super) lens: Growing<P>,
    pub(super) in_kernel: Growing<[P; 2]>,
    pub(super) passing: Growing<Passing>,
    pub(super) parts: Growing<Parts>,
    pub(super) allowance: Allowance,
}

impl<P: Position> PhraseLog<P> {
    pub fn new(allowance: Allowance) -> Self {
        let (lens, in_kernel) = (Growing::default(), Growing::default());
        Self { lens, in_kernel, passing: Growing::default(), parts: Growing::default(), allowance }
    }

    pub fn bytes(&self) -> usize {
        self.lens.bytes() + self.in_kernel.bytes() + self.passing.bytes() + self.parts.bytes()
    }

    #[inline(always)]
    pub(super) fn add_within_block(&mut self, in_kernel: usize, len: usize) -> Result<(), ParseError> {
        self.allowance.take(3 * size_of::<P>())?;
        self.lens.push(P::new(len))?;
        Ok(self.in_kernel.push([in_kernel, in_kernel + len].map(P::new))?)
    }

    #[inline(always)]
    pub(super) fn add_passing(&mut self, passing: Passing, parts: Parts) -> Result<(), ParseError> {
        self.allowance.take(size_of::<Passing>() + size_of::<Parts>())?;
        self.passing.push(passing)?;
        Ok(self.parts.push(parts)?)
    }
}
