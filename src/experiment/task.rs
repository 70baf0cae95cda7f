//! What all the algorithms at one point of a sweep share.

use super::comparator::{self, Solution};
use crate::stream::arms::World;
use crate::stream::file::DataFile;
use crate::stream::synthetic::{Generator, Synthetic};
use crate::stream::{LossKind, Rows, Stream};
use crate::{Problem, Result};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

pub enum Source {
    Synthetic(Synthetic),
    File(Arc<DataFile>),
    Bandit(World),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparator {
    Hindsight,
    Truth,
    None,
}

/// The best points found so far, by seed and by whether they are for fresh samples.
pub type Solutions = Mutex<HashMap<(u64, bool), Arc<Mutex<Option<Solution>>>>>;

pub struct Task {
    pub source: Source,
    pub loss: LossKind,
    pub problem: Problem,
    pub comparator: Comparator,
    pub log_every: Option<u64>,
    pub average: bool,
    pub risk_samples: u64,
    /// Its part of the config, with every default filled in.
    pub resolved: toml::Table,
    pub solutions: Solutions,
}

impl Task {
    /// The rows of a seed. `fresh` ones are independent of those, from the same distribution.
    pub fn open(&self, seed: u64, fresh: bool) -> Result<Box<dyn Stream>> {
        let d = self.problem.dimension();
        Ok(match &self.source {
            Source::Synthetic(kind) => Box::new(Generator::new(*kind, d, self.loss, seed, fresh)),
            Source::File(file) => file.open(seed)?,
            Source::Bandit(world) => Box::new(crate::stream::arms::Arms::new(*world, d, seed)),
        })
    }

    /// The point that regret is measured against.
    pub fn comparator(&self, seed: u64) -> Result<Option<Solution>> {
        match self.comparator {
            Comparator::Hindsight => self.best_point(seed, false).map(Some),
            Comparator::Truth => {
                Ok(Some(Solution { point: self.open(seed, false)?.truth().to_vec(), gap: 0.0 }))
            }
            Comparator::None => Ok(None),
        }
    }

    /// The best point for a seed's rounds, or for its fresh samples. It is found once for all runs.
    pub fn best_point(&self, seed: u64, fresh: bool) -> Result<Solution> {
        let seeded = !matches!(&self.source, Source::File(file) if !file.settings.shuffle);
        let key = (if seeded { seed } else { 0 }, fresh);
        let slot = self
            .solutions
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_default()
            .clone();
        let rounds = if fresh { self.risk_samples } else { self.problem.rounds };
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(solution) = &*slot {
            return Ok(solution.clone());
        }
        let stream = &mut *self.open(seed, fresh)?;
        let solution =
            comparator::solve(stream, rounds, self.loss.function(), &self.problem.domain)?;
        Ok(slot.insert(solution).clone())
    }

    /// About how many numbers a run keeps beside its learner.
    pub fn size(&self) -> f64 {
        let d = self.problem.dimension();
        let stream = match &self.source {
            Source::Synthetic(Synthetic::Gaussian { rank, .. }) => {
                rank.unwrap_or(0) as f64 * d as f64
            }
            Source::Synthetic(_) => 0.0,
            Source::File(file) => file.size() as f64,
            Source::Bandit(world) => {
                let width = world.arms * (d + 1);
                width as f64 * Rows::capacity(width) as f64 + (d as f64).powi(2)
            }
        };
        let solves = (self.comparator == Comparator::Hindsight || self.average)
            && !matches!(self.source, Source::Bandit(_));
        let rows = stream + ((Rows::capacity(d) + 8) * d) as f64;
        if solves { 2.0 * rows + comparator::size(d) } else { rows }
    }
}
