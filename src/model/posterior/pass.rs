//! One pass over a source's rows, in the order that it gives them.

use super::features::{self, Coverage, Features, Misfit};
use super::{Fit, Settings, targets};
use crate::error::bad_input;
use crate::learner::posterior::Row;
use crate::model::description::Description;
use crate::model::journal::Journal;
use crate::model::source::Source;
use crate::model::train::Call;
use crate::model::{Objective, head};
use crate::observer::check_for_stop;
use crate::reader::labels::Classes;
use crate::reader::{Missing, Record, Spelling};
use crate::text::{listed, quoted};
use crate::{Error, Note, Result};

/// What a pass begins with.
pub enum Beginning {
    /// Nothing learnt, or only rows that are to be learnt again with the new ones.
    Untrained {
        loss: Objective,
        classes: Classes,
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
    call: &Call<'_>,
    journal: &mut Journal,
    notes: &mut Vec<Note>,
) -> Result<(Description, Fit)> {
    let Call { missing, observer, .. } = *call;
    let mut head = first_rows;
    let mut relearnt = 0;
    let is_trained = matches!(beginning, Beginning::Trained(_));
    let (description, fit) = match beginning {
        Beginning::Trained(mut model) => {
            let open = model.1.settings.classes_are_open;
            declare_classes(source, &mut model.0, open)?;
            *model
        }
        Beginning::Untrained { loss, classes, settings, kept_rows } => {
            relearnt = kept_rows.len();
            head.splice(..0, kept_rows);
            let start = Start { head: &mut head, relearnt, source, missing };
            start.untrained(loss, classes, settings, notes)?
        }
    };
    let loss_before = description.loss;
    let spelling = source.spelling();
    let is_afresh = !is_trained && relearnt == 0;
    let mut pass =
        Pass { source, spelling, missing, description, fit, row: Row::default(), is_afresh };

    for record in &head[..relearnt] {
        check_for_stop(observer)?;
        let entered = pass.learn(record, &mut Journal::unkept());
        entered.map_err(in_a_kept_row)?;
    }
    for record in &head[relearnt..] {
        check_for_stop(observer)?;
        pass.learn(record, journal).map_err(|error| pass.with_all_misfits(error, record, &head))?;
    }
    if pass.fit.features.are_all_numbers() {
        pass.source.spare_texts_of_numbers();
    }
    let mut record = Record::default();
    while pass.source.next(&mut record)? {
        // The source asks only now and then, and a wide row can take milliseconds.
        check_for_stop(observer)?;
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
    if !is_trained && head::may_be_kept(&head) {
        fit.head = head;
    }
    Ok((description, fit))
}

fn declare_classes(source: &dyn Source, description: &mut Description, open: bool) -> Result<()> {
    for label in source.declared_classes() {
        targets::declare(label, description, open).map_err(Error::input)?;
    }
    Ok(())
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
        classes: Classes,
        mut settings: Settings,
        notes: &mut Vec<Note>,
    ) -> Result<(Description, Fit)> {
        let Self { head, relearnt, source, missing } = self;
        let features = Features::fit(head, &mut settings.hints, missing, source, notes)?;
        let mut description = Description { classes, ..Description::new(loss, source.schema()) };
        settings.left_out.extend(source.schema().into_iter().flat_map(|schema| schema.left_out));
        settings.left_out.sort_unstable();
        settings.left_out.dedup();
        declare_classes(source, &mut description, settings.classes_are_open)?;
        for (position, record) in head.iter().enumerate() {
            let open = settings.classes_are_open;
            targets::admit(&record.label, &mut description, open, source.spelling()).map_err(
                |problem| {
                    let error = source.fault(record.line, None, &problem);
                    if position < relearnt { in_a_kept_row(error) } else { error }
                },
            )?;
        }
        if settings.classes_are_open && source.declared_classes().is_empty() {
            targets::check_plausible(description.classes.0.len(), head.len(), source)?;
        }
        let fit = Fit::untrained(head, features, &description, settings, missing)
            .map_err(|error| error.at(source.name()))?;
        Ok((description, fit))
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
        let learnt = self.fit.learn(&mut self.description, record, &self.row, target, journal);
        learnt.map_err(|error| error.at(self.source.place(record.line)))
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
}
