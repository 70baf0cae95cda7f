//! Rows and targets in memory.

use super::source::{Source, Watch};
use crate::error::bad_input;
use crate::reader::{LARGEST_VALUE, Record, Schema, Spelling};
use crate::{Error, MAX_DIMENSION, Note, Observer, Progress, Result, Unit};
use ndarray::{ArrayBase, ArrayView1, ArrayView2, AsArray, Data, Ix2};
use std::fmt::{Display, Write};

const NAME: &str = "the array";

/// Rows of features, borrowed from a two-dimensional array or view in any layout.
///
/// Every value must be finite, and at most 1e150 in size.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    values: ArrayView2<'a, f64>,
}

impl<'a> From<ArrayView2<'a, f64>> for Rows<'a> {
    fn from(values: ArrayView2<'a, f64>) -> Self {
        Self { values }
    }
}

impl<'a, S: Data<Elem = f64>> From<&'a ArrayBase<S, Ix2>> for Rows<'a> {
    fn from(values: &'a ArrayBase<S, Ix2>) -> Self {
        Self { values: values.view() }
    }
}

impl Rows<'_> {
    pub(super) fn count(&self) -> usize {
        self.values.nrows()
    }

    pub(super) fn require_features(&self, expected: usize) -> Result<()> {
        same_count("columns", expected, self.values.ncols())
    }

    /// Fills `record` with a row, whose first column gets `first_index`.
    pub(super) fn read(&self, row: usize, first_index: u32, record: &mut Record) -> Result<()> {
        record.start(row as u64);
        for (column, &value) in self.values.row(row).iter().enumerate() {
            check_value(value, row, Some(column))?;
            record.entries.push((first_index + column as u32, value));
        }
        Ok(())
    }
}

/// [`Rows`] to learn from, with a target for each.
#[derive(Clone, Debug)]
pub struct Examples<'a> {
    rows: Rows<'a>,
    targets: ArrayView1<'a, f64>,
}

impl<'a> Examples<'a> {
    /// `targets` is an array, a view or a slice. For two classes, any two numbers will do.
    pub fn new(rows: impl Into<Rows<'a>>, targets: impl AsArray<'a, f64>) -> Self {
        Self { rows: rows.into(), targets: targets.into() }
    }

    pub(super) fn rows(&self) -> &Rows<'a> {
        &self.rows
    }
}

fn same_count(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::WrongShape { what, expected, found }) }
}

#[inline]
fn check_value(value: f64, row: usize, column: Option<usize>) -> Result<()> {
    // NaN fails this too.
    if value.abs() <= LARGEST_VALUE { Ok(()) } else { Err(Error::BadValue { row, column, value }) }
}

pub struct ArraySource<'a, 'b> {
    examples: &'a Examples<'b>,
    first_index: u32,
    next_row: usize,
    watch: Watch<'a>,
}

impl<'a, 'b> ArraySource<'a, 'b> {
    pub fn new(
        examples: &'a Examples<'b>,
        first_index: u32,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let (rows, columns) = examples.rows.values.dim();
        same_count("targets", rows, examples.targets.len())?;
        if rows == 0 {
            return Err(bad_input!("{NAME} has no rows to learn from; give at least one"));
        }
        if !(1..MAX_DIMENSION).contains(&columns) {
            return Err(bad_input!(
                "{NAME} has {columns} columns; give at least 1 and fewer than {MAX_DIMENSION}"
            ));
        }
        let progress =
            Progress { name: NAME, unit: Unit::Rounds, done: 0, total: Some(rows as u64) };
        Ok(Self { examples, first_index, next_row: 0, watch: Watch::start(observer, progress) })
    }
}

impl Source for ArraySource<'_, '_> {
    fn name(&self) -> String {
        NAME.into()
    }

    fn spelling(&self) -> Spelling {
        Spelling::Plain
    }

    /// That of a table with no header and the target last.
    fn schema(&self) -> Option<Schema> {
        let features = self.examples.rows.values.ncols();
        Some(Schema {
            width: features + 1,
            features: (0..features).collect(),
            target: Some(features),
            names: None,
            target_name: None,
        })
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let row = self.next_row;
        let target = self.examples.targets.get(row);
        self.watch.tick(row as u64, target.is_none())?;
        let Some(&target) = target else { return Ok(false) };
        self.examples.rows.read(row, self.first_index, record)?;
        check_value(target, row, None)?;
        record.label.number = Some(target);
        write!(record.label.text, "{target}").map_err(Error::failed)?;
        self.next_row += 1;
        Ok(true)
    }

    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>> {
        Ok(Some(Box::new(ArraySource { next_row: 0, watch: self.watch.silent(), ..*self })))
    }

    fn place(&self, line: u64) -> String {
        format!("row {line}")
    }

    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error {
        match index {
            Some(index) => bad_input!("row {line}, column {}: {problem}", index - self.first_index),
            None => bad_input!("row {line}, the target: {problem}"),
        }
    }

    fn target_advice(&self) -> String {
        "check the targets".into()
    }

    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}
