//! Another source's rows in a random order, in bounded memory.

use super::source::{Source, Watch};
use super::spill::{Sorted, Spill};
use crate::reader::labels::Label;
use crate::reader::{Options, Record, Schema};
use crate::{Error, Note, Observer, Progress, Result, Unit};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::fmt::Display;

pub struct Shuffled<'a> {
    source: &'a mut dyn Source,
    rows: Sorted,
    /// Which of a stored row's cells are still wanted.
    keep: Option<Vec<bool>>,
    given: u64,
    watch: Watch<'a>,
}

impl<'a> Shuffled<'a> {
    /// Reads all of the source. The seed is fixed, so the same file gives the same model.
    pub fn new(source: &'a mut dyn Source, observer: &'a dyn Observer) -> Result<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut spill = Spill::new();
        let mut record = Record::default();
        let mut total = 0;
        while source.next(&mut record)? {
            spill.push(random.random(), &record)?;
            total += 1;
        }
        let progress =
            Progress { name: "the shuffled rows", unit: Unit::Rounds, done: 0, total: Some(total) };
        let watch = Watch::start(observer, progress);
        Ok(Self { source, rows: spill.sorted()?, keep: None, given: 0, watch })
    }
}

impl Source for Shuffled<'_> {
    fn name(&self) -> String {
        self.source.name()
    }

    fn options(&self) -> &Options {
        self.source.options()
    }

    fn schema(&self) -> Option<Schema> {
        self.source.schema()
    }

    fn declared_classes(&self) -> &[Label] {
        self.source.declared_classes()
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let next = self.rows.next()?;
        self.watch.tick(self.given, next.is_none())?;
        let Some((_, row)) = next else { return Ok(false) };
        *record = row;
        if let Some(keep) = &self.keep {
            record.cells.retain(keep);
        }
        self.given += 1;
        Ok(true)
    }

    fn is_one_part(&self) -> bool {
        self.source.is_one_part()
    }

    fn rows_met(&self) -> u64 {
        self.source.rows_met()
    }

    fn drop_features(&mut self, keep: &[bool]) {
        self.keep = Some(keep.into());
        self.source.drop_features(keep);
    }

    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>> {
        self.source.reopen()
    }

    fn rewind(&mut self) -> Result<bool> {
        Ok(false)
    }

    fn place(&self, line: u64) -> String {
        self.source.place(line)
    }

    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error {
        self.source.fault(line, index, problem)
    }

    fn target_advice(&self) -> String {
        self.source.target_advice()
    }

    fn notes(&self) -> Vec<Note> {
        self.source.notes()
    }
}
