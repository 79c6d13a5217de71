//! Text by following phrases, at a cost that goes by the archive's size and the bytes wanted, not by their position.
//!
//! A *request* asks for an interval of the text, and names the place in the result where it belongs. Requests are taken
//! from the last down, so each block is parsed once:
//!
//! - Literals are written to their place.
//! - A request within a copy moves to the source. No byte moves with it, so 40 versions do not cost 40 times the bytes.
//! - Where two requests overlap, one is to be filled from the other's place. That bounds the work.
//!
//! At the end those fillings are made, the last one first.
//!
//! Where most of the remaining text is wanted, as in the first version of a store, each short phrase would cost a request.
//! The walk then stops, and leaves its [`Rest`] to a decoder that goes in order.

mod assembly;
mod cursor;
mod queue;
mod request;
mod rest;
mod stacks;
mod walk;

pub(super) use assembly::Followed;
pub(super) use rest::Rest;
pub(super) use walk::{Allowance, PatchReference, Refusal, follow};
