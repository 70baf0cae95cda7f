//! The account that a pass keeps of its forecasts.

use super::baselines::Baselines;
use super::runs::Runs;
use super::spill::Spill;
use crate::Result;
use crate::error::finite;
use crate::learner::posterior::Target;

/// A row, and what was forecast for it before it was learnt.
pub struct Entry<'a> {
    /// Its position among all the source's rows.
    pub ordinal: u64,
    /// A regression's value, or each class's probability.
    pub forecast: &'a [f64],
    pub target: Target,
    pub weight: f64,
    pub loss: f64,
}

/// Sums over the rows, each times its weight.
#[derive(Default)]
pub struct Totals {
    pub weight: f64,
    pub loss: f64,
    pub constant_loss: f64,
    pub previous_target_loss: f64,
}

pub struct Journal {
    pub rows: u64,
    pub totals: Totals,
    pub runs: Runs,
    /// The forecasts by ordinal, if they are wanted.
    pub forecasts: Option<Spill>,
    /// If not, the runs are not counted, which would allocate.
    is_kept: bool,
}

impl Journal {
    pub fn new(keeps_forecasts: bool) -> Self {
        Self {
            rows: 0,
            totals: Totals::default(),
            runs: Runs::default(),
            forecasts: keeps_forecasts.then(Spill::new),
            is_kept: true,
        }
    }

    /// One whose account nobody will read.
    pub fn unkept() -> Self {
        Self { is_kept: false, ..Self::new(false) }
    }

    #[inline]
    pub fn enter(&mut self, entry: &Entry<'_>, baselines: &mut Baselines) -> Result<()> {
        let &Entry { ordinal, forecast, target, weight, loss } = entry;
        let baseline = baselines.learn(target, weight, forecast.len());
        self.rows += 1;
        self.totals.weight += weight;
        self.totals.loss = finite("the loss", self.totals.loss + weight * loss)?;
        self.totals.constant_loss += weight * baseline.constant;
        self.totals.previous_target_loss += weight * baseline.previous_target;
        if let Target::Class(class) = target
            && self.is_kept
        {
            self.runs.add(class);
        }
        match &mut self.forecasts {
            Some(forecasts) => forecasts.push(ordinal, forecast),
            None => Ok(()),
        }
    }
}
