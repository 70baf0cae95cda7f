//! Algorithm 3.

use super::conversion::Conversion;
use super::newton::{Newton, Rule, deferral};
use super::registry::Algorithm;
use crate::metric::Dense;
use crate::{Bounds, History, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "lightons",
    title: "LightONS",
    keys: &["epsilon", "deferral", "gamma", "projection", "read_ahead"],
    proper: true,
    needs_exp_concavity: true,
    setup: |problem, settings| {
        problem.dense_dimension().and(rule(problem, settings)).map(|rule| rule.setup(0.0))
    },
    build: |problem, settings| Ok(Box::new(LightOns::new(problem, settings)?)),
};

/// LightONS: the regret of ONS, with `O(√T)` Mahalanobis projections in place of `O(T)`.
///
/// ```text
/// g = the gradient at x, less its part along y − x if that part pushes y outwards
/// A += g gᵀ;  y −= A⁻¹g / γ
/// if ‖y‖ > kR, project y onto the ball of radius R in the A norm
/// x = the Euclidean projection of y onto the domain
/// ```
///
/// Its regret is at most `d/(2γ) ln(1 + G²T/(dε)) + γεD²/8` (Theorem 2).
///
/// Settings: `epsilon` (default `1 + d ln T`), `deferral` (2), `gamma`
/// (`½ min(1/DG, α, 4/((k+1)DG))`), `projection` and `read_ahead`.
///
/// ```
/// use lightons::{Domain, History, Learner, LightOns, Problem, Settings};
///
/// let problem = Problem::new(Domain::ball(2, 2.0)?, 1.0, 1.0, 100)?;
/// let mut learner = LightOns::new(&problem, &Settings::new())?;
/// for _ in 0..100 {
///     learner.update(&[1.0, 0.0])?;
/// }
/// assert!((learner.point()[0] + 1.0).abs() < 1e-12);
/// assert_eq!(learner.projections(), 0);
/// assert!(learner.bounds(&History::new(100)).regret.is_some());
/// # Ok::<(), lightons::Error>(())
/// ```
pub struct LightOns(Conversion<Newton<Dense>>);

pub(super) fn rule(problem: &Problem, settings: &Settings) -> Result<Rule> {
    let k = deferral(settings)?;
    Rule::new(problem, settings, k, problem.curvature((4.0 / (k + 1.0)).min(1.0)))
}

impl LightOns {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        problem.dense_dimension()?;
        Conversion::proper(Newton::dense(rule(problem, settings)?), &problem.domain).map(Self)
    }
}

impl Learner for LightOns {
    super::forward!(0);

    fn bounds(&self, history: &History) -> Bounds {
        self.0.inner.rule.bounds(history, self.point().len(), None)
    }
}
