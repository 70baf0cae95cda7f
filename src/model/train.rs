//! A call to train: from a new model or an old one, through a pass, to a report.

use super::arrays::ArraySource;
use super::engine::Engine;
use super::pass::{Pass, Totals};
use super::scaling::Scaling;
use super::source::{FileSource, Source};
use super::{Examples, Model, Predictor, ReadOptions, Report, TrainOptions, head};
use crate::error::bad_input;
use crate::reader::labels::Classes;
use crate::reader::{Record, Wanted};
use crate::text::quoted;
use crate::{Error, Note, Observer, Result};
use std::path::Path;

/// What a pass starts from. A model is used up if the pass fails.
pub enum Start<'a> {
    Afresh(&'a TrainOptions),
    From(Box<Model>),
}

/// `notes` gets the report's notes, or on failure those that there were so far.
pub fn train_on_file(
    start: Start<'_>,
    path: &Path,
    reading: &ReadOptions,
    observer: &dyn Observer,
    notes: &mut Vec<Note>,
) -> Result<(Model, Report)> {
    let options = match &start {
        Start::Afresh(options) => {
            reading.for_reader(Wanted::Examples { target: options.target.clone() })?
        }
        Start::From(model) => model.predictor.reader_options(reading, true)?,
    };
    let name = path.display().to_string();
    let mut source = FileSource::open(path, &name, options, observer)?;
    let (mut model, report) = train(start, &mut source, observer, notes)?;
    if reading.missing.is_some() {
        model.predictor.missing.clone_from(&reading.missing);
    }
    Ok((model, report))
}

pub fn train_on_arrays(
    start: Start<'_>,
    examples: Examples<'_>,
    observer: &dyn Observer,
) -> Result<(Model, Report)> {
    let first_index = match &start {
        Start::Afresh(options) if options.target.is_some() => {
            return Err(bad_input!(
                "`target` names a column of a file, but arrays bring their own targets; remove it"
            ));
        }
        Start::Afresh(_) => 1,
        Start::From(model) => {
            examples.rows().require_features(model.features())?;
            model.predictor.scaling.first_index()
        }
    };
    let mut source = ArraySource::new(&examples, first_index, observer)?;
    train(start, &mut source, observer, &mut Vec::new())
}

fn train(
    start: Start<'_>,
    source: &mut dyn Source,
    observer: &dyn Observer,
    notes: &mut Vec<Note>,
) -> Result<(Model, Report)> {
    let mut first_rows = Vec::new();
    let mut model = match start {
        Start::Afresh(options) => {
            first_rows = head::read(source)?;
            untrained(&first_rows, options, source, notes)?
        }
        Start::From(model) => *model,
    };
    let projections_before = model.projections();

    let Totals { rows, loss } = Pass::new(&mut model, source, observer).run(first_rows)?;
    notes.extend(source.notes());
    if rows == 0 {
        return Err(no_rows(source));
    }
    if let [only] = model.predictor.classes.0.as_slice() {
        notes.push(Note::warning(format_args!(
            "every row has the class {}; {}",
            quoted(&only.text),
            source.target_advice()
        )));
    }
    model.predictor.rows += rows;
    model.predictor.total_loss += loss;
    model.predictor.weights = model.engine.learner().point().to_vec();
    model.predictor.program_version = env!("CARGO_PKG_VERSION").into();
    let report = Report {
        rows,
        progressive_loss: loss / rows as f64,
        projections: model.projections() - projections_before,
        notes: notes.clone(),
    };
    Ok((model, report))
}

fn no_rows(source: &dyn Source) -> Error {
    bad_input!("{} has no rows to learn from; give a file with data", source.name())
}

/// A model whose loss, constants and scaling suit the first rows.
fn untrained(
    first_rows: &[Record],
    options: &TrainOptions,
    source: &dyn Source,
    notes: &mut Vec<Note>,
) -> Result<Model> {
    if first_rows.is_empty() {
        return Err(no_rows(source));
    }
    let loss = match options.loss {
        Some(loss) => loss,
        None => head::choose_loss(first_rows, source, notes)?,
    };
    let schema = source.schema();
    let mut scaling = Scaling::spanning(first_rows, schema.is_none());
    // The width of the first rows, not of the file, so that splitting the file changes nothing.
    let constants = options.constants(scaling.features());
    let engine = Engine::new(&constants, scaling.slots_needed(), source.spelling())
        .map_err(|error| error.at(source.name()))?;
    scaling.fit(first_rows)?;
    let predictor = Predictor {
        program_version: String::new(),
        loss,
        constants,
        missing: None,
        schema,
        classes: Classes::default(),
        scaling,
        weights: Vec::new(),
        rows: 0,
        total_loss: 0.0,
    };
    Ok(Model { predictor, engine })
}
