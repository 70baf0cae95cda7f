//! An experiment's folder, which several processes may share.
//!
//! Beside the results, `.state/` holds the locks, and for each run its receipt, its
//! checkpoint and its unfinished CSV.

use super::game::Report;
use super::log::Extent;
use crate::error::{Context, bad_input};
use crate::observer::check_for_stop;
use crate::store::manifest::{self, Manifest, RunEntry};
use crate::store::record::Record;
use crate::store::{self, Durability, create_folder, summary};
use crate::{Error, Observer, Result};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use xxhash_rust::xxh3::xxh3_64;

/// The proof that a run finished.
#[derive(Serialize, Deserialize)]
pub struct Receipt {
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
        Err(TryLockError::Error(error)) => Err(Error::failed(format_args!(
            "cannot lock {}: {error}; use a file system with locks",
            path.display()
        ))),
    }
}

/// The lock for changing the plan, the manifest or the summary. It is never held for long.
fn lock_gate(folder: &Path) -> Result<File> {
    let path = state(folder, "gate.lock");
    let file = open_lock(&path)?;
    file.lock().writing(&path)?;
    Ok(file)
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
                "{} is a file, but the results need a folder there; \
                 choose another `--out` or `name`",
                file.display()
            ));
        }
        let has_state = state(path, "plan").exists();
        let earlier = match path.join(manifest::FILE).exists().then(|| Manifest::read(path)) {
            // A damaged manifest beside our state is ours to replace.
            Some(Err(_)) if force && has_state => None,
            earlier => earlier.transpose()?,
        };
        let listed: HashSet<&str> =
            earlier.iter().flat_map(|earlier| &earlier.runs).map(|run| run.file.as_str()).collect();

        let mut unclaimed = Vec::new();
        if earlier.is_none() && !has_state {
            unclaimed.push(path.join(summary::FILE));
        }
        for run in &manifest.runs {
            if !listed.contains(run.file.as_str()) && !run_state(path, run, "lock").exists() {
                unclaimed.extend([path.join(&run.file), average_file(path, run)]);
            }
        }
        match unclaimed.iter().find(|file| file.exists()) {
            Some(file) => Err(bad_input!(
                "{} was not written by lightons; move it away, or choose another `--out` or `name`",
                file.display()
            )),
            None => Ok(()),
        }
    }

    pub fn open(path: PathBuf, manifest: &'a Manifest) -> Result<Self> {
        create_folder(&state(&path, ""))?;
        let gate = lock_gate(&path)?;
        let runs: String =
            manifest.runs.iter().flat_map(|run| [run.file.as_str(), &run.fingerprint]).collect();
        let plan = format!("{:016x}\n", xxh3_64(runs.as_bytes()));
        let plan_file = state(&path, "plan");
        let lock_file = state(&path, "use.lock");
        if fs::read_to_string(&plan_file).ok().as_ref() != Some(&plan) {
            if try_lock(&lock_file)?.is_none() {
                return Err(Error::failed(format_args!(
                    "{} is in use by another lightons process with other settings; \
                     wait for it, or choose another `--out`",
                    path.display()
                )));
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
    pub fn claim(&self, run: &RunEntry, observer: &dyn Observer) -> Result<File> {
        loop {
            if let Some(lock) = try_lock(&self.state_of(run, "lock"))? {
                return Ok(lock);
            }
            check_for_stop(observer)?;
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// The run's receipt, if it finished with today's settings and data.
    pub fn receipt(&self, run: &RunEntry) -> Option<Receipt> {
        let bytes = fs::read(self.state_of(run, "json")).ok()?;
        let receipt: Receipt = serde_json::from_slice(&bytes).ok()?;
        let current =
            receipt.format_version == manifest::VERSION && receipt.fingerprint == run.fingerprint;
        current.then_some(receipt)
    }

    fn finished_record(&self, run: &RunEntry) -> Option<Record> {
        let receipt = self.receipt(run).filter(|_| self.path.join(&run.file).exists())?;
        Some(Record { sweep: run.swept_columns(), ..receipt.report.record })
    }

    /// Writes the manifest, and a summary of every run that any process has finished.
    pub fn publish(&self) -> Result<()> {
        let _gate = lock_gate(&self.path)?;
        let records: Vec<Record> =
            self.manifest.runs.iter().filter_map(|run| self.finished_record(run)).collect();
        let staging = state(&self.path, "publishing");
        store::replace_via(
            &self.path.join(manifest::FILE),
            &staging,
            Durability::Cached,
            |file| {
                serde_json::to_writer_pretty(&mut *file, self.manifest)?;
                writeln!(file)
            },
        )?;
        store::replace_via(&self.path.join(summary::FILE), &staging, Durability::Cached, |file| {
            summary::write(file, &records)
        })
    }
}
