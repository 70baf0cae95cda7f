//! A model's weights in its data's own units.

/// One term of a [`Model`](super::Model)'s linear score.
///
/// A regression predicts the sum of its terms. For two classes, the sum is the log-odds of the
/// [positive class](super::Model::positive_class), before they are tempered by their uncertainty.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficient {
    pub(super) feature: String,
    pub(super) class: Option<String>,
    pub(super) value: f64,
    pub(super) standard_error: Option<f64>,
}

pub(super) const INTERCEPT: &str = "(intercept)";

impl Coefficient {
    /// `(intercept)`, a numeric column's name, or `COLUMN=LEVEL` for a term that is 0 or 1.
    pub fn feature(&self) -> &str {
        &self.feature
    }

    /// For softmax, the class whose score this is part of.
    pub fn class(&self) -> Option<&str> {
        self.class.as_deref()
    }

    /// What the feature is multiplied by.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The posterior's standard deviation. It is `None` for LightONS, for a column that has
    /// never varied, and for a regression with too few rows to tell its noise from.
    pub fn standard_error(&self) -> Option<f64> {
        self.standard_error
    }
}
