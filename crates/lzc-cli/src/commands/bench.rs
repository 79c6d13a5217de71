//! `lzc bench`: size and speed at each level, with the round trip checked.
//!
//! The data goes through unnamed temporary files, so that a run takes the memory of `lzc compress` and no more.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::arguments::Settings;
use super::compress;
use super::decoding::Decoding;
use super::files::{self, Input};
use super::messages::{grouped, json_line, ratio, unicode_name};
use super::progress::Reporter;
use super::system::process::temporary_directory;
use crate::Options;
use crate::levels::numbers;

/// A quick run is repeated until it has taken this long, and the best time counts.
const LEAST_TIME: Duration = Duration::from_millis(100);

pub fn run(settings: &Settings) -> Result<()> {
    let ((mut options, lowered), decoding) = (compress::options(settings)?, Decoding::new(settings));
    let levels = if settings.levels.is_empty() { numbers::all().collect() } else { settings.levels.clone() };
    files::for_each(settings, |input, output| {
        let mut original = scratch_file()?;
        let len = io::copy(input, &mut original).context("cannot copy it to a temporary file")?;
        if !settings.options.json {
            let header = line(["level", "bytes", "ratio", "compress MB/s", "decompress MB/s"]);
            write!(output, "{}: {} bytes\n{header}", input.name(), grouped(len))?;
        }
        for &level in &levels {
            options.level = level;
            lowered.map_or(Ok(()), |lowered| lowered.mention(settings, input, &options, len))?;
            let display = files::display(settings, input, output, "reading");
            let trial = Trial::run(&original, len, &options, &decoding, &display.reporter());
            drop(display);
            let trial = trial.with_context(|| format!("level {level}"))?;
            output.write_all(if settings.options.json { trial.json(input) } else { trial.line() }.as_bytes())?;
        }
        Ok(())
    })
}

fn scratch_file() -> Result<File> {
    tempfile::tempfile_in(temporary_directory()).context("cannot create a temporary file; set TMPDIR")
}

struct Trial {
    level: u32,
    len: u64,
    compressed: u64,
    /// To compress, and to decompress.
    seconds: [f64; 2],
}

impl Trial {
    fn run(original: &File, len: u64, options: &Options, decoding: &Decoding, reporter: &Reporter) -> Result<Self> {
        let archive = scratch_file()?;
        let compressing = best_seconds(|| {
            let again = Some((original.try_clone()?, 0));
            compress::encode(rewound(original)?, again, rewound(&archive)?, options, reporter.clone(), Some(len))
                .map(drop)
        })?;
        let compressed = archive.metadata()?.len();
        let watched = || io::Result::Ok(reporter.watch(rewound(&archive)?, "decoding", Some(compressed)));
        let decompressing = best_seconds(|| decoding.stream(watched()?, io::sink()))?;

        let mut comparison = Comparison { expected: rewound(original)? };
        decoding.stream(watched()?, &mut comparison).context("the round trip failed")?;
        ensure!(comparison.expected.stream_position()? == len, "the round trip failed: the result is too short");
        Ok(Self { level: options.level, len, compressed, seconds: [compressing, decompressing] })
    }

    fn megabytes_a_second(&self) -> [f64; 2] {
        self.seconds.map(|seconds| self.len as f64 / 1e6 / seconds)
    }

    fn json(&self, input: &Input) -> String {
        let [compress_speed, decompress_speed] = self.megabytes_a_second();
        json_line(&json!({
            "file": unicode_name(input.path()),
            "level": self.level,
            "bytes": self.len,
            "compressed": self.compressed,
            "ratio": ratio(self.len, self.compressed),
            "compress_seconds": self.seconds[0],
            "decompress_seconds": self.seconds[1],
            "compress_mb_per_s": compress_speed,
            "decompress_mb_per_s": decompress_speed,
        }))
    }

    fn line(&self) -> String {
        let [there, back] = self.megabytes_a_second().map(|speed| format!("{speed:.1}"));
        let ratio = format!("{:.2}", ratio(self.len, self.compressed));
        line([&format!("-{}", self.level), &grouped(self.compressed), &ratio, &there, &back])
    }
}

fn line([level, bytes, ratio, there, back]: [&str; 5]) -> String {
    format!("{level:>7} {bytes:>15} {ratio:>9} {there:>15} {back:>17}\n")
}

fn rewound(mut file: &File) -> io::Result<&File> {
    file.rewind().map(|()| file)
}

fn best_seconds(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let (first, mut best) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        work()?;
        best = best.min(start.elapsed());
        if first.elapsed() >= LEAST_TIME {
            return Ok(best.as_secs_f64());
        }
    }
}

/// A writer that fails at the first byte that is not the expected one.
struct Comparison<R> {
    expected: R,
}

impl<R: Read> Write for Comparison<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffer = [0; 32 << 10];
        let count = bytes.len().min(buffer.len());
        self.expected.read_exact(&mut buffer[..count])?;
        if buffer[..count] == bytes[..count] { Ok(count) } else { Err(io::Error::other("the bytes differ")) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_surplus_byte_fails_the_comparison() {
        let compare = |bytes: &[u8]| Comparison { expected: &b"abc"[..] }.write_all(bytes).is_ok();
        assert_eq!([compare(b"abc"), compare(b"abd"), compare(b"abcd")], [true, false, false]);
    }
}
