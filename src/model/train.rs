//! A call to train: from a new model or an old one, through a pass, to a report.

use super::arrays::ArraySource;
use super::journal::Journal;
use super::rows::Layout;
use super::source::{FileSource, Source};
use super::{Examples, Fit, LearnerKind, Model, ReadOptions, Report, TrainOptions};
use super::{head, lightons, output, posterior};
use crate::error::bad_input;
use crate::reader::{Missing, Spelling, Wanted};
use crate::text::{quoted, rounded};
use crate::{Note, Observer, Result};
use std::borrow::Cow;
use std::path::Path;

/// What the caller has asked for.
pub struct Call<'a> {
    pub options: &'a TrainOptions,
    /// The rule for missing values, unless it is the default.
    pub missing: Option<Missing>,
    pub observer: &'a dyn Observer,
}

/// The outcome of a pass.
pub struct Trained {
    pub model: Model,
    pub journal: Journal,
    pub shuffled: bool,
}

/// The model to continue, if any. One that is owned need not be copied.
pub type Earlier<'a> = Option<Cow<'a, Model>>;

/// `notes` gets the report's notes, or on failure those that there were so far.
pub fn train_on_file(
    earlier: Earlier<'_>,
    path: &Path,
    reading: &ReadOptions,
    options: &TrainOptions,
    observer: &dyn Observer,
    notes: &mut Vec<Note>,
) -> Result<(Model, Report)> {
    let learner = options.check(earlier.as_deref(), reading.spelling)?;
    let reading = earlier.as_ref().map_or_else(|| reading.clone(), |model| model.inherit(reading));
    let mut reader_options = match &earlier {
        Some(model) => model.reader_options(&reading, true)?,
        None => reading.for_reader(Wanted::Examples { target: options.target.clone() }, learner)?,
    };
    let inherited_weight = earlier.as_ref().and_then(|model| model.weight_column());
    reader_options.weight = options.weight.as_deref().or(inherited_weight).map(String::from);

    let name = path.display().to_string();
    let mut source = FileSource::open(path, &name, reader_options, observer)?;
    let call = Call { options, missing: reading.missing_rule()?, observer };
    let (mut model, report) = train(earlier, learner, &call, &mut source, notes)?;
    model.description.missing = reading.missing;
    Ok((model, report))
}

pub fn train_on_arrays(
    earlier: Option<&Model>,
    examples: Examples<'_>,
    options: &TrainOptions,
    observer: &dyn Observer,
) -> Result<(Model, Report)> {
    for (key, column) in [("target", &options.target), ("weight", &options.weight)] {
        if column.is_some() {
            return Err(bad_input!(
                "`{key}` names a column of a file, but arrays bring their own; remove it"
            ));
        }
    }
    let learner = options.check(earlier, Spelling::Plain)?;
    if learner == LearnerKind::LightOns && examples.has_weights() {
        return Err(bad_input!("LightONS takes no weights; use the posterior learner"));
    }
    let reading = earlier.map_or_else(ReadOptions::new, |model| model.inherit(&ReadOptions::new()));
    let call = Call { options, missing: reading.missing_rule()?, observer };
    let layout = match earlier {
        Some(model) => Layout::for_model(model, examples.rows(), call.missing)?,
        None => Layout::for_new_model(examples.rows(), learner)?,
    };
    let mut source = ArraySource::new(&examples, &layout, observer)?;
    let (mut model, report) =
        train(earlier.map(Cow::Borrowed), learner, &call, &mut source, &mut Vec::new())?;
    model.description.missing = reading.missing;
    Ok((model, report))
}

fn train(
    earlier: Earlier<'_>,
    learner: LearnerKind,
    call: &Call<'_>,
    source: &mut dyn Source,
    notes: &mut Vec<Note>,
) -> Result<(Model, Report)> {
    if let Some(path) = &call.options.predictions {
        output::check_destination(path)?;
    }
    let projections_before = earlier.as_ref().map_or(0, |model| model.projections());
    let outcome = match (earlier.as_deref(), learner) {
        (Some(Model { description, fit: Fit::Posterior(fit) }), _) => {
            posterior::train(Some((description, fit)), call, source, notes)
        }
        (None, LearnerKind::Posterior) => posterior::train(None, call, source, notes),
        _ => train_lightons(earlier, call, source, notes),
    };
    notes.splice(..0, source.notes());
    let Trained { mut model, journal, shuffled } = outcome?;
    model.description.program_version = env!("CARGO_PKG_VERSION").into();

    let totals = &journal.totals;
    let mut report = Report {
        rows: journal.rows,
        progressive_loss: totals.loss / totals.weight,
        baseline_loss: totals.constant_loss / totals.weight,
        previous_target_loss: model.drifts().then(|| totals.previous_target_loss / totals.weight),
        shuffled,
        projections: model.projections() - projections_before,
        notes: Vec::new(),
    };
    notes.extend(doubts(&model, &report, source));
    report.notes.clone_from(notes);
    if let (Some(path), Some(forecasts)) = (&call.options.predictions, journal.forecasts) {
        output::write_forecasts(path, forecasts, source.rows_met(), &model.description)?;
    }
    Ok((model, report))
}

fn train_lightons(
    earlier: Earlier<'_>,
    call: &Call<'_>,
    source: &mut dyn Source,
    notes: &mut Vec<Note>,
) -> Result<Trained> {
    if let Some(Cow::Borrowed(Model { fit: Fit::LightOns(fit), .. })) = &earlier {
        fit.require_room_for_a_copy()?;
    }
    let first_rows = head::read(source, if earlier.is_some() { 1 } else { head::ROWS })?;
    let (mut description, mut fit) = match earlier.map(Cow::into_owned) {
        Some(Model { description, fit: Fit::LightOns(fit) }) => (description, fit),
        _ => lightons::Fit::new(&first_rows, call.options, source, notes)?,
    };
    let mut journal = Journal::new(call.options.predictions.is_some());
    fit.learn(&mut description, first_rows, source, call.observer, &mut journal)?;
    if call.options.shuffle.is_none() && journal.runs.are_long() {
        notes.push(Note::warning(format_args!(
            "{}: the classes come in runs, which can spoil the model; \
             shuffle the rows, or use the posterior learner",
            source.name()
        )));
    }
    Ok(Trained { model: Model { description, fit: Fit::LightOns(fit) }, journal, shuffled: false })
}

/// Warnings that the model may be of no use.
fn doubts(model: &Model, report: &Report, source: &dyn Source) -> Option<Note> {
    let loss = rounded(report.progressive_loss);
    if let [only] = model.description.classes.0.as_slice() {
        let advice = source.target_advice();
        let class = quoted(&only.text);
        return Some(Note::warning(format_args!("every row has the class {class}; {advice}")));
    }
    if report.progressive_loss >= report.baseline_loss && report.progressive_loss > 0.0 {
        return Some(Note::warning(format_args!(
            "the progressive loss, {loss}, does not beat the baseline's {}, which uses no feature; \
             {}, and that the features bear on it",
            rounded(report.baseline_loss),
            source.target_advice()
        )));
    }
    let previous = report.previous_target_loss.filter(|&loss| loss < report.progressive_loss)?;
    Some(Note::warning(format_args!(
        "the progressive loss, {loss}, does not beat the {} of repeating the previous target; \
         add that as a column",
        rounded(previous)
    )))
}
