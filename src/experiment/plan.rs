//! A config as a list of runs, all checked before any starts.

use super::config::algorithm::{self, Entry};
use super::config::resolved::{Shared, narrow};
use super::config::stream::Files;
use super::config::sweep::{Choices, Sweep, folder_name};
use super::config::{self, Override, Section, problem};
use super::task::{Source, Task};
use crate::error::{Context, bad_input};
use crate::store::manifest::{Manifest, PlotSettings, RunEntry};
use crate::store::unfit_name;
use crate::text::quoted;
use crate::{Result, memory};
use serde_json::json;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use toml::{Table, Value};

const MOST_RUNS: f64 = 100_000.0;
/// Memory that any run takes, for its buffers.
const OVERHEAD: f64 = 4e6;

pub struct Run {
    pub task: Arc<Task>,
    pub entry: Arc<Entry>,
    pub listing: RunEntry,
    /// Bytes.
    pub memory: f64,
}

pub struct Experiment {
    pub manifest: Manifest,
    pub runs: Vec<Run>,
    /// Whether runs must have the machine to themselves.
    pub timing: bool,
    pub checkpoint_seconds: f64,
}

impl Experiment {
    pub fn load(path: &Path, overrides: &[Override]) -> Result<Self> {
        let mut config = config::load(path)?;
        let planned = overrides
            .iter()
            .try_for_each(|change| change.apply(&mut config))
            .and_then(|()| Self::plan(path, &config));
        planned.map_err(|failure| failure.at(path.display()))
    }

    fn plan(path: &Path, config: &Table) -> Result<Self> {
        let mut top = Section::new("", config);
        top.allow(
            &[
                &["name", "seeds", "timing", "checkpoint_seconds", "plot", "algorithm"][..],
                &problem::KEYS,
            ]
            .concat(),
        )?;
        let name =
            top.or("name", path.file_stem().unwrap_or_default().to_string_lossy().into_owned())?;
        if let Some(rule) = unfit_name(&name) {
            return Err(top.fault(
                "name",
                format_args!("is {}, but a name {rule}; set another", quoted(&name)),
            ));
        }
        let seeds = top.or("seeds", vec![1u64])?;
        if seeds.is_empty() || seeds.iter().collect::<HashSet<_>>().len() < seeds.len() {
            return Err(top.fault("seeds", "must list at least one seed, and none twice"));
        }
        let (timing, checkpoint_seconds) =
            (top.or("timing", false)?, top.size("checkpoint_seconds", 2.0)?);
        let plot = plot_settings(top.child("plot")?)?;
        let tables =
            config.get("algorithm").and_then(Value::as_array).filter(|list| !list.is_empty());
        let tables: Option<Vec<&Table>> =
            tables.and_then(|list| list.iter().map(Value::as_table).collect());
        let tables = tables.ok_or_else(|| {
            top.fault(
                "algorithm",
                "must list the algorithms; add an `[[algorithm]]` table for each",
            )
        })?;

        let tasks = Sweep::new(config, "")?;
        let algorithms = tables
            .iter()
            .map(|table| Sweep::new(table, "algorithm."))
            .collect::<Result<Vec<_>>>()?;
        let count =
            tasks.size() * algorithms.iter().map(Sweep::size).sum::<f64>() * seeds.len() as f64;
        if count > MOST_RUNS {
            return Err(bad_input!(
                "the sweep has {count} runs, past the limit of {MOST_RUNS}; list fewer values or seeds, or split it into several configs"
            ));
        }

        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (mut files, mut held, mut runs) = (Files::new(folder.into()), 0.0, Vec::new());
        let (mut folders, mut shared) = (HashSet::new(), Shared::new(tables.len()));
        for (task_choices, table) in tasks.points() {
            let task = Arc::new(problem::task(&table, &mut files, &mut held)?);
            narrow(&mut shared.task, &task.resolved);
            let mut labels = HashSet::new();
            for (index, sweep) in algorithms.iter().enumerate() {
                let place = format!("algorithm[{index}]");
                for (point, (choices, table)) in sweep.points().enumerate() {
                    let entry = Arc::new(algorithm::entry(
                        Section::new(format!("{place}."), &table),
                        &task,
                    )?);
                    if point == 0 && !labels.insert(entry.label.to_lowercase()) {
                        return Err(bad_input!(
                            "`{place}.label`: {} is used twice; give each algorithm its own `label`",
                            quoted(&entry.label)
                        ));
                    }
                    narrow(&mut shared.algorithms[index], &entry.resolved);
                    let choices = [task_choices.as_slice(), &choices].concat();
                    let variant = if choices.is_empty() {
                        entry.label.clone()
                    } else {
                        format!("{}/{}", entry.label, folder_name(&choices))
                    };
                    if !folders.insert(variant.to_lowercase()) {
                        return Err(bad_input!(
                            "the sweep makes {} twice; list each value once",
                            quoted(&variant)
                        ));
                    }
                    let memory = 8.0 * task.size() + entry.setup.bytes + OVERHEAD;
                    let way_out =
                        "lower the dimension, or use `lightons-sketch` with a small `sketch_size`";
                    memory::require(memory, way_out).map_err(|failure| failure.at(&place))?;
                    let listings =
                        seeds.iter().map(|&seed| listing(&task, &entry, &choices, &variant, seed));
                    runs.extend(listings.map(|listing| Run {
                        task: task.clone(),
                        entry: entry.clone(),
                        listing,
                        memory,
                    }));
                }
            }
        }
        let config = shared.fill_in(
            config.clone(),
            top.resolved,
            &std::path::absolute(folder).reading(folder)?,
        );
        let manifest = Manifest::new(
            name,
            json!(config),
            plot,
            runs.iter().map(|run| run.listing.clone()).collect(),
        );
        Ok(Self { manifest, runs, timing, checkpoint_seconds })
    }
}

fn plot_settings(mut plot: Section<'_>) -> Result<PlotSettings> {
    plot.allow(&["title", "regret_scale", "figure", "x", "panels"])?;
    let settings = PlotSettings {
        title: plot.get("title")?,
        regret_scale: plot.get("regret_scale")?,
        figure: plot.get("figure")?,
        x: plot.get("x")?,
        panels: plot.get("panels")?.unwrap_or_default(),
    };
    if let Some(rule) = settings.figure.as_deref().and_then(unfit_name) {
        return Err(plot.fault("figure", format_args!("{rule}; rename it")));
    }
    if settings.regret_scale.is_some_and(|scale| scale <= 0.0) {
        return Err(plot.fault("regret_scale", "must be above 0"));
    }
    Ok(settings)
}

fn listing(task: &Task, entry: &Entry, choices: &Choices, variant: &str, seed: u64) -> RunEntry {
    // A file counts by its values, not its place, and an algorithm by its settings, not its label.
    let mut identity = json!({ "task": task.resolved, "algorithm": entry.resolved, "seed": seed });
    identity["algorithm"]["label"].take();
    if let Source::File(file) = &task.source {
        identity["task"]["stream"]["path"] = file.digest.into();
    }
    identity.sort_all_objects();
    let algorithm = entry.algorithm;
    RunEntry {
        label: entry.label.clone(),
        algorithm: algorithm.name.into(),
        title: if entry.label == algorithm.name {
            algorithm.title.into()
        } else {
            entry.label.clone()
        },
        improper: !algorithm.proper && !matches!(task.source, Source::Bandit(_)),
        seed,
        sweep: choices.iter().map(|(key, value)| (key.clone(), json!(value))).collect(),
        constants: entry
            .setup
            .constants
            .iter()
            .map(|&(name, value)| (name.into(), value.into()))
            .collect(),
        file: format!("{variant}/seed-{seed}.csv"),
        fingerprint: format!(
            "{:016x}",
            xxhash_rust::xxh3::xxh3_64(identity.to_string().as_bytes())
        ),
    }
}
