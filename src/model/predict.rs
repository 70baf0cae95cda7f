//! A model's predictions, for arrays and for files.

use super::{Objective, Predictor, ReadOptions, Rows};
use crate::error::bad_input;
use crate::linalg::dot;
use crate::loss::sigmoid;
use crate::reader::labels::Label;
use crate::reader::{Reader, Record};
use crate::{Note, Result};
use std::fmt;
use std::iter::FusedIterator;
use std::path::Path;

const OVERFLOW: &str = "the prediction overflows; check the row's values";

/// What a [`Model`](super::Model) predicts for one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Prediction<'a>(Outcome<'a>);

#[derive(Clone, Debug, PartialEq)]
enum Outcome<'a> {
    Value(f64),
    Class { label: &'a Label, probability: f64 },
}

impl<'a> Prediction<'a> {
    /// A regression's value in the target's own units, or the number of the likeliest class.
    /// It is `None` only if that class is a word.
    pub fn value(&self) -> Option<f64> {
        match self.0 {
            Outcome::Value(value) => Some(value),
            Outcome::Class { label, .. } => label.number,
        }
    }

    /// For a classifier, the likeliest class, as the training data first wrote it.
    pub fn class(&self) -> Option<&'a str> {
        match self.0 {
            Outcome::Value(_) => None,
            Outcome::Class { label, .. } => Some(&label.text),
        }
    }

    /// For a classifier, the probability of the [positive class](super::Model::positive_class).
    pub fn probability(&self) -> Option<f64> {
        match self.0 {
            Outcome::Value(_) => None,
            Outcome::Class { probability, .. } => Some(probability),
        }
    }
}

/// Predicts for one record after another, without allocating.
struct Scorer<'a> {
    predictor: &'a Predictor,
    positive_class: usize,
    row: Vec<f64>,
}

impl<'a> Scorer<'a> {
    fn new(predictor: &'a Predictor) -> Self {
        let positive_class = predictor.classes.positive();
        Self { predictor, positive_class, row: vec![0.0; predictor.weights.len()] }
    }

    /// `None` if the prediction overflows.
    fn predict(&mut self, record: &Record) -> Option<Prediction<'a>> {
        let Predictor { loss, scaling, weights, .. } = self.predictor;
        scaling.standardise(record, &mut self.row);
        let score = dot(&self.row, weights);
        match loss {
            Objective::Squared => {
                let value = scaling.target.undo(score);
                value.is_finite().then_some(Prediction(Outcome::Value(value)))
            }
            Objective::Logistic => score.is_finite().then(|| self.classify(score)),
        }
    }

    /// `score` is the log-odds of the class that was met first.
    fn classify(&self, score: f64) -> Prediction<'a> {
        let positive = self.positive_class;
        let margin = if positive == 0 { score } else { -score };
        let likeliest = if margin >= 0.0 { positive } else { 1 - positive };
        let classes = &self.predictor.classes.0;
        // A model that has met one class has no other to name.
        let label = classes.get(likeliest).unwrap_or(&classes[0]);
        Prediction(Outcome::Class { label, probability: sigmoid(margin) })
    }
}

pub fn predict_rows<'a>(predictor: &'a Predictor, rows: &Rows<'_>) -> Result<Vec<Prediction<'a>>> {
    rows.require_features(predictor.scaling.features())?;
    let mut scorer = Scorer::new(predictor);
    let mut record = Record::default();
    let mut predictions = Vec::with_capacity(rows.count());
    for row in 0..rows.count() {
        rows.read(row, predictor.scaling.first_index(), &mut record)?;
        let prediction = scorer.predict(&record);
        predictions.push(prediction.ok_or_else(|| bad_input!("row {row}: {OVERFLOW}"))?);
    }
    Ok(predictions)
}

/// The predictions for a file's rows, which are read as they are asked for.
///
/// A row that is [skipped](super::Missing::Skip) gives `None`, so that the items stay in step
/// with the rows. An error is the last item.
pub struct FilePredictions<'a> {
    scorer: Scorer<'a>,
    reader: Reader,
    record: Record,
    position: Position,
    rows_with_unseen_index: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// The record holds the first row, which has not been given yet.
    First,
    Later,
    Ended,
}

impl<'a> FilePredictions<'a> {
    pub(crate) fn open(
        predictor: &'a Predictor,
        path: &Path,
        reading: &ReadOptions,
    ) -> Result<Self> {
        let mut reader = Reader::open(path, &predictor.reader_options(reading, false)?)?;
        let mut record = Record::default();
        // A file that is wrong from its first row fails here, before the caller writes anything.
        let position =
            if reader.next_or_skipped(&mut record)? { Position::First } else { Position::Ended };
        let scorer = Scorer::new(predictor);
        Ok(Self { scorer, reader, record, position, rows_with_unseen_index: 0 })
    }

    /// What has been passed over, filled in or assumed in the rows so far.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.reader.notes();
        if self.rows_with_unseen_index > 0 {
            notes.push(Note::remark(format_args!(
                "{}: {} row(s) have an index that training never saw, which has no weight",
                self.reader.path().display(),
                self.rows_with_unseen_index
            )));
        }
        notes
    }

    /// Moves to the next row. Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        match self.position {
            Position::First => Ok(true),
            Position::Later => self.reader.next_or_skipped(&mut self.record),
            Position::Ended => Ok(false),
        }
    }

    fn predict_record(&mut self) -> Result<Option<Prediction<'a>>> {
        if !self.scorer.predictor.scaling.covers(&self.record) {
            self.rows_with_unseen_index += 1;
        }
        if self.record.skipped {
            return Ok(None);
        }
        match self.scorer.predict(&self.record) {
            Some(prediction) => Ok(Some(prediction)),
            None => {
                let path = self.reader.path().display();
                Err(bad_input!("{path}, line {}: {OVERFLOW}", self.record.line))
            }
        }
    }
}

impl<'a> Iterator for FilePredictions<'a> {
    type Item = Result<Option<Prediction<'a>>>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = match self.advance() {
            Ok(true) => Some(self.predict_record()),
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        };
        self.position = if matches!(item, Some(Ok(_))) { Position::Later } else { Position::Ended };
        item
    }
}

impl FusedIterator for FilePredictions<'_> {}

impl fmt::Debug for FilePredictions<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.reader.path();
        formatter.debug_struct("FilePredictions").field("path", &path).finish_non_exhaustive()
    }
}
