use super::console;
use super::terminal::Terminal;
use crate::Result;
use crate::plot::{PlotOptions, plot};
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
        let mut options = PlotOptions::new();
        if let Some(key) = &self.x {
            options = options.x(key);
        }
        for panel in &self.y {
            options = options.panel(panel);
        }
        let mut drawn = plot(&self.dir, &options, &Terminal::new(false))?;
        console::show(&drawn.notes);
        for file in &drawn.files {
            console::print(file.display())?;
        }
        let last = drawn.failures.pop();
        for failure in &drawn.failures {
            console::tell(format_args!("error: {failure}"));
        }
        last.map_or(Ok(()), Err)
    }
}
