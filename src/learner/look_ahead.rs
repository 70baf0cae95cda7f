//! Algorithm 5's estimator.

use super::newton::leaves;
use super::registry::{Algorithm, Setup};
use crate::error::{finite, positive, require};
use crate::linalg::{Padded, add_scaled, dot, norm};
use crate::metric::{Dense, Metric};
use crate::state::State;
use crate::{Error, Gradient, Learner, Problem, Result, Settings};

pub(super) const ALGORITHM: Algorithm = Algorithm {
    name: "look-ahead",
    title: "Look-ahead",
    keys: &["epsilon", "eta", "deferral", "projection", "read_ahead"],
    proper: false,
    needs_exp_concavity: false,
    setup: |problem, settings| {
        let Constants { lambda, eta, deferral, .. } = Constants::new(problem, settings)?;
        let constants = vec![("epsilon", lambda), ("eta", eta), ("deferral", deferral)];
        Ok(Setup { constants, numbers: Dense::size(problem.dimension(), settings.projection) })
    },
    build: |problem, settings| Ok(Box::new(LookAhead::new(problem, settings)?)),
};

/// Look-ahead LightONS: a one-pass estimator for generalised linear models (after Zhang, Xu,
/// Zhao and Sugiyama, 2025).
///
/// ```text
/// H̃ = H + η ∇²ℓ(w);  w −= η H̃⁻¹∇ℓ(w)
/// if ‖w‖ > kR, project w onto the ball of radius R in the H̃ norm
/// H += ∇²ℓ(w), at the new w
/// ```
///
/// The paper prints `1/η` for the step's `η`. The learner needs the loss's curvature, so drive
/// it with [`learn`](Learner::learn), not `update`. Its domain must be a ball.
///
/// Settings: `link`, from which the rest take their defaults; `deferral` (`1 + 2/ln κ`; 1 is the
/// original, which projects at once), `eta` (`1 + ρkR`), `epsilon` (`λ`), `projection` and `read_ahead`.
pub struct LookAhead {
    pub(super) constants: Constants,
    pub(super) metric: Dense,
    pub(super) rounds: u64,
    point: Padded,
    projections: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Constants {
    pub radius: f64,
    pub deferral: f64,
    pub eta: f64,
    pub lambda: f64,
    /// `L`, the largest `μ′` within `kR` of 0.
    pub steepest: f64,
}

impl Constants {
    fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        if !problem.domain.is_ball() {
            return Err(Error::Unsupported("look-ahead works only on a ball; change the domain"));
        }
        let (d, radius, link) =
            (problem.dense_dimension()? as f64, problem.domain.radius(), settings.link);
        let (kappa, rho) = (1.0 / link.slope_range(radius).0, link.self_concordance());
        let deferral =
            settings.deferral.unwrap_or(if kappa > 1.0 { 1.0 + 2.0 / kappa.ln() } else { 2.0 });
        let reach = radius
            * require("deferral", deferral, deferral >= 1.0, "a finite number of at least 1")?;
        let steepest = link.slope_range(reach).1;
        require(
            "diameter",
            2.0 * radius,
            steepest < 1e100,
            "smaller, or the link's mean overflows",
        )?;
        let eta = positive("eta", settings.eta.unwrap_or(1.0 + rho * reach))?;
        let lambda = (14.0 * d * eta * rho * rho).max(6.0 * eta * rho * reach * steepest).max(1.0);
        Ok(Self {
            radius,
            deferral,
            eta,
            steepest,
            lambda: positive("epsilon", settings.epsilon.unwrap_or(lambda))?,
        })
    }
}

impl LookAhead {
    /// A learner at the origin. Of the problem it uses only the domain.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let (constants, d) = (Constants::new(problem, settings)?, problem.dimension());
        let metric = Dense::new(d, constants.lambda, settings.projection, !settings.round_by_round);
        Ok(Self { constants, metric, rounds: 0, point: Padded::zeros(d), projections: 0 })
    }
}

impl Learner for LookAhead {
    fn point(&self) -> &[f64] {
        &self.point
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        let Some(batch) = gradient.batch else {
            return Err(Error::Unsupported(
                "look-ahead needs the loss's curvature; call `learn`, not `update`",
            ));
        };
        let Constants { radius, deferral, eta, .. } = self.constants;
        let curvature_at = |point: &[f64]| {
            let curvature = batch.loss.curvature(dot(gradient.direction, point), batch.target);
            require(
                "curvature",
                curvature,
                curvature >= 0.0,
                "finite and at least 0 for a convex loss",
            )
        };
        let weight = eta * curvature_at(&self.point)?;
        let leverage = self.metric.stage(gradient, weight)?;
        add_scaled(
            &mut self.point,
            -eta * gradient.scale / (1.0 + weight * leverage),
            self.metric.product(),
        );
        if leaves(finite("the Newton step", norm(&self.point))?, radius, deferral) {
            self.metric.project_with(weight, &mut self.point, radius, 1e-12 * radius)?;
            self.projections += 1;
        }
        self.metric.commit(curvature_at(&self.point)?);
        self.rounds += 1;
        Ok(())
    }

    fn projections(&self) -> u64 {
        self.projections
    }

    fn transfer(&mut self, state: &mut State<'_>) -> Result<()> {
        state.vector(&mut self.point)?;
        state.count(&mut self.rounds)?;
        state.count(&mut self.projections)?;
        self.metric.transfer(state)
    }
}
