//! A Python object as a value of a table.

use lightons::model::Value;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString};

/// A larger whole number would lose digits as a float, which matters to an id.
const LARGEST_EXACT: u64 = 1_000_000_000_000_000;

/// The value of one of Python's own types.
#[inline]
fn plain<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Option<Value<'a>>> {
    Ok(if let Ok(number) = object.cast::<PyFloat>() {
        Some(Value::Number(number.value()))
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Some(Value::Boolean(truth.is_true()))
    } else if object.is_instance_of::<PyInt>() {
        let whole = object.extract::<i64>().ok();
        whole
            .filter(|whole| whole.unsigned_abs() < LARGEST_EXACT)
            .map(|whole| Value::Number(whole as f64))
    } else if let Ok(text) = object.cast::<PyString>() {
        Some(Value::Text(text.to_str()?))
    } else {
        object.is_none().then_some(Value::Missing)
    })
}

/// Gives `take` the object's value. `place` says where it is, if it is of no usable type.
#[inline]
pub fn with_value<T>(
    object: &Bound<'_, PyAny>,
    place: impl FnOnce() -> String,
    take: impl FnOnce(Value<'_>) -> T,
) -> PyResult<T> {
    static SIMPLIFY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    if let Some(value) = plain(object)? {
        return Ok(take(value));
    }
    let simplify = SIMPLIFY.import(object.py(), "lightons._arrays", "plain_value")?;
    let simpler = simplify.call1((object, place()))?;
    Ok(take(plain(&simpler)?.unwrap_or(Value::Missing)))
}
