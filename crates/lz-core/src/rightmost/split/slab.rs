//! The points (row, position) of one range of the text, bucketed by block.

use super::parameters::Parameters;
use super::sparse_tree::SparseTree;
use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::rightmost::problem::Problem;

/// The most positions that one thread walks and buckets at a time, so that they stay in the cache.
const LONGEST_PIECE: usize = 1 << 18;
/// More pieces even out the threads' loads, and a block's points must be gathered from them all.
const PIECES_A_THREAD: usize = 8;
/// With fewer points for each block, a piece's table of blocks would outweigh its points.
const LEAST_POINTS_A_BLOCK: usize = 8;

/// `[row, position]`, counted from the start of the block and of the slab.
pub(super) type Point = [u32; 2];

/// A slab is made of *pieces* of positions, each bucketed on its own.
pub(super) struct Slab {
    pub start: usize,
    len: usize,
    piece_len: usize,
    block_bits: u32,
    blocks: usize,
    points: Pages<Point>,
    /// For each piece, where each block's points start within it, and where the last one's end.
    block_starts: Pages<u32>,
    /// For each position, the nearest marked ancestor of its row.
    ancestors: Pages<u32>,
}

impl Slab {
    /// Room for the longest slab that `spare` bytes allow.
    pub fn new(problem: &Problem, parameters: &Parameters, spare: usize) -> Result<Self, OutOfMemory> {
        // A point and an ancestor, and two bytes for the rows of the pieces under way and the tables of all pieces.
        const BYTES_EACH: usize = size_of::<Point>() + size_of::<u32>() + 2;
        let text_len = problem.order.text().len();
        let len = text_len.div_ceil(parameters.slabs).min(spare / BYTES_EACH).clamp(1, u32::MAX.get());
        let blocks = parameters.blocks(text_len);
        let piece_len = (len / (PIECES_A_THREAD * problem.workers.count()))
            .min(LONGEST_PIECE)
            .max(LEAST_POINTS_A_BLOCK * blocks)
            .min(len);
        Ok(Self {
            start: 0,
            len: 0,
            piece_len,
            block_bits: parameters.block_bits,
            blocks,
            points: Pages::zeroed(len)?,
            block_starts: Pages::zeroed(len.div_ceil(piece_len) * (blocks + 1))?,
            ancestors: Pages::zeroed(len)?,
        })
    }

    /// Takes on as many positions before `end` as fit.
    pub fn load<P: Position>(&mut self, problem: &Problem, end: usize, tree: &SparseTree<P>) {
        self.len = self.points.len().min(end);
        self.start = end - self.len;
        let Self { start, len, piece_len, block_bits, .. } = *self;
        let pieces = self.points[..len].chunks_mut(piece_len).zip(self.ancestors[..len].chunks_mut(piece_len));
        let pieces = pieces.zip(self.block_starts.chunks_mut(self.blocks + 1)).zip((0..).step_by(piece_len));
        problem.workers.for_each(pieces, |(((points, ancestors), block_starts), first)| {
            let mut rows = vec![0; points.len()];
            problem.order.rows(start + first, &mut rows);
            ancestors.iter_mut().zip(&rows).for_each(|(ancestor, &row)| *ancestor = tree.nearest_ancestor(row));
            bucket(&rows, first, block_bits, points, block_starts);
        });
    }

    pub fn ancestors(&self) -> &[u32] {
        &self.ancestors[..self.len]
    }

    /// Replaces `points` with those of one block, in text order.
    pub fn gather(&self, block: usize, points: &mut Vec<Point>) {
        points.clear();
        for (piece, starts) in
            self.points[..self.len].chunks(self.piece_len).zip(self.block_starts.chunks(self.blocks + 1))
        {
            points.extend_from_slice(&piece[starts[block].get()..starts[block + 1].get()]);
        }
    }
}

/// A stable counting sort of one piece by block. `rows` are those of the slab's positions from `first` on.
fn bucket(rows: &[usize], first: usize, block_bits: u32, points: &mut [Point], block_starts: &mut [u32]) {
    block_starts.fill(0);
    rows.iter().for_each(|row| block_starts[row >> block_bits] += 1);
    (1..block_starts.len()).for_each(|block| block_starts[block] += block_starts[block - 1]);
    for (offset, row) in rows.iter().enumerate().rev() {
        let slot = &mut block_starts[row >> block_bits];
        *slot -= 1;
        points[slot.get()] = [(row % (1 << block_bits)) as u32, (first + offset) as u32];
    }
}
