//! Amounts of memory as people read them.

use std::fmt;

pub const UNITS: [(&str, u64); 5] = [("B", 1), ("KiB", 1 << 10), ("MiB", 1 << 20), ("GiB", 1 << 30), ("TiB", 1 << 40)];

/// Shows a number of bytes, rounded up so that a need that is passed back to `--memory` is enough.
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, unit) = UNITS.into_iter().rfind(|&(_, unit)| unit <= self.0).unwrap_or(UNITS[0]);
        let steps = if self.0 / unit < 10 { 100 } else { 10 };
        let rounded = (u128::from(self.0) * steps).div_ceil(unit.into()) as f64 / steps as f64;
        formatter.pad(&format!("{rounded} {name}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_rounded_up_in_its_largest_unit() {
        let shown = [0, 1023, 64 << 20, (64 << 20) + 1, 3 << 29].map(|bytes| Size(bytes).to_string());
        assert_eq!(shown, ["0 B", "1023 B", "64 MiB", "64.1 MiB", "1.5 GiB"]);
    }
}
