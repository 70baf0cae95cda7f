//! Where rows come from: synthetic streams and users' files.

pub mod arms;
pub mod file;
pub mod prices;
mod random;
mod shuffle;
pub mod synthetic;
mod ziggurat;

use crate::{LogWealth, Logistic, Loss, Result, Squared};

/// The losses that a config or a flag can name.
#[derive(Clone, Copy, PartialEq)]
pub enum LossKind {
    Squared,
    Logistic,
    LogWealth,
}

impl LossKind {
    pub fn function(self) -> &'static dyn Loss {
        match self {
            LossKind::Squared => &Squared,
            LossKind::Logistic => &Logistic,
            LossKind::LogWealth => &LogWealth,
        }
    }

    /// `ℓ″ / ℓ′²`: the largest `α` for which the loss is exp-concave at this prediction.
    /// Over an interval it is least at one end, as is the slope's size greatest.
    pub fn exp_concavity(self, z: f64, y: f64) -> f64 {
        match self {
            LossKind::Squared => (z - y).powi(-2),
            LossKind::Logistic => (y * z).exp(),
            LossKind::LogWealth => 1.0,
        }
    }

    /// The least loss over predictions from `low` to `high`.
    pub fn least(self, (low, high): (f64, f64), y: f64) -> f64 {
        let best = match self {
            LossKind::Squared => y.max(low).min(high),
            LossKind::Logistic if y < 0.0 => low,
            _ => high,
        };
        self.function().value(best, y)
    }

    /// The greatest `ℓ″` over predictions from `low` to `high`.
    pub fn greatest_curvature(self, (low, high): (f64, f64), y: f64) -> f64 {
        self.function().curvature(0f64.max(low).min(high), y)
    }
}

/// A source of rows that can be played again.
pub trait Stream {
    /// Fills `row` and returns its target.
    fn next(&mut self, row: &mut [f64]) -> Result<f64>;

    /// The hidden parameter behind the targets, where there is one.
    fn truth(&self) -> &[f64] {
        &[]
    }

    /// What [`Stream::seek`] needs, beside the round, to come back here.
    fn position(&self) -> u64 {
        0
    }

    /// Goes to the place after `rounds` rows. `(0, 0)` is the start.
    fn seek(&mut self, rounds: u64, position: u64) -> Result<()>;
}

/// Rows that are read, and learnt from, together.
pub struct Rows {
    dimension: usize,
    pub values: Vec<f64>,
    pub targets: Vec<f64>,
}

impl Rows {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, values: Vec::new(), targets: Vec::new() }
    }

    /// Rows in a batch: few enough to stay in cache, and whole blocks unless they are huge.
    pub fn capacity(dimension: usize) -> usize {
        let block = if dimension <= 1 << 21 { crate::linalg::BLOCK } else { 1 };
        ((1 << 14) / dimension).clamp(1, 1024).next_multiple_of(block)
    }

    /// Reads the next batch, of at most `remaining` rows.
    pub fn refill(&mut self, stream: &mut dyn Stream, remaining: u64) -> Result<()> {
        let count = remaining.min(Self::capacity(self.dimension) as u64) as usize;
        self.values.resize(count * self.dimension, 0.0);
        self.targets.resize(count, 0.0);
        for (row, target) in self.values.chunks_mut(self.dimension).zip(&mut self.targets) {
            *target = stream.next(row)?;
        }
        Ok(())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.values.chunks(self.dimension).zip(self.targets.iter().copied())
    }
}

/// Shows `visit` the first `rounds` rows of a stream, a batch at a time.
pub fn replay(
    stream: &mut dyn Stream,
    dimension: usize,
    rounds: u64,
    mut visit: impl FnMut(&mut Rows),
) -> Result<()> {
    stream.seek(0, 0)?;
    let (mut rows, mut remaining) = (Rows::new(dimension), rounds);
    while remaining > 0 {
        crate::host::signals::check()?;
        rows.refill(stream, remaining)?;
        remaining -= rows.targets.len() as u64;
        visit(&mut rows);
    }
    Ok(())
}

/// Reads past `rounds` rows.
fn skip(stream: &mut impl Stream, dimension: usize, rounds: u64) -> Result<()> {
    let mut row = vec![0.0; dimension];
    (0..rounds).try_for_each(|_| crate::host::signals::check().and(stream.next(&mut row).map(drop)))
}
