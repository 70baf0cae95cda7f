//! Result files in, figures and a report out. This knows no learner.

mod axis;
mod chart;
mod curves;
mod draw;
mod export;
mod font;
mod lettering;
mod panel;
mod report;
mod results;
mod style;
mod sweeps;

use crate::Result;
use crate::error::{Context, bad_input};
use crate::host::console;
use crate::store::{self, manifest};
use chart::{Chart, Figure};
use results::Results;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Experiments in one joint figure, at most.
const MOST_ROWS: usize = 6;

/// What to draw for a sweep, in place of the config's `[plot]` keys.
pub struct Choice {
    pub x: Option<String>,
    pub panels: Vec<String>,
}

/// An experiment, and its figures as SVG.
struct Drawn {
    results: Results,
    /// Its row in a joint figure.
    overview: Vec<Chart>,
    figures: Vec<(String, String)>,
}

/// Draws one experiment's folder, or a folder of them, and prints the files' paths.
pub fn plot(folder: &Path, choice: &Choice) -> Result<()> {
    if folder.join(manifest::FILE).exists() {
        return draw_experiment(folder, choice).map(drop);
    }
    let entries =
        std::fs::read_dir(folder).reading(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut folders: Vec<PathBuf> = entries.collect::<Result<_, _>>().reading(folder)?;
    folders.retain(|path| path.join(manifest::FILE).exists());
    folders.sort();
    if folders.is_empty() {
        return Err(bad_input!(
            "{} holds no results, as there is no {} in it or its folders; make some with `lightons run`",
            folder.display(),
            manifest::FILE
        ));
    }
    // One damaged experiment does not keep the others from being drawn.
    let (mut drawn, mut failure) = (Vec::new(), None);
    for path in &folders {
        match draw_experiment(path, choice) {
            Ok(experiment) => drawn.push(experiment),
            Err(error) => failure
                .replace(error)
                .into_iter()
                .for_each(|earlier| console::tell(format_args!("error: {earlier}"))),
        }
    }
    if !drawn.is_empty() {
        let joint = draw_joint_figures(folder, &drawn)?;
        report::write(folder, &joint, &drawn)?;
    }
    failure.map_or(Ok(()), Err)
}

fn draw_experiment(folder: &Path, choice: &Choice) -> Result<Drawn> {
    let results = Results::read(folder)?;
    if !results.missing.is_empty() {
        let (count, total) = (results.missing.len(), results.manifest.runs.len());
        let names =
            results.missing.iter().take(50).map(|name| format!("\n  {name}")).collect::<String>();
        let rest = if count > 50 { "\n  … (the report lists them all)" } else { "" };
        console::warn(format_args!(
            "{}: {count} of {total} runs are missing; `lightons run` finishes them:{names}{rest}",
            folder.display()
        ));
    }
    if results.variants.is_empty() {
        return Err(bad_input!(
            "{} has no finished runs to draw; run the experiment first",
            folder.display()
        ));
    }
    let (curves, leading) = curves::charts(&results)?;
    let sweeps =
        sweeps::charts(&results, choice).map_err(|failure| failure.at(folder.display()))?;
    let overview = if sweeps.is_empty() { curves[..leading].to_vec() } else { sweeps.clone() };
    let rows =
        overview.chunks(if overview.len() > 4 { 3 } else { 4 }).map(<[Chart]>::to_vec).collect();
    let mut figures =
        vec![("overview".to_owned(), export::save(&Figure(rows), folder, "overview")?)];
    for (index, chart) in sweeps.iter().chain(&curves).enumerate() {
        let svg = export::save(&Figure(vec![vec![chart.clone()]]), folder, &chart.name)?;
        figures.extend((index >= overview.len()).then(|| (chart.name.clone(), svg)));
    }
    let drawn = Drawn { results, overview, figures };
    report::write(folder, &[], std::slice::from_ref(&drawn))?;
    Ok(drawn)
}

/// Stacks the experiments that name the same `plot.figure`. Plain ones that name none share `comparison`.
fn draw_joint_figures(folder: &Path, drawn: &[Drawn]) -> Result<Vec<(String, String)>> {
    let mut groups = BTreeMap::<&str, Vec<Vec<Chart>>>::new();
    for Drawn { results, overview, .. } in drawn {
        let name = results
            .manifest
            .plot
            .figure
            .as_deref()
            .or(results.swept_keys().is_empty().then_some("comparison"));
        name.into_iter().for_each(|name| groups.entry(name).or_default().push(overview.clone()));
    }
    let mut figures = Vec::new();
    for (name, rows) in groups.into_iter().filter(|(_, rows)| rows.len() > 1) {
        for (page, rows) in rows.chunks(MOST_ROWS).enumerate() {
            let name = if page == 0 { name.to_owned() } else { format!("{name}-{}", page + 1) };
            // Experiments of one panel each read better side by side.
            let rows = if rows.iter().all(|row| row.len() == 1) {
                rows.concat().chunks(3).map(<[Chart]>::to_vec).collect()
            } else {
                rows.to_vec()
            };
            figures.push((name.clone(), export::save(&Figure(rows), folder, &name)?));
        }
    }
    Ok(figures)
}

/// Writes a file and prints its path.
fn deliver(path: &Path, bytes: &[u8]) -> Result<()> {
    store::write_bytes(path, bytes)?;
    console::print(path.display())
}
