//! One round's feedback.

use crate::Loss;
use crate::linalg::{add_scaled, dot};

/// The gradient at the played point, as `scale × direction`.
///
/// For a linear model the direction is the row. Keeping the two apart lets a learner
/// prepare its matrix work for rows that it can read ahead.
#[derive(Clone, Copy)]
pub struct Gradient<'a> {
    pub(crate) scale: f64,
    pub(crate) direction: &'a [f64],
    pub(crate) batch: Option<Batch<'a>>,
}

impl std::fmt::Debug for Gradient<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Gradient")
            .field("scale", &self.scale)
            .field("direction", &self.direction)
            .finish()
    }
}

/// The batch that a gradient comes from.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    /// Consecutive within a batch, and never used for another row.
    pub serial: u64,
    /// This round's row and the ones after it.
    pub rows: &'a [f64],
    /// Whether the direction is still this round's row.
    pub along_row: bool,
    pub loss: &'a dyn Loss,
    pub target: f64,
}

impl<'a> Gradient<'a> {
    /// The factor that turns [`direction`](Self::direction) into the gradient.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// A vector that the gradient is a multiple of.
    pub fn direction(&self) -> &'a [f64] {
        self.direction
    }

    /// Adds `factor` times the gradient to `out`.
    ///
    /// # Panics
    /// If `out` has another length.
    #[inline]
    pub fn add_to(&self, out: &mut [f64], factor: f64) {
        add_scaled(out, factor * self.scale, self.direction);
    }

    pub(crate) fn of(values: &'a [f64]) -> Self {
        Self { scale: 1.0, direction: values, batch: None }
    }

    #[inline]
    pub(crate) fn dot(&self, other: &[f64]) -> f64 {
        self.scale * dot(self.direction, other)
    }

    #[inline]
    pub(crate) fn squared_norm(&self) -> f64 {
        self.scale * self.dot(self.direction)
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    /// The same round with another gradient, which is no multiple of the row.
    #[inline]
    pub(crate) fn replaced_by<'b>(self, values: &'b [f64]) -> Gradient<'b>
    where
        'a: 'b,
    {
        Gradient {
            scale: 1.0,
            direction: values,
            batch: self.batch.map(|batch| Batch { along_row: false, ..batch }),
        }
    }
}
