use super::console;
use super::reading::Reading;
use crate::Result;
use crate::model::{FilePredictions, Objective, Prediction, Predictor};
use crate::store::{exact, inert};
use std::io;
use std::path::PathBuf;

/// Print a model's predictions for a file, as CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lightons predict configs/data/churn.csv --model churn.model")]
pub struct Arguments {
    /// A CSV, TSV or LIBSVM file, perhaps gzipped, or - for standard input
    data: PathBuf,
    /// A model from `lightons train`
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn execute(self) -> Result<()> {
        let reading = self.reading.into_options()?;
        let predictor = Predictor::load(&self.model)?;
        let mut predictions = FilePredictions::open(&predictor, &self.data, &reading)?;
        let columns: &[&str] = match predictor.loss {
            Objective::Logistic => &["prediction", "probability"],
            Objective::Squared => &["prediction"],
        };
        let mut out = csv::Writer::from_writer(io::stdout().lock());
        let mut still_read = printed(out.write_record(columns))?;
        while still_read && let Some(prediction) = predictions.next() {
            still_read = printed(match prediction? {
                Some(prediction) => write_prediction(&mut out, &prediction),
                None => out.write_record(columns.iter().map(|_| "")),
            })?;
        }
        console::printed(out.flush())?;
        console::show(&predictions.notes());
        Ok(())
    }
}

fn write_prediction(
    out: &mut csv::Writer<impl io::Write>,
    prediction: &Prediction<'_>,
) -> csv::Result<()> {
    match (prediction.class(), prediction.probability()) {
        (Some(class), Some(probability)) => out.write_record([&*inert(class), &exact(probability)]),
        _ => out.write_record(prediction.value().map(exact)),
    }
}

/// Whether standard output is still being read.
fn printed(result: csv::Result<()>) -> Result<bool> {
    console::printed(result.map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::ErrorKind::InvalidData.into(),
    }))
}
