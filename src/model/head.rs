//! The first rows of a training file, which fix the scaling and the kind of loss.

use super::Objective;
use crate::error::bad_input;
use crate::host::console::warn;
use crate::reader::labels::Label;
use crate::reader::{Options, Reader, Record};
use crate::text::quoted;
use crate::{Result, memory};
use std::path::Path;

const ROWS: usize = 1000;

pub fn read(reader: &mut Reader) -> Result<Vec<Record>> {
    let (mut head, mut record, mut bytes) = (Vec::new(), Record::default(), 0);
    while head.len() < ROWS && reader.next(&mut record)? {
        bytes += size_of_val(record.entries.as_slice()) + record.label.text.len();
        if bytes > 50 << 20 {
            memory::require(
                bytes as f64,
                "use fewer columns, or the LIBSVM format if most values are 0",
            )
            .map_err(|failure| failure.at(reader.path().display()))?;
        }
        head.push(record.clone());
    }
    if head.is_empty() {
        return Err(bad_input!(
            "{} has no rows to learn from; give a file with data",
            reader.path().display()
        ));
    }
    Ok(head)
}

/// Up to three distinct labels.
#[derive(Default)]
struct Distinct(Vec<Label>);

impl Distinct {
    fn add(&mut self, label: &Label) {
        if self.0.len() < 3 && !self.0.iter().any(|known| known.same_as(label)) {
            self.0.push(label.clone());
        }
    }
}

/// Two distinct targets mean logistic loss, and so do words. Otherwise it is squared.
pub fn choose_loss(head: &[Record], path: &Path, options: &Options) -> Result<Objective> {
    let mut distinct = Distinct::default();
    head.iter().for_each(|record| distinct.add(&record.label));
    if distinct.0.iter().all(|label| label.number.is_none()) {
        return Ok(Objective::Logistic);
    }
    if let ([only], ROWS) = (distinct.0.as_slice(), head.len()) {
        // A file sorted by class shows its second class late.
        if path == Path::new("-") || !path.is_file() {
            let only = quoted(&only.text);
            return Err(bad_input!(
                "the first {ROWS} rows all have the target {only}, so the loss is unclear; use `--loss logistic` or `--loss squared`"
            ));
        }
        let (mut reader, mut record) = (Reader::open(path, options)?, Record::default());
        while distinct.0.len() < 3 && reader.next(&mut record)? {
            distinct.add(&record.label);
        }
    }
    if let [only] = distinct.0.as_slice() {
        warn(format_args!(
            "every row has the target {}; if more classes are to come, use `--loss logistic`",
            quoted(&only.text)
        ));
    }
    let numeric = distinct.0.iter().all(|label| label.number.is_some());
    Ok(if distinct.0.len() == 2 && numeric { Objective::Logistic } else { Objective::Squared })
}
