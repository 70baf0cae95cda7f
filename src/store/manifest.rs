//! `manifest.json`: what an experiment's folder holds.

use crate::error::{Context, bad_input};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::path::{Component, Path};

pub const FILE: &str = "manifest.json";
const FORMAT: &str = "lightons-results";
/// The version of the whole folder: manifest, summary, per-round files and run records.
pub const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: String,
    format_version: u32,
    pub program_version: String,
    /// The instruction set, on which the last digits depend.
    pub kernel: String,
    pub name: String,
    /// The config after `--set`, with the defaults that all its runs share.
    pub config: Value,
    pub plot: PlotSettings,
    pub runs: Vec<RunEntry>,
}

/// A config's `[plot]` table.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PlotSettings {
    pub title: Option<String>,
    pub regret_scale: Option<f64>,
    pub figure: Option<String>,
    pub x: Option<String>,
    pub panels: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct RunEntry {
    pub label: String,
    pub algorithm: String,
    /// The name for figures.
    pub title: String,
    /// Whether the learner may play outside the domain, and so have negative regret.
    pub improper: bool,
    pub seed: u64,
    /// The value of each swept key.
    pub sweep: Map<String, Value>,
    pub constants: Map<String, Value>,
    /// The per-round file, from the experiment's folder.
    pub file: String,
    /// A hash of everything that the run's numbers depend on.
    pub fingerprint: String,
}

/// A swept value as text.
pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl RunEntry {
    /// The label and the swept values: what the runs that differ only by seed share.
    pub fn variant(&self) -> &str {
        self.file.rsplit_once('/').map_or(&self.file, |(folder, _)| folder)
    }

    pub fn name(&self) -> &str {
        self.file.strip_suffix(".csv").unwrap_or(&self.file)
    }
}

pub fn too_new(path: &Path, version: u32) -> Error {
    bad_input!(
        "{} has format version {version}, from a newer lightons; upgrade to open it",
        path.display()
    )
}

impl Manifest {
    pub fn new(name: String, config: Value, plot: PlotSettings, runs: Vec<RunEntry>) -> Self {
        let (program_version, kernel) =
            (env!("CARGO_PKG_VERSION").into(), crate::linalg::Isa::current().name().into());
        Self {
            format: FORMAT.into(),
            format_version: VERSION,
            program_version,
            kernel,
            name,
            config,
            plot,
            runs,
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Stamp {
            format: String,
            format_version: u32,
        }
        let path = folder.join(FILE);
        let bytes = std::fs::read(&path).reading(&path)?;
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
        let foreign = |why: &dyn std::fmt::Display| {
            bad_input!(
                "{} is truncated or not a lightons manifest ({why}); move it away and run the experiment again",
                path.display()
            )
        };
        match serde_json::from_slice::<Stamp>(bytes).map_err(|error| foreign(&error))? {
            Stamp { format, .. } if format != FORMAT => {
                return Err(foreign(&"it has another `format`"));
            }
            Stamp { format_version, .. } if format_version > VERSION => {
                return Err(too_new(&path, format_version));
            }
            _ => {}
        }
        let manifest: Self = serde_json::from_slice(bytes).map_err(|error| foreign(&error))?;
        let inside = |file: &str| {
            Path::new(file).components().all(|part| matches!(part, Component::Normal(_)))
        };
        let names_fit = manifest.plot.figure.iter().all(|name| super::unfit_name(name).is_none());
        if !names_fit || !manifest.runs.iter().all(|run| inside(&run.file)) {
            return Err(foreign(&"it names a file outside its folder"));
        }
        Ok(manifest)
    }
}
