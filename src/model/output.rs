//! Predictions as CSV, for `predict` and for those made in training.

use super::description::Description;
use super::spill::Spill;
use super::{Objective, Prediction};
use crate::Result;
use crate::error::{Context, bad_input};
use crate::store::{self, Durability, inert};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

const FIRST_COLUMN: &str = "prediction";

pub struct PredictionWriter<W: Write> {
    out: csv::Writer<W>,
    /// The classes that have a column of probabilities.
    classes: Vec<usize>,
}

fn unwrapped(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::ErrorKind::InvalidData.into(),
    }
}

impl<W: Write> PredictionWriter<W> {
    /// Writes the header.
    pub fn start(out: W, description: &Description) -> io::Result<Self> {
        let classes = match description.loss {
            Objective::Squared => Vec::new(),
            Objective::Logistic => vec![description.classes.positive()],
            Objective::Softmax => description.sorted_classes(),
        };
        let name = |&class: &usize| match description.loss {
            Objective::Softmax => format!("probability_{}", description.classes.0[class].text),
            _ => "probability".into(),
        };
        let mut out = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(out);
        let header = [FIRST_COLUMN.into()].into_iter().chain(classes.iter().map(name));
        out.write_record(header).map_err(unwrapped)?;
        Ok(Self { out, classes })
    }

    /// A row with no prediction gets empty cells.
    pub fn write(&mut self, prediction: Option<&Prediction<'_>>) -> io::Result<()> {
        let written = match prediction {
            Some(prediction) => self.write_cells(prediction),
            None => self.out.write_record(vec![""; 1 + self.classes.len()]),
        };
        written.map_err(unwrapped)
    }

    fn write_cells(&mut self, prediction: &Prediction<'_>) -> csv::Result<()> {
        let mut digits = ryu::Buffer::new();
        match (prediction.class(), prediction.value()) {
            (Some(class), _) => self.out.write_field(&*inert(class))?,
            (None, value) => {
                self.out.write_field(value.map_or("", |value| digits.format(value)))?
            }
        }
        for &class in &self.classes {
            self.out.write_field(digits.format(prediction.probability_at(class)))?;
        }
        self.out.write_record(None::<&str>)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Refuses a path where predictions cannot go, or would replace something else.
pub fn check_destination(path: &Path) -> Result<()> {
    if let Some(obstacle) = store::missing_folder(path) {
        return Err(bad_input!("{obstacle}"));
    }
    let Ok(existing) = path.metadata() else { return Ok(()) };
    if existing.is_dir() || (existing.is_file() && !holds_predictions(path)?) {
        return Err(bad_input!(
            "{} exists and does not hold predictions; choose another name, or remove it",
            path.display()
        ));
    }
    Ok(())
}

/// Whether a file is empty, or has a header that [`PredictionWriter`] could have written.
fn holds_predictions(path: &Path) -> Result<bool> {
    let start = File::open(path).reading(path)?.take(1 << 20);
    let mut reader = csv::Reader::from_reader(start);
    let header = reader.byte_headers().reading(path)?;
    let mut names = header.iter();
    Ok(names.next().is_none_or(|name| name == FIRST_COLUMN.as_bytes())
        && names.all(|name| name == b"probability" || name.starts_with(b"probability_")))
}

/// Writes a line for each of a source's `rows`, from the forecasts of those that were learnt.
pub fn write_forecasts(
    path: &Path,
    forecasts: Spill,
    rows: u64,
    description: &Description,
) -> Result<()> {
    check_destination(path)?;
    let mut forecasts = forecasts.sorted()?;
    let mut write = |file: &mut dyn Write| {
        let mut writer = PredictionWriter::start(file, description)?;
        let mut written = 0;
        while let Some((ordinal, forecast)) =
            forecasts.next::<Vec<f64>>().map_err(io::Error::other)?
        {
            (written..ordinal).try_for_each(|_| writer.write(None))?;
            writer.write(Some(&Prediction::new(description, &forecast)))?;
            written = ordinal + 1;
        }
        (written..rows).try_for_each(|_| writer.write(None))?;
        writer.flush()
    };
    // A named pipe or a link should not be replaced.
    if path.exists() && (!path.is_file() || path.is_symlink()) {
        return File::create(path).and_then(|mut file| write(&mut file)).writing(path);
    }
    store::replace(path, Durability::Cached, write)
}
