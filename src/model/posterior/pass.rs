//! One pass over a source's rows, in the order that it gives them.

use super::features::{self, Coverage, Features, Misfit, weighted_mean};
use super::{Fit, Settings, targets};
use crate::error::bad_input;
use crate::learner::posterior::{Design, Likelihood, Posterior, Row, Target};
use crate::model::baselines::{self, Baselines};
use crate::model::description::Description;
use crate::model::journal::{Entry, Journal};
use crate::model::source::Source;
use crate::model::{Objective, head};
use crate::reader::{Missing, Record, Spelling};
use crate::text::{listed, quoted};
use crate::{Error, Note, Result};

/// A model keeps its first rows only if they have at most this many values.
const MOST_KEPT_VALUES: usize = 2_000_000;

/// What a pass begins with.
pub enum Beginning {
    /// Nothing learnt, or only rows that are to be learnt again with the new ones.
    Untrained {
        loss: Objective,
        settings: Settings,
        kept_rows: Vec<Record>,
    },
    Trained(Box<(Description, Fit)>),
}

pub struct Pass<'a> {
    source: &'a mut dyn Source,
    spelling: Spelling,
    missing: Option<Missing>,
    description: Description,
    fit: Fit,
    row: Row,
    /// Whether a setting could still change a column's kind.
    is_afresh: bool,
}

/// Learns from `first_rows`, which were taken from the source, and then from the rest.
pub fn run(
    beginning: Beginning,
    first_rows: Vec<Record>,
    source: &mut dyn Source,
    missing: Option<Missing>,
    journal: &mut Journal,
    notes: &mut Vec<Note>,
) -> Result<(Description, Fit)> {
    let mut head = first_rows;
    let mut relearnt = 0;
    let is_trained = matches!(beginning, Beginning::Trained(_));
    let (description, fit) = match beginning {
        Beginning::Trained(model) => *model,
        Beginning::Untrained { loss, settings, kept_rows } => {
            relearnt = kept_rows.len();
            head.splice(..0, kept_rows);
            let start = Start { head: &mut head, relearnt, source, missing };
            start.untrained(loss, settings, notes)?
        }
    };
    let loss_before = description.loss;
    let spelling = source.spelling();
    let is_afresh = !is_trained && relearnt == 0;
    let mut pass =
        Pass { source, spelling, missing, description, fit, row: Row::default(), is_afresh };

    for record in &head[..relearnt] {
        let entered = pass.learn(record, &mut Journal::new(false));
        entered.map_err(in_a_kept_row)?;
    }
    for record in &head[relearnt..] {
        pass.learn(record, journal).map_err(|error| pass.with_all_misfits(error, record, &head))?;
    }
    if pass.fit.features.are_all_numbers() {
        pass.source.spare_texts_of_numbers();
    }
    let mut record = Record::default();
    while pass.source.next(&mut record)? {
        pass.learn(&record, journal)?;
    }

    pass.refuse_a_late_stray_word()?;
    let Pass { description, mut fit, .. } = pass;
    if description.loss != loss_before {
        let third = quoted(&description.classes.0[2].text);
        notes.push(Note::warning(format_args!(
            "the class {third} came late, and has made this a model of more than two classes: {}",
            listed(description.classes.0.iter().map(|class| &class.text))
        )));
    }
    let values: usize = head.iter().map(|record| record.cells.len() + record.entries.len()).sum();
    if !is_trained && head.len() < head::ROWS && values <= MOST_KEPT_VALUES {
        fit.head = head;
    }
    Ok((description, fit))
}

fn in_a_kept_row(error: Error) -> Error {
    error.at("the rows that the model was trained on do not suit the new ones")
}

/// The first rows of all training, which fix a model's columns and scales.
struct Start<'a> {
    head: &'a mut [Record],
    /// How many of them an earlier model had learnt.
    relearnt: usize,
    source: &'a mut dyn Source,
    missing: Option<Missing>,
}

impl Start<'_> {
    fn untrained(
        self,
        loss: Objective,
        mut settings: Settings,
        notes: &mut Vec<Note>,
    ) -> Result<(Description, Fit)> {
        let Self { head, relearnt, source, missing } = self;
        let features = Features::fit(head, &mut settings.hints, missing, source, notes)?;
        let mut description = Description::new(loss, source.schema());
        for (position, record) in head.iter().enumerate() {
            let open = settings.classes_are_open;
            targets::admit(&record.label, &mut description, open, source.spelling()).map_err(
                |problem| {
                    let error = source.fault(record.line, None, &problem);
                    if position < relearnt { in_a_kept_row(error) } else { error }
                },
            )?;
        }
        if settings.classes_are_open {
            targets::check_plausible(description.classes.0.len(), head.len(), source)?;
        }

        let design = design(head, &features, &description, &settings, missing);
        let shape = features.shape(scores(&description));
        let fit = Fit {
            weight_unit: weight_unit(head, &design),
            baselines: Baselines::new(design.centre),
            learner: Posterior::new(design, shape).map_err(|error| error.at(source.name()))?,
            settings,
            features,
            head: Vec::new(),
        };
        Ok((description, fit))
    }
}

fn scores(description: &Description) -> usize {
    if description.loss == Objective::Softmax { description.classes.0.len() } else { 1 }
}

fn design(
    head: &[Record],
    features: &Features,
    description: &Description,
    settings: &Settings,
    missing: Option<Missing>,
) -> Design {
    let likelihood = match description.loss {
        Objective::Squared => Likelihood::Squared,
        Objective::Logistic => Likelihood::Logistic,
        Objective::Softmax => Likelihood::Softmax,
    };
    let targets = head.iter().map(|record| (record.label.number.unwrap_or(0.0), record.weight));
    Design {
        likelihood,
        drift: settings.drift,
        wide: features.is_wide(),
        squared_norm: features.typical_squared_norm(head, missing),
        centre: if likelihood == Likelihood::Squared { weighted_mean(targets) } else { 0.0 },
    }
}

/// A plain regression takes weights as counts of rows, unless they are all fractions. Elsewhere
/// order matters, and a weight in the thousands would act as a long run of one row.
fn weight_unit(head: &[Record], design: &Design) -> f64 {
    let weights = head.iter().map(|record| record.weight);
    if design.likelihood == Likelihood::Squared && !design.drift {
        weights.fold(0.0, f64::max).min(1.0)
    } else {
        weights.sum::<f64>() / head.len() as f64
    }
}

impl Pass<'_> {
    /// A column that is empty in the first rows takes its kind from one value, which may mislead.
    fn refuse_a_late_stray_word(&self) -> Result<()> {
        let Some((position, word)) = self.fit.features.stray_word() else { return Ok(()) };
        let key = self.description.schema.as_ref().map(|schema| schema.feature_key(position));
        let key = format!("{:?}", key.unwrap_or_default());
        Err(bad_input!(
            "{}: the column {key} holds numbers, but began with the word {}; correct that, \
             find its line with {}, or take the column as categories with {}",
            self.source.name(),
            quoted(word),
            self.spelling.setting("numeric", &key),
            self.spelling.setting("category", &key)
        ))
    }

    #[inline]
    fn learn(&mut self, record: &Record, journal: &mut Journal) -> Result<()> {
        let open = self.fit.settings.classes_are_open;
        let target = targets::admit(&record.label, &mut self.description, open, self.spelling)
            .map_err(|problem| self.source.fault(record.line, None, &problem))?;
        if self.encode(record)? == Coverage::Partial {
            self.fit.features.admit(record, self.missing);
            self.encode(record)?;
        }
        self.step(record, target, journal).map_err(|error| error.at(self.source.place(record.line)))
    }

    #[inline]
    fn encode(&mut self, record: &Record) -> Result<Coverage> {
        let coverage = self.fit.features.encode(record, self.missing, &mut self.row);
        coverage.map_err(|misfit| self.refusal(&misfit, record))
    }

    /// If `error` is for a cell of `record`, adds the other columns that the first rows will fail.
    #[cold]
    fn with_all_misfits(&mut self, error: Error, record: &Record, head: &[Record]) -> Error {
        let is_misfit = self.encode(record).is_err();
        let Some(schema) = self.source.schema().filter(|_| is_misfit) else { return error };
        let named = |position: usize| {
            let name = schema.names.as_ref().map(|names| names[position].as_str());
            (schema.features[position] + 1, name)
        };
        let misfits = self.fit.features.misfits(head, self.missing);
        let columns: Vec<_> = misfits.into_iter().map(named).collect();
        bad_input!("{error}{}", self.source.options().on_unusable(&columns))
    }

    #[cold]
    fn refusal(&self, misfit: &Misfit, record: &Record) -> Error {
        let schema = self.description.schema.as_ref().filter(|_| self.is_afresh);
        let key = schema.map(|schema| schema.feature_key(misfit.position));
        let options = self.source.options();
        let problem = features::complaint(misfit, &record.cells, key.as_deref(), options);
        self.source.fault(record.line, Some(misfit.position as u32 + 1), &problem)
    }

    #[inline]
    fn step(&mut self, record: &Record, target: Target, journal: &mut Journal) -> Result<()> {
        let Fit { features, learner, baselines, weight_unit, .. } = &mut self.fit;
        let shape = features.shape(scores(&self.description));
        if shape != learner.shape() {
            if shape.scores > 1 && learner.design().likelihood == Likelihood::Logistic {
                learner.split_classes();
            }
            learner.grow(shape)?;
        }
        let weight = record.weight / *weight_unit;
        let forecast = learner.learn(&self.row, target, weight)?;
        let loss = baselines::loss(forecast, target);
        self.description.count_row(loss, weight);
        journal.enter(&Entry { ordinal: record.ordinal, forecast, target, weight, loss }, baselines)
    }
}
