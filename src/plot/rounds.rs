//! A per-round file, checked against its record and thinned for drawing.

use super::chart::Points;
use crate::Result;
use crate::error::{Context, bad_input};
use crate::store::record::Record;
use std::collections::HashMap;
use std::path::Path;

const LEADING_COLUMNS: [&str; 6] =
    ["round", "loss", "instant_regret", "regret", "norm", "projections"];

/// Whether a column is too noisy to read round by round, and is averaged within each bin.
pub fn is_noisy(column: &str) -> bool {
    matches!(column, "loss" | "instant_regret")
}

/// Thins a column to one point for each bin of rounds.
struct Bins {
    noisy: bool,
    points: Points,
    current: Option<u32>,
    count: f64,
}

impl Bins {
    fn new(column: &str) -> Self {
        Self { noisy: is_noisy(column), points: Vec::new(), current: None, count: 0.0 }
    }

    /// `share` is how far along the axis the round lies.
    fn add(&mut self, share: f64, round: f64, value: f64) {
        let bins = if self.noisy { 80.0 } else { 500.0 };
        let bin = Some((share * bins).ceil() as u32);
        match self.points.last_mut().filter(|_| self.current == bin) {
            Some((mean_round, mean_value)) if self.noisy => {
                self.count += 1.0;
                *mean_round += (round - *mean_round) / self.count;
                *mean_value += (value - *mean_value) / self.count;
            }
            Some(last) => *last = (round, value),
            None => {
                self.points.push((round, value));
                self.current = bin;
                self.count = 1.0;
            }
        }
    }
}

/// Each column by its name. The bins are even, or else even in the round's logarithm.
pub fn read(path: &Path, record: &Record, even_bins: bool) -> Result<HashMap<String, Points>> {
    let damaged = |why: String| {
        bad_input!(
            "{} is truncated or not this run's result ({why}); run the experiment again to redo it",
            path.display()
        )
    };
    let mut reader = csv::Reader::from_path(path).reading(path)?;
    let names = reader.headers().map_err(|error| damaged(error.to_string()))?.clone();
    if !names.iter().take(LEADING_COLUMNS.len()).eq(LEADING_COLUMNS) {
        return Err(damaged("line 1 has other columns".into()));
    }
    let rounds = record.rounds as f64;
    let mut columns: Vec<Bins> = names.iter().map(Bins::new).collect();
    let mut values = vec![None; names.len()];
    let mut row = csv::StringRecord::new();
    let mut line = 1;
    while reader.read_record(&mut row).map_err(|error| damaged(error.to_string()))? {
        let previous = values[0].unwrap_or(0.0);
        line += 1;
        for ((value, text), name) in values.iter_mut().zip(&row).zip(&names) {
            *value = text.parse().ok().filter(|value: &f64| value.is_finite());
            if value.is_none() && !text.is_empty() {
                return Err(damaged(format!("line {line}: `{name}` is not a finite number")));
            }
        }
        let round = values[0]
            .filter(|&round| round > previous)
            .ok_or_else(|| damaged(format!("line {line}: the rounds are out of order")))?;
        let share = if even_bins { round / rounds } else { round.ln() / rounds.max(2.0).ln() };
        for (bins, value) in columns.iter_mut().zip(&values) {
            if let Some(value) = *value {
                bins.add(share, round, value);
            }
        }
    }
    let endings = [
        ("rounds", values[0], rounds),
        ("regret", values[3], record.regret.unwrap_or(0.0)),
        ("projections", values[5], record.projections as f64),
    ];
    for (column, found, expected) in endings {
        let found = found.unwrap_or(0.0);
        if (found - expected).abs() > 1e-12 * expected.abs() {
            return Err(damaged(format!(
                "it ends at line {line} with {column} {found}, where the summary has {expected}"
            )));
        }
    }
    Ok(names.iter().map(str::to_owned).zip(columns.into_iter().map(|bins| bins.points)).collect())
}
