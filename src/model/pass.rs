//! One pass over a source's rows, a batch at a time.

use super::source::Source;
use super::{Model, Objective, Predictor};
use crate::error::{bad_input, finite};
use crate::learner::batch_capacity;
use crate::observer::check_for_stop;
use crate::reader::Record;
use crate::{Logistic, Loss, Observer, Result, Round, Squared};

/// What a pass has learnt from.
#[derive(Default)]
pub struct Totals {
    pub rows: u64,
    /// The sum of each row's loss before it was learnt from, in the target's own units.
    pub loss: f64,
}

/// Standardised rows that wait for the learner.
#[derive(Default)]
struct Batch {
    rows: Vec<f64>,
    targets: Vec<f64>,
    lines: Vec<u64>,
}

impl Batch {
    fn clear(&mut self) {
        self.rows.clear();
        self.targets.clear();
        self.lines.clear();
    }
}

pub struct Pass<'a> {
    model: &'a mut Model,
    source: &'a mut dyn Source,
    observer: &'a dyn Observer,
    /// The setting that lifts the limit of two classes.
    squared_setting: String,
    batch: Batch,
    played: Vec<Round>,
    totals: Totals,
}

impl<'a> Pass<'a> {
    pub fn new(
        model: &'a mut Model,
        source: &'a mut dyn Source,
        observer: &'a dyn Observer,
    ) -> Self {
        Self {
            model,
            squared_setting: source.spelling().setting("loss", "squared"),
            source,
            observer,
            batch: Batch::default(),
            played: Vec::new(),
            totals: Totals::default(),
        }
    }

    /// Learns from `first_rows`, which were taken from the source, and then from the rest.
    pub fn run(mut self, first_rows: Vec<Record>) -> Result<Totals> {
        for record in first_rows {
            self.add(&record)?;
        }
        let mut record = Record::default();
        while self.source.next(&mut record)? {
            self.add(&record)?;
        }
        self.learn_batch()?;
        Ok(self.totals)
    }

    fn add(&mut self, record: &Record) -> Result<()> {
        let scaling = &mut self.model.predictor.scaling;
        scaling.cover(record);
        if scaling.slots_needed() > scaling.slots() {
            self.learn_batch()?;
            let index = record.last_index() as u32;
            self.widen().map_err(|error| self.source.fault(record.line, Some(index), &error))?;
        }
        let target = self
            .target(record)
            .map_err(|problem| self.source.fault(record.line, None, &problem))?;
        self.batch.targets.push(target);
        self.batch.lines.push(record.line);

        let scaling = &mut self.model.predictor.scaling;
        let start = self.batch.rows.len();
        self.batch.rows.resize(start + scaling.slots(), 0.0);
        scaling.settle_and_standardise(record, &mut self.batch.rows[start..]);
        if self.batch.targets.len() == batch_capacity(scaling.slots()) {
            self.learn_batch()?;
        }
        Ok(())
    }

    /// A row's target as the learner takes it.
    fn target(&mut self, record: &Record) -> Result<f64, String> {
        let Predictor { loss, classes, scaling, .. } = &mut self.model.predictor;
        match loss {
            Objective::Logistic => {
                let class = classes.admit(&record.label, &self.squared_setting)?;
                Ok(if class == 0 { 1.0 } else { -1.0 })
            }
            Objective::Squared => Ok(scaling.target.settle_and_apply(record.label.value()?)),
        }
    }

    /// Adds slots for new columns, and some to spare so that this is rare.
    fn widen(&mut self) -> Result<()> {
        let Predictor { constants, scaling, .. } = &mut self.model.predictor;
        let with_spare = (scaling.slots() + scaling.slots() / 8).min(constants.largest_dimension());
        let slots = scaling.slots_needed().max(with_spare);
        self.model.engine.widen(constants, slots, self.source.spelling())?;
        scaling.widen(slots);
        Ok(())
    }

    fn learn_batch(&mut self) -> Result<()> {
        check_for_stop(self.observer)?;
        if self.batch.targets.is_empty() {
            return Ok(());
        }
        let predictor = &self.model.predictor;
        let (loss, loss_unit): (&dyn Loss, f64) = match predictor.loss {
            Objective::Logistic => (&Logistic, 1.0),
            Objective::Squared => (&Squared, predictor.scaling.target.spread.powi(2)),
        };
        let Batch { rows, targets, lines } = &self.batch;
        let fault = |row: usize, error| bad_input!("{}: {error}", self.source.place(lines[row]));
        self.played.clear();
        let learner = self.model.engine.learner_mut();
        if let Err(error) = learner.learn(rows, targets, loss, &mut self.played) {
            // A learner that plays a block at a time may fail after its last round.
            return Err(fault(self.played.len().min(lines.len() - 1), error));
        }
        for (row, (round, &target)) in self.played.iter().zip(targets).enumerate() {
            let sum = self.totals.loss + loss_unit * loss.value(round.prediction, target);
            self.totals.loss = finite("the loss", sum).map_err(|error| fault(row, error))?;
        }
        self.totals.rows += targets.len() as u64;
        self.batch.clear();
        Ok(())
    }
}
