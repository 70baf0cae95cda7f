//! The first rows of the training data, which fix the scaling and the kind of loss.

use super::source::Source;
use super::{Objective, TrainOptions};
use crate::error::bad_input;
use crate::reader::Record;
use crate::reader::labels::Label;
use crate::text::quoted;
use crate::{Note, Result, memory};

pub const ROWS: usize = 1000;
/// A head of up to this size is taken to fit in memory.
const SMALL_BYTES: usize = 50 << 20;

/// A model keeps its first rows only if they have at most this many values.
const MOST_KEPT_VALUES: usize = 2_000_000;

/// Whether these rows are too few to fix the scales, and small enough to be kept until they do.
pub fn may_be_kept(rows: &[Record]) -> bool {
    let values = rows.iter().map(|record| record.cells.len() + record.entries.len());
    rows.len() < ROWS && values.sum::<usize>() <= MOST_KEPT_VALUES
}

/// Up to `rows` rows, and at least one.
pub fn read(source: &mut dyn Source, rows: usize) -> Result<Vec<Record>> {
    let mut head = Vec::new();
    let mut record = Record::default();
    let mut bytes = 0;
    while head.len() < rows && source.next(&mut record)? {
        bytes += record.bytes();
        if bytes > SMALL_BYTES {
            let way_out = "use fewer columns, or the LIBSVM format if most values are 0";
            memory::require(bytes as f64, way_out).map_err(|error| error.at(source.name()))?;
        }
        head.push(record.clone());
    }
    if head.is_empty() {
        return Err(bad_input!(
            "{} has no rows to learn from; give a file with data",
            source.name()
        ));
    }
    Ok(head)
}

/// Up to three distinct labels, which are enough to tell classes from a regression's targets.
#[derive(Default)]
struct Distinct(Vec<Label>);

impl Distinct {
    fn is_full(&self) -> bool {
        self.0.len() == 3
    }

    fn add(&mut self, label: &Label) {
        if !self.is_full() && !self.0.iter().any(|known| known.same_as(label)) {
            self.0.push(label.clone());
        }
    }
}

/// Whether most of the targets are words.
pub fn has_words(head: &[Record]) -> bool {
    2 * head.iter().filter(|record| record.label.number.is_none()).count() > head.len()
}

/// Two distinct targets mean logistic loss, and so do words until there is a third. Otherwise it
/// is squared.
pub fn choose_loss(
    head: &[Record],
    options: &TrainOptions,
    source: &dyn Source,
    notes: &mut Vec<Note>,
) -> Result<Objective> {
    if let Some(loss) = options.loss {
        return Ok(loss);
    }
    if has_words(head) {
        return Ok(Objective::Logistic);
    }
    let mut distinct = Distinct::default();
    for record in head {
        distinct.add(&record.label);
    }
    let logistic = source.spelling().setting("loss", "logistic");
    if let [only] = distinct.0.as_slice()
        && head.len() == ROWS
    {
        // A file sorted by class shows its second class late.
        let Some(mut again) = source.reopen()? else {
            return Err(bad_input!(
                "the first {ROWS} rows all have the target {}, so the loss is unclear; \
                 use {logistic} or {}",
                quoted(&only.text),
                source.spelling().setting("loss", "squared")
            ));
        };
        let mut record = Record::default();
        while !distinct.is_full() && again.next(&mut record)? {
            distinct.add(&record.label);
        }
    }
    if let [only] = distinct.0.as_slice() {
        notes.push(Note::warning(format_args!(
            "every row has the target {}; if more classes are to come, use {logistic}",
            quoted(&only.text)
        )));
    }
    let numeric = distinct.0.iter().all(|label| label.number.is_some());
    Ok(if distinct.0.len() == 2 && numeric { Objective::Logistic } else { Objective::Squared })
}
