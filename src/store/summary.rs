//! `summary.csv`: a row for each finished run.

use crate::Result;
use crate::error::{Context, bad_input};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

pub const FILE: &str = "summary.csv";

/// Columns that every summary has. Others, in name order, stand before [`LAST`] where they apply.
const FIRST: [&str; 12] = [
    "label",
    "algorithm",
    "seed",
    "rounds",
    "dimension",
    "total_loss",
    "regret",
    "regret_bound",
    "projections",
    "projection_bound",
    "max_gradient_norm",
    "learner_seconds",
];
const LAST: [&str; 2] = ["file", "fingerprint"];

/// A run's values by column. One that does not apply is absent.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Row(pub BTreeMap<String, String>);

impl Row {
    pub fn set_text(&mut self, column: &str, text: impl ToString) {
        self.0.insert(column.into(), super::inert(&text.to_string()).into_owned());
    }

    pub fn set(&mut self, column: &str, value: impl Into<Option<f64>>) {
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            self.0.insert(column.into(), super::exact(value));
        }
    }

    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.text(column).parse().ok().filter(|value: &f64| value.is_finite())
    }
}

/// A column's values over seeds.
#[derive(Clone, Copy)]
pub struct Spread {
    pub mean: f64,
    pub least: f64,
    pub greatest: f64,
    /// The sample standard deviation, if there are two values.
    pub deviation: Option<f64>,
}

impl Spread {
    pub fn of<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> Option<Self> {
        let values: Vec<f64> = rows.into_iter().filter_map(|row| row.number(column)).collect();
        let (least, greatest) =
            (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
        let count = values.len() as f64;
        let mean = (values.iter().map(|value| value / count).sum::<f64>()).clamp(least, greatest);
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Some(Self {
            mean,
            least,
            greatest,
            deviation: (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()),
        })
    }
}

pub fn write(file: &mut dyn Write, rows: &[Row]) -> io::Result<()> {
    let others: std::collections::BTreeSet<&str> =
        rows.iter().flat_map(|row| row.0.keys()).map(String::as_str).collect();
    let others =
        others.into_iter().filter(|column| !FIRST.contains(column) && !LAST.contains(column));
    let columns: Vec<&str> = FIRST.into_iter().chain(others).chain(LAST).collect();
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(&columns)?;
    for row in rows {
        writer.write_record(columns.iter().map(|column| row.text(column)))?;
    }
    writer.flush()
}

pub fn read(folder: &Path) -> Result<Vec<Row>> {
    let path = folder.join(FILE);
    let damaged = |why: String| {
        bad_input!(
            "{} is truncated or not a lightons summary ({why}); run the experiment again to rebuild it",
            path.display()
        )
    };
    let bytes = std::fs::read(&path).reading(&path)?;
    let mut reader = csv::Reader::from_reader(bytes.as_slice());
    let columns = reader.headers().map_err(|error| damaged(error.to_string()))?.clone();
    if let Some(column) =
        FIRST.iter().chain(&LAST).find(|column| !columns.iter().any(|found| found == **column))
    {
        return Err(damaged(format!("it has no column `{column}`")));
    }
    if !bytes.ends_with(b"\n") {
        return Err(damaged("its last line is cut short".into()));
    }
    let row = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| damaged(error.to_string()))?;
        let cells = columns.iter().zip(&record).filter(|(_, text)| !text.is_empty());
        let row = Row(cells.map(|(column, text)| (column.into(), text.into())).collect());
        match FIRST[2..]
            .iter()
            .find(|column| !row.text(column).is_empty() && row.number(column).is_none())
        {
            Some(column) => Err(damaged(format!(
                "line {}: `{column}` is not a number",
                record.position().map_or(0, csv::Position::line)
            ))),
            None => Ok(row),
        }
    };
    reader.records().map(row).collect()
}
