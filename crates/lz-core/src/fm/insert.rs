//! Inserting a sorted batch of symbols into the wavelet tree, node by node and in place.

use std::sync::Mutex;

use super::shape::{ARITY, Child};
use super::splice::splice;
use super::storage::{Storage, partition, starts_of};
use super::wavelet::Wavelet;
use crate::cpu::Cpu;
use crate::position::Position;
use crate::workers::Workers;

/// Symbols, and for each how many of a node's present entries come before it.
pub(super) struct Batch<'a, P> {
    pub slots: &'a mut [P],
    pub symbols: &'a mut [u8],
}

impl<'a, P> Batch<'a, P> {
    fn take_front(&mut self, len: usize) -> Batch<'a, P> {
        let whole = "the children's shares add up to the batch";
        Batch {
            slots: self.slots.split_off_mut(..len).expect(whole),
            symbols: self.symbols.split_off_mut(..len).expect(whole),
        }
    }
}

struct Insertion<'a> {
    storage: Vec<Mutex<Storage<'a>>>,
    workers: &'a Workers,
    cpu: Cpu,
}

impl Wavelet {
    /// Inserts `batch`, using it and `scratch`, of the same length, as working space. [`Wavelet::link`] must follow.
    ///
    /// The root takes one thread, so `meanwhile` runs beside it, with the slots still intact.
    pub fn insert<P: Position>(
        &mut self,
        batch: Batch<P>,
        mut scratch: Batch<P>,
        workers: &Workers,
        cpu: Cpu,
        meanwhile: impl FnOnce(&[P]) + Send,
    ) {
        let root = self.shape.nodes.len() - 1;
        let insertion = Insertion { storage: self.take_apart(), workers, cpu };
        let (shares, ()) = workers.both(|| insertion.insert(root, &batch, &mut scratch), || meanwhile(batch.slots));
        insertion.descend(shares, scratch, batch);
    }
}

impl Insertion<'_> {
    fn insert<P: Position>(&self, node: usize, batch: &Batch<P>, sorted: &mut Batch<P>) -> Vec<(Child, usize)> {
        let storage = &mut *self.storage[node].lock().expect("each node is visited once");
        let shares = self.cpu.run(
            #[inline(always)]
            |cpu| storage.insert(batch, sorted, cpu),
        );
        storage.node.children.iter().copied().zip(shares).collect()
    }

    /// Hands a node's children their shares of `sorted`.
    fn descend<P: Position>(&self, shares: Vec<(Child, usize)>, mut sorted: Batch<P>, mut scratch: Batch<P>) {
        let mut children = Vec::new();
        for (child, share) in shares {
            let (batch, scratch) = (sorted.take_front(share), scratch.take_front(share));
            if let (Child::Node(child), 1..) = (child, share) {
                children.push((child, batch, scratch));
            }
        }
        if !children.is_empty() {
            self.workers.for_each(children.into_iter(), |(child, batch, mut scratch)| {
                let shares = self.insert(child, &batch, &mut scratch);
                self.descend(shares, scratch, batch);
            });
        }
    }
}

impl Storage<'_> {
    /// Inserts the batch's digits here. Leaves the children's batches in `sorted`, and returns their lengths.
    #[inline(always)]
    fn insert<P: Position>(&mut self, batch: &Batch<P>, sorted: &mut Batch<P>, cpu: Cpu) -> [usize; ARITY] {
        let node = self.node;
        let (old_counts, old_len) = (*self.digit_counts, self.digit_counts.iter().sum());
        splice(
            self.lines,
            old_len,
            batch.slots,
            #[inline(always)]
            |entry| node.digit_of(batch.symbols[entry]),
            cpu,
        );
        self.recount(old_len + batch.slots.len());
        let shares: [usize; ARITY] = std::array::from_fn(|digit| self.digit_counts[digit] - old_counts[digit]);

        if node.has_inner_children() {
            let (starts, slots) = (starts_of(shares), &*batch.slots);
            let (to_slots, to_symbols) = (&mut *sorted.slots, &mut *sorted.symbols);
            partition(node, batch.symbols, starts, |entry, symbol, target| {
                // The slot becomes the entry's index after the insertion.
                (to_slots[target], to_symbols[target]) = (P::new(slots[entry].get() + entry), symbol);
            });
            for (digit, _) in node.children.iter().enumerate().filter(|(_, child)| matches!(child, Child::Node(_))) {
                for (entry, slot) in sorted.slots[starts[digit]..starts[digit] + shares[digit]].iter_mut().enumerate() {
                    *slot = P::new(self.rank(slot.get(), digit) - entry);
                }
            }
        }
        shares
    }
}
