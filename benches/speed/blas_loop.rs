//! The baseline: LightONS as one would write it on BLAS.

use crate::streams::{EPSILON, Stream};
use lightons::internals::{add_scaled, blas, combine, dot, norm, set_scaled};

/// LightONS on the unit ball with k = 2. Its vector work uses the library's own kernels.
pub struct BlasLoop {
    symmetric: bool,
    gamma: f64,
    /// Over-allocated, so that the matrix can start on a cache line.
    storage: Vec<f64>,
    pub y: Vec<f64>,
    norm: f64,
    gradient: Vec<f64>,
    product: Vec<f64>,
}

fn aligned(storage: &mut [f64]) -> &mut [f64] {
    let start = storage.as_ptr().align_offset(64);
    let length = storage.len() - 8;
    &mut storage[start..][..length]
}

impl BlasLoop {
    /// On `dsymv` and `dsyr` if `symmetric`, else on `dgemv` and `dger`.
    pub fn new(stream: &Stream, symmetric: bool) -> Self {
        let d = stream.dimension;
        let mut storage = vec![0.0; d * d + 8];
        for entry in aligned(&mut storage).iter_mut().step_by(d + 1) {
            *entry = 1.0 / EPSILON;
        }
        let gamma = 0.5 * (0.5 / stream.problem.lipschitz()).min(stream.problem.exp_concavity());
        Self {
            symmetric,
            gamma,
            storage,
            y: vec![0.0; d],
            norm: 0.0,
            gradient: vec![0.0; d],
            product: vec![0.0; d],
        }
    }

    pub fn learn(&mut self, stream: &Stream, rows: &[f64], targets: &[f64]) {
        let inverse = aligned(&mut self.storage);
        for (row, &target) in rows.chunks(stream.dimension).zip(targets) {
            let along = dot(row, &self.y);
            let slope = stream.loss.slope(along / self.norm.max(1.0), target);
            if self.norm > 1.0 + 1e-12 && slope * along < 0.0 {
                combine(
                    &mut self.gradient,
                    slope,
                    row,
                    -slope * along / (self.norm * self.norm),
                    &self.y,
                );
            } else {
                set_scaled(&mut self.gradient, slope, row);
            }
            blas::multiply(self.symmetric, inverse, &self.gradient, &mut self.product);
            let shrink = 1.0 / (1.0 + dot(&self.gradient, &self.product));
            blas::update(self.symmetric, inverse, -shrink, &self.product);
            add_scaled(&mut self.y, -shrink / self.gamma, &self.product);
            self.norm = norm(&self.y);
            assert!(self.norm <= 2.0, "these streams are meant to need no projection");
        }
    }
}
