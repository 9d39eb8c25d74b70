//! One table model, and its views as CSV, JSON, Markdown and terminal text.

use serde::ser::{Serialize, SerializeMap, Serializer};
use tabled::settings::Style;

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    Integer(u64),
    /// Shown with the digits that read back to the same number.
    Float(f64),
}

impl Cell {
    /// `number` to `digits` significant digits.
    pub(crate) fn rounded(number: f64, digits: usize) -> Self {
        Self::Float(
            format!("{number:.*e}", digits - 1)
                .parse()
                .unwrap_or(number),
        )
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
        }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text)
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<u64> for Cell {
    fn from(number: u64) -> Self {
        Self::Integer(number)
    }
}

impl From<u32> for Cell {
    fn from(number: u32) -> Self {
        Self::Integer(number.into())
    }
}

impl From<usize> for Cell {
    fn from(number: usize) -> Self {
        Self::Integer(number as u64)
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Float(number)
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sheet {
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub(crate) fn new(columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            columns: columns.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let row: Vec<_> = row.into_iter().collect();
        assert_eq!(row.len(), self.columns.len(), "a row must fill the columns");
        self.rows.push(row);
    }

    /// The rows of `sheets`, which have the same columns, one under another.
    pub(super) fn stack(sheets: impl Iterator<Item = Self>) -> Self {
        let append = |mut top: Self, below: Self| {
            assert_eq!(top.columns, below.columns, "stacked sheets must match");
            top.rows.extend(below.rows);
            top
        };
        sheets.reduce(append).unwrap_or_default()
    }

    /// Adds a last column that has `cell` in every row.
    pub(super) fn with_column(mut self, name: &str, cell: &Cell) -> Self {
        self.columns.push(name.into());
        self.rows.iter_mut().for_each(|row| row.push(cell.clone()));
        self
    }

    /// Keeps the columns whose name and cells `keep` accepts.
    pub(crate) fn retain_columns(
        mut self,
        keep: impl Fn(&str, &mut dyn Iterator<Item = &Cell>) -> bool,
    ) -> Self {
        for index in (0..self.columns.len()).rev() {
            if !keep(
                &self.columns[index],
                &mut self.rows.iter().map(|row| &row[index]),
            ) {
                self.columns.remove(index);
                self.rows.iter_mut().for_each(|row| drop(row.remove(index)));
            }
        }
        self
    }

    /// Drops the column `name` if all its cells are equal.
    pub(crate) fn without_constant(self, name: &str) -> Self {
        self.retain_columns(|column, mut cells| {
            let first = cells.next();
            column != name || (&mut cells).any(|cell| Some(cell) != first)
        })
    }

    /// The header and then each row, with `escape` applied to every text.
    pub(super) fn lines(&self, escape: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let show = |cell: &Cell| match cell {
            Cell::Text(text) => escape(text),
            other => other.to_string(),
        };
        let header = self.columns.iter().map(|name| escape(name)).collect();
        std::iter::once(header)
            .chain(self.rows.iter().map(|row| row.iter().map(show).collect()))
            .collect()
    }

    pub(crate) fn csv(&self) -> String {
        // A spreadsheet would run such a text as a formula; the apostrophe keeps it text.
        let is_formula = |text: &str| {
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in self.lines(|text| {
            if is_formula(text) {
                format!("'{text}")
            } else {
                text.into()
            }
        }) {
            writer
                .write_record(line)
                .expect("rows are of one length, and memory takes any write");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes any write")).into_owned()
    }

    /// An array with one object to a line.
    pub(crate) fn json(&self) -> String {
        struct Object<'a>(&'a [String], &'a [Cell]);
        impl Serialize for Object<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut map = serializer.serialize_map(None)?;
                self.0
                    .iter()
                    .zip(self.1)
                    .try_for_each(|(name, cell)| map.serialize_entry(name, cell))?;
                map.end()
            }
        }
        let object = |row: &Vec<Cell>| {
            serde_json::to_string(&Object(&self.columns, row)).expect("cells are plain values")
        };
        format!(
            "[\n{}\n]\n",
            self.rows.iter().map(object).collect::<Vec<_>>().join(",\n")
        )
    }

    pub(crate) fn terminal(&self) -> String {
        let table = tabled::builder::Builder::from(self.lines(one_line));
        format!("{}\n", table.build().with(Style::rounded()))
    }

    pub(crate) fn markdown(&self) -> String {
        let table = tabled::builder::Builder::from(self.lines(markdown_text));
        format!("{}\n", table.build().with(Style::markdown()))
    }
}

/// Without line breaks, or codes that a terminal would obey.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(super) fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    let letters: Vec<_> = one_line(text).chars().collect();
    for (index, &letter) in letters.iter().enumerate() {
        // Within a word, as in L64_28, an underscore is no markup.
        let within_word = || {
            index > 0
                && letters[index - 1].is_alphanumeric()
                && letters
                    .get(index + 1)
                    .is_some_and(|next| next.is_alphanumeric())
        };
        if r"\`*[]<|&$~".contains(letter) || letter == '_' && !within_word() {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sheet(text: &str) -> Sheet {
        let mut sheet = Sheet::new(["name", "p", "none"]);
        sheet.push([text.into(), 7.078806557302493e-44.into(), Cell::Empty]);
        sheet
    }

    #[test]
    fn numbers_keep_every_digit() {
        assert_eq!(
            sheet("a,b").csv(),
            "name,p,none\n\"a,b\",7.078806557302493e-44,\n"
        );
        assert_eq!(
            sheet("a").json(),
            "[\n{\"name\":\"a\",\"p\":7.078806557302493e-44,\"none\":null}\n]\n"
        );
    }

    #[test]
    fn names_stay_text() {
        for formula in ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1"] {
            assert!(
                sheet(formula).csv().contains(&format!("\n'{formula},")),
                "{formula}"
            );
        }
        assert!(!sheet("\u{1b}[2J").terminal().contains('\u{1b}'));
        assert_eq!(markdown_text("L64_28 | _a_ <b>"), r"L64_28 \| \_a\_ \<b>");
    }
}
