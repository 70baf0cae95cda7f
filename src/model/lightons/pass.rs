//! One pass over a source's rows, in the batches that the learner reads ahead in.

use super::engine::{Constants, Engine};
use super::scaling::Scaling;
use crate::learner::batch_capacity;
use crate::learner::posterior::Target;
use crate::model::Objective;
use crate::model::baselines::Baselines;
use crate::model::description::Description;
use crate::model::journal::{Entry, Journal};
use crate::model::source::Source;
use crate::observer::check_for_stop;
use crate::reader::Record;
use crate::{Error, Logistic, Loss, Observer, Result, Round, Squared};

/// Standardised rows that wait for the learner.
#[derive(Default)]
pub struct Batch {
    rows: Vec<f64>,
    targets: Vec<f64>,
    origins: Vec<Origin>,
    played: Vec<Round>,
}

/// A row as the source had it.
struct Origin {
    line: u64,
    ordinal: u64,
    target: Target,
}

impl Batch {
    fn clear(&mut self) {
        self.rows.clear();
        self.targets.clear();
        self.origins.clear();
        self.played.clear();
    }
}

pub struct Pass<'a> {
    pub description: &'a mut Description,
    pub constants: &'a Constants,
    pub scaling: &'a mut Scaling,
    pub engine: &'a mut Engine,
    pub source: &'a mut dyn Source,
    pub observer: &'a dyn Observer,
    pub journal: &'a mut Journal,
    pub baselines: Baselines,
    /// The setting that lifts the limit of two classes.
    pub squared_setting: String,
    pub batch: Batch,
}

impl Pass<'_> {
    pub fn run(mut self, first_rows: Vec<Record>) -> Result<()> {
        for record in first_rows {
            self.add(&record)?;
        }
        let mut record = Record::default();
        while self.source.next(&mut record)? {
            self.add(&record)?;
        }
        self.learn_batch()
    }

    fn add(&mut self, record: &Record) -> Result<()> {
        self.scaling.cover(record);
        if self.scaling.slots_needed() > self.scaling.slots() {
            self.learn_batch()?;
            let index = record.last_index() as u32;
            self.widen().map_err(|error| self.source.fault(record.line, Some(index), &error))?;
        }
        let target = self
            .target(record)
            .map_err(|problem| self.source.fault(record.line, None, &problem))?;
        self.batch.targets.push(match target {
            Target::Class(0) => 1.0,
            Target::Class(_) => -1.0,
            Target::Value(value) => self.scaling.target.settle_and_apply(value),
        });
        self.batch.origins.push(Origin { line: record.line, ordinal: record.ordinal, target });

        let start = self.batch.rows.len();
        self.batch.rows.resize(start + self.scaling.slots(), 0.0);
        self.scaling.settle_and_standardise(record, &mut self.batch.rows[start..]);
        if self.batch.targets.len() == batch_capacity(self.scaling.slots()) {
            self.learn_batch()?;
        }
        Ok(())
    }

    fn target(&mut self, record: &Record) -> Result<Target, String> {
        if self.description.loss == Objective::Squared {
            return record.label.value().map(Target::Value);
        }
        self.description.classes.admit(&record.label, &self.squared_setting).map(Target::Class)
    }

    /// Adds slots for new columns, and some to spare so that this is rare.
    fn widen(&mut self) -> Result<()> {
        let slots = self.scaling.slots();
        let with_spare = (slots + slots / 8).min(self.constants.largest_dimension());
        let slots = self.scaling.slots_needed().max(with_spare);
        self.engine.widen(self.constants, slots, self.source.spelling())?;
        self.scaling.widen(slots);
        Ok(())
    }

    fn learn_batch(&mut self) -> Result<()> {
        check_for_stop(self.observer)?;
        if self.batch.targets.is_empty() {
            return Ok(());
        }
        let objective = self.description.loss;
        let (loss, loss_unit): (&dyn Loss, f64) = match objective {
            Objective::Squared => (&Squared, self.scaling.target.spread.powi(2)),
            _ => (&Logistic, 1.0),
        };
        let Batch { rows, targets, origins, played } = &mut self.batch;
        let fault = |origin: &Origin, error: Error| error.at(self.source.place(origin.line));
        if let Err(error) = self.engine.learner_mut().learn(rows, targets, loss, played) {
            // A learner that plays a block at a time may fail after its last round.
            return Err(fault(&origins[played.len().min(origins.len() - 1)], error));
        }
        for ((round, &target), origin) in played.iter().zip(&*targets).zip(&*origins) {
            let mut values = [0.0; 2];
            let entry = Entry {
                ordinal: origin.ordinal,
                forecast: super::forecast(objective, self.scaling, round.prediction, &mut values),
                target: origin.target,
                weight: 1.0,
                loss: loss_unit * loss.value(round.prediction, target),
            };
            self.journal
                .enter(&entry, &mut self.baselines)
                .map_err(|error| fault(origin, error))?;
        }
        self.batch.clear();
        Ok(())
    }
}
