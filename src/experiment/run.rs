//! One run, from wherever it stands to its finished files.

use super::folder::{Folder, Record, average_file};
use super::game::{self, Game, Report};
use super::log::{Extent, Log, Thinning};
use super::plan::Run;
use crate::Result;
use crate::error::Context;
use crate::host::console;
use crate::host::signals;
use crate::store::container::{Format, Hashing};
use crate::store::{self, Durability, manifest};
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::path::PathBuf;
use std::time::Instant;

static CHECKPOINT: Format = Format {
    name: "checkpoint",
    version: 1,
    remedy: "delete it to redo this run, or use `--force` to redo all",
};

#[derive(Serialize, Deserialize)]
struct Checkpoint {
    fingerprint: String,
    /// The unfinished CSV as it stood.
    log: Extent,
}

pub struct Job<'a> {
    pub run: &'a Run,
    pub folder: &'a Folder<'a>,
    pub checkpoint_seconds: f64,
    pub force: bool,
    pub quiet: bool,
}

impl Job<'_> {
    fn state(&self, extension: &str) -> PathBuf {
        self.folder.state_of(&self.run.listing, extension)
    }

    fn result(&self) -> PathBuf {
        self.folder.path.join(&self.run.listing.file)
    }

    /// The run's report, and whether it was kept from before.
    pub fn complete(&self) -> Result<(Report, bool)> {
        let _claim = self.folder.claim(&self.run.listing)?;
        if let Some(report) = self.kept()? {
            return Ok((report, true));
        }
        let started = Instant::now();
        let mut game = game::new(self.run)?;
        let mut log = self.open_log(&mut *game)?;
        game.prepare()?;
        self.play(&mut *game, &mut log)?;
        let report = game.finish()?;
        // Waiting for the disk would outweigh a short run, which is cheap to redo.
        let durability =
            if started.elapsed().as_secs() >= 2 { Durability::Synced } else { Durability::Cached };
        Ok((self.commit(report, log, durability)?, false))
    }

    fn kept(&self) -> Result<Option<Report>> {
        let Some(record) = self.folder.record(&self.run.listing).filter(|_| !self.force) else {
            return Ok(None);
        };
        let Ok(file) = File::open(self.result()) else { return Ok(None) };
        if Extent::of(&Hashing::of(file).reading(&self.result())?) == record.log {
            let whole = !self.run.task.average
                || average_file(&self.folder.path, &self.run.listing).exists();
            return Ok(whole.then_some(record.report));
        }
        let names = (1..).map(|copy| self.result().with_extension(format!("csv.changed-{copy}")));
        let aside = { names }.find(|name| !name.exists()).unwrap_or_default();
        fs::rename(self.result(), &aside).writing(&aside)?;
        console::warn(format_args!(
            "{} is truncated or was changed, so its run is redone; it is kept as {}",
            self.result().display(),
            aside.display()
        ));
        Ok(None)
    }

    /// Restores the checkpoint, if there is one for these settings, and otherwise starts afresh.
    fn open_log(&self, game: &mut dyn Game) -> Result<Log> {
        let (path, partial, problem) =
            (self.state("checkpoint"), self.state("partial"), &self.run.task.problem);
        let thinning = Thinning { every: self.run.task.log_every, last: problem.rounds };
        if path.exists() && !self.force {
            let (checkpoint, opened) = CHECKPOINT.open::<Checkpoint>(&path)?;
            if checkpoint.fingerprint == self.run.listing.fingerprint && partial.exists() {
                opened.restore(problem.dimension(), |state| game.restore_state(state))?;
                let log = Log::resume(&partial, thinning, game.rounds(), checkpoint.log)
                    .ok_or_else(|| CHECKPOINT.damaged(&partial))?;
                if !self.quiet {
                    console::tell(format_args!(
                        "{}: resuming from its checkpoint at round {}",
                        self.run.listing.name(),
                        game.rounds()
                    ));
                }
                return Ok(log);
            }
        }
        // The checkpoint goes first, so that it never outlives the CSV that it describes.
        fs::remove_file(&path).ok();
        Log::create(&partial, thinning, game.extra_column())
    }

    fn play(&self, game: &mut dyn Game, log: &mut Log) -> Result<()> {
        let rounds = self.run.task.problem.rounds;
        let bar = console::progress(self.run.listing.name(), rounds, self.quiet);
        let (mut saved, mut interval) = (Instant::now(), self.checkpoint_seconds);
        loop {
            if game.rounds() >= rounds {
                return Ok(());
            }
            let stop = signals::check();
            if game.rounds() > 0 && (stop.is_err() || saved.elapsed().as_secs_f64() >= interval) {
                let start = Instant::now();
                self.save(game, log)?;
                // A large state is saved less often, so that saving stays a small share of the time.
                interval = self.checkpoint_seconds.max(20.0 * start.elapsed().as_secs_f64());
                saved = Instant::now();
            }
            stop?;
            game.advance(log)?;
            bar.set_position(game.rounds());
        }
    }

    fn save(&self, game: &mut dyn Game, log: &mut Log) -> Result<()> {
        let header =
            Checkpoint { fingerprint: self.run.listing.fingerprint.clone(), log: log.flush(true)? };
        store::replace_via(
            &self.state("checkpoint"),
            &self.state("staging"),
            Durability::Synced,
            |file| CHECKPOINT.write(file, &header, |state| game.save_state(state)),
        )
    }

    /// Puts the files in place, and then the record that vouches for them.
    fn commit(&self, mut report: Report, mut log: Log, durability: Durability) -> Result<Report> {
        let (listing, result, staging) = (&self.run.listing, self.result(), self.state("staging"));
        for (column, text) in [
            ("label", &listing.label),
            ("algorithm", &listing.algorithm),
            ("file", &listing.file),
            ("fingerprint", &listing.fingerprint),
        ] {
            report.summary.set_text(column, text);
        }
        report.summary.set_text("seed", listing.seed);
        report.summary.set_text("dimension", self.run.task.problem.dimension());
        let extent = log.flush(durability == Durability::Synced)?;
        store::create_folder(&self.folder.path.join(listing.variant()))?;
        fs::remove_file(self.state("json")).ok();
        if let Some(average) = report.average.take() {
            store::replace_via(
                &average_file(&self.folder.path, listing),
                &staging,
                durability,
                |file| {
                    writeln!(file, "coordinate,value")?;
                    (1..).zip(average).try_for_each(|(index, value)| {
                        writeln!(file, "{index},{}", store::exact(value))
                    })
                },
            )?;
        }
        fs::rename(self.state("partial"), &result).writing(&result)?;
        let record = Record {
            format_version: manifest::VERSION,
            fingerprint: listing.fingerprint.clone(),
            log: extent,
            report,
        };
        store::replace_via(&self.state("json"), &staging, durability, |file| {
            Ok(serde_json::to_writer(file, &record)?)
        })?;
        fs::remove_file(self.state("checkpoint")).ok();
        Ok(record.report)
    }
}
