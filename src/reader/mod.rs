//! Streaming readers for users' files. What is unclear is an error; what is passed over, a note.

mod cells;
mod columns;
pub mod labels;
mod layout;
mod libsvm;
pub mod moments;
mod number;
mod options;
mod spelling;
mod table;
mod text;

pub use columns::Schema;
pub use options::{Format, Missing, Options, Wanted};
pub use spelling::Spelling;
pub use text::Lines;

use crate::error::bad_input;
use crate::{Error, Note, Result};
use labels::Label;
use number::Cell;
use std::path::Path;
use table::Table;

/// One row of a file.
#[derive(Clone, Default)]
pub struct Record {
    pub line: u64,
    pub label: Label,
    /// Values by ascending index: a LIBSVM file's own, or a table's features counted from 1.
    pub entries: Vec<(u32, f64)>,
    /// Whether the row has a missing value and is to be skipped.
    pub skipped: bool,
    filled: u64,
}

impl Record {
    fn start(&mut self, line: u64) {
        (self.line, self.label.number, self.skipped, self.filled) = (line, None, false, 0);
        self.label.text.clear();
        self.entries.clear();
    }

    fn set_label(&mut self, kind: Cell, options: &Options) -> Result<(), String> {
        match kind {
            Cell::Number(value) => self.label.number = Some(value),
            Cell::Text => {}
            Cell::Missing if options.missing == Missing::Skip => self.skipped = true,
            _ => return Err(options.complaint(kind, &self.label.text, None)),
        }
        Ok(())
    }

    /// The largest index, or 0 for a row with no values.
    pub fn last_index(&self) -> usize {
        self.entries.last().map_or(0, |entry| entry.0 as usize)
    }

    pub fn has_index_zero(&self) -> bool {
        self.entries.first().is_some_and(|entry| entry.0 == 0)
    }
}

pub struct Reader {
    lines: Lines,
    text: String,
    /// `None` for LIBSVM.
    table: Option<Table>,
    options: Options,
    layout_remarks: Vec<String>,
    skipped_rows: u64,
    filled_cells: u64,
}

impl Reader {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let (mut lines, mut text, mut notes) =
            (Lines::open(path, options.encoding)?, String::new(), Vec::new());
        let mut passed = 0;
        while passed < options.skip_rows && lines.next(&mut text)?.is_some() {
            passed += 1;
        }
        let sample = lines.sample(|lines, line| {
            loop {
                let number = lines.next(line)?;
                if number.is_none() || !line.trim().is_empty() {
                    return Ok(number);
                }
            }
        })?;
        let name = lines.path().display().to_string();
        if sample.is_empty() {
            return Err(bad_input!("{name} has no rows; give a file with data"));
        }
        let sparse = match options.format {
            Some(format) => format == Format::Libsvm,
            None if sample.iter().any(|(_, line)| libsvm::resembles(line)) => true,
            // Rows that hold only a label show no format of their own.
            None => {
                matches!(options.wanted, Wanted::Sparse { .. })
                    && sample.iter().all(|(_, line)| !line.contains([',', ';']))
            }
        };
        let table = match (&options.wanted, sparse) {
            (Wanted::Sparse { .. }, false) => {
                return Err(bad_input!(
                    "{name} is a table, but the model was trained on LIBSVM rows; convert it"
                ));
            }
            (Wanted::Like { .. } | Wanted::Assets, true) => {
                return Err(bad_input!(
                    "{name} has LIBSVM rows, but a table is needed here; convert it to CSV"
                ));
            }
            (Wanted::Examples { target }, true)
                if target.is_some() || !options.ignore.is_empty() =>
            {
                return Err(bad_input!(
                    "{name} has LIBSVM rows, which have no named columns; remove the `target` and `ignore` settings"
                ));
            }
            (_, true) => {
                lines.put_back(sample.into_iter());
                None
            }
            (_, false) => Some(Table::open(&mut lines, sample, options, &mut notes)?),
        };
        Ok(Self {
            lines,
            text,
            table,
            options: options.clone(),
            layout_remarks: notes,
            skipped_rows: 0,
            filled_cells: 0,
        })
    }

    pub fn path(&self) -> &Path {
        self.lines.path()
    }

    /// A table's columns; `None` for LIBSVM.
    pub fn schema(&self) -> Option<&Schema> {
        self.table.as_ref().map(|table| &table.schema)
    }

    /// Reads the next row, even one that is to be skipped. Returns false at the end.
    pub fn next_or_skipped(&mut self, record: &mut Record) -> Result<bool> {
        let found = match &mut self.table {
            Some(table) => table.next(&mut self.lines, &mut self.text, &self.options, record)?,
            None => libsvm::next(&mut self.lines, &mut self.text, &self.options, record)?,
        };
        // Past this, a sum of squares could overflow.
        let values = record.entries.iter().map(|&(index, value)| (Some(index), value));
        let mut values = values.chain(record.label.number.map(|target| (None, target)));
        if let Some((index, _)) = values.find(|(_, value)| value.abs() > 1e150) {
            return Err(self.fault(
                record.line,
                index,
                "the value is past the limit of 1e150; rescale the column",
            ));
        }
        match (found, record.skipped) {
            (true, true) => self.skipped_rows += 1,
            (true, false) => self.filled_cells += record.filled,
            (false, _) => {}
        }
        Ok(found)
    }

    /// Reads the next row that is to be used. Returns false at the end.
    pub fn next(&mut self, record: &mut Record) -> Result<bool> {
        while self.next_or_skipped(record)? {
            if !record.skipped {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A failure on a line: at the feature with this `index`, or else at the target.
    pub fn fault(&self, line: u64, index: Option<u32>, problem: impl std::fmt::Display) -> Error {
        let place = match (&self.table, index) {
            (Some(table), Some(index)) => table.describe(table.schema.features[index as usize - 1]),
            (Some(table), None) => table.describe(table.schema.target.unwrap_or(0)),
            (None, Some(index)) => format!("index {index}"),
            (None, None) => "column 1".into(),
        };
        bad_input!("{}, line {line}, {place}: {problem}", self.path().display())
    }

    /// What has been passed over, filled in or assumed so far.
    pub fn notes(&self) -> Vec<Note> {
        let mut remarks = self.layout_remarks.clone();
        if let Some(line) = self.lines.legacy_line {
            let fix = self.options.setting("encoding", "\"windows-1251\"");
            remarks.push(format!(
                "line {line} is not UTF-8, so its text was read as Windows-1252; \
                 for another code page use, say, {fix}"
            ));
        }
        if self.skipped_rows > 0 {
            remarks.push(format!("skipped {} row(s) with missing values", self.skipped_rows));
        }
        if self.filled_cells > 0 {
            remarks.push(format!("filled {} missing value(s)", self.filled_cells));
        }
        let path = self.path().display();
        remarks.iter().map(|remark| Note::remark(format_args!("{path}: {remark}"))).collect()
    }
}
