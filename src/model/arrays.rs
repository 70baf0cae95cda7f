//! Rows and targets in memory, as a source to train on.

use super::rows::{Layout, Rows, check_value};
use super::source::{Source, Watch, on_weightless};
use crate::error::{bad_input, same_count};
use crate::reader::labels::Label;
use crate::reader::{LARGEST_VALUE, Options, Record, Schema, Spelling, Wanted};
use crate::{Error, Note, Observer, Progress, Result, Unit};
use ndarray::{ArrayView1, AsArray};
use std::fmt::{Display, Write};

const NAME: &str = "the array";

/// [`Rows`] to learn from, with a target for each.
#[derive(Clone, Debug)]
pub struct Examples<'a> {
    rows: Rows<'a>,
    targets: ArrayView1<'a, f64>,
    weights: Option<ArrayView1<'a, f64>>,
    /// If there are any, each target is a position in these.
    classes: Vec<Label>,
    is_one_part: bool,
}

impl<'a> Examples<'a> {
    /// `targets` is an array, a view or a slice. For two classes, any two numbers will do.
    pub fn new(rows: impl Into<Rows<'a>>, targets: impl AsArray<'a, f64>) -> Self {
        Self {
            rows: rows.into(),
            targets: targets.into(),
            weights: None,
            classes: Vec::new(),
            is_one_part: false,
        }
    }

    /// Gives each row a weight of 0 or more, for the posterior learner.
    #[must_use]
    pub fn weights(self, weights: impl AsArray<'a, f64>) -> Self {
        Self { weights: Some(weights.into()), ..self }
    }

    /// Makes each target the position of its class among these, which the model all takes.
    #[doc(hidden)]
    #[must_use]
    pub fn classes(self, names: &[String]) -> Self {
        Self { classes: names.iter().map(|name| Label::named(name)).collect(), ..self }
    }

    /// Says whether more will follow. Then no column is left out on the word of a few rows.
    #[doc(hidden)]
    #[must_use]
    pub fn one_part(self, is_one_part: bool) -> Self {
        Self { is_one_part, ..self }
    }

    pub(super) fn has_weights(&self) -> bool {
        self.weights.is_some()
    }

    pub(super) fn rows(&self) -> &Rows<'a> {
        &self.rows
    }
}

pub struct ArraySource<'a, 'b> {
    examples: &'a Examples<'b>,
    /// With all its features.
    whole_layout: &'a Layout,
    layout: Layout,
    options: Options,
    next_row: usize,
    weightless_rows: u64,
    watch: Watch<'a>,
}

impl<'a, 'b> ArraySource<'a, 'b> {
    pub fn new(
        examples: &'a Examples<'b>,
        layout: &'a Layout,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let rows = examples.rows.shape().0;
        same_count("targets", rows, examples.targets.len())?;
        same_count("weights", rows, examples.weights.map_or(rows, |weights| weights.len()))?;
        if rows == 0 {
            return Err(bad_input!("{NAME} has no rows to learn from; give at least one"));
        }
        let progress =
            Progress { name: NAME, unit: Unit::Rounds, done: 0, total: Some(rows as u64) };
        Ok(Self {
            examples,
            whole_layout: layout,
            layout: layout.clone(),
            options: Options::new(Wanted::Examples { target: None }, Spelling::Plain),
            next_row: 0,
            weightless_rows: 0,
            watch: Watch::start(observer, progress),
        })
    }

    fn label(&self, target: f64, row: usize, label: &mut Label) -> Result<()> {
        check_value(target, row, None)?;
        if self.examples.classes.is_empty() {
            label.number = Some(target);
            return write!(label.text, "{target}").map_err(Error::failed);
        }
        let class = self.examples.classes.get(target as usize);
        let class = class.ok_or_else(|| bad_input!("row {row}: there is no class {target}"))?;
        label.number = class.number;
        label.text.push_str(&class.text);
        Ok(())
    }

    fn weight(&self, row: usize) -> Result<f64> {
        let weight = self.examples.weights.map_or(1.0, |weights| weights[row]);
        if (0.0..=LARGEST_VALUE).contains(&weight) {
            return Ok(weight);
        }
        Err(bad_input!("row {row}: the weight {weight} is not from 0 to 1e150; correct it"))
    }
}

impl Source for ArraySource<'_, '_> {
    fn name(&self) -> String {
        NAME.into()
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn schema(&self) -> Option<Schema> {
        self.layout.schema.clone()
    }

    fn declared_classes(&self) -> &[Label] {
        &self.examples.classes
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            let row = self.next_row;
            let target = self.examples.targets.get(row);
            self.watch.tick(row as u64, target.is_none())?;
            let Some(&target) = target else { return Ok(false) };
            self.next_row += 1;
            self.examples.rows.read(row, &self.layout, record)?;
            self.label(target, row, &mut record.label)?;
            record.ordinal = row as u64;
            record.weight = self.weight(row)?;
            if record.weight > 0.0 {
                return Ok(true);
            }
            self.weightless_rows += 1;
        }
    }

    fn is_one_part(&self) -> bool {
        self.examples.is_one_part
    }

    fn rows_met(&self) -> u64 {
        self.next_row as u64
    }

    fn drop_features(&mut self, keep: &[bool]) {
        self.layout.drop_features(keep);
    }

    fn spare_texts_of_numbers(&mut self) {
        self.layout.takes_only_numbers = true;
    }

    fn rewind(&mut self) -> Result<bool> {
        self.layout = self.whole_layout.clone();
        self.next_row = 0;
        self.weightless_rows = 0;
        self.watch.restart();
        Ok(true)
    }

    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>> {
        Ok(Some(Box::new(ArraySource {
            layout: self.whole_layout.clone(),
            options: self.options.clone(),
            next_row: 0,
            watch: self.watch.silent(),
            ..*self
        })))
    }

    fn place(&self, line: u64) -> String {
        format!("row {line}")
    }

    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error {
        match index {
            Some(index) => self.layout.fault(line, index, problem),
            None => bad_input!("row {line}, the target: {problem}"),
        }
    }

    fn target_advice(&self) -> String {
        "check the targets".into()
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.examples.rows.on_merged_levels(&self.layout);
        notes.extend(on_weightless(self.weightless_rows, NAME));
        notes
    }
}
