//! FastProj (the paper's Algorithm 4), written for `V = A⁻¹`.

use super::Ball;
use super::secular::Shifted;
use crate::Result;
use crate::linalg::lapack::{self, Tridiagonal};
use crate::linalg::{norm, scale};

/// The workspace of both choices. Each takes `fill`, which writes `V` to a lower triangle,
/// leaves the projection in `solution` and returns its multiplier `μ`.
#[derive(Clone)]
pub(super) struct FastProj {
    square: Vec<f64>,
    reduction: Tridiagonal,
    shifted: Shifted,
    rotated: Vec<f64>,
}

impl FastProj {
    pub fn new(dimension: usize) -> Self {
        Self {
            square: vec![0.0; dimension * dimension],
            reduction: Tridiagonal::new(dimension),
            shifted: Shifted::new(dimension),
            rotated: vec![0.0; dimension],
        }
    }

    /// Choice 1.
    pub fn by_cholesky(
        &mut self,
        fill: impl Fn(&mut [f64]),
        point: &[f64],
        ball: Ball,
        solution: &mut [f64],
    ) -> Result<f64> {
        let d = point.len();
        bisect(norm(point), ball, |multiplier| {
            fill(&mut self.square);
            for (i, row) in self.square.chunks_mut(d).enumerate() {
                scale(&mut row[..=i], multiplier);
                row[i] += 1.0;
            }
            lapack::cholesky(&mut self.square, d)?;
            solution.copy_from_slice(point);
            lapack::cholesky_solve(&self.square, d, solution);
            Ok(norm(solution))
        })
    }

    /// Choice 2.
    pub fn by_tridiagonal(
        &mut self,
        fill: impl Fn(&mut [f64]),
        point: &[f64],
        ball: Ball,
        solution: &mut [f64],
    ) -> Result<f64> {
        fill(&mut self.square);
        self.reduction.reduce(&mut self.square)?;
        self.rotated.copy_from_slice(point);
        self.reduction.rotate(&self.square, &mut self.rotated, true);
        let multiplier = bisect(norm(point), ball, |multiplier| {
            solution.copy_from_slice(&self.rotated);
            self.shifted.solve(
                &self.reduction.diagonal,
                &self.reduction.off_diagonal,
                multiplier,
                solution,
            );
            Ok(norm(solution))
        })?;
        self.reduction.rotate(&self.square, solution, false);
        Ok(multiplier)
    }
}

/// Finds the `μ` at which `length_at` meets the radius. Its last call is at that `μ`.
fn bisect(length: f64, ball: Ball, mut length_at: impl FnMut(f64) -> Result<f64>) -> Result<f64> {
    let excess = length / ball.radius - 1.0;
    let mut low = excess * ball.spectrum.0;
    let mut high = excess * ball.spectrum.1;
    loop {
        let middle = low + (high - low) / 2.0;
        let outside = crate::error::finite("the projection", length_at(middle)?)? >= ball.radius;
        // The solution moves by at most `length / (μ + λ_min)` for a unit change of μ.
        let close = (high - low) * length <= ball.tolerance * (low + ball.spectrum.0);
        if close || middle <= low || middle >= high {
            return Ok(middle);
        }
        if outside { low = middle } else { high = middle }
    }
}
