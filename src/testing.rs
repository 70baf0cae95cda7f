//! Seeded inputs and plain dense formulas for the unit tests.

use ndarray::{Array1, Array2, Axis};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        // OpenBLAS's threaded LU, which the dense formulas use, overflows a test thread's stack.
        crate::linalg::lapack::use_one_thread();
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn vector(&mut self, dimension: usize) -> Array1<f64> {
        Array1::from_shape_fn(dimension, |_| self.0.sample(StandardNormal))
    }

    pub fn unit(&mut self, dimension: usize) -> Array1<f64> {
        let vector = self.vector(dimension);
        &vector / length(&vector)
    }
}

pub fn length(vector: &Array1<f64>) -> f64 {
    vector.dot(vector).sqrt()
}

pub fn outer(vector: &Array1<f64>) -> Array2<f64> {
    &vector.view().insert_axis(Axis(1)) * &vector.view().insert_axis(Axis(0))
}

pub fn slice(vector: &Array1<f64>) -> &[f64] {
    vector.as_slice().unwrap()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (i, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "entry {i} of {}: {a} against {b}", found.len());
    }
}
