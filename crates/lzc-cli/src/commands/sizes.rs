//! Sizes and ranges as people write them.

use super::system::limits;
use crate::size::UNITS;

/// Reads `600M`, `1.5GiB` or `50%`, in any letter case. Every unit is a power of 1024.
pub fn parse(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let malformed = || "expected a size such as 600M, 8G, 1.5GiB or 50%".to_owned();
    let number: f64 = number.parse().map_err(|_| malformed())?;
    let unit = unit.trim_start().to_ascii_lowercase();
    let bytes = match unit.as_str() {
        "" => number,
        "%" if number > 100.0 => return Err("a share of the machine's memory is at most 100%".into()),
        "%" => number / 100.0 * limits::resident().ok_or("the machine's memory is unknown")?.bytes as f64,
        _ => {
            let spelled = |name: &str| {
                let name = name.to_ascii_lowercase();
                unit == name || unit == name[..1] || unit == name.replace('i', "")
            };
            number * UNITS.iter().find(|(name, _)| spelled(name)).ok_or_else(malformed)?.1 as f64
        }
    };
    if bytes >= u64::MAX as f64 { Err("the size is too large".into()) } else { Ok(bytes as u64) }
}

/// Reads a size, or `all`.
pub fn parse_window(text: &str) -> Result<u64, String> {
    match text.trim().eq_ignore_ascii_case("all") {
        true => Ok(u64::MAX),
        false => parse(text)
            .map_err(|why| format!("{why}, or all"))
            .and_then(|bytes| if bytes == 0 { Err("the window must be at least 1 byte".into()) } else { Ok(bytes) }),
    }
}

/// Reads a size that is no share of the memory. A plain number is exact, however large.
pub fn parse_length(text: &str) -> Result<u64, String> {
    let malformed = || "expected a size such as 4096, 600M or 1.5GiB".to_owned();
    text.parse().or_else(|_| if text.contains('%') { Err(malformed()) } else { parse(text).map_err(|_| malformed()) })
}

/// The value of `--range`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteRange {
    pub offset: u64,
    /// `None` means to the end.
    pub len: Option<u64>,
}

/// Reads `OFFSET:LENGTH`, `OFFSET:` or `OFFSET`.
pub fn parse_range(text: &str) -> Result<ByteRange, String> {
    let (offset, len) = text.split_once(':').unwrap_or((text, ""));
    Ok(ByteRange { offset: parse_length(offset)?, len: (!len.is_empty()).then(|| parse_length(len)).transpose()? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::size::Size;

    #[test]
    fn sizes_are_read_in_any_spelling() {
        for text in ["1536M", "1536m", "1536MB", "1536 mib", "1.5G", "1.5GiB", "1572864k", "1610612736", "1610612736B"]
        {
            assert_eq!(parse(text), Ok(3 << 29), "{text}");
        }
        for text in ["", "M", "-1G", "1.2.3G", "1Q", "1e9", "inf", "101%", "99999999999T", "1GG", "1é"] {
            assert!(parse(text).is_err(), "{text}");
        }
        assert_eq!(parse("50%"), Ok(limits::resident().unwrap().bytes / 2));
    }

    #[test]
    fn ranges_are_exact_and_may_be_open() {
        let range = |offset, len| Ok(ByteRange { offset, len });
        assert_eq!(parse_range("1G:4k"), range(1 << 30, Some(4096)));
        assert_eq!(parse_range("9007199254740993:0"), range((1 << 53) + 1, Some(0)));
        assert_eq!([parse_range("7"), parse_range("7:")], [range(7, None), range(7, None)]);
        for text in ["", ":", ":5", "1:2:3", "-1:2", "1-2", "50%:1"] {
            assert!(parse_range(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_shown_size_is_never_too_small() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let bytes = rng.u64(..1 << 44) >> rng.u32(..40);
            assert!(parse(&Size(bytes).to_string()).unwrap() >= bytes, "{bytes}");
        }
    }
}
