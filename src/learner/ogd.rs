//! Online gradient descent.

use super::registry::{BuiltIn, Needs, Recipe, Setup};
use crate::linalg::{Padded, distance, norm};
use crate::{
    Bounds, Domain, Error, Gradient, History, Learner, Problem, Result, Settings, StateReader,
    StateWriter,
};
use serde::{Deserialize, Serialize};

/// Online gradient descent (Zinkevich, 2003): step by `D/(G√t)`, then project.
///
/// It takes `O(d)` a round, and its regret is at most `1.5 DG√T`.
///
/// Settings: `diameter`, to play in another ball than the problem's.
#[derive(Clone)]
pub struct Ogd {
    domain: Domain,

    point: Padded,
    rounds: u64,
    recipe: Recipe<OgdSettings>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OgdSettings {
    #[serde(default)]
    pub diameter: Option<f64>,
}

impl From<&Settings> for OgdSettings {
    fn from(settings: &Settings) -> Self {
        Self { diameter: settings.diameter }
    }
}

impl OgdSettings {
    fn domain(&self, problem: &Problem) -> Result<Domain> {
        let Some(diameter) = self.diameter else { return Ok(problem.domain.clone()) };
        if !problem.domain.is_ball() {
            return Err(Error::Unsupported("`diameter` applies only on a ball; remove it"));
        }
        Domain::ball(problem.dimension(), diameter)
    }
}

impl Ogd {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        Self::build(problem, &settings.into())
    }
}

impl BuiltIn for Ogd {
    type Settings = OgdSettings;

    const NAME: &'static str = "ogd";
    const TITLE: &'static str = "OGD";
    const LINE_STYLE: Option<usize> = Some(3);
    const PROPER: bool = true;
    const NEEDS_EXP_CONCAVITY: bool = false;

    fn needs(domain: &Domain, settings: &OgdSettings) -> Needs {
        let radii = settings.diameter.map_or(1.0, |diameter| diameter / (2.0 * domain.radius()));
        let is_wider = domain.is_ball() && radii > 1.0;
        Needs { lipschitz: true, exp_concavity: false, reach: if is_wider { radii } else { 1.0 } }
    }

    fn setup(problem: &Problem, settings: &OgdSettings) -> Result<Setup> {
        let domain = settings.domain(problem)?;
        let mut constants = Vec::new();
        if domain.is_ball() {
            constants.push(("diameter", 2.0 * domain.radius()));
        }
        Ok(Setup::holding(2.0 * problem.dimension() as f64, constants))
    }

    fn build(problem: &Problem, settings: &OgdSettings) -> Result<Self> {
        let domain = settings.domain(problem)?;
        let mut point = Padded::zeros(domain.dimension());
        point.copy_from_slice(domain.centre());
        domain.project(&mut point)?;
        Ok(Self { domain, point, rounds: 0, recipe: Recipe::new(problem, settings) })
    }

    fn recipe(&self) -> &Recipe<OgdSettings> {
        &self.recipe
    }
}

impl Learner for Ogd {
    fn point(&self) -> &[f64] {
        &self.point
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        self.rounds += 1;
        let lipschitz = self.recipe.problem.lipschitz;
        let rate = 2.0 * self.domain.radius() / (lipschitz * (self.rounds as f64).sqrt());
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
        let problem = &self.recipe.problem;
        let covers_problem = self.domain.radius() >= problem.domain.radius();
        let regret =
            3.0 * self.domain.radius() * problem.lipschitz * (history.rounds as f64).sqrt();
        Bounds { regret: covers_problem.then_some(regret), ..Bounds::default() }
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        state.numbers(&self.point)?;
        state.count(self.rounds)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        state.vector(&mut self.point)?;
        self.rounds = state.count()?;
        Ok(())
    }
}
