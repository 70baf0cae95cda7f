use super::reading::Reading;
use crate::Result;
use crate::host::console::print;
use crate::model::{Objective, Request, train};
use crate::text::{quoted, rounded};
use serde_json::json;
use std::path::PathBuf;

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
    loss: Option<Objective>,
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

impl Arguments {
    pub fn execute(self) -> Result<()> {
        let Self {
            data,
            model,
            target,
            loss,
            from,
            json,
            sketch_size,
            epsilon,
            gamma,
            radius,
            deferral,
            reading,
        } = self;
        let (options, missing) = (reading.options(target.clone())?, reading.missing);
        let request = Request {
            data,
            model,
            from,
            options,
            target,
            missing,
            loss,
            epsilon,
            gamma,
            radius,
            deferral,
            sketch_size,
        };
        let trained = train(&request)?;
        let model = &trained.model;
        let target = model.schema.as_ref().and_then(|schema| schema.target_name.as_deref());
        let positive =
            model.classes.0.get(model.classes.positive()).map(|class| class.text.as_str());
        if json {
            return print(json!({
                "rows": trained.rows,
                "dimension": model.features() + 1,
                "features": model.features(),
                "loss": model.loss,
                "progressive_loss": trained.progressive_loss,
                "total_rows": model.rows,
                "total_progressive_loss": model.progressive_loss(),
                "target": target,
                "positive_class": positive,
                "projections": trained.projections,
                "constants": model.constants,
            }));
        }
        let column = model
            .schema
            .as_ref()
            .and_then(|schema| schema.target)
            .map_or("the label".into(), |column| format!("column {}", column + 1));
        print(format_args!("target            {}", target.map_or(column, quoted)))?;
        print(match model.loss {
            Objective::Logistic => format!(
                "loss              logistic; `probability` is that of {}",
                positive.map_or("the other class".into(), quoted)
            ),
            Objective::Squared => "loss              squared".into(),
        })?;
        print(format_args!("rows              {}", trained.rows))?;
        print(format_args!("features          {}, and an intercept", model.features()))?;
        print(format_args!("progressive loss  {}", rounded(trained.progressive_loss)))?;
        print(format_args!("model             {}", request.model.display()))
    }
}
