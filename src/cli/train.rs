use super::console::{self, print};
use super::reading::Reading;
use super::terminal::Terminal;
use crate::Result;
use crate::error::bad_input;
use crate::model::{self, Model, Objective, Report, Start, TrainOptions};
use crate::reader::Spelling;
use crate::text::{quoted, rounded};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Learn a linear model from a file, in one pass
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  lightons train configs/data/churn.csv --ignore customer --model churn.model
  lightons train configs/data/churn.csv --from churn.model --model churn.model"
)]
pub struct Arguments {
    /// A CSV, TSV or LIBSVM file, perhaps gzipped, or - for standard input
    data: PathBuf,
    /// Where to write the model
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// The column to predict, by name or by number from 1 [default: the last]
    #[arg(long, value_name = "COLUMN")]
    target: Option<String>,
    /// [default: logistic for two distinct targets, else squared]
    #[arg(long, value_name = "KIND")]
    loss: Option<LossFlag>,
    /// Continue training this model, with its settings and scaling
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,
    /// Use a sketch of this size in place of a d × d matrix, for wide data
    #[arg(long, value_name = "N", help_heading = "The learner")]
    sketch_size: Option<usize>,
    /// The regulariser [default: the dimension]
    #[arg(long, help_heading = "The learner")]
    epsilon: Option<f64>,
    /// The inverse step size [default: 0.5]
    #[arg(long, help_heading = "The learner")]
    gamma: Option<f64>,
    /// The largest norm of the standardised weights [default: 10]
    #[arg(long, help_heading = "The learner")]
    radius: Option<f64>,
    /// Radii that the learner may stray before it projects [default: 2]
    #[arg(long, help_heading = "The learner")]
    deferral: Option<f64>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LossFlag {
    /// Two classes
    Logistic,
    /// Regression
    Squared,
}

impl From<LossFlag> for Objective {
    fn from(flag: LossFlag) -> Self {
        match flag {
            LossFlag::Logistic => Objective::Logistic,
            LossFlag::Squared => Objective::Squared,
        }
    }
}

impl Arguments {
    pub fn execute(self) -> Result<()> {
        let reading = self.reading.into_options()?;
        let options = TrainOptions {
            loss: self.loss.map(Objective::from),
            target: self.target,
            epsilon: self.epsilon,
            gamma: self.gamma,
            radius: self.radius,
            deferral: self.deferral,
            sketch_size: self.sketch_size,
        };
        // Saving would find this too, but only after all the work.
        if let Some(obstacle) = model::obstacle_to_saving(&self.model)? {
            return Err(bad_input!("--model: {obstacle}"));
        }
        let start = match &self.from {
            Some(path) => Start::From(Box::new(load_agreeing(path, &options)?)),
            None => Start::Afresh(&options),
        };

        let quiet = Terminal::new(true);
        let mut notes = Vec::new();
        let outcome = model::train_on_file(start, &self.data, &reading, &quiet, &mut notes);
        // The notes may explain a failure, so they come first.
        console::show(&notes);
        let (model, report) = outcome?;
        model.save(&self.model)?;
        if self.json {
            print_json(&model, &report)
        } else {
            print_text(&model, &report, &self.model)
        }
    }
}

/// The model to continue, unless a flag contradicts it.
fn load_agreeing(path: &Path, options: &TrainOptions) -> Result<Model> {
    let model = Model::load_with(path, Spelling::Flag)?;
    match options.conflict_with(&model) {
        None => Ok(model),
        Some(key) => Err(bad_input!(
            "{} differs from the setting in {}; leave it out, or train afresh without --from",
            Spelling::Flag.name(key),
            path.display()
        )),
    }
}

fn print_json(model: &Model, report: &Report) -> Result<()> {
    print(json!({
        "rows": report.rows(),
        "dimension": model.features() + 1,
        "features": model.features(),
        "loss": model.loss(),
        "progressive_loss": report.progressive_loss(),
        "total_rows": model.rows(),
        "total_progressive_loss": model.progressive_loss(),
        "target": model.target_name(),
        "positive_class": model.positive_class(),
        "projections": model.projections(),
        "constants": model.predictor.constants,
    }))
}

fn print_text(model: &Model, report: &Report, path: &Path) -> Result<()> {
    let target_column = model.predictor.schema.as_ref().and_then(|schema| schema.target);
    let target = match (model.target_name(), target_column) {
        (Some(name), _) => quoted(name),
        (None, Some(column)) => format!("column {}", column + 1),
        (None, None) => "the label".into(),
    };
    let loss = match model.loss() {
        Objective::Logistic => {
            let class = model.positive_class().map_or("the other class".into(), quoted);
            format!("logistic; `probability` is that of {class}")
        }
        Objective::Squared => "squared".into(),
    };
    print(format_args!("target            {target}"))?;
    print(format_args!("loss              {loss}"))?;
    print(format_args!("rows              {}", report.rows()))?;
    print(format_args!("features          {}, and an intercept", model.features()))?;
    print(format_args!("progressive loss  {}", rounded(report.progressive_loss())))?;
    print(format_args!("model             {}", path.display()))
}
