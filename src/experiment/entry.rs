//! TOML values that remember where they stand, so that every error can name its line.

use std::fmt::Display;
use std::str::FromStr;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text::{choose, parse_count};

/// A problem, and the offset in the text at which it lies.
pub(super) struct Fault {
    pub(super) offset: usize,
    pub(super) problem: String,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    key: &'static str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table whose keys are all known.
pub(super) struct Section<'a>(Vec<Entry<'a>>);

impl<'a> Section<'a> {
    pub(super) fn new(table: &'a DeTable<'a>, keys: &[&'static str]) -> Result<Self, Fault> {
        let choices: Vec<_> = keys.iter().map(|&key| (key, key)).collect();
        let mut section = Self(Vec::new());
        for (written, value) in table {
            let fault = |problem| Fault {
                offset: written.span().start,
                problem,
            };
            let key = choose("key", written.get_ref(), &choices).map_err(|unknown| {
                fault(format!("{unknown} (the keys here are {})", keys.join(", ")))
            })?;
            if section.get(key).is_some() {
                return Err(fault(format!("`{key}` is given twice")));
            }
            section.0.push(Entry { key, value });
        }
        Ok(section)
    }

    pub(super) fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.0.iter().copied().find(|entry| entry.key == key)
    }

    pub(super) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Entry<'a>) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.get(key).map(read).transpose()
    }
}

impl<'a> Entry<'a> {
    pub(super) fn fault(self, problem: impl Display) -> Fault {
        Fault {
            offset: self.value.span().start,
            problem: format!("{}: {problem}", self.key),
        }
    }

    fn expected(self, kind: &str) -> Fault {
        self.fault(format!(
            "expected {kind}, found a TOML {}",
            self.value.get_ref().type_str()
        ))
    }

    pub(super) fn section(self, keys: &[&'static str]) -> Result<Section<'a>, Fault> {
        let table = self.value.get_ref().as_table();
        Section::new(
            table.ok_or_else(|| self.expected(&format!("a table, [{}]", self.key)))?,
            keys,
        )
    }

    /// The items of an array; anything else is a list of one.
    pub(super) fn items(self) -> Result<Vec<Self>, Fault> {
        match self.value.get_ref().as_array() {
            Some(array) if array.is_empty() => Err(self.fault("the list is empty")),
            Some(array) => Ok(array.iter().map(|value| Self { value, ..self }).collect()),
            None => Ok(vec![self]),
        }
    }

    /// A string, or a number as it was written.
    pub(super) fn text(self) -> Result<String, Fault> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.as_str().to_owned()),
            _ => Err(self.expected("a string or a number")),
        }
    }

    pub(super) fn parse<T: FromStr<Err: Display>>(self) -> Result<T, Fault> {
        self.text()?.parse().map_err(|error| self.fault(error))
    }

    pub(super) fn each<T: FromStr<Err: Display>>(self) -> Result<Vec<T>, Fault> {
        self.items()?.into_iter().map(Self::parse).collect()
    }

    /// An array read as one list with commas, such as a selection.
    pub(super) fn joined<T: FromStr<Err: Display>>(self) -> Result<T, Fault> {
        self.each::<String>()?
            .join(",")
            .parse()
            .map_err(|error| self.fault(error))
    }

    pub(super) fn count(self) -> Result<u64, Fault> {
        parse_count(&self.text()?).map_err(|error| self.fault(error))
    }

    pub(super) fn flag(self) -> Result<bool, Fault> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    pub(super) fn threshold(self) -> Result<f64, Fault> {
        let number = self.text()?.trim().replace("10^", "1e").parse().ok();
        let valid = number.filter(|&q| 0.0 < q && q < 0.5);
        valid.ok_or_else(|| self.fault("expected a probability between 0 and 0.5, such as 1e-5"))
    }
}
