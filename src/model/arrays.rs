//! Rows and targets in memory.

use super::source::{Source, Watch, on_weightless};
use crate::error::bad_input;
use crate::reader::{Cell, LARGEST_VALUE, Options, Record, Schema, Spelling, Wanted};
use crate::{Error, MAX_DIMENSION, Note, Observer, Progress, Result, Unit};
use ndarray::{ArrayBase, ArrayView1, ArrayView2, AsArray, Data, Ix2};
use std::fmt::{Display, Write};

const NAME: &str = "the array";

/// Rows of features, borrowed from a two-dimensional array or view in any layout.
///
/// Every value must be at most 1e150 in size. To the posterior learner, NaN is a missing value.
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

/// How a row of an array goes into a [`Record`].
#[derive(Clone, Copy)]
pub enum Layout {
    /// As the cells of a table, which may be missing.
    Cells,
    /// As numbers, of which the first gets this index.
    Entries { first_index: u32 },
}

impl Rows<'_> {
    pub(super) fn count(&self) -> usize {
        self.values.nrows()
    }

    pub(super) fn require_features(&self, expected: usize) -> Result<()> {
        same_count("columns", expected, self.values.ncols())
    }

    pub(super) fn read(&self, row: usize, layout: Layout, record: &mut Record) -> Result<()> {
        record.start(row as u64);
        for (column, &value) in self.values.row(row).iter().enumerate() {
            if matches!(layout, Layout::Cells) && value.is_nan() {
                record.cells.push(Cell::Missing, "");
                continue;
            }
            check_value(value, row, Some(column))?;
            match layout {
                Layout::Cells => record.cells.push(Cell::Number(value), ""),
                Layout::Entries { first_index } => {
                    record.entries.push((first_index + column as u32, value));
                }
            }
        }
        Ok(())
    }
}

/// [`Rows`] to learn from, with a target for each.
#[derive(Clone, Debug)]
pub struct Examples<'a> {
    rows: Rows<'a>,
    targets: ArrayView1<'a, f64>,
    weights: Option<ArrayView1<'a, f64>>,
}

impl<'a> Examples<'a> {
    /// `targets` is an array, a view or a slice. For two classes, any two numbers will do.
    pub fn new(rows: impl Into<Rows<'a>>, targets: impl AsArray<'a, f64>) -> Self {
        Self { rows: rows.into(), targets: targets.into(), weights: None }
    }

    /// Gives each row a weight of 0 or more, for the posterior learner.
    #[must_use]
    pub fn weights(self, weights: impl AsArray<'a, f64>) -> Self {
        Self { weights: Some(weights.into()), ..self }
    }

    pub(super) fn has_weights(&self) -> bool {
        self.weights.is_some()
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
    layout: Layout,
    schema: Option<Schema>,
    options: Options,
    next_row: usize,
    weightless_rows: u64,
    watch: Watch<'a>,
}

impl<'a, 'b> ArraySource<'a, 'b> {
    /// `schema` is that of the model which is continued, if one is.
    pub fn new(
        examples: &'a Examples<'b>,
        layout: Layout,
        schema: Option<Option<Schema>>,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let (rows, columns) = examples.rows.values.dim();
        same_count("targets", rows, examples.targets.len())?;
        same_count("weights", rows, examples.weights.map_or(rows, |weights| weights.len()))?;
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
        Ok(Self {
            examples,
            layout,
            schema: schema.unwrap_or_else(|| Some(headless_schema(columns))),
            options: Options::new(Wanted::Examples { target: None }, Spelling::Plain),
            next_row: 0,
            weightless_rows: 0,
            watch: Watch::start(observer, progress),
        })
    }

    fn weight(&self, row: usize) -> Result<f64> {
        let weight = self.examples.weights.map_or(1.0, |weights| weights[row]);
        if (0.0..=LARGEST_VALUE).contains(&weight) {
            return Ok(weight);
        }
        Err(bad_input!("row {row}: the weight {weight} is not from 0 to 1e150; correct it"))
    }
}

/// That of a table with no header and the target last.
fn headless_schema(features: usize) -> Schema {
    Schema {
        width: features + 1,
        features: (0..features).collect(),
        target: Some(features),
        names: None,
        target_name: None,
        nominal: Vec::new(),
    }
}

impl Source for ArraySource<'_, '_> {
    fn name(&self) -> String {
        NAME.into()
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn schema(&self) -> Option<Schema> {
        self.schema.clone()
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            let row = self.next_row;
            let target = self.examples.targets.get(row);
            self.watch.tick(row as u64, target.is_none())?;
            let Some(&target) = target else { return Ok(false) };
            self.next_row += 1;
            self.examples.rows.read(row, self.layout, record)?;
            check_value(target, row, None)?;
            record.ordinal = row as u64;
            record.weight = self.weight(row)?;
            record.label.number = Some(target);
            write!(record.label.text, "{target}").map_err(Error::failed)?;
            if record.weight > 0.0 {
                return Ok(true);
            }
            self.weightless_rows += 1;
        }
    }

    fn rows_met(&self) -> u64 {
        self.next_row as u64
    }

    /// Nameless numbers are never taken for ids or free text.
    fn drop_features(&mut self, _keep: &[bool]) {}

    fn rewind(&mut self) -> Result<bool> {
        self.next_row = 0;
        self.weightless_rows = 0;
        self.watch.restart();
        Ok(true)
    }

    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>> {
        Ok(Some(Box::new(ArraySource {
            schema: self.schema.clone(),
            options: self.options.clone(),
            next_row: 0,
            watch: self.watch.silent(),
            ..*self
        })))
    }

    fn place(&self, line: u64) -> String {
        format!("row {line}")
    }

    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error {
        let first_index = match self.layout {
            Layout::Cells => 1,
            Layout::Entries { first_index } => first_index,
        };
        match index {
            Some(index) => bad_input!("row {line}, column {}: {problem}", index - first_index),
            None => bad_input!("row {line}, the target: {problem}"),
        }
    }

    fn target_advice(&self) -> String {
        "check the targets".into()
    }

    fn notes(&self) -> Vec<Note> {
        on_weightless(self.weightless_rows, NAME).into_iter().collect()
    }
}
