//! The two bandits. `_bandits.py` wraps them.

use crate::arrays::{Matrix, Vector};
use crate::domain::count;
use crate::errors::OrRaise;
use lightons::{Persist, bindings};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::path::PathBuf;

/// A class with what both bandits have, and then its own methods.
macro_rules! bandit {
    ($name:ident { $($own:tt)* }) => {
        #[pyclass(module = "lightons._native")]
        pub struct $name(lightons::$name);

        #[pymethods]
        impl $name {
            /// From the bytes of its file.
            #[new]
            fn new(bytes: &[u8]) -> PyResult<Self> {
                lightons::$name::load_from(bytes).map(Self).or_raise()
            }

            fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyBytes>,)> {
                let mut bytes = Vec::new();
                self.0.save_to(&mut bytes).or_raise()?;
                Ok((PyBytes::new(py, &bytes),))
            }

            fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
                py.detach(|| self.0.save(path)).or_raise()
            }

            fn choose(&mut self, arms: &Bound<'_, PyAny>) -> PyResult<usize> {
                let py = arms.py();
                let arms = Matrix::of(arms, "arms")?;
                bindings::check_rows(arms.view(), self.0.estimate().len(), &()).or_raise()?;
                let width = arms.view().ncols();
                let arms = arms.flat();
                py.detach(|| self.0.choose(arms.chunks(width))).or_raise()
            }

            fn observe(&mut self, arm: &Bound<'_, PyAny>, reward: f64) -> PyResult<()> {
                self.0.observe(&Vector::of(arm, "arm")?.flat(), reward).or_raise()
            }

            #[getter]
            fn estimate<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
                PyArray1::from_slice(py, self.0.estimate())
            }

            $($own)*
        }
    };
}

bandit!(Bandit {
    #[staticmethod]
    fn build(dimension: i64, radius: f64, link: &str, keys: &str) -> PyResult<Self> {
        bindings::bandit(count(dimension, "dimension")?, radius, link, keys).map(Self).or_raise()
    }

    #[getter]
    fn projections(&self) -> u64 {
        self.0.projections()
    }

    #[getter]
    fn confidence_radius(&self) -> f64 {
        self.0.confidence_radius()
    }

    fn covers(&self, parameter: &Bound<'_, PyAny>) -> PyResult<bool> {
        let py = parameter.py();
        let parameter = Vector::of(parameter, "parameter")?;
        let parameter = parameter.flat();
        py.detach(|| self.0.covers(&parameter)).or_raise()
    }
});

bandit!(Thompson {
    #[staticmethod]
    fn build(dimension: i64, radius: f64, link: &str, keys: &str, seed: u64) -> PyResult<Self> {
        let dimension = count(dimension, "dimension")?;
        bindings::thompson(dimension, radius, link, keys, seed).map(Self).or_raise()
    }
});
