//! The flags that say how to read a data file.

use crate::Result;
use crate::error::bad_input;
use crate::reader::{Options, Spelling, Wanted};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Reading {
    /// Leave a column out, by name or by number from 1; repeat for more
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
    /// What to do about an empty cell: error, skip (its row), mean, or a number to fill in [default: error, or the model's]
    #[arg(long, value_name = "RULE", allow_negative_numbers = true)]
    pub missing: Option<String>,
    /// Whether the first row holds names [default: detected]
    #[arg(long, value_name = "BOOL")]
    header: Option<bool>,
    /// Lines to pass over at the top
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip_rows: u64,
    /// csv, tsv or libsvm [default: detected]
    #[arg(long)]
    format: Option<String>,
    /// One character, tab or space [default: detected]
    #[arg(long)]
    delimiter: Option<String>,
    /// The decimal mark; the other mark may then group thousands [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// A code page, such as windows-1251 [default: UTF-8 or UTF-16, else Windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl Reading {
    pub fn options(&self, target: Option<String>) -> Result<Options> {
        let mut options = Options::new(Wanted::Examples { target }, Spelling::Flag);
        (options.ignore, options.header, options.skip_rows) =
            (self.ignore.clone(), self.header, self.skip_rows);
        let values = [&self.format, &self.delimiter, &self.decimal, &self.encoding, &self.missing];
        for (key, value) in Options::TEXT_KEYS.into_iter().zip(values) {
            value
                .iter()
                .try_for_each(|value| options.set(key, value))
                .map_err(|rule| bad_input!("--{key} must be {rule}"))?;
        }
        Ok(options)
    }
}
