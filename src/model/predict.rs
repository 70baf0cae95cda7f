//! A model's predictions for a file, as CSV.

use super::{Model, Objective};
use crate::Result;
use crate::error::bad_input;
use crate::host::console;
use crate::linalg::dot;
use crate::loss::sigmoid;
use crate::reader::{Options, Reader, Record};
use crate::store::{exact, inert};
use std::io;
use std::path::Path;

/// Prints a row for each row of `data`. One that is skipped for a missing value gets empty cells.
pub fn predict(
    data: &Path,
    model_path: &Path,
    options: &Options,
    missing: Option<&String>,
) -> Result<()> {
    let (mut model, _) = Model::open(model_path)?;
    let mut reader = Reader::open(data, &model.reading(options, missing, false)?)?;
    let mut out = csv::Writer::from_writer(io::stdout().lock());
    let columns = if model.loss == Objective::Logistic { 2 } else { 1 };
    let mut print = |cells: [&str; 2]| {
        console::printed(out.write_record(&cells[..columns]).map_err(
            |error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                _ => io::ErrorKind::InvalidData.into(),
            },
        ))
    };
    let (mut record, mut row, mut unseen) = (Record::default(), vec![0.0; model.weights.len()], 0);
    // Reading a row first keeps the output empty if the file is wrong from the start.
    let mut more = reader.next_or_skipped(&mut record)?;
    let mut wanted = print(["prediction", "probability"])?;
    while more && wanted {
        let scaling = &mut model.scaling;
        unseen += u64::from(
            record.last_index() > scaling.last_index
                || (record.has_index_zero() && !scaling.saw_index_zero),
        );
        scaling.standardise(&record, false, &mut row);
        let z = dot(&row, &model.weights);
        let value = if model.loss == Objective::Squared {
            scaling.target.0 + scaling.target.1 * z
        } else {
            z
        };
        wanted = match model.loss {
            _ if record.skipped => print(["", ""]),
            _ if !value.is_finite() => Err(bad_input!(
                "{}, line {}: the prediction overflows; check the row's values",
                reader.path().display(),
                record.line
            )),
            Objective::Squared => print([&exact(value), ""]),
            Objective::Logistic => {
                let (classes, positive) = (&model.classes.0, model.classes.positive());
                let margin = if positive == 0 { z } else { -z };
                let class = classes
                    .get(if margin >= 0.0 { positive } else { 1 - positive })
                    .unwrap_or(&classes[0]);
                print([&inert(&class.text), &exact(sigmoid(margin))])
            }
        }?;
        more = reader.next_or_skipped(&mut record)?;
    }
    console::printed(out.flush())?;
    reader.notes().iter().for_each(console::tell);
    if unseen > 0 {
        console::tell(format_args!(
            "note: {}: {unseen} row(s) have an index that training never saw, which has no weight",
            reader.path().display()
        ));
    }
    Ok(())
}
