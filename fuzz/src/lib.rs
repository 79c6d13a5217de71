//! What the fuzz targets share, with each other and with the tests of the format.

mod case;
#[allow(dead_code, reason = "only the tests ask which features are missing")]
#[path = "../../tests/format/features.rs"]
pub mod features;
#[path = "../../tests/format/made_packets.rs"]
pub mod made_packets;
#[path = "../../tests/format/reseal.rs"]
pub mod reseal;
#[path = "../../tests/format/second/mod.rs"]
pub mod second;
mod texts;

pub use case::Case;
pub use texts::expand;
