//! Inserting a sorted batch of symbols into the wavelet tree, node by node and in place.

use std::sync::Mutex;

use super::line::{LINE_DIGITS, Line, SPAN_DIGITS, SPAN_LINES, matches};
use super::shape::{ARITY, Child, Node};
use super::splice::splice;
use super::wavelet::{Span, Wavelet};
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

/// One node's part of the tree.
struct Storage<'a> {
    lines: &'a mut [Line],
    spans: &'a mut [Span],
    digit_counts: &'a mut [usize; ARITY],
}

struct Insertion<'a> {
    nodes: &'a [Node],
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
        let (mut lines, mut spans) = (&mut self.lines[..], &mut self.spans[..]);
        let mut storage = Vec::new();
        for (bounds, digit_counts) in self.first_spans.windows(2).zip(&mut self.digit_counts) {
            let (own_lines, own_spans);
            (own_lines, lines) = lines.split_at_mut((bounds[1] - bounds[0]) * SPAN_LINES);
            (own_spans, spans) = spans.split_at_mut(bounds[1] - bounds[0]);
            storage.push(Mutex::new(Storage { lines: own_lines, spans: own_spans, digit_counts }));
        }
        let (insertion, root) =
            (Insertion { nodes: &self.shape.nodes, storage, workers, cpu }, self.shape.nodes.len() - 1);
        let (shares, ()) = workers.both(|| insertion.insert(root, &batch, &mut scratch), || meanwhile(batch.slots));
        insertion.descend(root, shares, scratch, batch);
    }
}

impl Insertion<'_> {
    fn insert<P: Position>(&self, node: usize, batch: &Batch<P>, sorted: &mut Batch<P>) -> [usize; ARITY] {
        let storage = &mut *self.storage[node].lock().expect("each node is visited once");
        self.cpu.run(
            #[inline(always)]
            |cpu| storage.insert(&self.nodes[node], batch, sorted, cpu),
        )
    }

    /// Hands the children of `node` their shares of `sorted`.
    fn descend<P: Position>(&self, node: usize, shares: [usize; ARITY], mut sorted: Batch<P>, mut scratch: Batch<P>) {
        let mut children = Vec::new();
        for (child, share) in self.nodes[node].children.iter().zip(shares) {
            let (batch, scratch) = (sorted.take_front(share), scratch.take_front(share));
            if let (Child::Node(child), 1..) = (child, share) {
                children.push((*child, batch, scratch));
            }
        }
        if !children.is_empty() {
            self.workers.for_each(children.into_iter(), |(child, batch, mut scratch)| {
                let shares = self.insert(child, &batch, &mut scratch);
                self.descend(child, shares, scratch, batch);
            });
        }
    }
}

impl Storage<'_> {
    /// Inserts the batch's digits here. Leaves the children's batches in `sorted`, and returns their lengths.
    #[inline(always)]
    fn insert<P: Position>(
        &mut self,
        node: &Node,
        batch: &Batch<P>,
        sorted: &mut Batch<P>,
        cpu: Cpu,
    ) -> [usize; ARITY] {
        let digit_of = |symbol: u8| usize::from(node.digits[usize::from(symbol)]) % ARITY;
        let (old_counts, old_len) = (*self.digit_counts, self.digit_counts.iter().sum());
        splice(
            self.lines,
            old_len,
            batch.slots,
            #[inline(always)]
            |entry| digit_of(batch.symbols[entry]),
            cpu,
        );
        self.recount(old_len + batch.slots.len());
        let shares: [usize; ARITY] = std::array::from_fn(|digit| self.digit_counts[digit] - old_counts[digit]);

        if node.children.iter().any(|child| matches!(child, Child::Node(_))) {
            let starts: [usize; ARITY] = std::array::from_fn(|digit| shares[..digit].iter().sum());
            partition(batch, sorted, starts, digit_of);
            for (digit, _) in node.children.iter().enumerate().filter(|(_, child)| matches!(child, Child::Node(_))) {
                for (entry, slot) in sorted.slots[starts[digit]..starts[digit] + shares[digit]].iter_mut().enumerate() {
                    *slot = P::new(self.rank(slot.get(), digit) - entry);
                }
            }
        }
        shares
    }

    #[inline(always)]
    fn rank(&self, index: usize, digit: usize) -> usize {
        self.spans[index / SPAN_DIGITS][digit] + self.lines[index / LINE_DIGITS].rank(index, digit)
    }

    /// Rewrites all counters for a sequence of `len` digits.
    #[inline(always)]
    fn recount(&mut self, len: usize) {
        let mut totals = [0; ARITY];
        for (lines, span) in self.lines[..=len / LINE_DIGITS].chunks_mut(SPAN_LINES).zip(&mut *self.spans) {
            *span = totals;
            let mut in_span = [0u32; ARITY];
            for line in lines {
                for (digit, count) in in_span.iter_mut().enumerate() {
                    *count += matches(line.halves[0], digit).count_ones();
                    line.at_middle[digit] = *count as u16;
                    *count += matches(line.halves[1], digit).count_ones();
                }
            }
            totals = std::array::from_fn(|digit| totals[digit] + in_span[digit] as usize);
        }
        *self.digit_counts = std::array::from_fn(|digit| self.rank(len, digit));
    }
}

/// Sorts `batch` by digit into `sorted`, stably, with each slot turned into the entry's index after the insertion.
#[inline(always)]
fn partition<P: Position>(
    batch: &Batch<P>,
    sorted: &mut Batch<P>,
    mut starts: [usize; ARITY],
    digit_of: impl Fn(u8) -> usize,
) {
    // Counted in the bytes of a register, neighbouring entries with one digit do not wait for each other through memory.
    const CHUNK: usize = u8::MAX as usize;
    let (to_slots, to_symbols) = (&mut *sorted.slots, &mut *sorted.symbols);
    for (first, (slots, symbols)) in
        (0..).step_by(CHUNK).zip(batch.slots.chunks(CHUNK).zip(batch.symbols.chunks(CHUNK)))
    {
        let mut counts = 0u64;
        for (entry, (slot, &symbol)) in (first..).zip(slots.iter().zip(symbols)) {
            let digit = digit_of(symbol);
            let target = starts[digit] + usize::from((counts >> (8 * digit)) as u8);
            counts += 1 << (8 * digit);
            (to_slots[target], to_symbols[target]) = (P::new(slot.get() + entry), symbol);
        }
        starts.iter_mut().zip(counts.to_le_bytes()).for_each(|(start, count)| *start += usize::from(count));
    }
}
