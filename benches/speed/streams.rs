//! Rows for the learners to race on, made before the clock starts.

use crate::measure::Contender;
use lightons::internals::{dot, norm, scale};
use lightons::{Domain, Learner, Logistic, Loss, Problem, Settings, Squared};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Enough rounds to reach the boundary.
const WARM_UP: usize = 256;
pub const EPSILON: f64 = 6.93;

pub struct Stream {
    pub dimension: usize,
    pub rows: Vec<f64>,
    pub targets: Vec<f64>,
    pub loss: &'static dyn Loss,
    pub problem: Problem,
}

fn unit(dimension: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    let mut vector: Vec<f64> = (0..dimension).map(|_| random.sample(StandardNormal)).collect();
    let length = norm(&vector);
    scale(&mut vector, 1.0 / length);
    vector
}

impl Stream {
    fn new(
        dimension: usize,
        loss: &'static dyn Loss,
        lipschitz: f64,
        exp_concavity: f64,
        mut row: impl FnMut(&mut ChaCha8Rng) -> (Vec<f64>, f64),
    ) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let (rows, targets): (Vec<_>, _) = (0..2048).map(|_| row(&mut random)).unzip();
        let domain = Domain::ball(dimension, 2.0).unwrap();
        let problem = Problem::new(domain, lipschitz, exp_concavity, 10_000).unwrap();
        Self { dimension, rows: rows.concat(), targets, loss, problem }
    }

    /// The paper's logistic task, whose optimum is on the boundary.
    pub fn boundary(dimension: usize) -> Self {
        let row = |random: &mut _| {
            (unit(dimension, random).iter().map(|value| 0.1 * value.abs()).collect(), -1.0)
        };
        Self::new(dimension, &Logistic, 0.1, (-0.2f64).exp(), row)
    }

    /// Regression with its optimum inside the ball, and about `share` of each row non-zero.
    pub fn interior(dimension: usize, share: f64) -> Self {
        let truth = unit(dimension, &mut ChaCha8Rng::seed_from_u64(2));
        Self::new(dimension, &Squared, 2.0, 0.25, |random| {
            let row: Vec<f64> = unit(dimension, random)
                .iter()
                .map(|value| value * f64::from(random.random_bool(share)))
                .collect();
            let target = 0.3 * dot(&row, &truth) + 0.01 * random.sample::<f64, _>(StandardNormal);
            (row, target)
        })
    }

    /// Warms `play` up, then gives it `rounds` rounds a call, going round the rows.
    pub fn contender<'a>(
        &'a self,
        rounds: usize,
        mut play: impl FnMut(&[f64], &[f64]) + 'a,
    ) -> Contender<'a> {
        let mut batches =
            self.rows.chunks(rounds * self.dimension).zip(self.targets.chunks(rounds)).cycle();
        let mut next = move || {
            let (rows, targets) = batches.next().unwrap();
            play(rows, targets);
            targets.len()
        };
        let mut played = 0;
        while played < WARM_UP {
            played += next();
        }
        Box::new(next)
    }

    pub fn learning<'a>(&'a self, rounds: usize, learner: &'a mut dyn Learner) -> Contender<'a> {
        let mut played = Vec::with_capacity(rounds);
        self.contender(rounds, move |rows, targets| {
            played.clear();
            learner.learn(rows, targets, self.loss, &mut played).unwrap();
        })
    }

    /// Rounds to time at once: enough to dwarf the clock, and about the paper's 10⁴ in all.
    pub fn stretch(&self) -> usize {
        ((1 << 24) / self.dimension.pow(2)).next_power_of_two().clamp(64, 512)
    }
}

pub fn settings() -> Settings {
    Settings::new().epsilon(EPSILON)
}
