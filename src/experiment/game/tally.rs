//! A run's running totals.

use crate::store::summary::Row;
use crate::{Result, StateReader, StateWriter};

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

    pub fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        state.count(self.rounds)?;
        state.count(self.projections)?;
        state.count(self.position)?;
        state.number(self.total_loss)?;
        state.number(self.regret)?;
        state.number(self.max_gradient)?;
        state.number(self.gradient_sum)?;
        state.number(self.small_loss)?;
        state.number(self.smoothness)?;
        state.number(self.flatness)?;
        state.number(self.seconds)?;
        Ok(())
    }

    pub fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        self.rounds = state.count()?;
        self.projections = state.count()?;
        self.position = state.count()?;
        self.total_loss = state.number()?;
        self.regret = state.number()?;
        self.max_gradient = state.number()?;
        self.gradient_sum = state.number()?;
        self.small_loss = state.number()?;
        self.smoothness = state.number()?;
        self.flatness = state.number()?;
        self.seconds = state.number()?;
        Ok(())
    }
}
