//! Arguments that are arrays of numbers, in any form that NumPy takes.

use crate::errors::InputError;
use numpy::ndarray::{ArrayView, Dimension, Ix1, Ix2};
use numpy::{PyArray, PyArrayMethods, PyReadonlyArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use std::borrow::Cow;

pub struct Numbers<'py, D: Dimension>(PyReadonlyArray<'py, f64, D>);
pub type Vector<'py> = Numbers<'py, Ix1>;
pub type Matrix<'py> = Numbers<'py, Ix2>;

impl<'py, D: Dimension> Numbers<'py, D> {
    /// An aligned array of floats is read in place. Anything else is converted, or refused.
    pub fn of(object: &Bound<'py, PyAny>, name: &str) -> PyResult<Self> {
        static CONVERT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let array = match object.cast::<PyArray<f64, D>>() {
            // A subclass may mean something else by its numbers, as a masked array does.
            Ok(array)
                if array.is_aligned() && object.is_exact_instance_of::<numpy::PyUntypedArray>() =>
            {
                array.clone()
            }
            _ => {
                let convert = CONVERT.import(object.py(), "lightons._arrays", "numbers")?;
                convert.call1((object, name, D::NDIM))?.cast_into()?
            }
        };
        let readable = array.try_readonly();
        Ok(Self(readable.map_err(|error| InputError::new_err(format!("`{name}`: {error}")))?))
    }

    pub fn view(&self) -> ArrayView<'_, f64, D> {
        self.0.as_array()
    }

    /// Its numbers, row by row.
    pub fn flat(&self) -> Cow<'_, [f64]> {
        let view = self.view();
        view.to_slice().map_or_else(|| view.iter().copied().collect(), Cow::Borrowed)
    }
}
