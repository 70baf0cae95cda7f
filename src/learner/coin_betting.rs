//! Algorithm 7 of Cutkosky and Orabona (COLT 2018), on LightONS.Core.

use super::conversion::Conversion;
use super::newton::{Newton, Rule};
use super::registry::Algorithm;
use crate::error::{finite, require};
use crate::linalg::{Padded, set_scaled};
use crate::metric::Dense;
use crate::state::State;
use crate::{Bounds, Error, Gradient, History, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "coin-betting",
    title: "Coin betting",
    keys: &["epsilon", "deferral", "projection", "read_ahead"],
    proper: false,
    needs_exp_concavity: false,
    setup: |problem, settings| Ok(rule(problem, settings)?.setup(0.0)),
    build: |problem, settings| Ok(Box::new(CoinBetting::new(problem, settings)?)),
};

/// Coin betting for unbounded problems: it needs no diameter, and its regret against any `u`
/// is `Õ(‖u‖ √(d G_T))` (Theorem 6).
///
/// ```text
/// play W v;  W −= gᵀ(W v);  give g / (1 − gᵀv) to LightONS.Core on the ball of radius ½
/// ```
///
/// Gradients are divided by `G`. One above `G` can make the wealth `W` negative, which is
/// [`Error::GradientTooLarge`]. Of the problem's domain it uses only the centre.
///
/// Settings: `deferral` (1.5, or 1 for the original on ONS), `epsilon` (default `d`, or 1 for
/// the original), `projection` and `read_ahead`.
///
/// ```
/// use lightons::{CoinBetting, Domain, Learner, Problem, Settings};
///
/// // The minimum of |x − 100| lies far outside the domain.
/// let problem = Problem::new(Domain::ball(1, 2.0)?, 1.0, 1.0, 30)?;
/// let mut learner = CoinBetting::new(&problem, &Settings::new())?;
/// let mut furthest = 0.0_f64;
/// for _ in 0..30 {
///     learner.update(&[(learner.point()[0] - 100.0).signum()])?;
///     furthest = furthest.max(learner.point()[0]);
/// }
/// assert!(furthest > 100.0);
/// # Ok::<(), lightons::Error>(())
/// ```
pub struct CoinBetting(Conversion<Bettor>);

struct Bettor {
    fraction: Newton<Dense>,
    wealth: f64,
    bet: Padded,
}

fn rule(problem: &Problem, settings: &Settings) -> Result<Rule> {
    let (d, k) = (problem.dense_dimension()? as f64, settings.deferral.unwrap_or(1.5));
    require("deferral", k, k == 1.0 || k == 1.5, "1.5, or 1 for the original on ONS")?;
    let (epsilon, gamma) =
        if k == 1.0 { (1.0, (2.0 - 3f64.ln()) / 2.0) } else { (d, (6.0 - 7f64.ln()) / 18.0) };
    let settings = settings.clone().epsilon(settings.epsilon.unwrap_or(epsilon)).gamma(gamma);
    // The Newton step's regret bound is about the betting fraction, not the played point.
    Ok(Rule { radius: 0.5, proven: false, ..Rule::new(problem, &settings, k, gamma)? })
}

impl CoinBetting {
    /// A learner at the domain's centre, with wealth 1.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let fraction = Newton::dense(rule(problem, settings)?);
        let bettor = Bettor { fraction, wealth: 1.0, bet: Padded::zeros(problem.dimension()) };
        Conversion::improper(bettor, &problem.domain).map(Self)
    }
}

impl Learner for CoinBetting {
    super::forward!(0);

    fn bounds(&self, history: &History) -> Bounds {
        self.0.inner.fraction.rule.bounds(history, self.point().len(), None)
    }
}

impl Learner for Bettor {
    fn point(&self) -> &[f64] {
        &self.bet
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        let gradient = gradient.times(1.0 / self.fraction.rule.lipschitz);
        let growth = 1.0 - gradient.dot(self.fraction.point());
        if growth <= 0.0 {
            return Err(Error::GradientTooLarge("coin betting lost all its wealth"));
        }
        self.wealth *= growth;
        finite("coin betting's wealth", self.wealth * self.wealth)?;
        self.fraction.step(gradient.times(1.0 / growth))?;
        set_scaled(&mut self.bet, self.wealth, self.fraction.point());
        Ok(())
    }

    fn projections(&self) -> u64 {
        self.fraction.projections()
    }

    fn transfer(&mut self, state: &mut State<'_>) -> Result<()> {
        state.number(&mut self.wealth)?;
        state.vector(&mut self.bet)?;
        self.fraction.transfer(state)
    }
}
