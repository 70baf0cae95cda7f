//! What a caller can choose about a new model.

#[cfg(feature = "cli")]
use super::Model;
use super::engine::Constants;
use serde::{Deserialize, Serialize};

/// The loss that a [`Model`] minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The logistic loss, for two classes.
    Logistic,
    /// Half the squared error, for regression.
    Squared,
}

/// The settings of a new [`Model`]. Each has a default, and is checked when training starts.
///
/// ```
/// use lightons::model::{Objective, TrainOptions};
///
/// let options = TrainOptions::new().loss(Objective::Squared).sketch_size(10);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct TrainOptions {
    pub(crate) loss: Option<Objective>,
    pub(crate) target: Option<String>,
    pub(crate) epsilon: Option<f64>,
    pub(crate) gamma: Option<f64>,
    pub(crate) radius: Option<f64>,
    pub(crate) deferral: Option<f64>,
    pub(crate) sketch_size: Option<usize>,
}

impl TrainOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The loss. By default it is logistic for two distinct targets or for words, and otherwise
    /// squared.
    pub fn loss(self, loss: Objective) -> Self {
        Self { loss: Some(loss), ..self }
    }

    /// The column of a table file to predict, by name or by number from 1. By default, the last.
    pub fn target(self, column: impl Into<String>) -> Self {
        Self { target: Some(column.into()), ..self }
    }

    /// The regulariser `ε`. By default, the number of features plus 1.
    pub fn epsilon(self, epsilon: f64) -> Self {
        Self { epsilon: Some(epsilon), ..self }
    }

    /// The inverse step size `γ`. By default, 1/2.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma: Some(gamma), ..self }
    }

    /// The largest norm of the standardised weights. By default, 10.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// The radii that the learner may stray before it projects. By default, 2.
    pub fn deferral(self, deferral: f64) -> Self {
        Self { deferral: Some(deferral), ..self }
    }

    /// Keeps a sketch of this size in place of a d × d matrix, for wide data.
    pub fn sketch_size(self, size: usize) -> Self {
        Self { sketch_size: Some(size), ..self }
    }

    /// The learner's constants, with the defaults filled in.
    pub(super) fn constants(&self, features: usize) -> Constants {
        Constants {
            epsilon: self.epsilon.unwrap_or(features as f64 + 1.0),
            gamma: self.gamma.unwrap_or(0.5),
            radius: self.radius.unwrap_or(10.0),
            deferral: self.deferral.unwrap_or(2.0),
            sketch_size: self.sketch_size,
        }
    }

    /// The first setting that is given and differs from the model's.
    #[cfg(feature = "cli")]
    pub(crate) fn conflict_with(&self, model: &Model) -> Option<&'static str> {
        let kept = model.predictor.constants;
        let agreements = [
            ("target", self.target.as_ref().is_none_or(|column| is_target(column, model))),
            ("loss", self.loss.is_none_or(|loss| loss == model.loss())),
            ("epsilon", self.epsilon.is_none_or(|value| value == kept.epsilon)),
            ("gamma", self.gamma.is_none_or(|value| value == kept.gamma)),
            ("radius", self.radius.is_none_or(|value| value == kept.radius)),
            ("deferral", self.deferral.is_none_or(|value| value == kept.deferral)),
            ("sketch_size", self.sketch_size.is_none_or(|size| Some(size) == kept.sketch_size)),
        ];
        agreements.into_iter().find(|&(_, agrees)| !agrees).map(|(key, _)| key)
    }
}

/// Whether `column` is the name or the number of the model's target.
#[cfg(feature = "cli")]
fn is_target(column: &str, model: &Model) -> bool {
    let position = model.predictor.schema.as_ref().and_then(|schema| schema.target);
    model.target_name().is_some_and(|name| name.to_lowercase() == column.to_lowercase())
        || position.is_some_and(|position| (position + 1).to_string() == column)
}
