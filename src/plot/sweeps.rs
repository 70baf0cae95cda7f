//! Charts of summary columns against a swept key.

use super::Choice;
use super::axis::Scale;
use super::chart::{Chart, Series};
use super::results::{Results, Variant};
use crate::Result;
use crate::error::bad_input;
use crate::store::manifest::plain;
use crate::text::{listed, quoted};
use std::collections::BTreeSet;

/// One chart for each panel, which is written `COLUMN [+ BOUND]... [vs COLUMN]`.
pub fn charts(results: &Results, choice: &Choice) -> Result<Vec<Chart>> {
    let (keys, settings) = (results.swept_keys(), &results.manifest.plot);
    let Some(&first) = keys.first() else { return Ok(Vec::new()) };
    let key = match choice.x.as_ref().or(settings.x.as_ref()) {
        None => first,
        Some(wanted) => {
            let found =
                keys.iter().find(|key| *key == wanted || key.rsplit('.').next() == Some(wanted));
            // A config's own choice may have been overridden by `--set`.
            let found = found.copied().or(choice.x.is_none().then_some(first));
            found.ok_or_else(|| {
                bad_input!("{} is not swept; the swept keys are {}", quoted(wanted), listed(&keys))
            })?
        }
    };
    let usual = [
        if results.has("regret") { "regret" } else { "total_loss" },
        "projections",
        "learner_seconds",
    ]
    .map(String::from);
    let panels = [choice.panels.as_slice(), &settings.panels]
        .into_iter()
        .find(|panels| !panels.is_empty())
        .unwrap_or(&usual);
    panels.iter().map(|panel| chart(results, key, panel)).collect()
}

fn chart(results: &Results, key: &str, panel: &str) -> Result<Chart> {
    let (columns, against) = panel
        .split_once(" vs ")
        .map_or((panel, None), |(columns, against)| (columns, Some(against.trim())));
    let columns: Vec<&str> = columns.split('+').map(str::trim).collect();
    let known: BTreeSet<&String> =
        results.variants.iter().flat_map(|variant| variant.rows[0].0.keys()).collect();
    if let Some(column) =
        [Some(columns[0]), against].into_iter().flatten().find(|column| !results.has(column))
    {
        let numeric = known.iter().filter(|column| results.has(column));
        return Err(bad_input!(
            "the summary has no numbers in a column {}; use one of {}",
            quoted(column),
            listed(numeric)
        ));
    }

    let mut values: Vec<&serde_json::Value> = Vec::new();
    for value in results.variants.iter().filter_map(|variant| variant.entry().sweep.get(key)) {
        values.extend((!values.contains(&value)).then_some(value));
    }
    let numeric = values.iter().all(|value| value.is_number());
    let place = |value: &serde_json::Value| {
        if numeric {
            value.as_f64()
        } else {
            values.iter().position(|other| *other == value).map(|index| index as f64)
        }
    };
    // An algorithm without the swept key is level across the chart.
    let places = |variant: &Variant| match (against, variant.entry().sweep.get(key)) {
        (Some(column), _) => Vec::from_iter(variant.spread(column).map(|spread| spread.mean)),
        (None, Some(value)) => Vec::from_iter(place(value)),
        (None, None) => values.iter().filter_map(|value| place(value)).collect(),
    };

    let mut all: Vec<Series> = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        for (variant, spread) in
            results.variants.iter().filter_map(|variant| Some((variant, variant.spread(column)?)))
        {
            let owner = variant.legend(Some(key));
            let name = if index == 0 {
                owner.clone()
            } else {
                format!("{owner}: {}", column.replace('_', " "))
            };
            let at = all.iter().position(|series| series.name == name).unwrap_or(all.len());
            if at == all.len() {
                all.push(Series {
                    name,
                    algorithm: variant.entry().algorithm.clone(),
                    bounds: (index > 0).then_some(owner),
                    ..Series::default()
                });
            }
            for x in places(variant) {
                all[at].points.push((x, spread.mean));
                all[at].spread.extend((index == 0).then_some((x, spread.least, spread.greatest)));
            }
        }
    }
    if against.is_none() {
        all.iter_mut().for_each(|series| series.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    }
    let points: Vec<(f64, f64)> = all.iter().flat_map(Series::extent).collect();
    let x_scale = match Scale::fitting(points.iter().map(|point| point.0), 10.0) {
        _ if !numeric && against.is_none() => {
            Scale::Categories(values.iter().map(|value| plain(value)).collect())
        }
        scale => scale,
    };
    let name =
        format!("{}-vs-{}", columns[0], against.unwrap_or(key.rsplit('.').next().unwrap_or(key)));
    Ok(Chart {
        name: name.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_', "-"),
        title: results.title().into(),
        x_label: results.axis_label(against.unwrap_or(key)),
        y_label: results.axis_label(columns[0]),
        x_scale,
        y_scale: Scale::fitting(points.iter().map(|point| point.1), 30.0),
        series: all,
        caveat: results.caveat(columns[0]),
    })
}
