//! Online gradient descent.

use super::registry::{Algorithm, Setup};
use crate::linalg::{Padded, distance, norm};
use crate::state::State;
use crate::{Bounds, Domain, Error, Gradient, History, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "ogd",
    title: "OGD",
    keys: &["diameter"],
    proper: true,
    needs_exp_concavity: false,
    setup: |problem, settings| {
        let domain = domain(problem, settings)?;
        let constants =
            Vec::from_iter(domain.is_ball().then(|| ("diameter", 2.0 * domain.radius())));
        Ok(Setup { constants, numbers: 2.0 * problem.dimension() as f64 })
    },
    build: |problem, settings| Ok(Box::new(Ogd::new(problem, settings)?)),
};

/// Online gradient descent (Zinkevich, 2003): step by `D/(G√t)`, then project.
///
/// It takes `O(d)` a round, and its regret is at most `1.5 DG√T`.
///
/// Settings: `diameter`, to play in another ball than the problem's.
pub struct Ogd {
    domain: Domain,
    lipschitz: f64,
    covers_problem: bool,
    point: Padded,
    rounds: u64,
}

fn domain(problem: &Problem, settings: &Settings) -> Result<Domain> {
    match settings.diameter {
        None => Ok(problem.domain.clone()),
        Some(diameter) if problem.domain.is_ball() => Domain::ball(problem.dimension(), diameter),
        Some(_) => Err(Error::Unsupported("`diameter` applies only on a ball; remove it")),
    }
}

impl Ogd {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let domain = domain(problem, settings)?;
        let mut point = Padded::zeros(domain.dimension());
        point.copy_from_slice(domain.centre());
        domain.project(&mut point)?;
        let covers_problem = domain.radius() >= problem.domain.radius();
        Ok(Self { domain, lipschitz: problem.lipschitz, covers_problem, point, rounds: 0 })
    }
}

impl Learner for Ogd {
    fn point(&self) -> &[f64] {
        &self.point
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        self.rounds += 1;
        let rate = 2.0 * self.domain.radius() / (self.lipschitz * (self.rounds as f64).sqrt());
        gradient.add_to(&mut self.point, -rate);
        self.domain.project(&mut self.point)
    }

    fn norm(&self) -> f64 {
        if self.domain.is_ball() {
            norm(&self.point)
        } else {
            distance(&self.point, self.domain.centre())
        }
    }

    fn bounds(&self, history: &History) -> Bounds {
        let regret = 3.0 * self.domain.radius() * self.lipschitz * (history.rounds as f64).sqrt();
        Bounds { regret: self.covers_problem.then_some(regret), ..Bounds::default() }
    }

    fn transfer(&mut self, state: &mut State<'_>) -> Result<()> {
        state.vector(&mut self.point)?;
        state.count(&mut self.rounds)
    }
}
