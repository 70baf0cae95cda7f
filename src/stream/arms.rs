//! A bandit's world: fresh arms each round, and the reward that each would give.

use super::Stream;
use super::random::{Purpose, Random};
use crate::error::bad_input;
use crate::linalg::dot;
use crate::{Link, Result};
use rand::RngExt;

#[derive(Clone, Copy)]
pub struct World {
    pub arms: usize,
    pub truth_norm: f64,
    pub link: Link,
}

/// Its row is a whole round: each arm, followed by that arm's reward.
/// Drawing every reward gives all algorithms the same luck.
pub struct Arms {
    link: Link,
    random: Random,
    truth: Vec<f64>,
}

impl Arms {
    pub fn new(world: World, dimension: usize, seed: u64) -> Self {
        let mut truth = vec![0.0; dimension];
        Random::new(seed, Purpose::Truth).fill_sphere(&mut truth, world.truth_norm);
        Self { link: world.link, random: Random::new(seed, Purpose::Rows), truth }
    }
}

impl Stream for Arms {
    fn next(&mut self, round: &mut [f64]) -> Result<f64> {
        let d = self.truth.len();
        for arm in round.chunks_mut(d + 1) {
            self.random.fill_sphere(&mut arm[..d], 1.0);
            let mean = self.link.mean(dot(&arm[..d], &self.truth));
            arm[d] = match self.link {
                Link::Logistic => f64::from(self.random.uniform() < mean),
                Link::Gaussian => mean + self.random.normal(),
                Link::Poisson => {
                    let counts = rand_distr::Poisson::new(mean).map_err(|_| {
                        bad_input!("a Poisson mean of {mean:e} is out of range; lower `truth_norm`")
                    })?;
                    self.random.0.sample(counts)
                }
            };
        }
        Ok(0.0)
    }

    fn truth(&self) -> &[f64] {
        &self.truth
    }

    fn position(&self) -> u64 {
        self.random.position()
    }

    fn seek(&mut self, _: u64, position: u64) -> Result<()> {
        self.random.seek(position);
        Ok(())
    }
}
