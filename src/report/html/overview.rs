//! The page's table: the paper's layout, with links, verdicts and marks where the paper differs.

use super::Article;
use super::markup::{escape, list, table};
use crate::battery::Shape;
use crate::report::agreement::{Agreement, NEAR_DOUBLINGS};
use crate::report::line::{Line, Status};
use crate::report::published;

impl Article<'_, '_> {
    pub(super) fn overview(&self) -> String {
        let sheet = self.report.overview(true);
        let (columns, lines) = (&sheet.columns, sheet.lines(escape));
        let is_in_error = |row: usize| self.report.rows[row].status == Status::Error;
        let class = |column: usize, row: Option<usize>| match row
            .and_then(|row| self.agreement(row, columns.get(column + 1)?))
        {
            _ if published::is_column(&columns[column]) => " class=\"published\"",
            _ if columns[column] == "Status" && row.is_some_and(is_in_error) => " class=\"error\"",
            _ if columns[column] == "Note" => " class=\"note\"",
            Some(Agreement::Different) => " class=\"differs\"",
            Some(Agreement::Near) => " class=\"near\"",
            Some(Agreement::Equal) | None => "",
        };
        let headings = columns.iter().enumerate().map(|(column, name)| {
            let name = match name.as_str() {
                letter @ ("0" | "1" | "2") => format!("Letter {letter}"),
                name => escape(name),
            };
            format!("<th{}>{name}</th>", class(column, None))
        });
        let head = format!(
            "<th>Row</th><th>Verdict</th>{}",
            String::from_iter(headings)
        );
        let rows = lines[1..].iter().enumerate().map(|(row, cells)| {
            let cells = cells.iter().enumerate();
            let cells =
                cells.map(|(column, text)| format!("<td{}>{text}</td>", class(column, Some(row))));
            let verdict = self.report.rows[row].verdict().unwrap_or("none");
            format!(
                "<td>{}</td><td class=\"{verdict}\">{}</td>{}",
                self.link(row, &(row + 1).to_string()),
                self.link(row, verdict),
                String::from_iter(cells)
            )
        });
        format!(
            "<h2>The table</h2>\n{}\n{}{}",
            list(self.report.legend(true)),
            self.marks_key(),
            table([head].into_iter().chain(rows))
        )
    }

    /// Of the cell that stands before the column `next`, if that is one of the paper's.
    fn agreement(&self, row: usize, next: &str) -> Option<Agreement> {
        let shape = match next {
            published::BIG_CRUSH_COLUMN => Shape::Tests,
            published::PRACTRAND_COLUMN => Shape::Length,
            _ => return None,
        };
        self.report.rows[row].papers(shape)?.agreement()
    }

    fn marks_key(&self) -> String {
        let mut agreements = self.report.lines().filter_map(Line::agreement);
        if agreements.all(|agreement| agreement == Agreement::Equal) {
            return String::new();
        }
        format!(
            "<p class=\"key\"><span><i class=\"near\"></i>near the paper: other suspects, or within {NEAR_DOUBLINGS} doublings</span> \
             <span><i class=\"differs\"></i>differs from the paper: other failures, or a length further off</span></p>\n"
        )
    }
}
