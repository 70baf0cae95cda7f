//! From a file's rows to the learner's.

use crate::Result;
use crate::reader::Record;
use crate::reader::moments::{Moments, add_row};
use serde::{Deserialize, Serialize};

/// A column's mean and spread. A spread of 0 means that it has not varied yet.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Scale(pub f64, pub f64);

impl Scale {
    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        if self.1 > 0.0 && !value.is_nan() { (value - self.0) / self.1 } else { 0.0 }
    }

    /// A column that was constant takes its first change as its spread, which keeps the model
    /// free of the column's units. Its weight is still 0, so nothing learnt is disturbed.
    #[inline]
    pub fn settle_and_apply(&mut self, value: f64) -> f64 {
        if self.1 == 0.0 && !value.is_nan() {
            self.1 = (value - self.0).abs();
        }
        self.apply(value)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Scaling {
    /// The slot of index 0: 1 for LIBSVM, and for a table, which counts from 1, the intercept's.
    offset: usize,
    pub saw_index_zero: bool,
    pub last_index: usize,
    /// One for each of the learner's slots, some of which may be spare.
    columns: Vec<Scale>,
    pub target: Scale,
}

impl Scaling {
    /// Knows the width of the first rows, but not yet their scale.
    pub fn spanning(head: &[Record], sparse: bool) -> Self {
        let mut scaling = Self {
            offset: usize::from(sparse),
            saw_index_zero: false,
            last_index: 0,
            columns: Vec::new(),
            target: Scale::default(),
        };
        head.iter().for_each(|record| scaling.notice(record));
        scaling
    }

    pub fn fit(&mut self, head: &[Record]) -> Result<()> {
        let (mut columns, mut target) = (Vec::new(), Moments::default());
        for record in head {
            add_row(&mut columns, &record.entries)?;
            target.add(record.label.number.unwrap_or(0.0));
        }
        let scale = |moments: &Moments| {
            let (mean, spread) = moments.over(head.len() as u64);
            Scale(mean, spread)
        };
        self.columns = std::iter::repeat_n(Scale::default(), self.offset)
            .chain(columns.iter().map(scale))
            .collect();
        self.widen(self.slots_needed());
        self.target = scale(&target);
        Ok(())
    }

    pub fn notice(&mut self, record: &Record) {
        self.saw_index_zero |= record.has_index_zero();
        self.last_index = self.last_index.max(record.last_index());
    }

    pub fn features(&self) -> usize {
        self.last_index + usize::from(self.saw_index_zero)
    }

    pub fn slots_needed(&self) -> usize {
        self.last_index + self.offset + 1
    }

    pub fn slots(&self) -> usize {
        self.columns.len()
    }

    pub fn has_width(&self, slots: usize) -> bool {
        self.slots() == slots
            && self.offset <= 1
            && self.last_index < slots.saturating_sub(self.offset)
    }

    pub fn widen(&mut self, slots: usize) {
        self.columns.resize(slots, Scale::default());
    }

    /// Fills `row` with the intercept and the standardised values. Indices past its end are left out.
    pub fn standardise(&mut self, record: &Record, learning: bool, row: &mut [f64]) {
        row.fill(0.0);
        for &(index, value) in &record.entries {
            if let Some(slot) = row.get_mut(index as usize + self.offset) {
                *slot = value;
            }
        }
        for (value, scale) in row.iter_mut().zip(&mut self.columns) {
            *value = if learning { scale.settle_and_apply(*value) } else { scale.apply(*value) };
        }
        row[0] = 1.0;
    }
}
