//! Whether a file's classes come in runs, as in one that is sorted by class.

use super::source::Source;
use crate::Result;
use crate::reader::Record;
use crate::reader::labels::{Classes, MOST_CLASSES};

#[derive(Default)]
pub struct Runs {
    counts: Vec<u64>,
    previous: Option<usize>,
    changes: u64,
}

impl Runs {
    #[inline]
    pub fn add(&mut self, class: usize) {
        if self.counts.len() <= class {
            self.counts.resize(class + 1, 0);
        }
        self.counts[class] += 1;
        if self.previous.replace(class).is_some_and(|previous| previous != class) {
            self.changes += 1;
        }
    }

    /// Whether the class changes less than half as often as it would in a random order.
    pub fn are_long(&self) -> bool {
        let rows = self.counts.iter().sum::<u64>() as f64;
        let squares: f64 = self.counts.iter().map(|&count| (count as f64).powi(2)).sum();
        (self.changes as f64) < (rows - squares / rows) / 2.0
    }
}

/// Whether a file is in runs, if its first rows suggest so. This reads it all, but saves a pass
/// of learning that would be thrown away.
pub fn are_foreseen(first_rows: &[Record], source: &dyn Source) -> Result<bool> {
    let mut survey = Survey::default();
    for record in first_rows {
        survey.add(record);
    }
    if survey.classes.0.len() > 1 && !survey.runs.are_long() {
        return Ok(false);
    }
    let Some(mut again) = source.reopen()? else { return Ok(false) };
    let mut survey = Survey::default();
    let mut record = Record::default();
    while again.next(&mut record)? {
        survey.add(&record);
    }
    Ok(survey.runs.are_long())
}

#[derive(Default)]
struct Survey {
    classes: Classes,
    runs: Runs,
}

impl Survey {
    fn add(&mut self, record: &Record) {
        let known = self.classes.0.len();
        let class = self.classes.position(&record.label).unwrap_or(known);
        if class == known && known < MOST_CLASSES {
            self.classes.0.push(record.label.clone());
        }
        self.runs.add(class);
    }
}
