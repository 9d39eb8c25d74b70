//! A grid of coloured cells, as SVG. Each cell tells its test and its q when it is pointed at.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::markup::escape;
use crate::text::shortened;

const PAGE_WIDTH: usize = 1170;
const LETTER_WIDTH: usize = 7;
const HEADING_LETTER_WIDTH: usize = 8;
const MOST_LABEL_LETTERS: usize = 44;
const HEAD_HEIGHT: usize = 36;
const PANEL_GAP: usize = 22;
const CELL_WIDTHS: RangeInclusive<usize> = 5..=28;

/// From the mildest to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shade {
    /// How many of 0.1, 0.01, 1e-3 and 1e-4 lie above its q.
    Unfailed(usize),
    NoPValue,
    Failed,
}

const BOUNDS: [f64; 4] = [0.1, 0.01, 1e-3, 1e-4];

const KEY: [(Shade, &str); 7] = [
    (Shade::Unfailed(0), "q ≥ 0.1"),
    (Shade::Unfailed(1), "under 0.1"),
    (Shade::Unfailed(2), "under 0.01"),
    (Shade::Unfailed(3), "under 1e-3"),
    (Shade::Unfailed(4), "under 1e-4, but not failed"),
    (Shade::Failed, "failed"),
    (Shade::NoPValue, "no p-value"),
];

impl Shade {
    pub(super) fn unfailed(q: f64) -> Self {
        Self::Unfailed(BOUNDS.iter().filter(|&&bound| q < bound).count())
    }

    /// As in `page.css`.
    fn class(self) -> String {
        match self {
            Self::Unfailed(step) => format!("q{step}"),
            Self::NoPValue => "void".into(),
            Self::Failed => "fail".into(),
        }
    }
}

pub(super) fn key() -> String {
    let entry = |(shade, words): (Shade, &str)| {
        format!("<span><i class=\"{}\"></i>{words}</span> ", shade.class())
    };
    let entries = String::from_iter(KEY.map(entry));
    format!("<p class=\"key\">{entries}<span><i></i>not run</span></p>")
}

pub(super) struct Mark {
    pub(super) shade: Shade,
    pub(super) tip: String,
    /// Written in the cell.
    pub(super) number: Option<usize>,
}

pub(super) struct Panel {
    pub(super) heading: String,
    /// The number above each column, if they have any.
    pub(super) columns: Vec<usize>,
    /// One for each label.
    pub(super) rows: Vec<Vec<Option<Mark>>>,
}

impl Panel {
    /// Its width, with the gap after it.
    fn room(&self, cell_width: usize) -> usize {
        let columns = self
            .rows
            .iter()
            .map(Vec::len)
            .fold(self.columns.len(), usize::max);
        let heading = HEADING_LETTER_WIDTH * self.heading.chars().count();
        (columns * cell_width).max(heading) + PANEL_GAP
    }
}

pub(super) struct Label {
    pub(super) text: String,
    /// The id of what it links to.
    pub(super) target: Option<String>,
}

/// Panels side by side, which share their rows.
pub(super) struct Picture {
    pub(super) labels: Vec<Label>,
    pub(super) panels: Vec<Panel>,
}

#[derive(Clone, Copy)]
struct Size {
    width: usize,
    height: usize,
}

impl Picture {
    pub(super) fn svg(&self) -> String {
        let names = Vec::from_iter(
            self.labels
                .iter()
                .map(|label| shortened(&label.text, MOST_LABEL_LETTERS)),
        );
        let letters = names.iter().map(|name| name.chars().count()).max();
        let margin = LETTER_WIDTH * letters.unwrap_or(0) + 8;
        let fits = |&width: &usize| {
            let panels = self.panels.iter().map(|panel| panel.room(width));
            margin + panels.sum::<usize>() <= PAGE_WIDTH
        };
        let cell = Size {
            width: CELL_WIDTHS.rev().find(fits).unwrap_or(*CELL_WIDTHS.start()),
            height: if self.labels.len() > 40 { 13 } else { 18 },
        };

        let mut body = String::new();
        for (index, (label, name)) in self.labels.iter().zip(&names).enumerate() {
            let y = HEAD_HEIGHT + index * cell.height + cell.height / 2 + 3;
            let text = format!(
                "<text x=\"{}\" y=\"{y}\" class=\"label\">{}</text>",
                margin - 8,
                escape(name)
            );
            body += &match &label.target {
                Some(id) => format!("<a href=\"#{id}\">{text}</a>\n"),
                None => text + "\n",
            };
        }
        let mut left = margin;
        for panel in &self.panels {
            body += &format!(
                "<g transform=\"translate({left})\">{}</g>\n",
                panel.svg(cell)
            );
            left += panel.room(cell.width);
        }
        let height = HEAD_HEIGHT + self.labels.len() * cell.height;
        format!(
            "<div class=\"scroll\"><svg class=\"matrix\" width=\"{left}\" height=\"{height}\" viewBox=\"0 0 {left} {height}\" role=\"group\" aria-label=\"The tests, coloured by p-value\">\n{body}</svg></div>"
        )
    }
}

impl Panel {
    fn svg(&self, cell: Size) -> String {
        let mut text = format!(
            "<text y=\"12\" class=\"head\">{}</text>\n",
            escape(&self.heading)
        );
        let middle = |column: usize| column * cell.width + cell.width / 2;
        // Every number where there is room, and else those that are round.
        let step = [1, 2, 5].into_iter().find(|step| step * cell.width >= 22);
        for (column, number) in self.columns.iter().enumerate() {
            if number % step.unwrap_or(10) == 0 {
                let _ = write!(
                    text,
                    "<text x=\"{}\" y=\"{}\">{number}</text>",
                    middle(column),
                    HEAD_HEIGHT - 5
                );
            }
        }
        for (row, marks) in self.rows.iter().enumerate() {
            let y = HEAD_HEIGHT + row * cell.height;
            for (column, mark) in marks.iter().enumerate() {
                let Some(Mark { shade, tip, number }) = mark else {
                    continue;
                };
                let _ = write!(
                    text,
                    "<path d=\"M{} {y}h{}v{}h-{1}z\" class=\"{}\"><title>{}</title></path>",
                    column * cell.width,
                    cell.width - 1,
                    cell.height - 1,
                    shade.class(),
                    escape(tip)
                );
                if let Some(number) = number {
                    let _ = write!(
                        text,
                        "<text x=\"{}\" y=\"{}\">{number}</text>",
                        middle(column),
                        y + cell.height / 2 + 3
                    );
                }
            }
            text.push('\n');
        }
        text
    }
}
