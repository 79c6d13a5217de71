//! `lzc decompress`.

use anyhow::Result;

use super::arguments::Settings;
use super::decoding::Decoding;
use super::files;
use super::messages::grouped;

pub fn run(settings: &Settings) -> Result<()> {
    let decoding = Decoding::new(settings);
    files::for_each_at_once(settings, decoding.budget(), |input, output| {
        let passes_other_data = settings.options.force && output.is_standard_output();
        decoding.file(settings, input, output, passes_other_data)?;
        let (read, written) = (grouped(input.bytes_read()), grouped(output.bytes_written()));
        settings.explain(format_args!("{}: {read} -> {written} bytes", input.name()));
        Ok(())
    })
}
