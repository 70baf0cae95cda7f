//! Result files in, figures and a report out. This knows no learner, so it draws anyone's.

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
mod rounds;
mod style;
mod sweeps;

use crate::error::{Context, bad_input};
use crate::observer::{Tracker, check_for_stop};
use crate::store::{self, manifest};
use crate::{Error, Note, Observer, Progress, Result, Unit};
use chart::{Chart, Figure};
use results::Results;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Experiments in one joint figure, at most.
const MOST_ROWS: usize = 6;
const MOST_MISSING_RUNS_NAMED: usize = 50;

/// What to draw for a sweep, in place of the config's `[plot]` keys.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PlotOptions {
    x: Option<String>,
    panels: Vec<String>,
}

impl PlotOptions {
    /// What each config asks for.
    pub fn new() -> Self {
        Self::default()
    }

    /// The swept key on the horizontal axis.
    pub fn x(self, key: &str) -> Self {
        Self { x: Some(key.into()), ..self }
    }

    /// Adds a panel, written `COLUMN [+ BOUND]... [vs COLUMN]` in the summary's columns.
    pub fn panel(mut self, panel: &str) -> Self {
        self.panels.push(panel.into());
        self
    }
}

/// What [`plot`] did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Drawn {
    /// Every figure and report that was written.
    pub files: Vec<PathBuf>,
    /// Warnings, such as of runs that are missing.
    pub notes: Vec<Note>,
    /// Why some of a folder's experiments could not be drawn. They do not keep the others back.
    pub failures: Vec<Error>,
}

/// Draws one experiment's folder, or a folder of them, as SVG and PNG, and writes `report.html`.
///
/// It is an error if nothing can be drawn.
pub fn plot(
    folder: impl AsRef<Path>,
    options: &PlotOptions,
    observer: &dyn Observer,
) -> Result<Drawn> {
    let folder = folder.as_ref();
    let mut plotter = Plotter { options, observer, drawn: Drawn::default() };
    if folder.join(manifest::FILE).exists() {
        plotter.experiment(folder)?;
    } else {
        plotter.all_within(folder)?;
    }
    Ok(plotter.drawn)
}

/// An experiment and its figures.
struct Gallery {
    results: Results,
    /// Its row in a joint figure.
    overview: Vec<Chart>,
    images: Vec<Image>,
}

/// A figure for a report.
struct Image {
    name: String,
    svg: String,
}

struct Plotter<'a> {
    options: &'a PlotOptions,
    observer: &'a dyn Observer,
    drawn: Drawn,
}

impl Plotter<'_> {
    fn all_within(&mut self, folder: &Path) -> Result<()> {
        let mut galleries = Vec::new();
        for path in experiments_in(folder)? {
            match self.experiment(&path) {
                Ok(gallery) => galleries.push(gallery),
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(failure) => self.drawn.failures.push(failure),
            }
        }
        if galleries.is_empty() {
            let failures = &self.drawn.failures;
            let message = failures.iter().map(Error::to_string).collect::<Vec<_>>().join("\n");
            let bad_input = failures.iter().all(Error::is_bad_input);
            return Err(if bad_input { Error::input(message) } else { Error::failed(message) });
        }
        let mut joint = Vec::new();
        for (name, figure) in joint_figures(&galleries) {
            joint.push(self.save(&figure, folder, &name)?);
        }
        self.drawn.files.push(report::write(folder, &joint, &galleries)?);
        Ok(())
    }

    fn experiment(&mut self, folder: &Path) -> Result<Gallery> {
        let results = Results::read(folder)?;
        if results.variants.is_empty() {
            let folder = folder.display();
            return Err(bad_input!(
                "{folder} has no finished runs to draw; run the experiment first"
            ));
        }
        if !results.missing.is_empty() {
            self.drawn.notes.push(missing_runs(&results));
        }
        let curves = curves::charts(&results, self.observer)?;
        let sweeps =
            sweeps::charts(&results, self.options).map_err(|error| error.at(folder.display()))?;
        let overview =
            if sweeps.is_empty() { &curves[..curves::LEADING] } else { &sweeps }.to_vec();
        let across = if overview.len() > 4 { 3 } else { 4 };
        let mut images =
            vec![self.save(&Figure::in_rows(&overview, across), folder, "overview")?];

        let name = &results.manifest.name;
        let total = Some((sweeps.len() + curves.len()) as u64);
        let progress = Progress { name, unit: Unit::Figures, done: 0, total };
        let mut tracker = Tracker::start(self.observer, progress);
        for (index, chart) in sweeps.iter().chain(&curves).enumerate() {
            let image = self.save(&Figure(vec![vec![chart.clone()]]), folder, &chart.name)?;
            if index >= overview.len() {
                images.push(image);
            }
            tracker.advance_to(index as u64 + 1);
        }
        drop(tracker);

        let gallery = Gallery { results, overview, images };
        self.drawn.files.push(report::write(folder, &[], std::slice::from_ref(&gallery))?);
        Ok(gallery)
    }

    /// Writes `figures/<name>.svg` and `.png` in `folder`.
    fn save(&mut self, figure: &Figure, folder: &Path, name: &str) -> Result<Image> {
        check_for_stop(self.observer)?;
        let folder = folder.join("figures");
        let svg_path = folder.join(format!("{name}.svg"));
        let png_path = folder.join(format!("{name}.png"));
        let (svg, png) = export::render(figure).writing(&svg_path)?;
        store::create_folder(&folder)?;
        store::write_bytes(&svg_path, svg.as_bytes())?;
        store::write_bytes(&png_path, &png)?;
        self.drawn.files.extend([svg_path, png_path]);
        Ok(Image { name: name.into(), svg })
    }
}

fn experiments_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).reading(folder)? {
        let path = entry.reading(folder)?.path();
        if path.join(manifest::FILE).exists() {
            found.push(path);
        }
    }
    if found.is_empty() {
        return Err(bad_input!(
            "{} holds no results, as there is no {} in it or its folders; \
             make some with `lightons run`",
            folder.display(),
            manifest::FILE
        ));
    }
    found.sort();
    Ok(found)
}

fn missing_runs(results: &Results) -> Note {
    let mut text = format!(
        "{}: {} of {} runs are missing; running the experiment again finishes them:",
        results.folder.display(),
        results.missing.len(),
        results.manifest.runs.len()
    );
    for name in results.missing.iter().take(MOST_MISSING_RUNS_NAMED) {
        text.extend(["\n  ", name]);
    }
    if results.missing.len() > MOST_MISSING_RUNS_NAMED {
        text += "\n  … (the report lists them all)";
    }
    Note::warning(text)
}

/// Stacks the experiments that name the same `plot.figure`. Unswept ones that name none share
/// `comparison`.
fn joint_figures(galleries: &[Gallery]) -> Vec<(String, Figure)> {
    let mut groups = BTreeMap::<&str, Vec<Vec<Chart>>>::new();
    for Gallery { results, overview, .. } in galleries {
        let shared = results.swept_keys().is_empty().then_some("comparison");
        if let Some(name) = results.manifest.plot.figure.as_deref().or(shared) {
            groups.entry(name).or_default().push(overview.clone());
        }
    }
    let mut figures = Vec::new();
    for (name, rows) in groups.into_iter().filter(|(_, rows)| rows.len() > 1) {
        for (page, rows) in (1..).zip(rows.chunks(MOST_ROWS)) {
            let name = if page == 1 { name.to_owned() } else { format!("{name}-{page}") };
            // Experiments of one panel each read better side by side.
            let figure = if rows.iter().all(|row| row.len() == 1) {
                Figure::in_rows(&rows.concat(), 3)
            } else {
                Figure(rows.to_vec())
            };
            figures.push((name, figure));
        }
    }
    figures
}
