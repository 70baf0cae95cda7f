//! An experiment's folder, read back.

use crate::Result;
use crate::store::manifest::{Manifest, RunEntry, plain};
use crate::store::summary::{self, Row, Spread};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The finished runs that differ only by seed.
pub struct Variant {
    pub runs: Vec<RunEntry>,
    pub rows: Vec<Row>,
}

impl Variant {
    pub fn entry(&self) -> &RunEntry {
        &self.runs[0]
    }

    pub fn spread(&self, column: &str) -> Option<Spread> {
        Spread::of(&self.rows, column)
    }

    /// Its name in a legend: the title, and the swept values other than `except`.
    pub fn legend(&self, except: Option<&str>) -> String {
        let entry = self.entry();
        let values = entry.sweep.iter().filter(|(key, _)| Some(key.as_str()) != except);
        let values = values.map(|(key, value)| {
            format!(", {} {}", key.rsplit('.').next().unwrap_or(key), plain(value))
        });
        std::iter::once(entry.title.clone()).chain(values).collect()
    }
}

pub struct Results {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub variants: Vec<Variant>,
    /// The runs of the manifest that have not finished.
    pub missing: Vec<String>,
}

impl Results {
    pub fn read(folder: &Path) -> Result<Self> {
        let manifest = Manifest::read(folder)?;
        let mut rows: HashMap<String, Row> = summary::read(folder)?
            .into_iter()
            .map(|row| (row.text("file").to_owned(), row))
            .collect();
        let (mut variants, mut missing) = (Vec::<Variant>::new(), Vec::new());
        for run in &manifest.runs {
            let row = rows.remove(&run.file).filter(|row| {
                row.text("fingerprint") == run.fingerprint && folder.join(&run.file).exists()
            });
            match (row, variants.last_mut().filter(|last| last.entry().variant() == run.variant()))
            {
                (None, _) => missing.push(run.name().to_owned()),
                (Some(row), None) => {
                    variants.push(Variant { runs: vec![run.clone()], rows: vec![row] })
                }
                (Some(row), Some(variant)) => {
                    variant.runs.push(run.clone());
                    variant.rows.push(row);
                }
            }
        }
        Ok(Self { folder: folder.into(), manifest, variants, missing })
    }

    pub fn title(&self) -> &str {
        self.manifest.plot.title.as_deref().unwrap_or(&self.manifest.name)
    }

    /// The swept keys, in the order that they first appear.
    pub fn swept_keys(&self) -> Vec<&str> {
        let mut keys = Vec::new();
        for key in self.manifest.runs.iter().flat_map(|run| run.sweep.keys()) {
            keys.extend((!keys.contains(&key.as_str())).then_some(key.as_str()));
        }
        keys
    }

    /// Whether any run has a value in this summary column.
    pub fn has(&self, column: &str) -> bool {
        self.variants.iter().any(|variant| variant.spread(column).is_some())
    }

    /// A column's name on an axis.
    pub fn axis_label(&self, column: &str) -> String {
        let label = match column {
            "regret" if self.has("estimate_error") => "Pseudo-regret",
            "instant_regret" => "Instantaneous regret",
            "rounds" => "Rounds T",
            "dimension" | "stream.dimension" => "Dimension d",
            "algorithm.deferral" => "Deferral k",
            "learner_seconds" => "Learner time (s)",
            "gradient_sum" => "Sum of squared gradient norms",
            "estimate_error" => "Distance to the true parameter",
            _ => column.rsplit('.').next().unwrap_or(column),
        };
        let mut letters = label.chars().map(|letter| if letter == '_' { ' ' } else { letter });
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    }

    /// The caveat for a figure of regret, if it has a learner that leaves the domain.
    pub fn caveat(&self, column: &str) -> Option<String> {
        let mut titles: Vec<&str> = self
            .manifest
            .runs
            .iter()
            .filter(|run| run.improper)
            .map(|run| run.title.as_str())
            .collect();
        titles.sort_unstable();
        titles.dedup();
        (column.ends_with("regret") && !titles.is_empty()).then(|| {
            format!("May play outside the domain, so regret can be negative: {}", titles.join("; "))
        })
    }
}
