//! The portfolio literature's "ONS".

use super::newton::PolytopeTarget;
use super::registry::{Algorithm, Setup};
use crate::error::{finite, positive, require};
use crate::linalg::{combine, distance};
use crate::state::State;
use crate::{Domain, Error, Gradient, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "ons-ftl",
    title: "ONS (FTL)",
    keys: &["delta", "beta", "mix"],
    proper: true,
    needs_exp_concavity: true,
    setup: |problem, settings| {
        Ok(Setup {
            constants: constants(problem, settings)?.to_vec(),
            numbers: 2.0 * (problem.dimension() as f64).powi(2),
        })
    },
    build: |problem, settings| Ok(Box::new(OnsFtl::new(problem, settings)?)),
};

/// The follow-the-leader Newton method for portfolios (Agarwal, Hazan, Kale and Schapire, 2006).
///
/// ```text
/// g = r / (p · r);  A = I + Σ g gᵀ;  b = (1 + 1/β) Σ g
/// p = the A-norm projection of δA⁻¹b onto the simplex, mixed with the uniform portfolio
/// ```
///
/// This is what portfolio papers call ONS; its wealth differs from [`Ons`](crate::Ons)'s.
/// No regret bound applies at the defaults. Every round counts as a projection.
///
/// Settings: `delta` (default 1/8), `beta` (1) and `mix` (0).
///
/// ```
/// use lightons::{Domain, Learner, LogWealth, OnsFtl, Problem, Settings};
///
/// let problem = Problem::new(Domain::simplex(2)?, 1.0, 1.0, 2)?;
/// let mut learner = OnsFtl::new(&problem, &Settings::new())?;
/// let mut days = Vec::new();
/// learner.learn(&[1.1, 0.9, 0.95, 1.05], &[0.0; 2], &LogWealth, &mut days)?;
/// let wealth: f64 = days.iter().map(|day| day.prediction).product();
/// assert!((wealth - 1.0).abs() < 0.01);
/// # Ok::<(), lightons::Error>(())
/// ```
pub struct OnsFtl {
    domain: Domain,
    /// `δ (1 + 1/β)`
    pull: f64,
    mix: f64,
    leader: PolytopeTarget,
    /// `δ b`
    linear: Vec<f64>,
    portfolio: Vec<f64>,
    rounds: u64,
}

fn constants(problem: &Problem, settings: &Settings) -> Result<[(&'static str, f64); 3]> {
    problem.dense_dimension()?;
    if !problem.domain.is_simplex() {
        return Err(Error::Unsupported("ons-ftl works only on the simplex; change the domain"));
    }
    let mix = settings.mix.unwrap_or(0.0);
    Ok([
        ("delta", positive("delta", settings.delta.unwrap_or(0.125))?),
        ("beta", positive("beta", settings.beta.unwrap_or(1.0))?),
        ("mix", require("mix", mix, (0.0..=1.0).contains(&mix), "between 0 and 1")?),
    ])
}

impl OnsFtl {
    /// A learner at the uniform portfolio. Of the problem it uses only the domain.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let [(_, delta), (_, beta), (_, mix)] = constants(problem, settings)?;
        let domain = problem.domain.clone();
        let (linear, portfolio) = (vec![0.0; domain.dimension()], domain.centre().to_vec());
        let leader = PolytopeTarget::new(&domain, 1.0);
        Ok(Self {
            domain,
            pull: delta * (1.0 + 1.0 / beta),
            mix,
            leader,
            linear,
            portfolio,
            rounds: 0,
        })
    }
}

impl Learner for OnsFtl {
    fn point(&self) -> &[f64] {
        &self.portfolio
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        finite("the gradient's squared norm", gradient.squared_norm())?;
        self.leader.absorb(gradient);
        gradient.add_to(&mut self.linear, -self.pull);
        let leader = self.leader.minimiser(&self.linear)?;
        combine(&mut self.portfolio, 1.0 - self.mix, leader, self.mix, self.domain.centre());
        self.rounds += 1;
        Ok(())
    }

    fn norm(&self) -> f64 {
        distance(&self.portfolio, self.domain.centre())
    }

    fn projections(&self) -> u64 {
        self.rounds
    }

    fn transfer(&mut self, state: &mut State<'_>) -> Result<()> {
        state.vector(&mut self.linear)?;
        state.vector(&mut self.portfolio)?;
        state.count(&mut self.rounds)?;
        self.leader.transfer(state)
    }
}
