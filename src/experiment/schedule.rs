//! Sharing an experiment's runs among threads and shards.

use super::folder::Folder;
use super::game::Report;
use super::plan::{Experiment, Run};
use super::run::Job;
use crate::host::console;
use crate::host::signals;
use crate::{Error, Result, memory};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// Share `index` of `count`, counted from 0.
#[derive(Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let shard = numbers
            .filter(|(index, count)| index < count)
            .map(|(index, count)| Self { index, count });
        shard.ok_or("write I/N with I from 0 to N − 1, as in 0/3")
    }
}

pub struct Schedule {
    pub out: PathBuf,
    pub jobs: Option<usize>,
    pub shard: Option<Shard>,
    pub force: bool,
    pub quiet: bool,
}

/// A run that was attempted.
pub struct Finished<'a> {
    pub run: &'a Run,
    /// Its report, and whether it was kept from before.
    pub outcome: Result<(Report, bool)>,
}

impl Schedule {
    pub fn folder(&self, experiment: &Experiment) -> PathBuf {
        self.out.join(&experiment.manifest.name)
    }

    /// This shard's runs.
    pub fn share<'a>(&self, experiment: &'a Experiment) -> Vec<&'a Run> {
        let Shard { index, count } = self.shard.unwrap_or(Shard { index: 0, count: 1 });
        experiment.runs.iter().skip(index).step_by(count).collect()
    }

    /// The jobs asked for, cut down to the runs that there are and the memory that they need.
    pub fn jobs(&self, experiment: &Experiment) -> usize {
        let runs = self.share(experiment);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = if experiment.timing {
            1
        } else {
            self.jobs.unwrap_or_else(cores).min(runs.len()).clamp(1, 1024)
        };
        let largest = runs.iter().map(|run| run.memory).fold(1.0, f64::max);
        let jobs = wanted.min(memory::jobs_that_fit(largest)).max(1);
        if jobs < wanted {
            console::warn(format_args!(
                "running {jobs} job(s) at a time, not {wanted}, since each needs {} of memory",
                memory::size(largest)
            ));
        }
        jobs
    }

    /// Fails if running would overwrite files that are not ours. It writes nothing.
    pub fn check(&self, experiment: &Experiment) -> Result<()> {
        Folder::check(&self.folder(experiment), &experiment.manifest, self.force)
    }

    /// Does this shard's runs, going on past any that fail.
    pub fn execute<'a>(&self, experiment: &'a Experiment) -> Result<Vec<Finished<'a>>> {
        let (runs, folder) =
            (self.share(experiment), Folder::open(self.folder(experiment), &experiment.manifest)?);
        let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
        let bar = console::progress(&experiment.manifest.name, runs.len() as u64, self.quiet);
        let work = |sender: mpsc::Sender<_>| {
            while signals::check().is_ok() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(&run) = runs.get(index) else { break };
                let job = Job {
                    run,
                    folder: &folder,
                    checkpoint_seconds: experiment.checkpoint_seconds,
                    force: self.force,
                    quiet: self.quiet,
                };
                sender.send((index, Finished { run, outcome: job.complete() })).ok();
            }
        };
        let mut finished = std::thread::scope(|scope| {
            let spawn = |sender| {
                std::thread::Builder::new()
                    .stack_size(16 << 20)
                    .spawn_scoped(scope, || work(sender))
            };
            // If the system allows fewer threads than asked for, those do all the work.
            if std::iter::repeat_n(sender, self.jobs(experiment))
                .map_while(|sender| spawn(sender).ok())
                .count()
                == 0
            {
                return Err(Error::failed(
                    "cannot start a thread; raise the limit on processes or memory",
                ));
            }
            Ok(collect(&receiver, &folder, &bar))
        })?;
        if finished.iter().any(|(_, finished)| finished.outcome.is_ok()) {
            folder.publish()?;
        }
        finished.sort_by_key(|(index, _)| *index);
        Ok(finished.into_iter().map(|(_, finished)| finished).collect())
    }
}

/// Gathers the runs as they end, keeping the summary on disk close behind.
fn collect<'a>(
    receiver: &mpsc::Receiver<(usize, Finished<'a>)>,
    folder: &Folder<'_>,
    bar: &indicatif::ProgressBar,
) -> Vec<(usize, Finished<'a>)> {
    let (mut finished, mut stale, mut due) =
        (Vec::new(), false, Instant::now() + Duration::from_millis(200));
    loop {
        match receiver.recv_timeout(Duration::from_millis(100)) {
            Ok(run) => {
                stale |= matches!(run.1.outcome, Ok((_, false)));
                finished.push(run);
                bar.inc(1);
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => return finished,
        }
        if stale && Instant::now() >= due {
            let start = Instant::now();
            // A failure here shows again when the summary is written at the end.
            stale = folder.publish().is_err();
            due = Instant::now() + 50 * start.elapsed();
        }
    }
}
