//! The result of `check` as a sheet. Columns may be added at the end, and never changed.

use super::sheet::{Cell, Sheet};
use super::statistics::{EVIDENCE_COLUMNS, evidence_cells};
use super::table::{SOURCE_COLUMNS, source_cells};
use crate::NAME_AND_VERSION;
use crate::battery::longrun_full::check::{Checked, Stop};

impl Checked<'_> {
    /// A row for each statistic of the last look.
    pub(crate) fn sheet(&self) -> Sheet {
        let columns = [
            &["verdict", "bytes", "test", "fold", "statistic"][..],
            &["p_value", "q", "statistic_verdict"],
            &EVIDENCE_COLUMNS,
            &["meaning"],
            &SOURCE_COLUMNS,
            &["skip", "bytes_left_over", "note"],
            &["battery", "version", "program", "repeat", "not_run"],
        ];
        let source_bytes = match self.stop {
            Stop::Ended { bytes, .. } => Some(bytes),
            Stop::AsPlanned | Stop::Interrupted | Stop::Broken(_) => None,
        };
        let notes = Vec::from_iter(self.shortfall().into_iter().chain(self.hints.clone()));
        let (verdict, note) = (
            self.verdict(),
            (!notes.is_empty()).then(|| notes.join("; ")),
        );
        let (repeat, not_run) = (self.repeat_command(), self.not_run());
        let mut sheet = Sheet::new(columns.concat());
        for (part, test, statistic) in self.statistics() {
            let own_verdict = test.verdict(statistic);
            let own = [
                verdict.into(),
                part.bytes.into(),
                test.name.as_str().into(),
                statistic.fold.as_str().into(),
                statistic.name.as_str().into(),
                statistic.p().into(),
                statistic.q().map(|q| Cell::rounded(q, 6)).into(),
                own_verdict.to_string().into(),
            ];
            let of_run = [
                self.subject.skip.into(),
                source_bytes.map(|bytes| bytes - part.bytes).into(),
                note.as_deref().into(),
                part.battery.into(),
                part.version.as_str().into(),
                NAME_AND_VERSION.into(),
                repeat.as_deref().into(),
                not_run.as_deref().into(),
            ];
            let cells = [
                &own[..],
                &evidence_cells(statistic),
                &[own_verdict.is_failure().then_some(test.meaning).into()],
                &source_cells(self.subject.source),
                &of_run,
            ];
            sheet.push(cells.concat());
        }
        sheet
    }
}
