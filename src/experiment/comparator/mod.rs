//! The best point in hindsight, found in passes over the stream and certified by a duality gap.

mod newton;

#[cfg(test)]
mod tests;

use crate::linalg::{add_scaled, combine, dot, lapack, norm, scale};
use crate::stream::{Stream, replay};
use crate::{Domain, Error, Loss, Result};

/// Above this dimension the solver keeps no Hessian, so its memory is linear.
const NEWTON_UP_TO: usize = 2048;

#[derive(Clone)]
pub struct Solution {
    pub point: Vec<f64>,
    /// No point of the domain has a total loss lower by more than this.
    pub gap: f64,
}

/// About how many numbers the solver keeps.
pub fn size(dimension: usize) -> f64 {
    let d = dimension as f64;
    10.0 * d + if dimension <= NEWTON_UP_TO { 4.0 * d * d } else { 0.0 }
}

/// The total loss at a point, and its derivatives.
struct Evaluation {
    point: Vec<f64>,
    value: f64,
    /// The sum of the losses' sizes, which scales the rounding in `value`.
    magnitude: f64,
    gradient: Vec<f64>,
    /// The lower triangle, or nothing for the first-order method.
    hessian: Vec<f64>,
}

struct Objective<'a> {
    stream: &'a mut dyn Stream,
    rounds: u64,
    loss: &'a dyn Loss,
    second_order: bool,
}

impl Objective<'_> {
    fn at(&mut self, point: Vec<f64>) -> Result<Evaluation> {
        let d = point.len();
        let hessian = vec![0.0; if self.second_order { d * d } else { 0 }];
        let mut total =
            Evaluation { point, value: 0.0, magnitude: 0.0, gradient: vec![0.0; d], hessian };
        let mut gradient = vec![0.0; d];
        replay(self.stream, d, self.rounds, |rows| {
            // Adding up a batch first keeps the rounding of long streams small.
            let mut value = 0.0;
            gradient.fill(0.0);
            for (row, &target) in rows.values.chunks_mut(d).zip(&rows.targets) {
                let z = dot(row, &total.point);
                let loss = self.loss.value(z, target);
                (value, total.magnitude) = (value + loss, total.magnitude + loss.abs());
                add_scaled(&mut gradient, self.loss.slope(z, target), row);
                if self.second_order {
                    scale(row, self.loss.curvature(z, target).sqrt());
                }
            }
            total.value += value;
            add_scaled(&mut total.gradient, 1.0, &gradient);
            if self.second_order {
                lapack::add_gram(&mut total.hessian, d, &rows.values, false);
            }
        })?;
        Ok(total)
    }

    /// The first point on the way to `candidate` whose value is enough below `reference`.
    fn search(
        &mut self,
        from: &Evaluation,
        candidate: &[f64],
        reference: f64,
    ) -> Result<Option<Evaluation>> {
        let predicted = dot(&from.gradient, candidate) - dot(&from.gradient, &from.point);
        for halvings in 0..40 {
            let (share, mut point) = (0.5f64.powi(halvings), vec![0.0; candidate.len()]);
            combine(&mut point, 1.0 - share, &from.point, share, candidate);
            let trial = self.at(point)?;
            if trial.is_finite()
                && trial.value <= reference + 1e-4 * share * predicted + from.noise()
            {
                return Ok(Some(trial));
            }
        }
        Ok(None)
    }
}

impl Evaluation {
    fn is_finite(&self) -> bool {
        self.value.is_finite() && norm(&self.gradient).is_finite()
    }

    fn noise(&self) -> f64 {
        1e-13 * self.magnitude
    }

    /// The Frank–Wolfe gap: by convexity, no point beats the tangent plane's minimum.
    fn gap(&self, domain: &Domain) -> f64 {
        let common = domain.common_part(&self.gradient);
        let tangent: Vec<f64> = self.gradient.iter().map(|value| value - common).collect();
        (dot(&tangent, &self.point) - domain.span(&tangent).0).max(0.0)
    }
}

pub fn solve(
    stream: &mut dyn Stream,
    rounds: u64,
    loss: &dyn Loss,
    domain: &Domain,
) -> Result<Solution> {
    descend(
        Objective { stream, rounds, loss, second_order: domain.dimension() <= NEWTON_UP_TO },
        domain,
    )
}

/// Projected Newton, or spectral projected gradient (Birgin, Martínez and Raydan, 2000).
fn descend(mut objective: Objective<'_>, domain: &Domain) -> Result<Solution> {
    let (most_steps, patience, memory) =
        if objective.second_order { (300, 4, 1) } else { (2000, 50, 10) };
    let mut current = objective.at(domain.centre().to_vec())?;
    if !current.is_finite() {
        return Err(Error::failed(
            "the total loss is not finite at the domain's centre; check the data's scale and the domain",
        ));
    }
    let mut best = Solution { point: current.point.clone(), gap: current.gap(domain) };
    let (mut best_value, mut values, mut stalled) = (current.value, vec![current.value], 0);
    let mut rate = domain.radius() / norm(&current.gradient);
    for _ in 0..most_steps {
        if best.gap <= 1e-9 + 10.0 * current.noise() || stalled == patience {
            break;
        }
        let candidate = if objective.second_order {
            newton::candidate(&mut current, domain)
        } else {
            let mut point = current.point.clone();
            add_scaled(&mut point, -rate, &current.gradient);
            domain.project(&mut point).ok().map(|()| point)
        };
        let reference = values.iter().rev().take(memory).copied().fold(f64::NEG_INFINITY, f64::max);
        let Some(candidate) = candidate else { break };
        let Some(next) = objective.search(&current, &candidate, reference)? else { break };
        rate = spectral_rate(&current, &next).unwrap_or(10.0 * rate);
        current = next;
        values.push(current.value);

        let (gain, gap) = (best_value - current.value, current.gap(domain));
        stalled = if gain > current.noise() || gap < best.gap / 2.0 { 0 } else { stalled + 1 };
        if gain > current.noise() || gap < best.gap {
            // A lower point inherits the earlier certificate.
            let gap = if gain > 0.0 { gap.min(best.gap) } else { gap };
            (best, best_value) = (Solution { point: current.point.clone(), gap }, current.value);
        }
    }
    Ok(best)
}

/// The Barzilai–Borwein step size: the inverse curvature along the last step.
fn spectral_rate(before: &Evaluation, after: &Evaluation) -> Option<f64> {
    let mut step = after.point.clone();
    add_scaled(&mut step, -1.0, &before.point);
    let change =
        (0..step.len()).map(|i| step[i] * (after.gradient[i] - before.gradient[i])).sum::<f64>();
    Some(dot(&step, &step) / change).filter(|rate| rate.is_finite() && *rate > 0.0)
}
