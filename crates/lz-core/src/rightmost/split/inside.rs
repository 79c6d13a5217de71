//! Short phrases whose interval lies inside one block: a range predecessor structure for each block and slab.

use super::parameters::Parameters;
use super::queries::QueryList;
use super::slab::{Point, Slab};
use crate::cpu::Cpu;
use crate::pages::OutOfMemory;
use crate::position::Position;
use crate::range::grid::{Axis, Grid};
use crate::rightmost::problem::Problem;
use crate::succinct::bits::RankedBits;
use crate::succinct::sliced::Reading;

/// The blocks are shared out in this many stretches a thread, since a slab may crowd into a few of them.
const STRETCHES_A_THREAD: usize = 4;
/// A bound on the memory of a point in a block: itself, both permutations and the tree.
const BYTES_A_POINT: usize = 32;

pub(super) struct Blocks<'a, P> {
    lists: Vec<QueryList<'a, P>>,
    /// For each stretch of blocks, room to mark the rows of a block that have a point.
    marks: Vec<RankedBits>,
    parameters: &'a Parameters,
}

impl<'a, P: Position> Blocks<'a, P> {
    pub fn new(
        problem: &Problem,
        lists: Vec<QueryList<'a, P>>,
        parameters: &'a Parameters,
    ) -> Result<Self, OutOfMemory> {
        let stretches = lists.len().min(STRETCHES_A_THREAD * problem.workers.count());
        let marks = (0..stretches).map(|_| RankedBits::new(1 << parameters.block_bits)).collect::<Result<_, _>>()?;
        Ok(Self { lists, marks, parameters })
    }

    /// The memory of a full block on every thread.
    pub fn bytes(&self) -> usize {
        (BYTES_A_POINT * self.marks.len().div_ceil(STRETCHES_A_THREAD)) << self.parameters.block_bits
    }

    pub fn is_open(&self) -> bool {
        self.lists.iter().any(|list| list.open > 0)
    }

    pub fn answer(&mut self, problem: &Problem, slab: &Slab) {
        let (stretch, parameters) = (self.lists.len().div_ceil(self.marks.len()), self.parameters);
        let stretches = self.lists.chunks_mut(stretch).zip(&mut self.marks).zip((0..).step_by(stretch));
        problem.workers.for_each(stretches, |((lists, marks), first)| {
            let mut points = Vec::new();
            for (block, list) in (first..).zip(lists).filter(|(_, list)| list.open > 0) {
                slab.gather(block, &mut points);
                if !points.is_empty() {
                    let block = Block { first_row: block << parameters.block_bits, points: &points, parameters };
                    problem.cpu.run(
                        #[inline(always)]
                        |cpu| block.answer(list, slab.start, marks, cpu),
                    );
                }
            }
        });
    }
}

/// The points of one block in one slab. In rank space, x counts the marked rows and y is the index in `points`.
struct Block<'a> {
    first_row: usize,
    points: &'a [Point],
    parameters: &'a Parameters,
}

impl Block<'_> {
    #[inline(always)]
    fn answer<P: Position>(&self, list: &mut QueryList<P>, slab_start: usize, marks: &mut RankedBits, cpu: Cpu) {
        let grid = self.reduce(marks, cpu);
        let last_position = slab_start + self.points[self.points.len() - 1][1].get();
        list.answer(
            slab_start,
            #[inline(always)]
            |rows, start| {
                let xs = marks.rank(rows.start - self.first_row)..marks.rank(rows.end - self.first_row);
                if xs.is_empty() {
                    return None;
                }
                let earlier = match start > last_position {
                    true => self.points.len(),
                    false => self.points.partition_point(|[_, position]| slab_start + position.get() < start),
                };
                let y = grid.last(Axis::Y, xs, 0..earlier, Reading::Plain)?;
                Some(slab_start + self.points[y][1].get())
            },
        );
    }

    #[inline(always)]
    fn reduce(&self, marks: &mut RankedBits, cpu: Cpu) -> Grid {
        let words = &mut marks.bits.words[..];
        words.fill(0);
        self.points.iter().for_each(|[row, _]| words[row.get() / 64] |= 1 << (row % 64));
        marks.recount(1 << self.parameters.block_bits, cpu);
        let (mut y_by_x, mut x_by_y) = (vec![0; self.points.len()], vec![0; self.points.len()]);
        for (y, (x, [row, _])) in x_by_y.iter_mut().zip(self.points).enumerate() {
            *x = marks.rank(row.get()) as u32;
            y_by_x[x.get()] = y as u32;
        }
        Grid::new(y_by_x, x_by_y, self.parameters.grid)
    }
}
