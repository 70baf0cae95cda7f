//! Choosing the order to learn in: the source's own, or a shuffled one.
//!
//! Only the whole file shows whether its classes come in runs. Most files' do not, so a pass in
//! order is tried first, and thrown away if need be.

use super::features::Hints;
use super::pass::{self, Beginning};
use super::{Fit, Settings, targets};
use crate::error::bad_input;
use crate::model::description::Description;
use crate::model::journal::Journal;
use crate::model::shuffled::Shuffled;
use crate::model::source::Source;
use crate::model::train::{Call, Trained};
use crate::model::{self, Model, Objective, head, runs};
use crate::reader::{Record, Schema};
use crate::{Note, Result};

/// The model that training continues, if any.
type Earlier<'a> = Option<(&'a Description, &'a Fit)>;

struct Training<'a> {
    call: &'a Call<'a>,
    earlier: Earlier<'a>,
    settings: Settings,
    /// `None` until the first rows have settled it.
    loss: Option<Objective>,
}

pub fn train(
    earlier: Earlier<'_>,
    call: &Call<'_>,
    source: &mut dyn Source,
    notes: &mut Vec<Note>,
) -> Result<Trained> {
    let mut training = Training::new(earlier, call, source)?;
    let drift = training.settings.drift;
    let setting = |value| source.spelling().setting("shuffle", value);
    let [shuffle, keep_order] = ["true", "false"].map(setting);
    if call.options.shuffle == Some(true) && drift {
        return Err(bad_input!("drift needs the rows in their own order; remove {shuffle}"));
    }

    if call.options.shuffle != Some(true) {
        let first_rows = training.first_rows(source, notes)?;
        let may_shuffle =
            call.options.shuffle.is_none() && !drift && training.loss != Some(Objective::Squared);
        let notes_before = notes.len();
        let mut in_order = None;
        if !(may_shuffle && runs::are_foreseen(&first_rows, source)?) {
            let trained = training.pass(first_rows, source, notes)?;
            if !(may_shuffle && trained.journal.runs.are_long()) {
                return Ok(trained);
            }
            in_order = Some(trained);
        }
        if let (false, Some(trained)) = (source.rewind()?, in_order) {
            notes.push(Note::warning(format_args!(
                "{}: the classes come in runs, which can spoil the model; use {shuffle}, \
                 or {} if the rows are in time order",
                source.name(),
                source.spelling().switch("drift")
            )));
            return Ok(trained);
        }
        notes.truncate(notes_before);
        notes.push(Note::remark(format_args!(
            "{}: the classes come in runs, so the rows were shuffled; \
             to keep their order use {keep_order}, or {} if it is that of time",
            source.name(),
            source.spelling().switch("drift")
        )));
    }

    let mut shuffled = Shuffled::new(source, call.observer)?;
    let first_rows = training.first_rows(&mut shuffled, notes)?;
    Ok(Trained { shuffled: true, ..training.pass(first_rows, &mut shuffled, notes)? })
}

impl<'a> Training<'a> {
    fn new(earlier: Earlier<'a>, call: &'a Call<'a>, source: &dyn Source) -> Result<Self> {
        let options = call.options;
        let weight_column = options.weight.clone();
        let Some((description, fit)) = earlier else {
            let schema = source.schema();
            let mut hints = Hints::new(options, schema.as_ref(), source)?;
            if let Some(schema) = &schema {
                hints.add_declared(schema);
            }
            let drift = options.drift == Some(true);
            let settings = Settings { drift, weight_column, hints, ..Settings::default() };
            return Ok(Self { call, earlier, settings, loss: None });
        };
        let mut settings = fit.settings.clone();
        settings.weight_column = weight_column.or(settings.weight_column);
        let given = Hints::new(options, description.schema.as_ref(), source)?;
        if let Some(key) = given.conflict_with(&settings.hints) {
            return Err(model::options::conflict(key, source.spelling()));
        }
        Ok(Self { call, earlier, settings, loss: Some(description.loss) })
    }

    fn kept_rows(&self) -> &'a [Record] {
        self.earlier.map_or(&[], |(_, fit)| &fit.head)
    }

    /// Reads the rows that complete the head, and settles the loss.
    fn first_rows(
        &mut self,
        source: &mut dyn Source,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<Record>> {
        let rows = head::read(source, head::ROWS.saturating_sub(self.kept_rows().len()).max(1))?;
        if self.loss.is_none() && !source.declared_classes().is_empty() {
            self.loss = Some(Objective::Logistic);
            self.settings.classes_are_open = true;
        }
        if self.loss.is_none() {
            let options = self.call.options;
            let mut loss = head::choose_loss(&rows, options, source, notes)?;
            let is_nominal = |schema: Schema| schema.target.is_some_and(|at| schema.is_nominal(at));
            let has_classes = options.loss.is_none() && source.schema().is_some_and(is_nominal);
            if has_classes && loss == Objective::Squared {
                loss = Objective::Softmax;
            }
            self.loss = Some(loss);
            self.settings.classes_are_open =
                has_classes || (options.loss.is_none() && head::has_words(&rows));
            if options.loss.is_none() && loss == Objective::Squared {
                notes.extend(targets::on_class_codes(&rows, source.spelling()));
            }
        }
        Ok(rows)
    }

    fn beginning(&self) -> Result<Beginning> {
        let settings = self.settings.clone();
        match self.earlier {
            Some((description, fit)) if fit.head.is_empty() => {
                fit.require_room_for_a_copy()?;
                let fit = Fit { settings, ..fit.clone() };
                Ok(Beginning::Trained(Box::new((description.clone(), fit))))
            }
            _ => Ok(Beginning::Untrained {
                loss: self.loss.unwrap_or(Objective::Squared),
                classes: self.earlier.map(|(then, _)| then.classes.clone()).unwrap_or_default(),
                settings,
                kept_rows: self.kept_rows().to_vec(),
            }),
        }
    }

    fn pass(
        &self,
        first_rows: Vec<Record>,
        source: &mut dyn Source,
        notes: &mut Vec<Note>,
    ) -> Result<Trained> {
        let said_before = match self.earlier {
            Some((_, fit)) => fit.features.remarks(source),
            None => Vec::new(),
        };
        let mut journal = Journal::new(self.call.options.predictions.is_some());
        let (description, fit) =
            pass::run(self.beginning()?, first_rows, source, self.call, &mut journal, notes)?;
        let remarks = fit.features.remarks(source);
        notes.extend(remarks.into_iter().filter(|remark| !said_before.contains(remark)));
        let model = Model { description, fit: model::Fit::Posterior(Box::new(fit)) };
        Ok(Trained { model, journal, shuffled: false })
    }
}
