//! Stored results become verdicts, tables and plots. Nothing here depends on the machine or the
//! hour, so a build always gives the same report on a store.

mod agreement;
mod answer;
mod check;
mod check_sheet;
mod findings;
mod folder;
mod html;
mod latex;
mod legend;
mod line;
mod overview;
mod part;
mod published;
mod repeats;
mod results;
mod sheet;
mod statistics;
mod summary;
mod table;
mod testu01_layout;
mod verdict;

pub(crate) use folder::FolderReport;
pub(crate) use line::{Line, Status};
pub(crate) use part::Report;
pub(crate) use published::published_log2;
pub(crate) use results::RESULTS_KEY_COLUMNS;
pub(crate) use sheet::{Cell, Sheet, one_line};
pub(crate) use statistics::{
    EVIDENCE_COLUMNS, long_extremes, long_statistics, test_statistics, testu01_statistics,
    without_idle_columns,
};
pub(crate) use summary::Summary;
pub(crate) use table::{IDENTITY_COLUMNS, SOURCE_COLUMNS, identity, source_cells};
pub(crate) use testu01_layout::Summaries;
