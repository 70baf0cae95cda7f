//! A model's predictions, for arrays and for files.

use super::posterior::Scratch;
use super::rows::Layout;
use super::{Fit, Model, Prediction, ReadOptions, Rows};
use crate::error::bad_input;
use crate::observer::check_for_stop;
use crate::reader::{Missing, Options, ReadAhead, Reader, Record};
use crate::{Note, Observer, Result};
use std::fmt;
use std::iter::FusedIterator;
use std::path::Path;

/// Why a row has no prediction.
pub struct Refusal {
    /// The feature at fault, by its index from 1.
    pub index: Option<u32>,
    pub problem: String,
}

/// A regression's value or each class's probability, and whether the model knew all of the row.
pub struct Forecast<'a> {
    pub values: &'a [f64],
    pub is_covered: bool,
}

/// Predicts for one record after another.
struct Scorer<'a> {
    model: &'a Model,
    missing: Option<Missing>,
    scratch: Scratch,
    /// The rows that held something which training never saw.
    rows_not_covered: u64,
}

impl<'a> Scorer<'a> {
    fn new(model: &'a Model, missing: Option<Missing>) -> Self {
        Self { model, missing, scratch: Scratch::default(), rows_not_covered: 0 }
    }

    fn predict(&mut self, record: &Record, options: &Options) -> Result<Prediction<'a>, Refusal> {
        let Model { description, fit } = self.model;
        let mut pair = [0.0; 2];
        let forecast = match fit {
            Fit::LightOns(fit) => {
                fit.forecast(description.loss, record, &mut self.scratch.row.dense, &mut pair)
            }
            Fit::Posterior(fit) => {
                fit.forecast(record, self.missing, options, &mut self.scratch)?
            }
        };
        self.rows_not_covered += u64::from(!forecast.is_covered);
        if !forecast.values.iter().all(|value| value.is_finite()) {
            let problem = "the prediction overflows; check the row's values".into();
            return Err(Refusal { index: None, problem });
        }
        Ok(Prediction::new(description, forecast.values))
    }
}

/// Gives `take` each row's prediction. Returns how many rows held something new to the model.
pub fn for_each_row<'a>(
    model: &'a Model,
    rows: &Rows<'_>,
    observer: &dyn Observer,
    mut take: impl FnMut(Prediction<'a>),
) -> Result<u64> {
    let reading = model.inherit(&ReadOptions::new());
    let missing = reading.missing_rule()?;
    let mut layout = Layout::for_model(model, rows, missing)?;
    layout.takes_only_numbers = model.takes_only_numbers();
    let options = model.reader_options(&reading, false)?;
    let mut scorer = Scorer::new(model, missing);
    let mut record = Record::default();
    for row in 0..rows.shape().0 {
        check_for_stop(observer)?;
        rows.read(row, &layout, &mut record)?;
        take(scorer.predict(&record, &options).map_err(
            |Refusal { index, problem }| match index {
                Some(index) => layout.fault(row as u64, index, &problem),
                None => bad_input!("row {row}: {problem}"),
            },
        )?);
    }
    Ok(scorer.rows_not_covered)
}

/// The predictions for a file's rows, which are read as they are asked for.
///
/// A row that is [skipped](super::Missing::Skip) gives `None`, so that the items stay in step
/// with the rows. An error is the last item.
pub struct FilePredictions<'a> {
    scorer: Scorer<'a>,
    pub(crate) reader: ReadAhead,
    options: Options,
    record: Record,
    /// The first row's prediction, until it is given.
    first: Option<Option<Prediction<'a>>>,
    has_ended: bool,
    saw_index_zero: bool,
}

impl<'a> FilePredictions<'a> {
    pub(super) fn open(model: &'a Model, path: &Path, reading: &ReadOptions) -> Result<Self> {
        let reading = model.inherit(reading);
        let options = model.reader_options(&reading, false)?;
        let mut predictions = Self {
            scorer: Scorer::new(model, reading.missing_rule()?),
            reader: ReadAhead::new(Reader::open(path, &options)?),
            options,
            record: Record::default(),
            first: None,
            has_ended: false,
            saw_index_zero: false,
        };
        if model.takes_only_numbers() {
            predictions.reader.inner().spare_texts_of_numbers();
        }
        // A file that is wrong from its first row fails here, before the caller writes anything.
        predictions.first = predictions.next().transpose()?;
        Ok(predictions)
    }

    /// What has been passed over, filled in or assumed in the rows so far.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.reader.notes();
        let unseen = match &self.scorer.model.description.schema {
            Some(_) => "a level, a gap or a change of a kind",
            None => "an index",
        };
        if self.scorer.rows_not_covered > 0 {
            notes.push(Note::remark(format_args!(
                "{}: {} row(s) have {unseen} that training never saw, which has no weight",
                self.reader.inner().path().display(),
                self.scorer.rows_not_covered
            )));
        }
        if self.saw_index_zero && self.scorer.model.first_index() == 1 {
            notes.push(Note::warning(format_args!(
                "{} has the index 0, but the model's start at 1, so every feature may be one \
                 place off; number them alike (for scikit-learn's writer, `zero_based=False`)",
                self.reader.inner().path().display()
            )));
        }
        notes
    }

    fn predict_record(&mut self) -> Result<Option<Prediction<'a>>> {
        if self.record.skipped {
            return Ok(None);
        }
        let line = self.record.line;
        self.saw_index_zero |= matches!(self.record.entries.first(), Some((0, _)));
        match self.scorer.predict(&self.record, &self.options) {
            Ok(prediction) => Ok(Some(prediction)),
            Err(Refusal { index: None, problem }) => {
                Err(bad_input!("{}, line {line}: {problem}", self.reader.inner().path().display()))
            }
            Err(Refusal { index, problem }) => Err(self.reader.inner().fault(line, index, problem)),
        }
    }
}

impl<'a> Iterator for FilePredictions<'a> {
    type Item = Result<Option<Prediction<'a>>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.first.is_some() || self.has_ended {
            return self.first.take().map(Ok);
        }
        let item = match self.reader.next_or_skipped(&mut self.record) {
            Ok(true) => Some(self.predict_record()),
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        };
        self.has_ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl FusedIterator for FilePredictions<'_> {}

impl fmt::Debug for FilePredictions<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.reader.inner().path().to_owned();
        formatter.debug_struct("FilePredictions").field("path", &path).finish_non_exhaustive()
    }
}
