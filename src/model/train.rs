//! One pass over a file.

use super::scaling::Scaling;
use super::{Constants, FILE, Model, Objective, head};
use crate::error::{Context, bad_input};
use crate::host::console::warn;
use crate::reader::labels::Classes;
use crate::reader::{Options, Reader, Record};
use crate::store::{self, Durability};
use crate::stream::Rows;
use crate::text::quoted;
use crate::{Learner, Logistic, Loss, MAX_DENSE_DIMENSION, MAX_DIMENSION, Result, Round, Squared};
use crate::{StateReader, StateWriter};
use std::io::BufReader;
use std::path::{Path, PathBuf};

/// What the user asked for. With `from`, any setting that is given must match that model's.
pub struct Request {
    pub data: PathBuf,
    pub model: PathBuf,
    pub from: Option<PathBuf>,
    pub options: Options,
    pub target: Option<String>,
    pub missing: Option<String>,
    pub loss: Option<Objective>,
    pub epsilon: Option<f64>,
    pub gamma: Option<f64>,
    pub radius: Option<f64>,
    pub deferral: Option<f64>,
    pub sketch_size: Option<usize>,
}

/// A saved model, and what this pass added to it.
pub struct Trained {
    pub model: Model,
    pub rows: u64,
    pub progressive_loss: f64,
    pub projections: u64,
}

pub fn train(request: &Request) -> Result<Trained> {
    check_destination(&request.model)?;
    let (mut trainer, head) = match &request.from {
        Some(path) => (resume(request, path)?, Vec::new()),
        None => start(request)?,
    };
    let (rows_before, mut record) = (trainer.model.rows, Record::default());
    head.into_iter().try_for_each(|record| trainer.add(&record))?;
    while trainer.reader.next(&mut record)? {
        trainer.add(&record)?;
    }
    trainer.learn()?;
    trainer.reader.report();
    let Trainer { mut model, learner, reader, loss_sum, .. } = trainer;
    let rows = model.rows - rows_before;
    if rows == 0 {
        return Err(bad_input!(
            "{} has no rows to learn from; give a file with data",
            reader.path().display()
        ));
    }
    if let [only] = model.classes.0.as_slice() {
        warn(format_args!(
            "every row has the class {}; check that `--target` names the right column",
            quoted(&only.text)
        ));
    }
    model.total_loss += loss_sum;
    model.weights = learner.point().to_vec();
    model.program_version = env!("CARGO_PKG_VERSION").into();
    store::replace(&request.model, Durability::Synced, |file| {
        FILE.write(file, &model, |state| learner.save_state(state))
    })?;
    Ok(Trained {
        model,
        rows,
        progressive_loss: loss_sum / rows as f64,
        projections: learner.projections(),
    })
}

/// Refuses, before any work, a place where the model cannot go or would replace something else.
fn check_destination(path: &Path) -> Result<()> {
    if let Some(folder) =
        path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
    {
        return Err(bad_input!(
            "--model: the folder {} does not exist; create it first",
            folder.display()
        ));
    }
    let Ok(existing) = path.metadata() else { return Ok(()) };
    if existing.is_file()
        && (existing.len() == 0
            || FILE
                .version_of(&mut BufReader::new(std::fs::File::open(path).reading(path)?))
                .is_some())
    {
        return Ok(());
    }
    Err(bad_input!(
        "--model: {} exists and is not a lightons model; choose another name, or remove it",
        path.display()
    ))
}

fn start(request: &Request) -> Result<(Trainer, Vec<Record>)> {
    let mut reader = Reader::open(&request.data, &request.options)?;
    let head = head::read(&mut reader)?;
    let loss = request
        .loss
        .map_or_else(|| head::choose_loss(&head, &request.data, &request.options), Ok)?;
    let mut scaling = Scaling::spanning(&head, reader.schema().is_none());
    let constants = Constants {
        // The width of the first rows, not of the file, so that splitting the file changes nothing.
        epsilon: request.epsilon.unwrap_or(scaling.features() as f64 + 1.0),
        gamma: request.gamma.unwrap_or(0.5),
        radius: request.radius.unwrap_or(10.0),
        deferral: request.deferral.unwrap_or(2.0),
        sketch_size: request.sketch_size,
    };
    let learner = constants
        .learner(scaling.slots_needed())
        .map_err(|failure| failure.at(reader.path().display()))?;
    scaling.fit(&head)?;
    let model = Model {
        program_version: String::new(),
        loss,
        constants,
        missing: request.missing.clone(),
        schema: reader.schema().cloned(),
        classes: Classes::default(),
        scaling,
        weights: Vec::new(),
        rows: 0,
        total_loss: 0.0,
    };
    Ok((Trainer::new(model, learner, reader), head))
}

fn resume(request: &Request, path: &Path) -> Result<Trainer> {
    let (mut model, state) = Model::open(path)?;
    let (kept, schema) = (model.constants, model.schema.as_ref());
    let same_target = |given: &String| {
        let names = schema.into_iter().flat_map(|schema| {
            [schema.target_name.clone(), schema.target.map(|column| (column + 1).to_string())]
        });
        names.flatten().any(|name| name.to_lowercase() == given.to_lowercase())
    };
    let agreements = [
        ("target", request.target.as_ref().is_none_or(same_target)),
        ("loss", request.loss.is_none_or(|loss| loss == model.loss)),
        ("epsilon", request.epsilon.is_none_or(|value| value == kept.epsilon)),
        ("gamma", request.gamma.is_none_or(|value| value == kept.gamma)),
        ("radius", request.radius.is_none_or(|value| value == kept.radius)),
        ("deferral", request.deferral.is_none_or(|value| value == kept.deferral)),
        ("sketch-size", request.sketch_size.is_none() || request.sketch_size == kept.sketch_size),
    ];
    if let Some((flag, _)) = agreements.iter().find(|agreement| !agreement.1) {
        return Err(bad_input!(
            "--{flag} differs from the setting in {}; leave it out, or train afresh without --from",
            path.display()
        ));
    }
    let reader = Reader::open(
        &request.data,
        &model.reading(&request.options, request.missing.as_ref(), true)?,
    )?;
    model.missing = request.missing.clone().or(model.missing);
    let mut learner = kept.learner(model.weights.len())?;
    state.restore(model.weights.len(), |state| learner.restore_state(state))?;
    Ok(Trainer::new(model, learner, reader))
}

struct Trainer {
    model: Model,
    learner: Box<dyn Learner>,
    reader: Reader,
    /// The batch that is being gathered.
    rows: Vec<f64>,
    targets: Vec<f64>,
    lines: Vec<u64>,
    played: Vec<Round>,
    loss_sum: f64,
}

impl Trainer {
    fn new(model: Model, learner: Box<dyn Learner>, reader: Reader) -> Self {
        Self {
            model,
            learner,
            reader,
            rows: Vec::new(),
            targets: Vec::new(),
            lines: Vec::new(),
            played: Vec::new(),
            loss_sum: 0.0,
        }
    }

    fn add(&mut self, record: &Record) -> Result<()> {
        self.model.scaling.notice(record);
        if self.model.scaling.slots_needed() > self.model.scaling.slots() {
            self.learn()?;
            self.widen().map_err(|failure| {
                self.reader.fault(record.line, Some(record.last_index() as u32), failure)
            })?;
        }
        let Model { scaling, classes, loss, .. } = &mut self.model;
        let target = match loss {
            Objective::Logistic => classes
                .admit(&record.label, "`--loss squared`")
                .map(|class| if class == 0 { 1.0 } else { -1.0 }),
            Objective::Squared => {
                record.label.value().map(|value| scaling.target.settle_and_apply(value))
            }
        };
        self.targets.push(target.map_err(|problem| self.reader.fault(record.line, None, problem))?);
        self.lines.push(record.line);
        let start = self.rows.len();
        self.rows.resize(start + scaling.slots(), 0.0);
        scaling.standardise(record, true, &mut self.rows[start..]);
        if self.targets.len() == Rows::capacity(scaling.slots()) { self.learn() } else { Ok(()) }
    }

    /// Makes room for new columns. They were 0 in every earlier row, so the result is exact.
    fn widen(&mut self) -> Result<()> {
        let (old, constants) = (self.model.scaling.slots(), self.model.constants);
        let limit =
            if constants.sketch_size.is_some() { MAX_DIMENSION } else { MAX_DENSE_DIMENSION };
        let slots = self.model.scaling.slots_needed().max((old + old / 8).min(limit));
        let mut saved = Vec::new();
        self.learner.save_state(&mut StateWriter::new(&mut saved))?;
        self.learner = constants.learner(slots)?;
        self.learner.restore_state(&mut StateReader::new(&mut saved.as_slice(), old))?;
        self.model.scaling.widen(slots);
        Ok(())
    }

    fn learn(&mut self) -> Result<()> {
        let (loss, unit): (&dyn Loss, f64) = match self.model.loss {
            Objective::Logistic => (&Logistic, 1.0),
            Objective::Squared => (&Squared, self.model.scaling.target.1.powi(2)),
        };
        let fault =
            |line: u64, error| bad_input!("{}, line {line}: {error}", self.reader.path().display());
        self.played.clear();
        self.learner
            .learn(&self.rows, &self.targets, loss, &mut self.played)
            .map_err(|error| fault(self.lines[self.played.len()], error))?;
        for ((round, &target), &line) in self.played.iter().zip(&self.targets).zip(&self.lines) {
            let sum = self.loss_sum + unit * loss.value(round.prediction, target);
            self.loss_sum =
                crate::error::finite("the loss", sum).map_err(|error| fault(line, error))?;
        }
        self.model.rows += self.targets.len() as u64;
        self.rows.clear();
        self.targets.clear();
        self.lines.clear();
        Ok(())
    }
}
