//! `train` and `predict`: a linear model on standardised columns, learnt in one pass.

mod head;
mod predict;
mod scaling;
mod train;

pub use predict::predict;
pub use train::{Request, train};

use crate::error::bad_input;
use crate::learner::registry::BuiltIn;
use crate::reader::labels::Classes;
use crate::reader::{Options, Schema, Wanted};
use crate::store::container::{Format, Opened};
use crate::{Domain, Learner, MAX_DENSE_DIMENSION, Problem, Result, Settings, memory};
use scaling::Scaling;
use serde::{Deserialize, Serialize};
use std::path::Path;

static FILE: Format =
    Format { name: "model", version: 1, remedy: "check the path, or train the model again" };

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    /// Two classes
    Logistic,
    /// Regression
    Squared,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Constants {
    pub epsilon: f64,
    pub gamma: f64,
    pub radius: f64,
    pub deferral: f64,
    pub sketch_size: Option<usize>,
}

/// The JSON part of a model file. The learner's state follows it.
#[derive(Serialize, Deserialize)]
pub struct Model {
    program_version: String,
    pub loss: Objective,
    pub constants: Constants,
    /// The `missing` setting, which later commands inherit.
    missing: Option<String>,
    /// A table's columns; `None` for LIBSVM.
    pub schema: Option<Schema>,
    /// The first of these is +1 to the learner.
    pub classes: Classes,
    scaling: Scaling,
    /// The played point, in standardised units. The intercept comes first.
    weights: Vec<f64>,
    pub rows: u64,
    total_loss: f64,
}

impl Model {
    fn open(path: &Path) -> Result<(Self, Opened)> {
        let (model, state) = FILE.open::<Self>(path)?;
        let schema_fits = model.schema.as_ref().is_none_or(|schema| {
            schema.features.iter().chain(&schema.target).all(|&column| column < schema.width)
                && schema.features.len() < model.weights.len()
        });
        let classes_fit =
            model.loss == Objective::Squared || (1..=2).contains(&model.classes.0.len());
        if schema_fits && classes_fit && model.scaling.has_width(model.weights.len()) {
            Ok((model, state))
        } else {
            Err(FILE.damaged(path))
        }
    }

    /// The columns that it has seen, without the intercept.
    pub fn features(&self) -> usize {
        self.scaling.features()
    }

    /// The mean loss of each row before it was learnt from, over all training so far.
    pub fn progressive_loss(&self) -> f64 {
        self.total_loss / self.rows as f64
    }

    /// Options for reading more rows like those that it was trained on.
    fn reading(
        &self,
        given: &Options,
        missing: Option<&String>,
        labelled: bool,
    ) -> Result<Options> {
        let wanted = self
            .schema
            .clone()
            .map_or(Wanted::Sparse { labelled }, |schema| Wanted::Like { schema, labelled });
        let mut options = Options { wanted, ..given.clone() };
        if let Some(missing) = missing.or(self.missing.as_ref()) {
            options
                .set("missing", missing)
                .map_err(|rule| bad_input!("`missing` must be {rule}"))?;
        }
        Ok(options)
    }
}

impl Constants {
    /// A fresh learner, after checking that it fits.
    fn learner(&self, dimension: usize) -> Result<Box<dyn Learner>> {
        let offer = "use `--sketch-size 10`, which needs memory linear in the columns";
        if self.sketch_size.is_none() && dimension > MAX_DENSE_DIMENSION {
            return Err(bad_input!(
                "{dimension} columns are too wide for a d × d matrix, whose limit is {MAX_DENSE_DIMENSION}; {offer}"
            ));
        }
        let mut settings =
            Settings::new().epsilon(self.epsilon).gamma(self.gamma).deferral(self.deferral);
        settings.sketch_size = self.sketch_size;

        // With γ and ε given, the problem's other constants have no effect.
        let problem = Problem::new(
            Domain::ball(dimension, 2.0 * crate::error::positive("radius", self.radius)?)?,
            1.0,
            1.0,
            1,
        )?;
        if self.sketch_size.is_some() {
            fitting::<crate::LightOnsSketch>(&problem, &settings, "lower `--sketch-size`")
        } else {
            fitting::<crate::LightOns>(&problem, &settings, offer)
        }
    }
}

fn fitting<L: BuiltIn>(
    problem: &Problem,
    settings: &Settings,
    way_out: &str,
) -> Result<Box<dyn Learner>> {
    let settings = settings.into();
    // Widening and factoring each hold a second copy for a moment.
    let bytes = 2.0 * L::setup(problem, &settings)?.bytes + 240.0 * problem.dimension() as f64;
    memory::require(bytes, way_out)?;
    Ok(Box::new(L::build(problem, &settings)?))
}
