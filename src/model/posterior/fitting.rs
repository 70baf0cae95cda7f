//! Starting a fit from its first rows, and taking it one row further.

use super::features::{Features, weighted_mean};
use super::{Fit, Settings};
use crate::Result;
use crate::learner::posterior::{Design, Likelihood, Posterior, Row, Target};
use crate::model::Objective;
use crate::model::baselines::{self, Baselines};
use crate::model::description::Description;
use crate::model::journal::{Entry, Journal};
use crate::reader::{Missing, Record};

impl Fit {
    /// One that has its priors from these rows, but has not learnt them.
    pub(super) fn untrained(
        head: &[Record],
        features: Features,
        description: &Description,
        settings: Settings,
        missing: Option<Missing>,
    ) -> Result<Self> {
        let design = design(head, &features, description, &settings, missing);
        Ok(Self {
            weight_unit: weight_unit(head, &design),
            baselines: Baselines::new(design.centre),
            learner: Posterior::new(design, features.shape(scores(description)))?,
            settings,
            features,
            head: Vec::new(),
        })
    }

    /// Learns a record, which has been encoded as `row`.
    #[inline]
    pub(super) fn learn(
        &mut self,
        description: &mut Description,
        record: &Record,
        row: &Row,
        target: Target,
        journal: &mut Journal,
    ) -> Result<()> {
        self.grow(description)?;
        let weight = record.weight / self.weight_unit;
        let forecast = self.learner.learn(row, target, weight)?;
        let loss = baselines::loss(forecast, target);
        description.count_row(loss, weight);
        let entry = Entry { ordinal: record.ordinal, forecast, target, weight, loss };
        journal.enter(&entry, &mut self.baselines)
    }

    /// Gives the learner any new slots and classes.
    #[inline]
    fn grow(&mut self, description: &Description) -> Result<()> {
        let shape = self.features.shape(scores(description));
        if shape == self.learner.shape() {
            return Ok(());
        }
        if shape.scores > 1 && self.learner.design().likelihood == Likelihood::Logistic {
            self.learner.split_classes();
        }
        self.learner.grow(shape)
    }
}

fn scores(description: &Description) -> usize {
    if description.loss == Objective::Softmax { description.classes.0.len() } else { 1 }
}

fn design(
    head: &[Record],
    features: &Features,
    description: &Description,
    settings: &Settings,
    missing: Option<Missing>,
) -> Design {
    let likelihood = match description.loss {
        Objective::Squared => Likelihood::Squared,
        Objective::Logistic => Likelihood::Logistic,
        Objective::Softmax => Likelihood::Softmax,
    };
    let targets = head.iter().map(|record| (record.label.number.unwrap_or(0.0), record.weight));
    Design {
        likelihood,
        drift: settings.drift,
        wide: features.is_wide(),
        squared_norm: features.typical_squared_norm(head, missing),
        centre: if likelihood == Likelihood::Squared { weighted_mean(targets) } else { 0.0 },
    }
}

/// A plain regression takes weights as counts of rows, unless they are all fractions. Elsewhere
/// order matters, and a weight in the thousands would act as a long run of one row.
fn weight_unit(head: &[Record], design: &Design) -> f64 {
    let weights = head.iter().map(|record| record.weight);
    if design.likelihood == Likelihood::Squared && !design.drift {
        weights.fold(0.0, f64::max).min(1.0)
    } else {
        weights.sum::<f64>() / head.len() as f64
    }
}
