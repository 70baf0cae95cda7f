//! The linear models of `lightons train` and `lightons predict`.
//!
//! A [`Model`] learns in one pass, over arrays or over a CSV, TSV or LIBSVM file. It standardises
//! the columns and adds an intercept, and predicts in the targets' own units or labels.
//!
//! ```
//! use lightons::model::{Examples, Model, TrainOptions};
//! use ndarray::{Array2, array};
//!
//! // The target is 5 + 2a − b.
//! let rows = Array2::from_shape_fn((500, 2), |(i, j)| (i * (j + 2) % (7 + 4 * j)) as f64);
//! let targets = rows.dot(&array![2.0, -1.0]) + 5.0;
//! let (model, report) = Model::train(Examples::new(&rows, &targets), &TrainOptions::new(), &())?;
//! assert_eq!(report.rows(), 500);
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("line.model");
//! model.save(&path)?;
//! let model = Model::load(&path)?;
//! let predictions = model.predict(&array![[3.0, 1.0]])?;
//! assert!((predictions[0].value().unwrap() - 10.0).abs() < 0.1);
//! # Ok::<(), lightons::Error>(())
//! ```

mod arrays;
mod engine;
mod file;
mod head;
mod options;
mod pass;
mod predict;
mod predictor;
mod reading;
mod report;
mod scaling;
mod source;
mod train;

pub use crate::reader::Missing;
pub use arrays::{Examples, Rows};
pub use options::{Objective, TrainOptions};
pub use predict::{FilePredictions, Prediction};
pub use reading::{FileFormat, ReadOptions};
pub use report::Report;

#[cfg(feature = "cli")]
pub(crate) use file::obstacle_to_saving;
pub(crate) use predictor::Predictor;
pub(crate) use train::{Start, train_on_file};

use crate::reader::Spelling;
use crate::{Observer, Result};
use engine::Engine;
use std::fmt;
use std::path::Path;

/// A trained linear model, with all that it needs to predict and to train on.
///
/// The first 1,000 rows that it sees fix the scaling and the kind of loss. Past those, training
/// in parts predicts the same as one pass, up to rounding.
///
/// Each way of training takes an [`Observer`], which may be `&()`. A call that fails or is
/// stopped leaves the model as it was.
#[derive(Clone)]
pub struct Model {
    pub(crate) predictor: Predictor,
    engine: Engine,
}

impl Model {
    /// Learns a new model from arrays. It equals one trained on a CSV file of the same rows,
    /// with no header and the target last.
    pub fn train(
        examples: Examples<'_>,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<(Self, Report)> {
        train::train_on_arrays(Start::Afresh(options), examples, observer)
    }

    /// Learns a new model from a file, in memory that does not grow with its length.
    /// The path `-` is standard input.
    pub fn train_file(
        path: impl AsRef<Path>,
        reading: &ReadOptions,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<(Self, Report)> {
        train_on_file(Start::Afresh(options), path.as_ref(), reading, observer, &mut Vec::new())
    }

    /// Learns from more rows, whose columns are the model's [features](Self::features) in order.
    ///
    /// It works on a copy of the model, so give it many rows at a time.
    pub fn train_more(
        &mut self,
        examples: Examples<'_>,
        observer: &dyn Observer,
    ) -> Result<Report> {
        let (model, report) = train::train_on_arrays(self.working_copy()?, examples, observer)?;
        *self = model;
        Ok(report)
    }

    /// Learns from another file, whose columns are matched as in [`Model::predict_file`].
    pub fn train_more_file(
        &mut self,
        path: impl AsRef<Path>,
        reading: &ReadOptions,
        observer: &dyn Observer,
    ) -> Result<Report> {
        let start = self.working_copy()?;
        let (model, report) =
            train_on_file(start, path.as_ref(), reading, observer, &mut Vec::new())?;
        *self = model;
        Ok(report)
    }

    fn working_copy(&self) -> Result<Start<'static>> {
        self.predictor.constants.require_room_for_a_copy(self.predictor.weights.len())?;
        Ok(Start::From(Box::new(self.clone())))
    }

    /// A prediction for each row, whose columns are the model's [features](Self::features) in
    /// order.
    pub fn predict<'a>(&self, rows: impl Into<Rows<'a>>) -> Result<Vec<Prediction<'_>>> {
        predict::predict_rows(&self.predictor, &rows.into())
    }

    /// Predicts for a file, a row at a time.
    ///
    /// Columns are matched by name, or by position if this file or the training data have no
    /// header. The target is ignored if it is there.
    pub fn predict_file(
        &self,
        path: impl AsRef<Path>,
        reading: &ReadOptions,
    ) -> Result<FilePredictions<'_>> {
        FilePredictions::open(&self.predictor, path.as_ref(), reading)
    }

    /// Writes a model file, as the command does: whole or not at all, and never over a file
    /// that is not a model.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        file::save(self, path.as_ref())
    }

    /// Reads a file that [`Model::save`] or `lightons train` wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path.as_ref(), Spelling::Plain)
    }

    /// The loss that it minimises.
    pub fn loss(&self) -> Objective {
        self.predictor.loss
    }

    /// The number of columns that it has seen, without the intercept.
    ///
    /// For LIBSVM rows these are the indices from 1 to the largest, after index 0 if it came up.
    pub fn features(&self) -> usize {
        self.predictor.scaling.features()
    }

    /// The features' names, if it was trained on a table with a header.
    pub fn feature_names(&self) -> Option<&[String]> {
        self.predictor.schema.as_ref()?.names.as_deref()
    }

    /// The target's name, if it was trained on a table with a header.
    pub fn target_name(&self) -> Option<&str> {
        self.predictor.schema.as_ref()?.target_name.as_deref()
    }

    /// The labels of a classifier's classes, in the order that they were met.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.predictor.classes.0.iter().map(|class| class.text.as_str())
    }

    /// The class whose [probability](Prediction::probability) is predicted: the larger number,
    /// or the word that sorts last.
    ///
    /// It is `None` for a regression, and if the only class so far is a number of at most 0.
    pub fn positive_class(&self) -> Option<&str> {
        self.classes().nth(self.predictor.classes.positive())
    }

    /// The rows that it has learnt from, over all training so far.
    pub fn rows(&self) -> u64 {
        self.predictor.rows
    }

    /// As [`Report::progressive_loss`], over all training so far.
    pub fn progressive_loss(&self) -> f64 {
        self.predictor.total_loss / self.predictor.rows as f64
    }

    /// As [`Report::projections`], over all training so far.
    pub fn projections(&self) -> u64 {
        self.engine.learner().projections()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Model")
            .field("loss", &self.loss())
            .field("features", &self.features())
            .field("rows", &self.rows())
            .finish_non_exhaustive()
    }
}
