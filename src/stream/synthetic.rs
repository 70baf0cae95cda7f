//! Streams that are made from a seed.

use super::random::{Purpose, Random};
use super::{LossKind, Stream};
use crate::Result;
use crate::linalg::{add_scaled, dot, norm, scale};
use crate::loss::sigmoid;

#[derive(Clone, Copy)]
pub enum Synthetic {
    /// The paper's Appendix A. Its rows are scaled by the problem's `G` and `D`.
    Folded { normalize: bool, lipschitz: f64, diameter: f64 },
    /// Unit-length rows, with targets from a hidden parameter.
    Gaussian { truth_norm: f64, noise: f64, rank: Option<usize> },
    /// Rows that keep LightONS projecting.
    Rotating,
}

pub struct Generator {
    kind: Synthetic,
    loss: LossKind,
    random: Random,
    round: u64,
    /// Orthonormal rows that span the features, unless they fill the space.
    basis: Vec<Vec<f64>>,
    coefficients: Vec<f64>,
    /// The hidden parameter, where there is one.
    truth: Vec<f64>,
}

impl Generator {
    /// `fresh` rows have the same distribution, and are independent of the ordinary ones.
    pub fn new(kind: Synthetic, dimension: usize, loss: LossKind, seed: u64, fresh: bool) -> Self {
        let random = Random::new(seed, Purpose::Truth);
        let mut generator = Self {
            kind,
            loss,
            random,
            round: 0,
            basis: Vec::new(),
            coefficients: Vec::new(),
            truth: Vec::new(),
        };
        if let Synthetic::Gaussian { truth_norm, rank, .. } = kind {
            (0..rank.unwrap_or(0)).for_each(|_| generator.extend_basis(dimension));
            let mut truth = vec![0.0; dimension];
            generator.draw_in_span(&mut truth, truth_norm);
            generator.truth = truth;
        }
        generator.random =
            Random::new(seed, if fresh { Purpose::FreshRows } else { Purpose::Rows });
        generator
    }

    fn extend_basis(&mut self, dimension: usize) {
        let mut vector = vec![0.0; dimension];
        self.random.fill_normal(&mut vector);
        // Twice, since once leaves rounding errors when the basis is nearly full.
        for other in self.basis.iter().chain(&self.basis) {
            let overlap = dot(other, &vector);
            add_scaled(&mut vector, -overlap, other);
        }
        let length = norm(&vector);
        scale(&mut vector, 1.0 / length);
        self.basis.push(vector);
        self.coefficients.push(0.0);
    }

    fn draw_in_span(&mut self, vector: &mut [f64], length: f64) {
        if self.basis.is_empty() {
            return self.random.fill_sphere(vector, length);
        }
        self.random.fill_sphere(&mut self.coefficients, length);
        vector.fill(0.0);
        self.basis
            .iter()
            .zip(&self.coefficients)
            .for_each(|(direction, &weight)| add_scaled(vector, weight, direction));
    }

    /// `E[(a · offset)²]` over the Gaussian stream's rows `a`.
    pub fn mean_square(&self, offset: &[f64]) -> f64 {
        match self.basis.len() {
            0 => dot(offset, offset) / offset.len() as f64,
            rank => {
                self.basis.iter().map(|direction| dot(direction, offset).powi(2)).sum::<f64>()
                    / rank as f64
            }
        }
    }

    fn folded(&mut self, row: &mut [f64], normalize: bool, lipschitz: f64, diameter: f64) -> f64 {
        self.random.fill_normal(row);
        row.iter_mut().for_each(|value| *value = value.abs());
        let (unit, y) =
            if normalize { (1.0 / norm(row), 1.0) } else { (1.0, self.random.normal().abs()) };
        let (factor, target) = match self.loss {
            LossKind::Squared => {
                ((lipschitz / diameter).sqrt(), -(diameter * lipschitz).sqrt() / 2.0 * y)
            }
            _ => (lipschitz, -1.0),
        };
        scale(row, factor * unit);
        target
    }

    /// The surrogate removes any outward push, so `y` leaves only by sliding along a soft axis
    /// of `A`. Large alternating rows first make the second axis stiff. Then rows of length
    /// about `1/√t`, which keep `A` from growing, turn at a rate that `y` can just follow.
    fn rotating(&mut self, row: &mut [f64]) -> f64 {
        const STIFFENING_ROUNDS: u64 = 400;
        const TURNING_RATE: f64 = 0.3;
        const LENGTH: f64 = 8.0;
        const FLATNESS: f64 = 0.3;
        let t = self.round as f64;
        row.fill(0.0);
        if self.round <= STIFFENING_ROUNDS {
            row[1] = 1.0;
            return if self.round.is_multiple_of(2) { 1.0 } else { -1.0 };
        }
        let (sine, cosine) = (TURNING_RATE * t.sqrt() + 0.1 * self.random.normal()).sin_cos();
        let length = (LENGTH / t.sqrt()).min(1.0);
        (row[0], row[1]) = (length * FLATNESS * cosine, length * sine);
        1.0
    }
}

impl Stream for Generator {
    fn next(&mut self, row: &mut [f64]) -> Result<f64> {
        self.round += 1;
        Ok(match self.kind {
            Synthetic::Folded { normalize, lipschitz, diameter } => {
                self.folded(row, normalize, lipschitz, diameter)
            }
            Synthetic::Rotating => self.rotating(row),
            Synthetic::Gaussian { noise, .. } => {
                self.draw_in_span(row, 1.0);
                let signal = dot(row, &self.truth) + noise * self.random.normal();
                match self.loss {
                    LossKind::Logistic if self.random.uniform() < sigmoid(signal) => 1.0,
                    LossKind::Logistic => -1.0,
                    _ => signal,
                }
            }
        })
    }

    fn truth(&self) -> &[f64] {
        &self.truth
    }

    fn position(&self) -> u64 {
        self.random.position()
    }

    fn seek(&mut self, rounds: u64, position: u64) -> Result<()> {
        self.round = rounds;
        self.random.seek(position);
        Ok(())
    }
}
