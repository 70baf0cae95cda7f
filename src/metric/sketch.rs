//! The preconditioner `εI + SᵀS`, with `S` kept by Fast Frequent Directions.

use super::krylov::{Krylov, Unconverged};
use super::{Ball, Metric, Operator};
use crate::domain::clip;
use crate::error::finite;
use crate::linalg::{Padded, add_scaled, dot, lapack, set_scaled};
use crate::state::State;
use crate::{Error, Gradient, Result};

/// Past this ratio of a row's squared norm to ε, `εI + SSᵀ` keeps too few digits of ε.
const LARGEST_RATIO: f64 = 1e12;
/// Columns rotated at a time in a shrink, so that they stay in cache.
const STRIP: usize = 256;

/// A sketch of `2d′` rows, in `O(d′d)` memory.
pub(crate) struct Sketch {
    rows: Rows,
    mass: f64,
    error: f64,
    input: Padded,
    output: Padded,
    krylov: Krylov,
    eigenvectors: Vec<f64>,
    eigenvalues: Vec<f64>,
    work: Vec<f64>,
}

/// `S`, with `SSᵀ` and the Cholesky factor of `εI + SSᵀ`, which stands for the paper's `R`.
struct Rows {
    vectors: Vec<Padded>,
    filled: usize,
    epsilon: f64,
    gram: Vec<f64>,
    factor: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Sketch {
    pub fn new(dimension: usize, epsilon: f64, size: usize) -> Self {
        let (zeros, capacity) = (Padded::zeros(dimension), 2 * size);
        let square = vec![0.0; capacity * capacity];
        Self {
            rows: Rows {
                vectors: vec![zeros.clone(); capacity],
                filled: 0,
                epsilon,
                gram: square.clone(),
                factor: square.clone(),
                coefficients: vec![0.0; capacity],
            },
            mass: 0.0,
            error: 0.0,
            input: zeros.clone(),
            output: zeros,
            // The Krylov space lies in the span of the rows and the point; the rest is for rounding.
            krylov: Krylov::new(dimension, capacity + 4),
            eigenvectors: square,
            eigenvalues: vec![0.0; capacity],
            work: vec![0.0; capacity * STRIP],
        }
    }

    /// The numbers that [`Sketch::new`] allocates.
    pub fn size(dimension: usize, size: usize) -> f64 {
        let (d, rows) = (dimension as f64, 2.0 * size as f64);
        (2.0 * rows + 12.0) * d + 3.0 * rows * rows
    }

    /// The sketch size `d′`.
    pub fn rank(&self) -> usize {
        self.rows.vectors.len() / 2
    }

    /// The accumulated sketching error `Δ`.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Shrinks every squared singular value by the `d′`-th, which leaves `d′ − 1` rows.
    fn shrink(&mut self) -> Result<()> {
        let (capacity, kept) = (self.rows.vectors.len(), self.rank() - 1);
        self.eigenvectors.copy_from_slice(&self.rows.gram);
        lapack::eigen(&mut self.eigenvectors, &mut self.eigenvalues, &mut self.work)?;
        let cut = self.eigenvalues[capacity - 1 - kept].max(0.0);
        self.error += capacity as f64 * cut / self.rows.epsilon;
        let dimension = self.input.len();
        for start in (0..dimension).step_by(STRIP) {
            let columns = start..dimension.min(start + STRIP);
            for (k, rotated) in self.work.chunks_mut(STRIP).take(kept).enumerate() {
                let (index, rotated) = (capacity - 1 - k, &mut rotated[..columns.len()]);
                let value = self.eigenvalues[index];
                let shrinkage = if value > cut { ((value - cut) / value).sqrt() } else { 0.0 };
                rotated.fill(0.0);
                for (row, weight) in self.rows.vectors.iter().zip(&self.eigenvectors[index * capacity..]) {
                    add_scaled(rotated, shrinkage * weight, &row[columns.clone()]);
                }
            }
            for (row, rotated) in self.rows.vectors.iter_mut().zip(self.work.chunks(STRIP)).take(kept) {
                row[columns.clone()].copy_from_slice(&rotated[..columns.len()]);
            }
        }
        self.rows.refill(kept)
    }
}

impl Rows {
    /// Takes the next stored vector in, and borders the Gram matrix and its factor with it.
    fn append(&mut self) -> Result<()> {
        let (i, stride) = (self.filled, self.vectors.len());
        for j in 0..=i {
            let product = dot(&self.vectors[i], &self.vectors[j]);
            self.gram[i * stride + j] = product;
            let rest = product - dot(&self.factor[i * stride..][..j], &self.factor[j * stride..][..j]);
            self.factor[i * stride + j] =
                if j < i { rest / self.factor[j * (stride + 1)] } else { (self.epsilon + rest).sqrt() };
        }
        if self.gram[i * (stride + 1)] > LARGEST_RATIO * self.epsilon {
            return Err(Error::IllConditioned);
        }
        self.filled += 1;
        Ok(())
    }

    fn refill(&mut self, count: usize) -> Result<()> {
        self.filled = 0;
        (0..count).try_for_each(|_| self.append())
    }

    /// `out += factor × Sᵀ (εI + SSᵀ)⁻¹ coefficients`
    fn expand(&mut self, factor: f64, out: &mut [f64]) {
        let coefficients = &mut self.coefficients[..self.filled];
        lapack::cholesky_solve(&self.factor, self.vectors.len(), coefficients);
        for (row, coefficient) in self.vectors.iter().zip(coefficients) {
            add_scaled(out, factor * *coefficient, row);
        }
    }
}

impl Operator for Rows {
    fn apply(&mut self, x: &Padded, out: &mut Padded) {
        for (row, coefficient) in self.vectors[..self.filled].iter().zip(&mut self.coefficients) {
            *coefficient = dot(row, x);
        }
        set_scaled(out, 1.0 / self.epsilon, x);
        self.expand(-1.0 / self.epsilon, out);
    }
}

impl Metric for Sketch {
    fn absorb(&mut self, gradient: Gradient<'_>) -> Result<Gradient<'_>> {
        let square = finite("the gradient's squared norm", gradient.squared_norm())?;
        self.output.fill(0.0);
        if square > 0.0 {
            let index = self.rows.filled;
            set_scaled(&mut self.rows.vectors[index], gradient.scale, gradient.direction);
            self.rows.append()?;
            self.mass += square;
            if self.rows.filled == self.rows.vectors.len() {
                self.input.copy_from_slice(&self.rows.vectors[index]);
                self.shrink()?;
                self.rows.apply(&self.input, &mut self.output);
            } else {
                // For a row of the sketch, `A⁻¹ Sᵀ = Sᵀ (εI + SSᵀ)⁻¹` saves a pass and a cancellation.
                self.rows.coefficients.fill(0.0);
                self.rows.coefficients[index] = 1.0;
                self.rows.expand(1.0, &mut self.output);
            }
        }
        Ok(Gradient::of(&self.output))
    }

    fn project(&mut self, point: &mut [f64], radius: f64, tolerance: f64) -> Result<()> {
        let ball = Ball { radius, tolerance, spectrum: (self.rows.epsilon, self.largest_eigenvalue()) };
        // The whole space was searched, so only rounding can be left.
        if let Err(Unconverged(error)) = self.krylov.project(&mut self.rows, point, ball, &mut self.output)
            && error > 1e-8 * radius
        {
            return Err(Error::IllConditioned);
        }
        point.copy_from_slice(&self.output);
        clip(point, radius);
        Ok(())
    }

    fn largest_eigenvalue(&self) -> f64 {
        self.rows.epsilon + self.mass
    }

    fn transfer(&mut self, state: &mut State<'_>) -> Result<()> {
        state.number(&mut self.mass)?;
        state.number(&mut self.error)?;
        let mut filled = self.rows.filled;
        state.index(&mut filled, self.rows.vectors.len() - 1)?;
        self.rows.vectors[..filled].iter_mut().try_for_each(|row| state.vector(row))?;
        self.rows.refill(filled)
    }
}
