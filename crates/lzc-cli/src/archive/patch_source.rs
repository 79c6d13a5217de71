//! Takes a patch's reference into the intake, or takes over the index of it that an earlier patch has left.

use lz_core::internal::Workers;

use super::intake::Intake;
use crate::format::{Failure, Fingerprint, HistoryError};
use crate::history::{Inflated, Reference, Shelf};
use crate::levels::Plan;
use crate::transforms::{ReferenceEdits, choose_streams};

/// A reference that an intake has taken.
pub(super) struct PatchSource {
    pub edits: ReferenceEdits,
    pub fingerprint: Fingerprint,
    /// The reference with its streams inflated, and its line ends still in.
    text: Reference,
}

/// An intake that has taken a reference and nothing else.
struct Indexed {
    source: PatchSource,
    intake: Intake,
}

impl PatchSource {
    /// `intake` has had nothing yet. Its input will start with `head`.
    pub fn take(
        reference: &Reference,
        intake: &mut Intake,
        plan: &Plan,
        head: &[u8],
        workers: &Workers,
    ) -> Result<Self, Failure> {
        let source = match shelf_of(plan).and_then(Shelf::take::<Indexed>) {
            Some(earlier) if intake.choose_lines(&earlier.source.text, head)? == earlier.source.edits.lines => {
                intake.take_over(earlier.intake);
                earlier.source
            }
            unfit => {
                drop(unfit);
                Self::read(reference, intake, plan, head, workers)?
            }
        };
        if shelf_of(plan).is_some() {
            intake.save()?;
        }
        Ok(source)
    }

    /// Leaves the index to the next patch, if what this one has added to it can be taken back.
    pub fn shelve(self, intake: Intake, plan: &Plan) {
        if let Some((shelf, intake)) = shelf_of(plan).zip(intake.restored()) {
            shelf.put(Indexed { source: self, intake });
        }
    }

    fn read(
        reference: &Reference,
        intake: &mut Intake,
        plan: &Plan,
        head: &[u8],
        workers: &Workers,
    ) -> Result<Self, Failure> {
        let (mut text, mut streams) = (reference.without(&[]), Vec::new());
        if plan.options().inflate {
            streams = choose_streams(reference, intake.free_memory(), workers)?;
        }
        if !streams.is_empty() {
            let mut inflated = Inflated::new(0, intake.history.backing.space());
            let (fingerprint, soundness) = reference.inflate_into(&mut inflated, &streams)?;
            soundness.map_err(|_| HistoryError::ReferenceChanged)?;
            text = reference.inflated(inflated, fingerprint);
        }
        let lines = intake.choose_lines(&text, head)?;
        let unwrapped = text.without(&lines);
        intake.replace_reference(plan, unwrapped.clone());
        let fingerprint = intake.take_reference(&unwrapped, workers)?;
        Ok(Self { edits: ReferenceEdits { streams, lines }, fingerprint, text })
    }
}

fn shelf_of(plan: &Plan) -> Option<&Shelf> {
    plan.options().reference.as_ref().filter(|_| plan.options().shares_index).map(Reference::shelf)
}
