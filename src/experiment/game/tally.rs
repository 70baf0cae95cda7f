//! A run's running totals.

use crate::state::State;
use crate::store::summary::Row;

#[derive(Default)]
pub struct Tally {
    pub rounds: u64,
    pub projections: u64,
    /// Where the stream stands.
    pub position: u64,
    pub total_loss: f64,
    pub regret: f64,
    pub max_gradient: f64,
    /// `G_T`
    pub gradient_sum: f64,
    /// `L_T`
    pub small_loss: f64,
    /// `H`
    pub smoothness: f64,
    /// The greatest `1/α` at the played points and the comparator.
    pub flatness: f64,
    pub seconds: f64,
}

impl Tally {
    /// Counts a round, and returns this round's and the total regret.
    #[inline]
    pub fn add(
        &mut self,
        loss: f64,
        gradient_norm: f64,
        regret: Option<f64>,
    ) -> crate::Result<Option<(f64, f64)>> {
        self.total_loss = crate::error::finite("the loss", self.total_loss + loss)?;
        self.regret = crate::error::finite("the regret", self.regret + regret.unwrap_or(0.0))?;
        self.max_gradient = self.max_gradient.max(gradient_norm);
        self.gradient_sum += gradient_norm * gradient_norm;
        self.rounds += 1;
        Ok(regret.map(|regret| (regret, self.regret)))
    }

    /// The columns that every run has.
    pub fn summary(&self, has_regret: bool) -> Row {
        let mut row = Row::default();
        row.set_text("rounds", self.rounds);
        row.set_text("projections", self.projections);
        row.set("total_loss", self.total_loss);
        row.set("regret", has_regret.then_some(self.regret));
        row.set("max_gradient_norm", self.max_gradient);
        row.set("gradient_sum", self.gradient_sum);
        row.set("learner_seconds", self.seconds);
        row
    }

    pub fn transfer(&mut self, state: &mut State<'_>) -> crate::Result<()> {
        let Self {
            rounds,
            projections,
            position,
            total_loss,
            regret,
            max_gradient,
            gradient_sum,
            small_loss,
            smoothness,
            flatness,
            seconds,
        } = self;
        [rounds, projections, position].into_iter().try_for_each(|count| state.count(count))?;
        [total_loss, regret, max_gradient, gradient_sum, small_loss, smoothness, flatness, seconds]
            .into_iter()
            .try_for_each(|number| state.number(number))
    }
}
