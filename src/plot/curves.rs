//! Charts of the per-round files.

use super::axis::Scale;
use super::chart::{Chart, Points, Series};
use super::results::{Results, Variant};
use crate::Result;
use crate::error::{Context, bad_input};
use crate::store::summary::Row;
use std::collections::HashMap;
use std::path::Path;

/// A sweep with more variants than this gets no curves, which would be a tangle.
const MOST_CURVES: usize = 12;
const MOST_FAINT_RUNS: usize = 10;
/// Columns that are too noisy to read round by round, and are averaged within each bin.
const NOISY: [&str; 2] = ["loss", "instant_regret"];

/// The charts, and how many of the first make up the overview.
pub fn charts(results: &Results) -> Result<(Vec<Chart>, usize)> {
    let (regret, portfolio) = (results.has("regret"), results.has("wealth"));
    let mut columns = match (results.has("estimate_error"), portfolio, regret) {
        (true, ..) => {
            vec!["regret", "projections", "time", "estimate_error", "instant_regret", "norm"]
        }
        (_, true, _) => vec!["wealth", "regret", "norm", "projections", "time"],
        (_, _, true) => vec!["instant_regret", "regret", "norm", "projections", "loss", "time"],
        _ => vec!["loss", "norm", "projections", "time"],
    };
    columns.retain(|column| regret || !column.ends_with("regret"));
    let shown = results.variants.len() <= MOST_CURVES || results.swept_keys().is_empty();
    let mut series: HashMap<&str, Vec<Series>> = HashMap::new();
    let mut best_portfolio = None;
    for variant in &results.variants {
        // Every file is read, shown or not, so that damage never goes unnoticed.
        let read = |(run, row): (&crate::store::manifest::RunEntry, &Row)| {
            read_run(&results.folder.join(&run.file), row, portfolio)
        };
        let mut runs =
            variant.runs.iter().zip(&variant.rows).map(read).collect::<Result<Vec<_>>>()?;
        if portfolio && regret && results.swept_keys().is_empty() {
            best_portfolio.get_or_insert_with(|| comparator_wealth(&runs[0]));
        }
        for &column in columns.iter().filter(|_| shown) {
            let factor = results
                .manifest
                .plot
                .regret_scale
                .filter(|_| column.ends_with("regret"))
                .unwrap_or(1.0);
            let curves = runs.iter_mut().filter_map(|run| run.remove(column)).collect();
            series.entry(column).or_default().push(if column == "time" {
                time(variant)
            } else {
                mean_and_runs(variant, curves, factor)
            });
        }
    }
    if let Some(wealth) = series.get_mut("wealth") {
        wealth.extend(best_portfolio);
    }
    let charts = columns
        .iter()
        .filter_map(|column| Some(chart(results, column, series.remove(column)?, portfolio)));
    Ok((charts.collect(), 3))
}

fn chart(results: &Results, column: &str, mut series: Vec<Series>, portfolio: bool) -> Chart {
    let (mut x_label, mut y_label) = (
        "Round".to_owned(),
        results.axis_label(if column == "time" { "learner_seconds" } else { column }),
    );
    let mut x_scale = if portfolio { Scale::Linear } else { Scale::Log };
    if let Some(factor) = results
        .manifest
        .plot
        .regret_scale
        .filter(|&factor| factor != 1.0 && column.ends_with("regret"))
    {
        y_label = format!("{factor} × {}", y_label.to_lowercase());
    }
    if NOISY.contains(&column) {
        x_label += " (means over bins)";
    } else if column == "time" {
        for (index, series) in (0..).zip(&mut series) {
            series.points.iter_mut().for_each(|point| point.0 = f64::from(index));
            series.spread.iter_mut().for_each(|spread| spread.0 = f64::from(index));
        }
        // More names than this would not fit, and the legend has them.
        let names = series
            .iter()
            .map(|one| if series.len() <= 3 { one.name.clone() } else { String::new() })
            .collect();
        (x_label, x_scale) = ("Algorithm".into(), Scale::Categories(names));
    }
    let values =
        series.iter().flat_map(|series| series.extent().map(|point| point.1).collect::<Vec<_>>());
    let y_scale = match column {
        "wealth" | "time" => Scale::fitting(values, 10.0),
        "projections" => Scale::fitting(values.chain([0.0]).map(f64::ceil), f64::INFINITY),
        _ => Scale::Linear,
    };
    if column == "time" && y_scale == Scale::Linear {
        // Times are compared by their ratio, so the axis starts at 0.
        series[0].runs.push(vec![(0.0, 0.0)]);
    }
    Chart {
        name: column.into(),
        title: results.title().into(),
        x_label,
        y_label,
        x_scale,
        y_scale,
        series,
        caveat: results.caveat(column),
    }
}

/// Regret is the logarithm of the ratio of the two wealths.
fn comparator_wealth(run: &HashMap<String, Points>) -> Series {
    let [wealth, regret] = ["wealth", "regret"].map(|column| run.get(column).into_iter().flatten());
    let points =
        wealth.zip(regret).map(|(wealth, regret)| (wealth.0, wealth.1 * regret.1.exp())).collect();
    Series { name: "Best constant portfolio".into(), points, ..Series::default() }
}

fn named(variant: &Variant) -> Series {
    Series {
        name: variant.legend(None),
        algorithm: variant.entry().algorithm.clone(),
        ..Series::default()
    }
}

fn time(variant: &Variant) -> Series {
    let (points, spread) = variant
        .spread("learner_seconds")
        .iter()
        .map(|time| ((0.0, time.mean), (0.0, time.least, time.greatest)))
        .unzip();
    Series { points, spread, ..named(variant) }
}

fn mean_and_runs(variant: &Variant, mut runs: Vec<Points>, factor: f64) -> Series {
    runs.iter_mut().flatten().for_each(|point| point.1 *= factor);
    let length = runs.iter().map(Vec::len).min().unwrap_or(0);
    let mean = |index: usize| {
        (runs[0][index].0, runs.iter().map(|run| run[index].1).sum::<f64>() / runs.len() as f64)
    };
    let points = (0..length).map(mean).collect();
    runs.truncate(if runs.len() > 1 { MOST_FAINT_RUNS } else { 0 });
    Series { points, runs, ..named(variant) }
}

/// Thins a column to one point for each bin of rounds.
#[derive(Default)]
struct Bins {
    points: Points,
    current: Option<u32>,
    count: f64,
}

impl Bins {
    fn add(&mut self, share: f64, point: (f64, f64), noisy: bool) {
        let bin = Some((share * if noisy { 80.0 } else { 500.0 }).ceil() as u32);
        match self.points.last_mut().filter(|_| self.current == bin) {
            Some(mean) if noisy => {
                self.count += 1.0;
                *mean = (
                    mean.0 + (point.0 - mean.0) / self.count,
                    mean.1 + (point.1 - mean.1) / self.count,
                );
            }
            Some(last) => *last = point,
            None => {
                self.points.push(point);
                (self.current, self.count) = (bin, 1.0);
            }
        }
    }
}

/// A run's thinned columns, after checking the file against its row of the summary.
fn read_run(path: &Path, summary: &Row, even_bins: bool) -> Result<HashMap<String, Points>> {
    let damaged = |why: String| {
        bad_input!(
            "{} is truncated or not this run's result ({why}); run the experiment again to redo it",
            path.display()
        )
    };
    let mut reader = csv::Reader::from_path(path).reading(path)?;
    let names = reader.headers().map_err(|error| damaged(error.to_string()))?.clone();
    if !names.iter().take(6).eq([
        "round",
        "loss",
        "instant_regret",
        "regret",
        "norm",
        "projections",
    ]) {
        return Err(damaged("line 1 has other columns".into()));
    }
    let rounds = summary.number("rounds").unwrap_or(1.0);
    let (mut bins, mut values) =
        (names.iter().map(|_| Bins::default()).collect::<Vec<_>>(), vec![None; names.len()]);
    let (mut record, mut line) = (csv::StringRecord::new(), 1);
    while reader.read_record(&mut record).map_err(|error| damaged(error.to_string()))? {
        let previous = values[0].unwrap_or(0.0);
        line += 1;
        for ((value, text), name) in values.iter_mut().zip(&record).zip(&names) {
            *value = text.parse().ok().filter(|value: &f64| value.is_finite());
            if value.is_none() && !text.is_empty() {
                return Err(damaged(format!("line {line}: `{name}` is not a finite number")));
            }
        }
        let round = values[0]
            .filter(|&round| round > previous)
            .ok_or_else(|| damaged(format!("line {line}: the rounds are out of order")))?;
        let share = if even_bins { round / rounds } else { round.ln() / rounds.max(2.0).ln() };
        for ((bins, value), name) in bins.iter_mut().zip(&values).zip(&names) {
            value.iter().for_each(|&value| bins.add(share, (round, value), NOISY.contains(&name)));
        }
    }
    for (column, value) in
        [("rounds", values[0]), ("regret", values[3]), ("projections", values[5])]
    {
        let (found, expected) = (value.unwrap_or(0.0), summary.number(column).unwrap_or(0.0));
        if (found - expected).abs() > 1e-12 * expected.abs() {
            return Err(damaged(format!(
                "it ends at line {line} with {column} {found}, where the summary has {expected}"
            )));
        }
    }
    Ok(names.iter().map(str::to_owned).zip(bins.into_iter().map(|bins| bins.points)).collect())
}
