use crate::Result;
use crate::plot::{Choice, plot};
use std::path::PathBuf;

/// Draw results as SVG and PNG, and write report.html
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lightons plot results/
  lightons plot results/deferral --y total_loss --y 'regret + regret_bound'")]
pub struct Arguments {
    /// One experiment's folder, or a folder of them
    dir: PathBuf,
    /// For a sweep, the key on the horizontal axis [default: the first swept]
    #[arg(long, value_name = "KEY")]
    x: Option<String>,
    /// For a sweep, a summary column to draw: COLUMN [+ BOUND]... [vs COLUMN]
    #[arg(long, value_name = "PANEL")]
    y: Vec<String>,
}

impl Arguments {
    pub fn execute(self) -> Result<()> {
        plot(&self.dir, &Choice { x: self.x, panels: self.y })
    }
}
