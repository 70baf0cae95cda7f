//! When a point must be projected, and how onto a simplex or a box.

use crate::domain::{ActiveSet, INSIDE};
use crate::linalg::{add_scaled, combine, distance, dot};
use crate::{Domain, Gradient, Result, StateReader, StateWriter};

/// Whether a point at this distance from the centre is past `deferral` radii.
#[inline]
pub fn leaves(norm: f64, radius: f64, deferral: f64) -> bool {
    norm > radius * deferral.max(1.0 + INSIDE)
}

/// The Mahalanobis projection onto a polytope, for points given relative to its centre.
/// Unlike the ball's, it needs `A` itself.
#[derive(Clone)]
pub struct PolytopeTarget {
    domain: Domain,
    matrix: Vec<f64>,
    solver: ActiveSet,
    /// The last projection, which starts the next.
    solution: Vec<f64>,
    shifted: Vec<f64>,
    scratch: Vec<f64>,
}

impl PolytopeTarget {
    pub fn new(domain: &Domain, epsilon: f64) -> Self {
        let d = domain.dimension();
        let mut matrix = vec![0.0; d * d];
        for entry in matrix.iter_mut().step_by(d + 1) {
            *entry = epsilon;
        }

        Self {
            domain: domain.clone(),
            matrix,
            solver: ActiveSet::new(d),
            solution: domain.centre().to_vec(),
            shifted: vec![0.0; d],
            scratch: vec![0.0; d],
        }
    }

    /// The d × d matrices that projecting onto this domain adds.
    pub fn squares(domain: &Domain) -> f64 {
        if domain.polytope().is_some() { 2.0 } else { 0.0 }
    }

    /// `A += g gᵀ`
    pub fn absorb(&mut self, gradient: Gradient<'_>) {
        for (row, value) in self.matrix.chunks_mut(self.solution.len()).zip(gradient.direction) {
            gradient.add_to(row, gradient.scale * value);
        }
    }

    pub fn excludes(&mut self, point: &[f64]) -> Result<bool> {
        combine(&mut self.shifted, 1.0, self.domain.centre(), 1.0, point);
        self.scratch.copy_from_slice(&self.shifted);
        self.domain.project(&mut self.scratch)?;
        Ok(distance(&self.scratch, &self.shifted) > INSIDE * self.domain.radius())
    }

    pub fn project(&mut self, point: &mut [f64]) -> Result<()> {
        combine(&mut self.shifted, 1.0, &self.solution, -1.0, self.domain.centre());
        add_scaled(&mut self.shifted, -1.0, point);
        for (row, slope) in self.matrix.chunks(point.len()).zip(&mut self.scratch) {
            *slope = dot(row, &self.shifted);
        }
        self.solve()?;
        combine(point, 1.0, &self.solution, -1.0, self.domain.centre());
        Ok(())
    }

    /// The point of the domain that minimises `xᵀAx / 2 − linear · x`: the projection
    /// of `A⁻¹ linear`.
    pub fn minimiser(&mut self, linear: &[f64]) -> Result<&[f64]> {
        let rows = self.matrix.chunks(linear.len());
        for ((row, slope), linear) in rows.zip(&mut self.scratch).zip(linear) {
            *slope = dot(row, &self.solution) - linear;
        }
        self.solve()?;
        Ok(&self.solution)
    }

    /// Descends from the last solution, at which the objective's gradient is in `scratch`.
    fn solve(&mut self) -> Result<()> {
        let Some(polytope) = self.domain.polytope() else { return Ok(()) };
        self.solver.minimise(polytope, &self.matrix, &mut self.scratch, &mut self.solution)
    }

    pub fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        state.numbers(&self.matrix)?;
        state.numbers(&self.solution)
    }

    pub fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        state.numbers(&mut self.matrix)?;
        state.numbers(&mut self.solution)
    }
}
