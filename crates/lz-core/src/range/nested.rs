//! The latest point in a rectangle, for rectangles that are known beforehand and whose x ranges nest.
//!
//! Each distinct x range is a node of a forest, and its rectangles cut y into bands of its own. A point is stored in one
//! band of every node that holds its x. So q rectangles take O(q) space, a query takes O(log q) steps, and a point as many
//! for each node above it.

use std::cmp::Reverse;
use std::ops::Range;

use crate::pages::{OutOfMemory, Pages};
use crate::position::Position;
use crate::succinct::latest_tree::LatestTree;

pub(crate) struct Rectangle {
    pub xs: Range<usize>,
    pub ys: Range<usize>,
}

struct Node {
    /// 0 stands for no node.
    parent: usize,
    /// Its part of the edges.
    edges: Range<usize>,
}

pub(crate) struct NestedRectangles<P> {
    nodes: Vec<Node>,
    /// For each x, the narrowest node that holds it.
    innermost: Pages<P>,
    /// Node after node, the sorted ends of the y ranges. A band runs from one to the next, and has a leaf.
    edges: Vec<P>,
    tree: LatestTree<P>,
    /// The leaves of each rectangle.
    leaves: Pages<[P; 2]>,
}

impl<P: Position> NestedRectangles<P> {
    /// The most memory for a rectangle: a node, a place in the order, and for each end an edge and a leaf's share of the tree.
    pub const BYTES_EACH: usize = size_of::<Node>() + size_of::<usize>() + 7 * size_of::<P>();

    /// The x ranges are not empty and lie below `width`. Of any two that meet, one holds the other.
    pub fn new(count: usize, rectangle: impl Fn(usize) -> Rectangle, width: usize) -> Result<Self, OutOfMemory> {
        let (mut innermost, mut leaves) = (Pages::<P>::zeroed(width)?, Pages::zeroed(count)?);
        let (mut nodes, mut edges) = (vec![Node { parent: 0, edges: 0..0 }], Vec::new());
        let mut outer_first: Vec<usize> = (0..count).collect();
        let key = |&index: &usize| (rectangle(index).xs.start, Reverse(rectangle(index).xs.end));
        outer_first.sort_unstable_by_key(key);
        for members in outer_first.chunk_by(|a, b| key(a) == key(b)) {
            let ends = |&index: &usize| [rectangle(index).ys.start, rectangle(index).ys.end].map(P::new);
            let mut own: Vec<P> = members.iter().flat_map(ends).collect();
            own.sort_unstable();
            own.dedup();
            for index in members {
                leaves[*index] = ends(index).map(|end| P::new(edges.len() + own.partition_point(|&edge| edge < end)));
            }
            let (xs, node) = (rectangle(members[0]).xs, P::new(nodes.len()));
            nodes.push(Node { parent: innermost[xs.start].get(), edges: edges.len()..edges.len() + own.len() });
            innermost[xs].fill(node);
            edges.append(&mut own);
        }
        Ok(Self { nodes, innermost, tree: LatestTree::new(edges.len())?, edges, leaves })
    }

    /// Adds a point, whose `time` is at least that of every earlier one.
    #[inline(always)]
    pub fn add(&mut self, x: usize, y: P, time: usize) {
        let mut node = self.innermost[x].get();
        while node != 0 {
            let Node { parent, edges } = &self.nodes[node];
            let passed = self.edges[edges.clone()].partition_point(|&edge| edge <= y);
            if (1..edges.len()).contains(&passed) {
                self.tree.store(edges.start + passed - 1, time);
            }
            node = *parent;
        }
    }

    /// The time of the latest point so far in the rectangle with this index.
    #[inline(always)]
    pub fn latest(&self, index: usize) -> Option<usize> {
        let [low, high] = self.leaves[index];
        self.tree.latest(low.get()..high.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn latest_points_match_a_scan() {
        let mut rng = fastrand::Rng::with_seed(21);
        for count in 0..100 {
            // Aligned ranges of a power of two nest.
            let mut draw = |_| {
                let (width, low) = (1 << rng.u8(..6), rng.usize(..20));
                let start = rng.usize(..32) / width * width;
                (start..start + width, low..rng.usize(low..=20))
            };
            let plain: Vec<_> = (0..count).map(&mut draw).collect();
            let rectangle = |index: usize| Rectangle { xs: plain[index].0.clone(), ys: plain[index].1.clone() };
            let (mut nested, mut points) = (NestedRectangles::<u32>::new(count, rectangle, 32).unwrap(), Vec::new());
            for (time, (xs, ys)) in plain.iter().enumerate() {
                assert_eq!(nested.latest(time), points.iter().rposition(|(x, y)| xs.contains(x) && ys.contains(y)));
                points.push((rng.usize(..32), rng.usize(..20)));
                nested.add(points[time].0, points[time].1 as u32, time);
            }
        }
    }
}
