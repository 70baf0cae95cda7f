use super::reading::Reading;
use crate::Result;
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
        crate::model::predict(
            &self.data,
            &self.model,
            &self.reading.options(None)?,
            self.reading.missing.as_ref(),
        )
    }
}
