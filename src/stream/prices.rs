//! Checks on a file of prices or price relatives.

use crate::reader::{Reader, Record};
use crate::{Note, Result};
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Values {
    Relatives,
    Prices,
}

/// Evidence of which of the two a file holds.
pub struct Survey {
    stated: Values,
    first_date: String,
    previous: Record,
    /// How far the values are from 1.
    level: f64,
    /// How far they move in a day.
    movement: f64,
}

impl Survey {
    pub fn new(stated: Values) -> Self {
        Self {
            stated,
            first_date: String::new(),
            previous: Record::default(),
            level: 0.0,
            movement: 0.0,
        }
    }

    pub fn add(&mut self, reader: &Reader, record: &Record) -> Result<()> {
        for &(index, value) in &record.entries {
            let problem = match self.stated {
                Values::Prices if value <= 0.0 => "a price must be above 0; correct it",
                Values::Relatives if value < 0.0 => {
                    "a price relative cannot be negative; if these are returns, add 1 to each"
                }
                Values::Relatives if record.entries.iter().all(|entry| entry.1 == 0.0) => {
                    "every asset loses everything; correct the row"
                }
                Values::Prices | Values::Relatives => continue,
            };
            return Err(reader.fault(record.line, Some(index), problem));
        }
        if self.previous.entries.is_empty() {
            self.first_date.clone_from(&record.label.text);
        }
        for (&(_, before), &(_, now)) in self.previous.entries.iter().zip(&record.entries) {
            if before > 0.0 && now > 0.0 {
                self.level += now.ln().abs();
                self.movement += (now / before).ln().abs();
            }
        }
        self.previous.clone_from(record);
        Ok(())
    }

    pub fn warnings(&self, path: &Path) -> Vec<Note> {
        let path = path.display();
        let mut warnings = Vec::new();
        // Relatives move by about as much as they differ from 1; prices move by much less.
        let other = match self.stated {
            Values::Relatives if self.level > 2.0 * self.movement => Some(("prices", "prices")),
            Values::Prices if self.level < self.movement => Some(("price relatives", "relatives")),
            Values::Prices | Values::Relatives => None,
        };
        if let Some((looks, setting)) = other {
            warnings.push(Note::warning(format_args!(
                "{path}: the values look like {looks}; \
                 if they are, set `stream.values = \"{setting}\"`"
            )));
        }
        if runs_backwards(&self.first_date, &self.previous.label.text) {
            warnings.push(Note::warning(format_args!(
                "{path}: the dates run backwards, but rows are played in file order; \
                 put the oldest first"
            )));
        }
        warnings
    }
}

fn runs_backwards(first: &str, last: &str) -> bool {
    let year_first =
        |date: &str| date.len() >= 8 && date.bytes().take(4).all(|byte| byte.is_ascii_digit());
    year_first(first) && year_first(last) && first.len() == last.len() && first > last
}
