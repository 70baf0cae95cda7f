//! The algorithms that can play a bandit.

use crate::learner::bandit::BanditSettings;
use crate::learner::registry::{BuiltIn, Setup};
use crate::learner::thompson::ThompsonSettings;
use crate::{Bandit, LookAhead, Problem, Result, StateReader, StateWriter, Thompson};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::slice::Chunks;

/// What the round loop needs of a bandit algorithm.
pub(super) trait Policy: Sized + 'static {
    type Settings: Serialize + DeserializeOwned + Send + Sync;

    const NAME: &'static str;

    fn setup(problem: &Problem, settings: &Self::Settings) -> Result<Setup>;
    fn build(problem: &Problem, settings: &Self::Settings, seed: u64) -> Result<Self>;
    fn choose(&mut self, arms: Chunks<'_, f64>) -> Result<usize>;
    fn observe(&mut self, arm: &[f64], reward: f64) -> Result<()>;
    fn estimate(&self) -> &[f64];
    fn projections(&self) -> u64;
    /// Whether its confidence set holds `truth`, if it has one.
    fn covers(&self, truth: &[f64]) -> Result<Option<bool>>;
    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()>;
    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()>;
}

/// The methods that both have under the same names.
macro_rules! forward {
    () => {
        fn setup(problem: &Problem, settings: &Self::Settings) -> Result<Setup> {
            Self::setup(problem, settings)
        }
        fn choose(&mut self, arms: Chunks<'_, f64>) -> Result<usize> {
            Self::choose(self, arms)
        }
        fn observe(&mut self, arm: &[f64], reward: f64) -> Result<()> {
            Self::observe(self, arm, reward)
        }
        fn estimate(&self) -> &[f64] {
            Self::estimate(self)
        }
        fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
            Self::save_state(self, state)
        }
        fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
            Self::restore_state(self, state)
        }
    };
}

impl Policy for Bandit {
    type Settings = BanditSettings;

    const NAME: &'static str = LookAhead::NAME;

    forward!();

    fn build(problem: &Problem, settings: &BanditSettings, _: u64) -> Result<Self> {
        Self::build(problem, settings)
    }

    fn projections(&self) -> u64 {
        Self::projections(self)
    }

    fn covers(&self, truth: &[f64]) -> Result<Option<bool>> {
        Self::covers(self, truth).map(Some)
    }
}

impl Policy for Thompson {
    type Settings = ThompsonSettings;

    const NAME: &'static str = Self::NAME;

    forward!();

    fn build(problem: &Problem, settings: &ThompsonSettings, seed: u64) -> Result<Self> {
        Self::build(problem, settings, seed)
    }

    fn projections(&self) -> u64 {
        0
    }

    fn covers(&self, _: &[f64]) -> Result<Option<bool>> {
        Ok(None)
    }
}
