//! One row of a file.

use super::labels::Label;
use super::{Cell, Cells, Missing, Options};
use serde::{Deserialize, Serialize};

/// One row of a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub line: u64,
    /// Its position among the rows, from 0, if the caller counts them.
    pub ordinal: u64,
    pub label: Label,
    /// Values by ascending index: a LIBSVM file's own, or a table's features counted from 1.
    pub entries: Vec<(u32, f64)>,
    /// In place of `entries`, the features of a table that is read as [`Options::mixed`].
    pub cells: Cells,
    /// The value in the [`Options::weight`] column, or else 1.
    pub weight: f64,
    /// Whether the row has a missing value and is to be skipped.
    pub skipped: bool,
    #[serde(skip)]
    pub(super) lacks_target: bool,
    #[serde(skip)]
    pub(super) is_empty: bool,
    #[serde(skip)]
    pub(super) filled_cells: u64,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            line: 0,
            ordinal: 0,
            label: Label::default(),
            entries: Vec::new(),
            cells: Cells::default(),
            weight: 1.0,
            skipped: false,
            lacks_target: false,
            is_empty: false,
            filled_cells: 0,
        }
    }
}

impl Record {
    /// Empties the record for the row on this line.
    pub fn start(&mut self, line: u64) {
        self.line = line;
        self.label.number = None;
        self.label.text.clear();
        self.entries.clear();
        self.cells.clear();
        self.weight = 1.0;
        self.skipped = false;
        self.lacks_target = false;
        self.is_empty = false;
        self.filled_cells = 0;
    }

    pub(super) fn set_label(&mut self, cell: Cell, options: &Options) -> Result<(), String> {
        match cell {
            Cell::Number(value) => self.label.number = Some(value),
            Cell::Text => {}
            Cell::Missing if options.mixed && options.missing != Missing::Error => {
                self.skipped = true;
                self.lacks_target = true;
            }
            Cell::Missing if options.missing == Missing::Skip => self.skipped = true,
            _ => return Err(options.complaint(cell, &self.label.text, None)),
        }
        Ok(())
    }

    /// The memory that its values take.
    pub fn bytes(&self) -> usize {
        size_of_val(self.entries.as_slice()) + self.cells.bytes() + self.label.text.len()
    }

    /// The largest index, or 0 for a row with no values.
    pub fn last_index(&self) -> usize {
        self.entries.last().map_or(0, |&(index, _)| index as usize)
    }

    pub fn has_index_zero(&self) -> bool {
        self.entries.first().is_some_and(|&(index, _)| index == 0)
    }
}
