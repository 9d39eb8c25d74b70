//! `wordcrush bench`.

use clap::Args;

use super::exit::{Exit, Failure};
use super::options::StreamOptions;
use super::output::Format;
use crate::backend::Backend;
use crate::battery::timing::seconds_to_draw;
use crate::report::{Cell, Sheet};
use crate::text::parse_count;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub(super) stream: StreamOptions,
    /// How many values to generate
    #[arg(long, value_name = "N", default_value = "1e9", value_parser = parse_count)]
    count: u64,
    /// The form of the result; its seconds are CPU time
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
}

pub(super) fn run(
    Arguments {
        stream,
        count,
        format,
    }: Arguments,
) -> Result<Exit, Failure> {
    if count == 0 {
        return Err(Failure::input("--count must be at least 1"));
    }
    let seconds = seconds_to_draw(&mut *stream.open()?, count)?;
    let mut sheet = Sheet::new(["generator", "count", "seconds", "ns_per_value", "backend"]);
    sheet.push([
        stream.generator.to_string().into(),
        count.into(),
        Cell::rounded(seconds, 4),
        Cell::rounded(1e9 * seconds / count as f64, 3),
        Backend::chosen().to_string().into(),
    ]);
    format.print(&sheet).map(|()| Exit::Done)
}
