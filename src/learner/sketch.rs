//! Algorithm 6.

use super::conversion::Conversion;
use super::lightons::rule;
use super::newton::Newton;
use super::registry::{Algorithm, Setup};
use crate::error::require;
use crate::metric::Sketch;
use crate::{Bounds, History, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "lightons-sketch",
    title: "LightONS.Sketch",
    keys: &["epsilon", "deferral", "gamma", "sketch_size"],
    proper: true,
    needs_exp_concavity: true,
    setup: |problem, settings| {
        let (mut constants, size) = (rule(problem, settings)?.setup(0.0).constants, size(settings)?);
        constants.push(("sketch_size", size as f64));
        Ok(Setup { constants, numbers: Sketch::size(problem.dimension(), size) })
    },
    build: |problem, settings| Ok(Box::new(LightOnsSketch::new(problem, settings)?)),
};

/// LightONS.Sketch: [`LightOns`](crate::LightOns) with `A = εI + SᵀS`, where `S` is a Fast
/// Frequent Directions sketch of the gradients. Time a round and memory are `O(d′d)`.
///
/// Its regret is at most `d′/γ ln(1 + G²T/(2d′ε)) + γεD²/8 + Δ/(2γ)` (Theorem 4). The sketching
/// error `Δ` is 0, and the learner equals LightONS, while the gradients' rank is below `d′`.
///
/// Settings: `sketch_size` (`d′`, default 10), and `epsilon`, `deferral` and `gamma` as for LightONS.
///
/// ```
/// use lightons::{Domain, History, Learner, LightOnsSketch, Problem, Settings};
///
/// let problem = Problem::new(Domain::ball(50_000, 2.0)?, 1.0, 1.0, 10)?;
/// let mut learner = LightOnsSketch::new(&problem, &Settings::new().sketch_size(4))?;
/// learner.update(&vec![0.001; 50_000])?;
/// assert_eq!(learner.bounds(&History::new(1)).sketch_error, Some(0.0));
/// # Ok::<(), lightons::Error>(())
/// ```
pub struct LightOnsSketch(Conversion<Newton<Sketch>>);

fn size(settings: &Settings) -> Result<usize> {
    let size = settings.sketch_size.unwrap_or(10);
    require("sketch_size", size as f64, (1..=4096).contains(&size), "between 1 and 4096").map(|_| size)
}

impl LightOnsSketch {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let rule = rule(problem, settings)?;
        let sketch = Sketch::new(rule.dimension, rule.epsilon, size(settings)?);
        Conversion::proper(Newton::new(sketch, rule), &problem.domain).map(Self)
    }
}

impl Learner for LightOnsSketch {
    super::forward!(0);

    fn bounds(&self, history: &History) -> Bounds {
        let Newton { rule, metric, .. } = &self.0.inner;
        rule.bounds(history, 2 * metric.rank(), Some(metric.error()))
    }
}
