//! Checks on a file of prices or price relatives.

use crate::reader::{Missing, Reader, Record};
use crate::text::rounded;
use crate::{Note, Result};
use serde::{Deserialize, Serialize};

/// A move of this factor in a day is more likely a slip, such as a lost decimal mark.
const SPIKE: f64 = 100.0;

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
    /// The warning about the first spike.
    spike: Option<Note>,
}

impl Survey {
    pub fn new(stated: Values) -> Self {
        Self {
            stated,
            first_date: String::new(),
            previous: Record::default(),
            level: 0.0,
            movement: 0.0,
            spike: None,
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
        if self.spike.is_none() {
            self.spike = self.find_spike(reader, record);
        }
        self.previous.clone_from(record);
        Ok(())
    }

    fn find_spike(&self, reader: &Reader, record: &Record) -> Option<Note> {
        record.entries.iter().enumerate().find_map(|(position, &(index, value))| {
            let factor = match self.stated {
                Values::Prices => value / self.previous.entries.get(position)?.1,
                Values::Relatives => value,
            };
            // A relative of 0 is a bankruptcy, and NaN a missing value.
            (factor >= SPIKE || (factor > 0.0 && factor <= 1.0 / SPIKE)).then(|| {
                let problem = format!(
                    "the price moves by a factor of {} in one day; \
                     check the value and its decimal mark",
                    rounded(factor)
                );
                Note::warning(reader.fault(record.line, Some(index), problem))
            })
        })
    }

    /// The harm in the rule that filled the missing values, and a better rule.
    fn doubt_about_filling(&self, reader: &Reader) -> Option<&'static str> {
        match (self.stated, reader.options().missing) {
            _ if reader.filled_cells() == 0 => None,
            (Values::Prices, Missing::Mean | Missing::Fill(_)) => Some(
                "a mean or a fixed number in place of a price makes a jump that never happened, \
                 and wealth that was never there; use `stream.missing = \"previous\"`",
            ),
            (Values::Relatives, Missing::Previous) => Some(
                "a repeated price relative makes a move that never happened; \
                 for no change use `stream.missing = \"1\"`",
            ),
            _ => None,
        }
    }

    pub fn warnings(&self, reader: &Reader) -> Vec<Note> {
        let path = reader.path().display();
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
        // Prices that are taken for relatives are all spikes.
        if other.is_none() || self.stated == Values::Prices {
            warnings.extend(self.spike.clone());
        }
        if let Some(doubt) = self.doubt_about_filling(reader) {
            warnings.push(Note::warning(format_args!("{path}: {doubt}")));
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
