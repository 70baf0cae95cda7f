//! What a caller can choose about training.

use super::lightons::Constants;
use super::{Fit, Model};
use crate::error::bad_input;
use crate::reader::Spelling;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The loss that a [`Model`] minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The logistic loss, for two classes.
    Logistic,
    /// Half the squared error, for regression.
    Squared,
    /// The log loss, for any number of classes.
    Softmax,
}

/// The algorithm that learns a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LearnerKind {
    /// A Gaussian posterior over the weights, which comes near the batch fit.
    Posterior,
    /// LightONS, on numeric columns, for regression or two classes.
    LightOns,
}

/// The settings for training a [`Model`]. Each has a default, and is checked when training
/// starts. A model that is continued keeps its own, and refuses one that differs.
///
/// ```
/// use lightons::model::{Objective, TrainOptions};
///
/// let options = TrainOptions::new().loss(Objective::Squared).drift(true);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct TrainOptions {
    pub(crate) learner: Option<LearnerKind>,
    pub(crate) loss: Option<Objective>,
    pub(crate) target: Option<String>,
    pub(crate) drift: Option<bool>,
    pub(crate) shuffle: Option<bool>,
    pub(crate) weight: Option<String>,
    pub(crate) categories: Vec<String>,
    pub(crate) numeric: Vec<String>,
    pub(crate) day_first: Option<bool>,
    pub(crate) predictions: Option<PathBuf>,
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

    /// The learner. By default it is the posterior, unless one of LightONS's constants is set.
    pub fn learner(self, learner: LearnerKind) -> Self {
        Self { learner: Some(learner), ..self }
    }

    /// The loss. By default it is logistic for two distinct targets, softmax for three or more
    /// words, and otherwise squared.
    pub fn loss(self, loss: Objective) -> Self {
        Self { loss: Some(loss), ..self }
    }

    /// The column of a table file to predict, by name or by number from 1. By default, the last.
    pub fn target(self, column: impl Into<String>) -> Self {
        Self { target: Some(column.into()), ..self }
    }

    /// Whether the rows are in time order, and the weights may change along them.
    pub fn drift(self, drift: bool) -> Self {
        Self { drift: Some(drift), ..self }
    }

    /// Whether to learn in a shuffled order. By default, only if the classes come in runs.
    pub fn shuffle(self, shuffle: bool) -> Self {
        Self { shuffle: Some(shuffle), ..self }
    }

    /// The column of a table file that holds each row's weight. Later files inherit it.
    pub fn weight(self, column: impl Into<String>) -> Self {
        Self { weight: Some(column.into()), ..self }
    }

    /// Takes a column as categories, by name or by number from 1. Call it again for another.
    pub fn category(mut self, column: impl Into<String>) -> Self {
        self.categories.push(column.into());
        self
    }

    /// Takes a column as numbers, though it looks like ids or dates. Call it again for another.
    pub fn numeric(mut self, column: impl Into<String>) -> Self {
        self.numeric.push(column.into());
        self
    }

    /// Whether `01/02/2020` is in February. By default, the file's other dates must show.
    pub fn day_first(self, day_first: bool) -> Self {
        Self { day_first: Some(day_first), ..self }
    }

    /// Writes each row's prediction from before it was learnt to this file, as CSV.
    pub fn predictions(self, path: impl Into<PathBuf>) -> Self {
        Self { predictions: Some(path.into()), ..self }
    }

    /// LightONS's regulariser `ε`. By default, the number of features plus 1.
    pub fn epsilon(self, epsilon: f64) -> Self {
        Self { epsilon: Some(epsilon), ..self }
    }

    /// LightONS's inverse step size `γ`. By default, 1/2.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma: Some(gamma), ..self }
    }

    /// The largest norm of LightONS's standardised weights. By default, 10.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// The radii that LightONS may stray before it projects. By default, 2.
    pub fn deferral(self, deferral: f64) -> Self {
        Self { deferral: Some(deferral), ..self }
    }

    /// Has LightONS keep a sketch of this size in place of a d × d matrix.
    pub fn sketch_size(self, size: usize) -> Self {
        Self { sketch_size: Some(size), ..self }
    }

    /// LightONS's constants, with the defaults filled in.
    pub(super) fn constants(&self, features: usize) -> Constants {
        Constants {
            epsilon: self.epsilon.unwrap_or(features as f64 + 1.0),
            gamma: self.gamma.unwrap_or(0.5),
            radius: self.radius.unwrap_or(10.0),
            deferral: self.deferral.unwrap_or(2.0),
            sketch_size: self.sketch_size,
        }
    }

    /// The learner to use, unless the settings contradict each other or the earlier model.
    pub(super) fn check(&self, earlier: Option<&Model>, spelling: Spelling) -> Result<LearnerKind> {
        if let Some(key) = earlier.and_then(|model| self.conflict_with(model)) {
            return Err(conflict(key, spelling));
        }
        let for_lightons = first_given([
            ("epsilon", self.epsilon.is_some()),
            ("gamma", self.gamma.is_some()),
            ("radius", self.radius.is_some()),
            ("deferral", self.deferral.is_some()),
            ("sketch_size", self.sketch_size.is_some()),
        ]);
        let for_posterior = first_given([
            ("loss", self.loss == Some(Objective::Softmax)),
            ("drift", self.drift == Some(true)),
            ("shuffle", self.shuffle == Some(true)),
            ("weight", self.weight.is_some()),
            ("category", !self.categories.is_empty()),
            ("day_first", self.day_first.is_some()),
        ]);
        let implied = for_lightons.map_or(LearnerKind::Posterior, |_| LearnerKind::LightOns);
        let learner = earlier.map(Model::learner).or(self.learner).unwrap_or(implied);
        let (foreign, owner, this) = match learner {
            LearnerKind::Posterior => (for_lightons, "LightONS", "the posterior learner"),
            LearnerKind::LightOns => (for_posterior, "the posterior learner", "LightONS"),
        };
        let Some(key) = foreign else { return Ok(learner) };
        let given = match key {
            "loss" => spelling.setting(key, "softmax"),
            _ => format!("`{}`", spelling.name(key)),
        };
        Err(bad_input!(
            "{given} is for {owner}, but this model uses {this}; leave it out, or change the learner"
        ))
    }

    /// The first setting that is given and differs from the model's.
    fn conflict_with(&self, model: &Model) -> Option<&'static str> {
        fn differs<T: PartialEq>(given: Option<T>, kept: T) -> bool {
            given.is_some_and(|given| given != kept)
        }
        let shared = first_given([
            ("target", self.target.as_ref().is_some_and(|column| !is_target(column, model))),
            ("learner", differs(self.learner, model.learner())),
            ("loss", differs(self.loss, model.loss())),
            ("drift", differs(self.drift, model.drifts())),
        ]);
        let Fit::LightOns(fit) = &model.fit else { return shared };
        shared.or(first_given([
            ("epsilon", differs(self.epsilon, fit.constants.epsilon)),
            ("gamma", differs(self.gamma, fit.constants.gamma)),
            ("radius", differs(self.radius, fit.constants.radius)),
            ("deferral", differs(self.deferral, fit.constants.deferral)),
            ("sketch_size", differs(self.sketch_size.map(Some), fit.constants.sketch_size)),
        ]))
    }
}

fn first_given<const N: usize>(keys: [(&'static str, bool); N]) -> Option<&'static str> {
    keys.into_iter().find(|&(_, is_given)| is_given).map(|(key, _)| key)
}

/// The error for a setting that contradicts the model which is being continued.
pub(super) fn conflict(key: &str, spelling: Spelling) -> Error {
    bad_input!(
        "{} differs from the setting in the model that is continued; leave it out, or train afresh",
        spelling.name(key)
    )
}

/// Whether `column` is the name or the number of the model's target.
fn is_target(column: &str, model: &Model) -> bool {
    let position = model.description.schema.as_ref().and_then(|schema| schema.target);
    model.target_name().is_some_and(|name| name.to_lowercase() == column.to_lowercase())
        || position.is_some_and(|position| (position + 1).to_string() == column)
}
