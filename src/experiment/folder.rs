//! An experiment's folder, which several processes may share.
//!
//! Beside the results, `.state/` holds the locks, and for each run its record, its
//! checkpoint and its unfinished CSV.

use super::game::Report;
use super::log::Extent;
use crate::error::{Context, bad_input};
use crate::host::signals;
use crate::store::manifest::{self, Manifest, RunEntry};
use crate::store::{self, Durability, create_folder, summary};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use xxhash_rust::xxh3::xxh3_64;

/// The proof that a run finished.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub format_version: u32,
    pub fingerprint: String,
    /// What its per-round file holds.
    pub log: Extent,
    pub report: Report,
}

pub struct Folder<'a> {
    pub path: PathBuf,
    manifest: &'a Manifest,
    /// A shared lock, which keeps out any process with another plan.
    _in_use: File,
}

fn state(folder: &Path, name: &str) -> PathBuf {
    folder.join(".state").join(name)
}

fn run_state(folder: &Path, run: &RunEntry, extension: &str) -> PathBuf {
    state(folder, &format!("{:016x}.{extension}", xxh3_64(run.file.as_bytes())))
}

fn open_lock(path: &Path) -> Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path).writing(path)
}

/// Takes an exclusive lock, unless another process has one.
fn try_lock(path: &Path) -> Result<Option<File>> {
    let file = open_lock(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(Error::failed(format!(
            "cannot lock {}: {error}; use a file system with locks",
            path.display()
        ))),
    }
}

/// The lock for changing the plan, the manifest or the summary. It is never held for long.
fn enter(folder: &Path) -> Result<File> {
    let path = state(folder, "gate.lock");
    let file = open_lock(&path)?;
    file.lock().writing(&path).map(|()| file)
}

/// The file for a run's averaged iterate.
pub fn average_file(folder: &Path, run: &RunEntry) -> PathBuf {
    folder.join(format!("{}.average.csv", run.name()))
}

impl<'a> Folder<'a> {
    /// Refuses a folder in which the experiment would overwrite someone else's files.
    pub fn check(path: &Path, manifest: &Manifest, force: bool) -> Result<()> {
        if let Some(file) = path.ancestors().find(|ancestor| ancestor.is_file()) {
            return Err(bad_input!(
                "{} is a file, but the results need a folder there; choose another `--out` or `name`",
                file.display()
            ));
        }
        let earlier = match path.join(manifest::FILE).exists().then(|| Manifest::read(path)) {
            // A damaged manifest beside our state is ours to replace.
            Some(Err(_)) if force && state(path, "plan").exists() => None,
            earlier => earlier.transpose()?,
        };
        let listed: HashSet<&str> =
            earlier.iter().flat_map(|earlier| &earlier.runs).map(|run| run.file.as_str()).collect();
        let ours = |run: &RunEntry| {
            listed.contains(run.file.as_str()) || run_state(path, run, "lock").exists()
        };
        let summary = Some(path.join(summary::FILE))
            .filter(|file| file.exists() && earlier.is_none() && !state(path, "plan").exists());
        let runs = manifest
            .runs
            .iter()
            .flat_map(|run| [(run, path.join(&run.file)), (run, average_file(path, run))]);
        match summary
            .or(runs.filter(|(run, file)| file.exists() && !ours(run)).map(|(_, file)| file).next())
        {
            Some(file) => Err(bad_input!(
                "{} was not written by lightons; move it away, or choose another `--out` or `name`",
                file.display()
            )),
            None => Ok(()),
        }
    }

    pub fn open(path: PathBuf, manifest: &'a Manifest) -> Result<Self> {
        create_folder(&state(&path, ""))?;
        let gate = enter(&path)?;
        let runs: String =
            manifest.runs.iter().flat_map(|run| [run.file.as_str(), &run.fingerprint]).collect();
        let (plan, plan_file, lock_file) = (
            format!("{:016x}\n", xxh3_64(runs.as_bytes())),
            state(&path, "plan"),
            state(&path, "use.lock"),
        );
        if fs::read_to_string(&plan_file).ok().as_ref() != Some(&plan) {
            if try_lock(&lock_file)?.is_none() {
                let problem = "is in use by another lightons process with other settings; wait for it, or choose another `--out`";
                return Err(Error::failed(format!("{} {problem}", path.display())));
            }
            store::write_bytes(&plan_file, plan.as_bytes())?;
        }
        let in_use = open_lock(&lock_file)?;
        in_use.lock_shared().writing(&lock_file)?;
        drop(gate);
        let folder = Self { path, manifest, _in_use: in_use };
        // An earlier manifest stands until one of its runs has been replaced.
        if !folder.path.join(manifest::FILE).exists() {
            folder.publish()?;
        }
        Ok(folder)
    }

    pub fn state_of(&self, run: &RunEntry, extension: &str) -> PathBuf {
        run_state(&self.path, run, extension)
    }

    /// Takes a run for this process, waiting if another has it.
    pub fn claim(&self, run: &RunEntry) -> Result<File> {
        loop {
            if let Some(lock) = try_lock(&self.state_of(run, "lock"))? {
                return Ok(lock);
            }
            signals::check()?;
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// The run's record, if it finished with today's settings and data.
    pub fn record(&self, run: &RunEntry) -> Option<Record> {
        let record: Record =
            serde_json::from_slice(&fs::read(self.state_of(run, "json")).ok()?).ok()?;
        (record.format_version == manifest::VERSION && record.fingerprint == run.fingerprint)
            .then_some(record)
    }

    /// Writes the manifest, and a summary of every run that any process has finished.
    pub fn publish(&self) -> Result<()> {
        let _gate = enter(&self.path)?;
        let row = |run: &RunEntry| {
            let mut row =
                self.record(run).filter(|_| self.path.join(&run.file).exists())?.report.summary;
            for (key, value) in run.sweep.iter().filter(|(key, _)| *key != "rounds") {
                row.set_text(key, manifest::plain(value));
            }
            Some(row)
        };
        let (rows, staging) = (
            self.manifest.runs.iter().filter_map(row).collect::<Vec<_>>(),
            state(&self.path, "publishing"),
        );
        let sync = Durability::Cached;
        store::replace_via(&self.path.join(manifest::FILE), &staging, sync, |file| {
            serde_json::to_writer_pretty(&mut *file, self.manifest)?;
            writeln!(file)
        })?;
        store::replace_via(&self.path.join(summary::FILE), &staging, sync, |file| {
            summary::write(file, &rows)
        })
    }
}
