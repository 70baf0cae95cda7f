//! The rows that `_tables.py` has prepared, as the library takes them.

use crate::errors::OrRaise;
use crate::value::with_value;
use lightons::model::{Compressed, Frame, Rows, Values};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyList;

#[derive(FromPyObject)]
pub struct Table<'py> {
    blocks: Vec<Block<'py>>,
    /// A sparse matrix's row starts, columns and values, in place of the blocks.
    sparse: Option<(
        PyReadonlyArray1<'py, u64>,
        PyReadonlyArray1<'py, u32>,
        PyReadonlyArray1<'py, f64>,
    )>,
    names: Option<Vec<String>>,
    pub shape: (usize, usize),
}

/// Some columns of a table.
#[derive(FromPyObject)]
enum Block<'py> {
    Numbers(PyReadonlyArray2<'py, f64>),
    /// One column, and whether it is declared to be categories.
    Values(Bound<'py, PyList>, bool),
}

impl Table<'_> {
    /// A rough count of the operations that a pass takes.
    pub fn operations(&self) -> f64 {
        // A column of words can stand for a hundred.
        self.shape.0 as f64 * (self.shape.1 as f64 + 300.0).powi(2)
    }

    pub fn frame(&self) -> PyResult<Frame<'_>> {
        let mut frame = Frame::default();
        frame.names.clone_from(&self.names);
        let mut width = 0;
        for block in &self.blocks {
            match block {
                Block::Numbers(numbers) => {
                    let numbers = numbers.as_array();
                    for column in 0..numbers.ncols() {
                        frame
                            .push_numbers(numbers.index_axis_move(numpy::ndarray::Axis(1), column));
                    }
                    width += numbers.ncols();
                }
                Block::Values(objects, is_nominal) => {
                    frame.push_values(self.values(objects, width)?, *is_nominal);
                    width += 1;
                }
            }
        }
        Ok(frame)
    }

    fn values(&self, objects: &Bound<'_, PyList>, column: usize) -> PyResult<Values> {
        let name = self.names.as_ref().and_then(|names| names.get(column));
        let column = name.map_or(column.to_string(), |name| format!("`{name}`"));
        let mut values = Values::default();
        for (row, object) in objects.iter().enumerate() {
            let place = || format!("row {row}, column {column}");
            with_value(&object, place, |value| values.push(value))?;
        }
        objects.py().check_signals()?;
        Ok(values)
    }

    /// `frame` is its [own](Self::frame).
    pub fn rows<'a>(&'a self, frame: &'a Frame<'a>) -> PyResult<Rows<'a>> {
        let Some((starts, columns, values)) = &self.sparse else {
            return Rows::of_frame(frame).or_raise();
        };
        let matrix = Compressed::new(
            starts.as_slice()?,
            columns.as_slice()?,
            values.as_slice()?,
            self.shape.1,
        );
        Ok(Rows::of_sparse(matrix.or_raise()?))
    }
}
