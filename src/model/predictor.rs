//! The part of a model that predicts.

use super::engine::Constants;
use super::scaling::Scaling;
use super::{Objective, ReadOptions};
use crate::Result;
use crate::error::bad_input;
use crate::reader::labels::Classes;
use crate::reader::{Missing, Options, Schema, Wanted};
use serde::{Deserialize, Serialize};

/// All of a model but its learner. This is the JSON line of a model file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Predictor {
    pub(super) program_version: String,
    pub loss: Objective,
    pub constants: Constants,
    /// The `missing` setting, which later files inherit.
    pub(super) missing: Option<String>,
    /// A table's columns; `None` for LIBSVM.
    pub schema: Option<Schema>,
    /// The first of these is +1 to the learner.
    pub(super) classes: Classes,
    pub(super) scaling: Scaling,
    /// The played point, in standardised units. The intercept comes first.
    pub(super) weights: Vec<f64>,
    pub(super) rows: u64,
    pub(super) total_loss: f64,
}

impl Predictor {
    /// Whether its parts fit each other, as those of a stored one may not.
    pub(super) fn is_consistent(&self) -> bool {
        let schema_fits = self.schema.as_ref().is_none_or(|schema| {
            schema.features.iter().chain(&schema.target).all(|&column| column < schema.width)
                && schema.features.len() < self.weights.len()
        });
        let classes_fit = match self.loss {
            Objective::Logistic => (1..=2).contains(&self.classes.0.len()),
            Objective::Squared => true,
        };
        schema_fits && classes_fit && self.scaling.has_width(self.weights.len())
    }

    /// Options for reading more rows like those that it was trained on.
    pub(super) fn reader_options(&self, reading: &ReadOptions, labelled: bool) -> Result<Options> {
        let wanted = match &self.schema {
            Some(schema) => Wanted::Like { schema: schema.clone(), labelled },
            None => Wanted::Sparse { labelled },
        };
        let mut options = reading.for_reader(wanted)?;
        if let (None, Some(inherited)) = (&reading.missing, &self.missing) {
            options.missing =
                Missing::parse(inherited).map_err(|rule| bad_input!("`missing` must be {rule}"))?;
        }
        Ok(options)
    }
}
