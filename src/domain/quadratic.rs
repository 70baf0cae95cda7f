//! Exact minimisation of a convex quadratic over a polytope: the Mahalanobis projection.

use super::Polytope;
use super::face::Face;
use crate::linalg::{Indices, add_scaled};
use crate::{Error, Result};

/// A primal active-set solver and its workspace.
///
/// It starts from the bounds that the given point lies on, factors once, and updates the factor
/// as each coordinate joins or leaves. It keeps nothing from one solve to the next.
#[derive(Clone)]
pub(crate) struct ActiveSet {
    free: Indices,
    face: Face,
    step: Vec<f64>,
    sum_response: Vec<f64>,
}

impl ActiveSet {
    pub fn new(dimension: usize) -> Self {
        Self {
            free: Indices::with_capacity(dimension),
            face: Face::new(dimension),
            step: vec![0.0; dimension],
            sum_response: vec![0.0; dimension],
        }
    }

    /// Moves the feasible `point` to the minimiser of the quadratic with this full, symmetric
    /// `hessian`. `gradient` comes in as its gradient at `point`, and follows the point.
    pub fn minimise(
        &mut self,
        polytope: &Polytope,
        hessian: &[f64],
        gradient: &mut [f64],
        point: &mut [f64],
    ) -> Result<()> {
        self.descend(polytope, hessian, gradient, point)?;
        if let Polytope::Simplex = polytope {
            // Rounding would otherwise let the sum drift over many warm starts.
            crate::linalg::scale(point, 1.0 / point.iter().sum::<f64>());
        }
        Ok(())
    }

    fn descend(
        &mut self,
        polytope: &Polytope,
        hessian: &[f64],
        gradient: &mut [f64],
        point: &mut [f64],
    ) -> Result<()> {
        let d = point.len();
        self.free.clear();
        for (i, &value) in point.iter().enumerate() {
            let (lower, upper) = polytope.bounds(i);
            if lower < value && value < upper {
                self.free.push(i);
            }
        }
        self.face.reset(hessian, &self.free)?;
        let mut released = None;
        for _ in 0..50 * d + 100 {
            self.solve_face(polytope, gradient);
            let (length, blocker) = self.longest_step(polytope, point);
            for (&i, &step) in self.free.iter().zip(&self.step) {
                let (lower, upper) = polytope.bounds(i);
                point[i] = (point[i] + length * step).clamp(lower, upper);
                add_scaled(gradient, length * step, &hessian[i * d..][..d]);
            }
            if let Some((place, bound)) = blocker {
                self.face.remove(place, self.free.len());
                let i = self.free.remove(place);
                point[i] = bound;
                // A released coordinate that cannot move had only rounding for a multiplier.
                if released.take() == Some(i) && length == 0.0 {
                    return Ok(());
                }
            } else {
                released = self.most_violated(polytope, gradient, point);
                let Some(i) = released else { return Ok(()) };
                self.free.push(i);
                self.face.append(hessian, &self.free)?;
            }
        }
        Err(Error::IllConditioned)
    }

    /// Finds the Newton step in the free coordinates, keeping their sum on the simplex.
    fn solve_face(&mut self, polytope: &Polytope, gradient: &[f64]) {
        let n = self.free.len();
        if n == 0 {
            return;
        }
        let level = self.level(polytope, gradient);
        let step = &mut self.step[..n];
        for (step, &i) in step.iter_mut().zip(self.free.iter()) {
            *step = level - gradient[i];
        }
        self.face.solve(step);
        if let Polytope::Simplex = polytope {
            let response = &mut self.sum_response[..n];
            response.fill(1.0);
            self.face.solve(response);
            let multiplier = step.iter().sum::<f64>() / response.iter().sum::<f64>();
            add_scaled(step, -multiplier, response);
        }
    }

    /// The share of the step that stays feasible, and the free place and bound that stop it.
    fn longest_step(&self, polytope: &Polytope, point: &[f64]) -> (f64, Option<(usize, f64)>) {
        let mut longest = 1.0;
        let mut blocker = None;
        for (place, (&i, &step)) in self.free.iter().zip(&self.step).enumerate() {
            let (lower, upper) = polytope.bounds(i);
            let bound = if step < 0.0 { lower } else { upper };
            let length = (bound - point[i]) / step;
            if step != 0.0 && length < longest {
                longest = length;
                blocker = Some((place, bound));
            }
        }
        (longest, blocker)
    }

    /// The value that the gradient takes in every free coordinate at a face's optimum.
    fn level(&self, polytope: &Polytope, gradient: &[f64]) -> f64 {
        match polytope {
            Polytope::Simplex => {
                self.free.iter().map(|&i| gradient[i]).sum::<f64>() / self.free.len() as f64
            }
            Polytope::Box { .. } => 0.0,
        }
    }

    /// The fixed coordinate that most wants to leave its bound.
    fn most_violated(&self, polytope: &Polytope, gradient: &[f64], point: &[f64]) -> Option<usize> {
        let level = self.level(polytope, gradient);
        let mut strongest_pull = 1e-14 * level.abs();
        let mut worst = None;
        for (i, (&value, &slope)) in point.iter().zip(gradient).enumerate() {
            let (lower, upper) = polytope.bounds(i);
            let pull = match (value == lower, value == upper) {
                (true, false) => level - slope,
                (false, true) => slope - level,
                _ => 0.0,
            };
            if pull > strongest_pull && !self.free.contains(&i) {
                strongest_pull = pull;
                worst = Some(i);
            }
        }
        worst
    }
}
