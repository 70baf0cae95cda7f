//! The online-to-batch conversion.

use crate::linalg::add_scaled;
use crate::{Bounds, Gradient, History, Learner, Result, StateReader, StateWriter};

/// Wraps any learner and keeps the average of the points that it played.
///
/// On independent samples, that average solves the stochastic problem: with LightONS its
/// excess risk is `O(d ln T / T)` (Theorem 3).
///
/// ```
/// use lightons::{Averaged, Domain, Learner, LightOns, Problem, Settings};
///
/// let problem = Problem::new(Domain::ball(1, 2.0)?, 2.0, 0.25, 4000)?;
/// let mut learner = Averaged::new(LightOns::new(&problem, &Settings::new())?);
/// for sample in [0.0, 1.0].into_iter().cycle().take(4000) {
///     learner.update(&[learner.point()[0] - sample])?;
/// }
/// assert!((learner.average()[0] - 0.5).abs() < 0.01);
/// # Ok::<(), lightons::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Averaged<L> {
    inner: L,
    sum: Vec<f64>,
    rounds: u64,
}

impl<L: Learner> Averaged<L> {
    /// Starts averaging from the coming round.
    pub fn new(inner: L) -> Self {
        Self { sum: vec![0.0; inner.point().len()], inner, rounds: 0 }
    }

    pub(crate) fn inner(&self) -> &L {
        &self.inner
    }

    /// The average played point. Before any round, the first point.
    pub fn average(&self) -> Vec<f64> {
        match self.rounds {
            0 => self.inner.point().to_vec(),
            rounds => self.sum.iter().map(|sum| sum / rounds as f64).collect(),
        }
    }
}

impl<L: Learner> Learner for Averaged<L> {
    super::learn_array_reading_ahead!();

    fn point(&self) -> &[f64] {
        self.inner.point()
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        add_scaled(&mut self.sum, 1.0, self.inner.point());
        self.rounds += 1;
        self.inner.step(gradient)
    }

    fn norm(&self) -> f64 {
        self.inner.norm()
    }

    fn projections(&self) -> u64 {
        self.inner.projections()
    }

    fn bounds(&self, history: &History) -> Bounds {
        self.inner.bounds(history)
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        state.numbers(&self.sum)?;
        state.count(self.rounds)?;
        self.inner.save_state(state)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        state.vector(&mut self.sum)?;
        self.rounds = state.count()?;
        self.inner.restore_state(state)
    }
}
