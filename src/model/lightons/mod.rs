//! A model that LightONS learns, on standardised numeric columns.

mod engine;
mod pass;
mod scaling;
mod stored;

pub use engine::Constants;
pub use stored::{load, write};

use super::baselines::Baselines;
use super::coefficients::{Coefficient, INTERCEPT};
use super::description::Description;
use super::journal::Journal;
use super::predict::Forecast;
use super::source::Source;
use super::{Objective, TrainOptions, head};
use crate::linalg::dot;
use crate::loss::sigmoid;
use crate::reader::Record;
use crate::{Error, Note, Observer, Result};
use engine::Engine;
use pass::Pass;
use scaling::Scaling;

#[derive(Clone)]
pub struct Fit {
    pub constants: Constants,
    scaling: Scaling,
    /// The played point, in standardised units. The intercept comes first.
    weights: Vec<f64>,
    /// `None` in a model that was loaded only to predict, since it may be far larger than the
    /// weights.
    engine: Option<Engine>,
}

impl Fit {
    /// An untrained model whose loss, constants and scaling suit the first rows.
    pub fn new(
        first_rows: &[Record],
        options: &TrainOptions,
        source: &dyn Source,
        notes: &mut Vec<Note>,
    ) -> Result<(Description, Self)> {
        let loss = head::choose_loss(first_rows, options, source, notes)?;
        let schema = source.schema();
        let mut scaling = Scaling::spanning(first_rows, schema.is_none());
        // The width of the first rows, not of the file, so that splitting the file changes nothing.
        let constants = options.constants(scaling.features());
        let engine = Engine::new(&constants, scaling.slots_needed(), source.spelling())
            .map_err(|error| error.at(source.name()))?;
        scaling.fit(first_rows)?;
        let fit = Self { constants, scaling, weights: Vec::new(), engine: Some(engine) };
        Ok((Description::new(loss, schema), fit))
    }

    /// Learns from `first_rows`, which were taken from the source, and then from the rest.
    pub fn learn(
        &mut self,
        description: &mut Description,
        first_rows: Vec<Record>,
        source: &mut dyn Source,
        observer: &dyn Observer,
        journal: &mut Journal,
    ) -> Result<()> {
        let Self { constants, scaling, weights, engine } = self;
        let engine = engine.as_mut().ok_or(Error::Unsupported("the learner was not loaded"))?;
        let pass = Pass {
            description,
            constants,
            baselines: Baselines::new(scaling.target.mean),
            scaling,
            engine,
            squared_setting: source.spelling().setting("loss", "squared"),
            source,
            observer,
            journal,
            batch: Default::default(),
        };
        pass.run(first_rows)?;
        description.rows += journal.rows;
        description.total_weight = description.rows as f64;
        description.total_loss += journal.totals.loss;
        *weights = engine.learner().point().to_vec();
        Ok(())
    }

    pub fn features(&self) -> usize {
        self.scaling.features()
    }

    pub fn first_index(&self) -> u32 {
        self.scaling.first_index()
    }

    pub fn projections(&self) -> u64 {
        self.engine.as_ref().map_or(0, |engine| engine.learner().projections())
    }

    pub fn require_room_for_a_copy(&self) -> Result<()> {
        self.constants.require_room_for_a_copy(self.weights.len())
    }

    pub fn forecast<'a>(
        &self,
        loss: Objective,
        record: &Record,
        row: &mut Vec<f64>,
        values: &'a mut [f64; 2],
    ) -> Forecast<'a> {
        row.resize(self.weights.len(), 0.0);
        self.scaling.standardise(record, row);
        let values = forecast(loss, &self.scaling, dot(row, &self.weights), values);
        Forecast { values, is_covered: self.scaling.covers(record) }
    }

    pub fn coefficients(&self, description: &Description) -> Vec<Coefficient> {
        let (origin, unit) = match description.loss {
            Objective::Squared => (self.scaling.target.mean, self.scaling.target.spread),
            _ => (0.0, if description.classes.positive() == 0 { 1.0 } else { -1.0 }),
        };
        let coefficient =
            |feature, value| Coefficient { feature, class: None, value, standard_error: None };
        let mut coefficients = vec![coefficient(INTERCEPT.into(), origin + unit * self.weights[0])];
        for (index, slot, scale) in self.scaling.columns() {
            let name = match &description.schema {
                Some(schema) => schema.feature_name(index - 1),
                None => index.to_string(),
            };
            let value =
                if scale.spread > 0.0 { unit * self.weights[slot] / scale.spread } else { 0.0 };
            coefficients[0].value -= value * scale.mean;
            coefficients.push(coefficient(name, value));
        }
        coefficients
    }
}

/// A regression's value, or the two classes' probabilities. A classifier's `score` is the
/// log-odds of the class that was met first.
fn forecast<'a>(
    loss: Objective,
    scaling: &Scaling,
    score: f64,
    values: &'a mut [f64; 2],
) -> &'a [f64] {
    if loss == Objective::Squared || !score.is_finite() {
        values[0] = scaling.target.undo(score);
        return &values[..1];
    }
    *values = [sigmoid(score), sigmoid(-score)];
    values
}
