//! The linear models of `lightons train` and `lightons predict`.
//!
//! A [`Model`] learns in one pass, over arrays or over a CSV, TSV, ARFF or LIBSVM file. It
//! standardises numbers, encodes words and dates, and predicts in the targets' own units or labels.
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
mod baselines;
mod coefficients;
mod compressed;
mod description;
mod file;
mod frame;
mod head;
mod journal;
mod lightons;
mod options;
mod output;
mod posterior;
mod predict;
mod prediction;
mod reading;
mod report;
mod rows;
mod runs;
mod shuffled;
mod source;
mod spill;
mod train;
mod value;

pub use crate::reader::Missing;
pub use arrays::Examples;
pub use coefficients::Coefficient;
pub use options::{LearnerKind, Objective, TrainOptions};
pub use predict::FilePredictions;
pub use prediction::Prediction;
pub use reading::{FileFormat, ReadOptions};
pub use report::Report;
pub use rows::Rows;

// For the Python package, and not part of the stable API.
#[doc(hidden)]
pub use posterior::{Answer, Online, OnlineOptions};
#[doc(hidden)]
pub use {compressed::Compressed, frame::Frame, frame::Values, value::Value};

pub(crate) use {file::Extent, file::load, train::train_on_file};
#[cfg(feature = "cli")]
pub(crate) use {file::obstacle_to_saving, output::PredictionWriter};

use crate::reader::{Options, Spelling, Wanted};
use crate::{Observer, Result};
use description::Description;
use std::borrow::Cow;
use std::fmt;
use std::path::Path;

/// A trained linear model, with all that it needs to predict and to train on.
///
/// Training in parts predicts the same as one pass, up to rounding, if nothing is shuffled. For
/// that, a model holds its rows until it has had the 1,000 that fix its scales. LightONS holds
/// none, and needs that many in its first part.
///
/// Each way of training takes an [`Observer`], which may be `&()`. A call that fails or is
/// stopped leaves the model as it was.
#[derive(Clone)]
pub struct Model {
    pub(crate) description: Description,
    fit: Fit,
}

#[derive(Clone)]
enum Fit {
    Posterior(Box<posterior::Fit>),
    LightOns(lightons::Fit),
}

impl Model {
    /// Learns a new model from arrays. It equals one trained on a CSV file of the same rows,
    /// with no header and the target last.
    pub fn train(
        examples: Examples<'_>,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<(Self, Report)> {
        train::train_on_arrays(None, examples, options, observer)
    }

    /// Learns a new model from a file, in memory that does not grow with its length.
    /// The path `-` is standard input.
    pub fn train_file(
        path: impl AsRef<Path>,
        reading: &ReadOptions,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<(Self, Report)> {
        train_on_file(None, path.as_ref(), reading, options, observer, &mut Vec::new())
    }

    /// Learns from more rows, whose columns are the model's [features](Self::features) in order.
    ///
    /// It works on a copy of the model, so give it many rows at a time.
    pub fn train_more(
        &mut self,
        examples: Examples<'_>,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<Report> {
        let (model, report) = self.trained_further(examples, options, observer)?;
        *self = model;
        Ok(report)
    }

    /// Learns from another file, whose columns are matched as in [`Model::predict_file`].
    pub fn train_more_file(
        &mut self,
        path: impl AsRef<Path>,
        reading: &ReadOptions,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<Report> {
        let earlier = Some(Cow::Borrowed(&*self));
        let (model, report) =
            train_on_file(earlier, path.as_ref(), reading, options, observer, &mut Vec::new())?;
        *self = model;
        Ok(report)
    }

    /// A prediction for each row, whose columns are the model's [features](Self::features) in
    /// order.
    pub fn predict<'a>(&self, rows: impl Into<Rows<'a>>) -> Result<Vec<Prediction<'_>>> {
        let mut predictions = Vec::new();
        predict::for_each_row(self, &rows.into(), &(), |prediction| predictions.push(prediction))?;
        Ok(predictions)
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
        FilePredictions::open(self, path.as_ref(), reading)
    }

    /// Writes a model file, as the command does: whole or not at all, and never over a file
    /// that is not a model.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        file::save(self, path.as_ref())
    }

    /// Reads a file that [`Model::save`] or `lightons train` wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(path.as_ref(), Extent::Whole, Spelling::Plain)
    }

    /// Its terms in the data's own units, from the intercept on. Softmax has them for each class.
    pub fn coefficients(&self) -> Vec<Coefficient> {
        match &self.fit {
            Fit::Posterior(fit) => fit.coefficients(&self.description),
            Fit::LightOns(fit) => fit.coefficients(&self.description),
        }
    }

    /// The algorithm that learns it.
    pub fn learner(&self) -> LearnerKind {
        match self.fit {
            Fit::Posterior(_) => LearnerKind::Posterior,
            Fit::LightOns(_) => LearnerKind::LightOns,
        }
    }

    /// Whether it was trained with [drift](TrainOptions::drift).
    pub fn drifts(&self) -> bool {
        matches!(&self.fit, Fit::Posterior(fit) if fit.settings.drift)
    }

    /// The loss that it minimises.
    pub fn loss(&self) -> Objective {
        self.description.loss
    }

    /// The number of columns that it uses, without the intercept.
    ///
    /// For LIBSVM rows these are the indices from 1 to the largest, after index 0 if it came up.
    pub fn features(&self) -> usize {
        match &self.fit {
            Fit::Posterior(fit) => fit.features(),
            Fit::LightOns(fit) => fit.features(),
        }
    }

    /// The features' names, if it was trained on a table with a header.
    pub fn feature_names(&self) -> Option<&[String]> {
        self.description.schema.as_ref()?.names.as_deref()
    }

    /// The target's name, if it was trained on a table with a header.
    pub fn target_name(&self) -> Option<&str> {
        self.description.schema.as_ref()?.target_name.as_deref()
    }

    /// The labels of a classifier's classes, in the order that they were met.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.description.classes.0.iter().map(|class| class.text.as_str())
    }

    /// The class whose [probability](Prediction::probability) is predicted: the larger number,
    /// or the word that sorts last.
    ///
    /// It is `None` unless the loss is logistic, and if the only class so far is a number of at most 0.
    pub fn positive_class(&self) -> Option<&str> {
        let is_logistic = self.loss() == Objective::Logistic;
        self.classes().nth(self.description.classes.positive()).filter(|_| is_logistic)
    }

    /// The rows that it has learnt from, over all training so far.
    pub fn rows(&self) -> u64 {
        self.description.rows
    }

    /// As [`Report::progressive_loss`], over all training so far.
    pub fn progressive_loss(&self) -> f64 {
        self.description.total_loss / self.description.total_weight
    }

    /// As [`Report::projections`], over all training so far.
    pub fn projections(&self) -> u64 {
        match &self.fit {
            Fit::Posterior(_) => 0,
            Fit::LightOns(fit) => fit.projections(),
        }
    }
}

/// For the Python package, and not part of the stable API.
#[doc(hidden)]
impl Model {
    /// The bytes of its file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        file::write(self, &mut bytes)?;
        Ok(bytes)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        file::read(file::Origin::Bytes(bytes), Extent::Whole, Spelling::Plain)
    }

    /// As [`Model::train_more`], but this one stays as it is.
    pub fn trained_further(
        &self,
        examples: Examples<'_>,
        options: &TrainOptions,
        observer: &dyn Observer,
    ) -> Result<(Self, Report)> {
        train::train_on_arrays(Some(self), examples, options, observer)
    }

    /// For each row in turn, its value or the probability of each class. Also returns how many
    /// rows held something that training never saw.
    pub fn forecast(&self, rows: &Rows<'_>, observer: &dyn Observer) -> Result<(Vec<f64>, u64)> {
        let mut numbers = Vec::new();
        let add = |prediction: Prediction<'_>| match self.classes().len() {
            0 => numbers.extend(prediction.value()),
            1 => numbers.push(1.0),
            _ => numbers.extend(prediction.probabilities().map(|(_, chance)| chance)),
        };
        let not_covered = predict::for_each_row(self, rows, observer, add)?;
        Ok((numbers, not_covered))
    }

    /// As [`Model::coefficients`], with the intercept and then one for each feature, for rows
    /// with no missing value. `None` if a feature is words or dates.
    pub fn coefficients_by_column(&self) -> Option<Vec<Coefficient>> {
        match &self.fit {
            Fit::Posterior(fit) => fit.coefficients_by_column(&self.description),
            Fit::LightOns(_) => Some(self.coefficients()),
        }
    }

    /// How many columns its first table had beside the target, and which of them are features.
    pub fn columns(&self) -> Option<(usize, Vec<usize>)> {
        let schema = self.description.schema.as_ref()?;
        let less_target =
            |at: usize| at - usize::from(schema.target.is_some_and(|target| target < at));
        Some((
            less_target(schema.width),
            schema.features.iter().copied().map(less_target).collect(),
        ))
    }

    /// If it has learnt sparse rows whose names are all numbers, the LIBSVM model with those
    /// as its indices.
    #[must_use]
    pub fn with_names_as_indices(mut self) -> Self {
        if let Fit::Posterior(fit) = &mut self.fit {
            fit.take_names_as_indices();
        }
        self
    }
}

impl Model {
    #[cfg(feature = "cli")]
    pub(crate) fn constants(&self) -> Option<lightons::Constants> {
        match &self.fit {
            Fit::Posterior(_) => None,
            Fit::LightOns(fit) => Some(fit.constants),
        }
    }

    fn weight_column(&self) -> Option<&str> {
        match &self.fit {
            Fit::Posterior(fit) => fit.settings.weight_column.as_deref(),
            Fit::LightOns(_) => None,
        }
    }

    fn refuse_index_names(&self) -> Result<()> {
        if matches!(&self.fit, Fit::Posterior(fit) if fit.has_index_names()) {
            return Err(crate::error::bad_input!(
                "the model has learnt sparse dicts with words as their keys, which no table or \
                 matrix has; give it dicts, through Python's `lightons.river.load`"
            ));
        }
        Ok(())
    }

    fn first_index(&self) -> u32 {
        match &self.fit {
            Fit::Posterior(fit) => fit.first_index(),
            Fit::LightOns(fit) => fit.first_index(),
        }
    }

    fn takes_only_numbers(&self) -> bool {
        matches!(&self.fit, Fit::Posterior(fit) if fit.takes_only_numbers())
    }

    /// `reading`, with the model's rule for missing values if it has none.
    fn inherit(&self, reading: &ReadOptions) -> ReadOptions {
        let missing = reading.missing.clone().or_else(|| self.description.missing.clone());
        ReadOptions { missing, ..reading.clone() }
    }

    /// Options for reading more rows like those that it was trained on.
    fn reader_options(&self, reading: &ReadOptions, labelled: bool) -> Result<Options> {
        self.refuse_index_names()?;
        let wanted = match &self.description.schema {
            Some(schema) => Wanted::Like { schema: schema.clone(), labelled },
            None => Wanted::Sparse { labelled },
        };
        reading.for_reader(wanted, self.learner())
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
