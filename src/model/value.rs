//! A value that a program hands over, read as its cell in a file would be.

use crate::reader::{Cell, LARGEST_VALUE, read_alone};
use std::fmt::Write;

/// A number past this may have lost digits, so it is compared as text.
pub(super) const LARGEST_EXACT: f64 = 1e15;

/// One value of a table in memory.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// No value.
    Missing,
    /// NaN is a missing value.
    Number(f64),
    /// The word `True` or `False`, or in a column of quantities 1 or 0.
    Boolean(bool),
    /// It may spell a number, a date or a missing value.
    Text(&'a str),
}

impl<'a> Value<'a> {
    /// The cell, and its text where that could matter. The error is a number that is too large.
    #[inline]
    pub(super) fn read(
        self,
        is_quantity: bool,
        buffer: &'a mut String,
    ) -> Result<(Cell, &'a str), f64> {
        Ok(match self {
            Value::Number(value) if value.abs() < 1e7 => (Cell::Number(value), ""),
            Value::Number(value) if value.abs() > LARGEST_VALUE => return Err(value),
            Value::Number(value) if value.is_nan() => (Cell::Missing, ""),
            // It may be a date, such as 20200131.
            Value::Number(value) if value.abs() < LARGEST_EXACT && value.fract() == 0.0 => {
                buffer.clear();
                write!(buffer, "{}", value as i64).ok();
                (Cell::Number(value), buffer)
            }
            Value::Number(value) => (Cell::Number(value), ""),
            Value::Missing => (Cell::Missing, ""),
            Value::Boolean(truth) if is_quantity => (Cell::Number(truth.into()), ""),
            Value::Boolean(truth) => (Cell::Text, if truth { "True" } else { "False" }),
            Value::Text(text) => (read_alone(text.trim()), text.trim()),
        })
    }
}
