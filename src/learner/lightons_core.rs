//! Algorithm 2.

use super::conversion::Conversion;
use super::newton::{Newton, PolytopeTarget, Rule, deferral};
use super::registry::Algorithm;
use crate::metric::Dense;
use crate::{Bounds, History, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "lightons-core",
    title: "LightONS.Core",
    keys: &["epsilon", "deferral", "gamma", "projection", "read_ahead"],
    proper: false,
    needs_exp_concavity: true,
    setup: |problem, settings| {
        Ok(rule(problem, settings)?.setup(PolytopeTarget::squares(&problem.domain)))
    },
    build: |problem, settings| Ok(Box::new(LightOnsCore::new(problem, settings)?)),
};

/// LightONS.Core: [`Ons`](crate::Ons), but it projects only once it is `k` radii from the centre.
///
/// It plays points outside the domain, so its regret can be negative, and the problem's `G`
/// and `α` must hold on that larger ball (Theorem 1).
///
/// Settings: `epsilon` (default `1 + d ln T`), `deferral` (2), `gamma`
/// (`½ min(2/((k+1)DG), α)`), `projection` and `read_ahead`.
pub struct LightOnsCore(Conversion<Newton<Dense>>);

fn rule(problem: &Problem, settings: &Settings) -> Result<Rule> {
    let k = deferral(settings)?;
    Rule::onto_domain(problem, settings, k, problem.curvature(2.0 / (k + 1.0)))
}

impl LightOnsCore {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        Conversion::improper(
            Newton::onto(&problem.domain, rule(problem, settings)?),
            &problem.domain,
        )
        .map(Self)
    }
}

impl Learner for LightOnsCore {
    super::forward!(0);

    fn bounds(&self, history: &History) -> Bounds {
        // Outside the domain, a loss can be below the minimum that L_T is measured from.
        Bounds { small_loss: None, ..self.0.inner.rule.bounds(history, self.point().len(), None) }
    }
}
