//! Typed access to one table of a config, with errors that name the key.

use crate::error::bad_input;
use crate::text::{listed, quoted};
use crate::{Error, Result};
use std::fmt::Display;
use toml::{Table, Value};

/// A type that a config value can have.
pub trait Setting: Sized + Clone {
    const EXPECTED: &str;
    fn read(value: &Value) -> Option<Self>;
    fn written(self) -> Value;
}

macro_rules! setting {
    ($type:ty, $expected:literal, $read:expr, $written:expr) => {
        impl Setting for $type {
            const EXPECTED: &str = $expected;
            fn read(value: &Value) -> Option<Self> {
                $read(value)
            }
            fn written(self) -> Value {
                $written(self)
            }
        }
    };
}

fn number(value: &Value) -> Option<f64> {
    value
        .as_float()
        .or(value.as_integer().map(|whole| whole as f64))
        .filter(|number| number.is_finite())
}

/// `1e6` counts as a whole number.
fn whole(value: &Value) -> Option<u64> {
    let round =
        value.as_float().filter(|number| number.fract() == 0.0 && (0.0..9e15).contains(number));
    value.as_integer().and_then(|whole| whole.try_into().ok()).or(round.map(|number| number as u64))
}

/// A number counts as text, since a column or a label may be one.
fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned).or(number(value).map(|_| value.to_string()))
}

setting!(f64, "a finite number", number, Value::Float);
setting!(u64, "a whole number of at least 0", whole, |whole| Value::Integer(whole as i64));
setting!(bool, "true or false", Value::as_bool, Value::Boolean);
setting!(String, "text in quotes", text, Value::String);

/// A list, or one value standing for a list of one.
impl<T: Setting> Setting for Vec<T> {
    const EXPECTED: &str = T::EXPECTED;
    fn read(value: &Value) -> Option<Self> {
        value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
            .iter()
            .map(T::read)
            .collect()
    }
    fn written(self) -> Value {
        Value::Array(self.into_iter().map(T::written).collect())
    }
}

pub struct Section<'a> {
    /// What goes before a key to make its full name.
    prefix: String,
    table: &'a Table,
    /// Every value read so far, defaults included.
    pub resolved: Table,
}

fn nearest<'k>(word: &str, choices: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let scored = choices.into_iter().map(|choice| {
        (strsim::damerau_levenshtein(&word.to_lowercase(), &choice.to_lowercase()), choice)
    });
    scored.min().filter(|(distance, _)| *distance <= 2).map(|(_, choice)| choice)
}

/// The likeliest of `choices`, or else all of them.
fn suggestion(word: &str, choices: &[&str]) -> String {
    match nearest(word, choices.iter().copied()) {
        Some(choice) => format!("did you mean `{choice}`?"),
        None => format!("use one of {}", listed(choices)),
    }
}

impl<'a> Section<'a> {
    pub fn new(prefix: impl Into<String>, table: &'a Table) -> Self {
        Self { prefix: prefix.into(), table, resolved: Table::new() }
    }

    /// The table under `key`, which is empty if there is none.
    pub fn child(&self, key: &str) -> Result<Section<'a>> {
        static EMPTY: std::sync::LazyLock<Table> = std::sync::LazyLock::new(Table::new);
        let table = self.table.get(key).map_or(Some(&*EMPTY), Value::as_table);
        Ok(Section::new(
            format!("{key}."),
            table.ok_or_else(|| {
                self.fault(key, format_args!("must be a table, written `[{key}]`"))
            })?,
        ))
    }

    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    pub fn fault(&self, key: &str, problem: impl Display) -> Error {
        bad_input!("{} {problem}", quoted(&format!("{}{key}", self.prefix)))
    }

    /// Puts a library error in this section's terms.
    pub fn explain(&self, error: crate::Error) -> Error {
        let crate::Error::InvalidSetting { name, rule, value } = error else {
            return error.at(self.prefix.trim_end_matches('.'));
        };
        let problem = crate::error::breach(rule, value);
        match name {
            "dimension" => bad_input!("`stream.dimension`, or the file's width, {problem}"),
            _ => self.fault(name, problem),
        }
    }

    /// Refuses any other key.
    pub fn allow(&self, keys: &[&str]) -> Result<()> {
        match self.table.keys().find(|key| !keys.contains(&key.as_str())) {
            Some(key) => {
                Err(self
                    .fault(key, format_args!("is an unknown key here; {}", suggestion(key, keys))))
            }
            None => Ok(()),
        }
    }

    pub fn get<T: Setting>(&mut self, key: &str) -> Result<Option<T>> {
        let Some(value) = self.table.get(key) else { return Ok(None) };
        let read = T::read(value).ok_or_else(|| {
            self.fault(
                key,
                format_args!("must be {}, but it is {}", T::EXPECTED, quoted(&value.to_string())),
            )
        })?;
        Ok(Some(self.record(key, read)))
    }

    pub fn record<T: Setting>(&mut self, key: &str, value: T) -> T {
        self.resolved.insert(key.into(), value.clone().written());
        value
    }

    pub fn or<T: Setting>(&mut self, key: &str, default: T) -> Result<T> {
        let value = self.get(key)?.unwrap_or(default);
        Ok(self.record(key, value))
    }

    /// The error for a key that must be there, given as `what`.
    pub fn missing(&self, key: &str, what: impl Display) -> Error {
        match nearest(key, self.table.keys().map(String::as_str)) {
            Some(typed) => {
                self.fault(typed, format_args!("is an unknown key here; did you mean `{key}`?"))
            }
            None => self.fault(key, format_args!("is missing; add it, as {what}")),
        }
    }

    pub fn required<T: Setting>(&mut self, key: &str) -> Result<T> {
        self.get(key)?.ok_or_else(|| self.missing(key, T::EXPECTED))
    }

    /// A whole number within `range`. Without a default, the key is required.
    pub fn count(
        &mut self,
        key: &str,
        default: Option<u64>,
        range: std::ops::RangeInclusive<u64>,
    ) -> Result<u64> {
        let value = match default {
            Some(default) => self.or(key, default)?,
            None => self.required(key)?,
        };
        if range.contains(&value) {
            return Ok(value);
        }
        Err(self.fault(
            key,
            format_args!(
                "must be from {} to the limit of {}, but it is {value}",
                range.start(),
                range.end()
            ),
        ))
    }

    /// A number from 0 up.
    pub fn size(&mut self, key: &str, default: f64) -> Result<f64> {
        let value = self.or(key, default)?;
        if (0.0..=1e100).contains(&value) {
            Ok(value)
        } else {
            Err(self.fault(key, format_args!("must be from 0 to 1e100, but it is {value:?}")))
        }
    }

    /// One of some named values. Without a default, the key is required.
    pub fn choice<T: Copy>(
        &mut self,
        key: &str,
        default: Option<&str>,
        choices: &[(&str, T)],
    ) -> Result<T> {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let name = match default {
            Some(default) => self.or(key, default.to_owned())?,
            None => self
                .get(key)?
                .ok_or_else(|| self.missing(key, format_args!("one of {}", listed(&names))))?,
        };
        let found = choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1);
        found.ok_or_else(|| {
            self.fault(
                key,
                format_args!("cannot be {}; {}", quoted(&name), suggestion(&name, &names)),
            )
        })
    }
}
