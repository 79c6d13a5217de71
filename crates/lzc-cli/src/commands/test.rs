//! `lzc test`: check, and write nothing.

use anyhow::Result;

use super::arguments::Settings;
use super::decoding::Decoding;
use super::files::{self, Input, Output};
use super::messages::grouped;
use super::stored;
use crate::Summary;

pub fn run(settings: &Settings) -> Result<()> {
    let decoding = Decoding::new(settings);
    files::for_each_at_once(settings, decoding.budget(), |input, nowhere| {
        if settings.options.quick {
            return check_records(settings, input, nowhere);
        }
        decoding.file(settings, input, nowhere, false)?;
        settings.explain(format_args!("{}: OK, {} bytes", input.name(), grouped(nowhere.bytes_written())));
        Ok(())
    })
}

fn check_records(settings: &Settings, input: &mut Input, nowhere: &Output) -> Result<()> {
    stored::whole_members(settings, input)?;
    let (display, len) = (files::display(settings, input, nowhere, "checking"), input.expected_len());
    let summary = Summary::of_checked(display.reporter().watch(&mut *input, "checking", len));
    drop(display);
    let summary = summary.map_err(|error| stored::name_torn_tail(input, error.into()))?;
    settings.explain(format_args!(
        "{}: records OK, {} bytes not decoded",
        input.name(),
        grouped(summary.original_bytes)
    ));
    Ok(())
}
