//! Algorithm 5's choice of arm.

use super::look_ahead::{Constants, LookAhead};
use crate::error::{finite, require, same_length};
use crate::linalg::{combine, dot, lapack};
use crate::state::State;
use crate::{Domain, Error, Learner, Link, Problem, Result, Round, Settings};

/// A generalised linear bandit: [`LookAhead`] estimates the parameter `w`, and each round
/// takes the arm with the largest `xᵀw + β ‖x‖`, in the `H⁻¹` norm.
///
/// `β² = 4λS² + 2η ln(1/δ) + d(6η² + η) ln(1 + Lt/λ)`, with `S = kR`. This radius is taken at
/// second hand for the logistic link and inferred for the others, and its coverage is tested, not
/// proved. It assumes arms of length at most 1.
///
/// Settings: `link`, `delta` (default 0.05), `radius_scale` (1), and those of [`LookAhead`].
///
/// ```
/// use lightons::{Bandit, Link, Settings};
///
/// let mut bandit = Bandit::new(2, 1.0, &Settings::new().link(Link::Gaussian))?;
/// let (arms, rewards) = ([[1.0, 0.0], [0.0, 1.0]], [-0.5, 0.8]);
/// let mut pulls = [0, 0];
/// for _ in 0..1000 {
///     let chosen = bandit.choose(&arms)?;
///     bandit.observe(&arms[chosen], rewards[chosen])?;
///     pulls[chosen] += 1;
/// }
/// assert!(pulls[1] > 900);
/// assert!(bandit.covers(&rewards)?);
/// # Ok::<(), lightons::Error>(())
/// ```
#[derive(Debug)]
pub struct Bandit {
    estimator: LookAhead,
    link: Link,
    delta: f64,
    radius_scale: f64,
    last_round: Vec<Round>,
}

impl Bandit {
    /// A bandit whose true parameter has norm at most `radius`.
    pub fn new(dimension: usize, radius: f64, settings: &Settings) -> Result<Self> {
        let problem = Problem::new(
            Domain::ball(dimension, 2.0 * crate::error::positive("radius", radius)?)?,
            1.0,
            1.0,
            1,
        )?;
        let [(_, delta), (_, radius_scale)] = Self::constants(settings)?;
        let estimator = LookAhead::new(&problem, settings)?;
        Ok(Self {
            estimator,
            link: settings.link,
            delta,
            radius_scale,
            last_round: Vec::with_capacity(1),
        })
    }

    /// The checked constants that a bandit adds to its estimator's.
    pub(crate) fn constants(settings: &Settings) -> Result<[(&'static str, f64); 2]> {
        let (delta, scale) = (settings.delta.unwrap_or(0.05), settings.radius_scale.unwrap_or(1.0));
        require("delta", delta, delta > 0.0 && delta < 1.0, "strictly between 0 and 1")?;
        require("radius_scale", scale, scale >= 0.0, "a finite number of at least 0")?;
        Ok([("delta", delta), ("radius_scale", scale)])
    }

    /// The index of the most promising arm.
    pub fn choose(&mut self, arms: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<usize> {
        let radius = self.confidence_radius();
        let mut best = (f64::NEG_INFINITY, None);
        for (index, arm) in arms.into_iter().enumerate() {
            let arm = arm.as_ref();
            same_length(self.estimate().len(), arm.len())?;
            let width = self.estimator.metric.squared_dual_norm(arm).sqrt();
            let score = finite("an arm", dot(arm, self.estimate()) + radius * width)?;
            if score > best.0 {
                best = (score, Some(index));
            }
        }
        best.1.ok_or(Error::Unsupported("there is no arm to choose; give at least one"))
    }

    /// Learns from the reward that an arm gave.
    pub fn observe(&mut self, arm: &[f64], reward: f64) -> Result<()> {
        match self.link {
            Link::Logistic => require(
                "reward",
                reward,
                (0.0..=1.0).contains(&reward),
                "between 0 and 1 for the logistic link",
            ),
            Link::Poisson => {
                require("reward", reward, reward >= 0.0, "at least 0 for the Poisson link")
            }
            Link::Gaussian => finite("the reward", reward),
        }?;
        self.last_round.clear();
        self.estimator.learn(arm, &[reward], &self.link, &mut self.last_round)
    }

    /// The estimate of the true parameter.
    pub fn estimate(&self) -> &[f64] {
        self.estimator.point()
    }

    /// The Mahalanobis projections so far.
    pub fn projections(&self) -> u64 {
        self.estimator.projections()
    }

    /// The radius `β` of the confidence set, in the `H` norm.
    pub fn confidence_radius(&self) -> f64 {
        let Constants { radius, deferral, eta, lambda, steepest } = self.estimator.constants;
        let (d, t) = (self.estimate().len() as f64, (self.estimator.rounds + 1) as f64);
        let prior = 4.0 * lambda * (deferral * radius).powi(2);
        let noise = -2.0 * eta * self.delta.ln()
            + d * (6.0 * eta * eta + eta) * (steepest * t / lambda).ln_1p();
        self.radius_scale * (prior + noise).sqrt()
    }

    /// Whether the confidence set holds `parameter`. This takes `O(d³)` time.
    pub fn covers(&self, parameter: &[f64]) -> Result<bool> {
        let d = self.estimate().len();
        same_length(d, parameter.len())?;
        let mut error = vec![0.0; d];
        combine(&mut error, 1.0, parameter, -1.0, self.estimate());
        let (mut inverse, mut weighted) = (self.estimator.metric.lower_triangle(), error.clone());
        lapack::cholesky(&mut inverse, d)?;
        lapack::cholesky_solve(&inverse, d, &mut weighted);
        Ok(finite("the parameter", dot(&error, &weighted))? <= self.confidence_radius().powi(2))
    }

    pub(crate) fn transfer(&mut self, state: &mut State<'_>) -> Result<()> {
        self.estimator.transfer(state)
    }
}
