//! A user's learner, stream and loss.

use lightons::experiment::{AlgorithmKind, LossKind, Registry, StreamKind};
use lightons::{Error, Gradient, Learner, Loss, Problem, Result, Stream, Targets};
use lightons::{StateReader, StateWriter};
use serde::{Deserialize, Serialize};

pub fn registry() -> Registry {
    let scaled = |keys: &Scaled| Ok(*keys);
    Registry::new()
        .algorithm(AlgorithmKind::new("descent", Descent::new).title("My descent"))
        .stream(StreamKind::new("waves", Waves::new))
        .loss(LossKind::new("scaled", Targets::Numbers, scaled))
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct DescentKeys {
    pub rate: f64,
    pub saves: bool,
    pub restores: bool,
    pub projects: bool,
    pub panics_at: Option<u64>,
}

impl Default for DescentKeys {
    fn default() -> Self {
        Self { rate: 1.0, saves: false, restores: true, projects: true, panics_at: None }
    }
}

/// At its defaults, the crate's OGD.
pub struct Descent {
    problem: Problem,
    keys: DescentKeys,
    point: Vec<f64>,
    rounds: u64,
}

impl Descent {
    pub fn new(problem: &Problem, keys: &DescentKeys) -> Result<Self> {
        if keys.rate <= 0.0 {
            return Err(Error::input("`rate` must be above 0"));
        }
        let point = problem.domain().centre().to_vec();
        Ok(Self { problem: problem.clone(), keys: keys.clone(), point, rounds: 0 })
    }
}

impl Learner for Descent {
    fn point(&self) -> &[f64] {
        &self.point
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        self.rounds += 1;
        assert!(Some(self.rounds) != self.keys.panics_at, "as asked");
        let domain = self.problem.domain();
        let step = 2.0 * domain.radius() / self.problem.lipschitz() / (self.rounds as f64).sqrt();
        gradient.add_to(&mut self.point, -self.keys.rate * step);
        if self.keys.projects { domain.project(&mut self.point) } else { Ok(()) }
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        if !self.keys.saves {
            return Err(Error::Unsupported("it was told not to save"));
        }
        state.count(self.rounds)?;
        state.numbers(&self.point)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        self.rounds = state.count()?;
        if !self.keys.restores {
            return Err(Error::failed("it was told not to restore"));
        }
        state.numbers(&mut self.point)
    }
}

#[derive(Serialize, Deserialize)]
pub struct WaveKeys {
    pub dimension: usize,
    pub length: Option<u64>,
}

pub struct Waves {
    truth: Vec<f64>,
    length: Option<u64>,
    time: f64,
}

impl Waves {
    pub fn new(keys: &WaveKeys, seed: u64) -> Result<Self> {
        Ok(Self { truth: vec![0.3; keys.dimension], length: keys.length, time: 0.1 * seed as f64 })
    }
}

impl Stream for Waves {
    fn dimension(&self) -> usize {
        self.truth.len()
    }

    fn next_row(&mut self, row: &mut [f64]) -> Result<f64> {
        self.time += 1.0;
        for (frequency, value) in (1..).zip(row.iter_mut()) {
            *value = (f64::from(frequency) * self.time).sin();
        }
        Ok(0.3 * row.iter().sum::<f64>() + 0.2 * (17.0 * self.time).cos())
    }

    fn length(&self) -> Option<u64> {
        self.length
    }

    fn truth(&self) -> Option<&[f64]> {
        Some(&self.truth)
    }
}

/// A multiple of the squared loss.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Scaled {
    factor: f64,
}

impl Loss for Scaled {
    fn value(&self, z: f64, y: f64) -> f64 {
        self.factor * (z - y).powi(2) / 2.0
    }

    fn slope(&self, z: f64, y: f64) -> f64 {
        self.factor * (z - y)
    }

    fn curvature(&self, _: f64, _: f64) -> f64 {
        self.factor
    }
}
