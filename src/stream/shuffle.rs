//! Shuffling in bounded memory.

use super::Stream;
use super::random::{Purpose, Random};
use crate::Result;
use rand::RngExt;

/// The numbers that a shuffle holds at most: 64 MiB.
const WINDOW: usize = 1 << 23;

/// Draws each row at random from a window on the stream. If all rows fit, the order is uniform.
pub struct Shuffled<S> {
    inner: S,
    total: u64,
    seed: u64,
    random: Random,
    unread: u64,
    /// Rows, each followed by its target.
    window: Vec<f64>,
    dimension: usize,
}

/// The rows that the window holds.
pub fn window_rows(dimension: usize, total: u64) -> usize {
    total.min((WINDOW / (dimension + 1)).max(1) as u64) as usize
}

impl<S: Stream> Shuffled<S> {
    pub fn new(inner: S, dimension: usize, total: u64, seed: u64) -> Self {
        let window = Vec::with_capacity(window_rows(dimension, total) * (dimension + 1));
        Self {
            inner,
            total,
            seed,
            random: Random::new(seed, Purpose::Shuffle),
            unread: total,
            window,
            dimension,
        }
    }
}

impl<S: Stream> Stream for Shuffled<S> {
    fn next(&mut self, row: &mut [f64]) -> Result<f64> {
        let (d, stride) = (self.dimension, self.dimension + 1);
        while self.unread > 0 && self.window.len() < window_rows(d, self.total) * stride {
            let target = self.inner.next(row)?;
            self.window.extend(row.iter().chain([&target]));
            self.unread -= 1;
        }
        let last = self.window.len() - stride;
        let chosen = self.random.0.random_range(0..=(last / stride) as u64) as usize * stride;
        row.copy_from_slice(&self.window[chosen..][..d]);
        let target = self.window[chosen + d];
        self.window.copy_within(last.., chosen);
        self.window.truncate(last);
        Ok(target)
    }

    fn seek(&mut self, rounds: u64, _: u64) -> Result<()> {
        self.inner.seek(0, 0)?;
        self.window.clear();
        (self.random, self.unread) = (Random::new(self.seed, Purpose::Shuffle), self.total);
        super::skip(self, self.dimension, rounds)
    }
}
