//! What the hash tables share.

/// 2^64 over the golden ratio. The high bits of a product with it depend on every bit of the other factor.
pub const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
