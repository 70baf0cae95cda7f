//! Algorithm 1.

use super::conversion::Conversion;
use super::newton::{Newton, PolytopeTarget, Rule};
use super::registry::Algorithm;
use crate::metric::Dense;
use crate::{Bounds, History, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "ons",
    title: "ONS",
    keys: &["epsilon", "gamma", "projection", "read_ahead"],
    proper: true,
    needs_exp_concavity: true,
    setup: |problem, settings| {
        Ok(rule(problem, settings)?.setup(PolytopeTarget::squares(&problem.domain)))
    },
    build: |problem, settings| Ok(Box::new(Ons::new(problem, settings)?)),
};

/// The Online Newton Step (Hazan, Agarwal and Kale, 2007).
///
/// ```text
/// A += g gᵀ;  x −= A⁻¹g / γ;  project x onto the domain in the A norm
/// ```
///
/// Its regret is at most `d/(2γ) ln(1 + G²T/(dε)) + γεD²/8`. It needs a ball, simplex or box.
///
/// Settings: `epsilon` (default `1 + d ln T`), `gamma` (`½ min(1/DG, α)`), `projection`
/// and `read_ahead`.
pub struct Ons(Conversion<Newton<Dense>>);

fn rule(problem: &Problem, settings: &Settings) -> Result<Rule> {
    Rule::onto_domain(problem, settings, 1.0, problem.curvature(1.0))
}

impl Ons {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        // The point is always inside, so the conversion only removes rounding.
        Conversion::proper(Newton::onto(&problem.domain, rule(problem, settings)?), &problem.domain)
            .map(Self)
    }
}

impl Learner for Ons {
    super::forward!(0);

    fn bounds(&self, history: &History) -> Bounds {
        self.0.inner.rule.bounds(history, self.point().len(), None)
    }
}
