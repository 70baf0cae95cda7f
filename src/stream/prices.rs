//! Checks on a file of prices or price relatives.

use crate::Result;
use crate::host::console;
use crate::reader::{Reader, Record};

#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    Relatives,
    Prices,
}

/// Evidence of which of the two a file holds.
#[derive(Default)]
pub struct Survey {
    first_date: String,
    previous: Record,
    /// How far the values are from 1, and how far they move in a day.
    level: f64,
    movement: f64,
}

impl Survey {
    pub fn add(&mut self, reader: &Reader, record: &Record, values: Values) -> Result<()> {
        for &(index, value) in &record.entries {
            let problem = match values {
                Values::Prices if value <= 0.0 => "a price must be above 0; correct it",
                Values::Relatives if value < 0.0 => {
                    "a price relative cannot be negative; if these are returns, add 1 to each"
                }
                Values::Relatives if record.entries.iter().all(|entry| entry.1 == 0.0) => {
                    "every asset loses everything; correct the row"
                }
                _ => continue,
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

    /// Relatives move by about as much as they differ from 1; prices move by much less.
    pub fn warn(&self, reader: &Reader, values: Values) {
        let path = reader.path().display();
        let other = match values {
            Values::Relatives if self.level > 2.0 * self.movement => Some(("prices", "prices")),
            Values::Prices if self.level < self.movement => Some(("price relatives", "relatives")),
            _ => None,
        };
        if let Some((looks, setting)) = other {
            console::warn(format_args!(
                "{path}: the values look like {looks}; if they are, set `stream.values = \"{setting}\"`"
            ));
        }
        let year_first =
            |date: &str| date.len() >= 8 && date.bytes().take(4).all(|byte| byte.is_ascii_digit());
        let (first, last) = (&self.first_date, &self.previous.label.text);
        if year_first(first) && year_first(last) && first.len() == last.len() && first > last {
            console::warn(format_args!(
                "{path}: the dates run backwards, but rows are played in file order; put the oldest first"
            ));
        }
    }
}
