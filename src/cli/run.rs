use crate::error::bad_input;
use crate::experiment::{Experiment, Finished, Override, Schedule, Shard};
use crate::host::console::{self, print};
use crate::host::signals;
use crate::store::summary::{Row, Spread};
use crate::text::{quoted, rounded};
use crate::{Error, Result, memory};
use comfy_table::{CellAlignment, Table, presets};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Run experiments, keeping finished runs and continuing unfinished ones
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lightons run configs/linear.toml configs/logistic.toml
  lightons run configs/linear.toml --set stream.dimension=100 --set name=wider
  lightons run configs/deferral.toml --shard 0/3")]
pub struct Arguments {
    /// TOML or JSON configs
    #[arg(required = true, value_name = "CONFIG")]
    configs: Vec<PathBuf>,
    /// The folder for results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Override one key; a list, as in rounds=[100,1000], makes a sweep
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Override>,
    /// Runs at a time [default: the cores, as far as memory allows]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Do only share I of N, counting from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Print the runs, their constants and their memory, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Redo finished runs too
    #[arg(long)]
    force: bool,
    /// Show no progress and no closing table; warnings and errors remain
    #[arg(long)]
    quiet: bool,
}

impl Arguments {
    pub fn execute(self) -> Result<()> {
        let schedule = Schedule {
            out: self.out,
            jobs: self.jobs.map(usize::from),
            shard: self.shard,
            force: self.force,
            quiet: self.quiet,
        };
        let mut experiments: Vec<Experiment> = Vec::new();
        for path in &self.configs {
            let experiment = Experiment::load(path, &self.set)?;
            let name = &experiment.manifest.name;
            if experiments
                .iter()
                .any(|other| other.manifest.name.to_lowercase() == name.to_lowercase())
            {
                return Err(bad_input!(
                    "{}: an earlier config is named {} too; give each its own `name`",
                    path.display(),
                    quoted(name)
                ));
            }
            schedule.check(&experiment)?;
            experiments.push(experiment);
        }
        if self.dry_run {
            return experiments.iter().try_for_each(|experiment| describe(experiment, &schedule));
        }
        signals::stop_cleanly();
        let mut failures = Vec::new();
        for experiment in experiments {
            match schedule.execute(&experiment) {
                Ok(finished) => failures.extend(conclude(&experiment, &schedule, &finished)?),
                Err(failure) => {
                    console::tell(format_args!("error: {failure}"));
                    failures.push(failure);
                }
            }
            signals::check()?;
        }
        let message =
            format!("{} failure(s), listed above; every finished run is kept", failures.len());
        match failures.iter().all(Error::is_bad_input) {
            _ if failures.is_empty() => Ok(()),
            true => Err(Error::input(message)),
            false => Err(Error::failed(message)),
        }
    }
}

fn table(columns: &[&str]) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(columns);
    table
}

fn describe(experiment: &Experiment, schedule: &Schedule) -> Result<()> {
    let (runs, mut table) =
        (schedule.share(experiment), table(&["run", "rounds", "dimension", "memory", "constants"]));
    for run in &runs {
        let problem = &run.task.problem;
        let of_loss = [("lipschitz", problem.lipschitz), ("exp_concavity", problem.exp_concavity)];
        let constants = of_loss
            .iter()
            .filter(|_| run.task.resolved.contains_key("loss"))
            .chain(&run.entry.setup.constants);
        let constants: Vec<String> = constants
            .map(|(name, value)| {
                format!(
                    "{name}={}",
                    format!("{value:.6e}").parse().map_or(*value, |short: f64| short)
                )
            })
            .collect();
        table.add_row([
            run.listing.name().into(),
            problem.rounds.to_string(),
            problem.dimension().to_string(),
            memory::size(run.memory),
            constants.join(" "),
        ]);
    }
    let (name, folder) = (&experiment.manifest.name, schedule.folder(experiment));
    print(format_args!(
        "{name}: {} run(s), {} at a time, into {}\n{}",
        runs.len(),
        schedule.jobs(experiment),
        folder.display(),
        table.trim_fmt()
    ))
}

/// Prints warnings, errors and the closing table, and returns the failures.
fn conclude(
    experiment: &Experiment,
    schedule: &Schedule,
    finished: &[Finished<'_>],
) -> Result<Vec<Error>> {
    let (name, mut failures) = (&experiment.manifest.name, Vec::new());
    let reports = || finished.iter().filter_map(|finished| finished.outcome.as_ref().ok());
    let mut columns = vec![
        "regret",
        "regret_bound",
        "projections",
        "projection_bound",
        "total_loss",
        "wealth",
        "excess_risk",
        "learner_seconds",
    ];
    columns.retain(|column| reports().any(|(report, _)| report.summary.number(column).is_some()));
    let mut table = table(&[&["label", "seeds"], columns.as_slice()].concat());
    let mut improper = false;
    for seeds in finished.chunk_by(|a, b| a.run.listing.variant() == b.run.listing.variant()) {
        let (mut rows, mut warned): (Vec<&Row>, Vec<_>) = Default::default();
        for Finished { run, outcome } in seeds {
            match outcome {
                Ok((report, _)) => {
                    rows.push(&report.summary);
                    warned.extend(
                        (!report.warnings.is_empty())
                            .then_some((run.listing.name(), &report.warnings)),
                    );
                }
                Err(Error::Interrupted) => {}
                Err(failure) => {
                    console::tell(format_args!("error: {name}/{}: {failure}", run.listing.name()));
                    failures.push(if failure.is_bad_input() {
                        Error::input(failure)
                    } else {
                        Error::failed(failure)
                    });
                }
            }
        }
        // Seeds mostly warn alike, so the one with the most to say stands for all.
        if let Some((run, warnings)) =
            warned.iter().rev().max_by_key(|(_, warnings)| warnings.len())
        {
            let others = if warned.len() > 1 {
                format!(" (and {} more seed(s))", warned.len() - 1)
            } else {
                String::new()
            };
            warnings
                .iter()
                .for_each(|warning| console::warn(format_args!("{name}/{run}{others}: {warning}")));
        }
        let listing = &seeds[0].run.listing;
        let marked = listing.improper && columns.contains(&"regret");
        improper |= marked;
        let means = columns.iter().map(|column| {
            Spread::of(rows.iter().copied(), column)
                .map_or(String::new(), |spread| rounded(spread.mean))
        });
        table.add_row(
            [
                format!("{}{}", listing.variant(), if marked { " *" } else { "" }),
                rows.len().to_string(),
            ]
            .into_iter()
            .chain(means),
        );
    }
    if !schedule.quiet {
        table
            .column_iter_mut()
            .skip(1)
            .for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        let (done, kept, kernel) = (
            reports().count(),
            reports().filter(|report| report.1).count(),
            &experiment.manifest.kernel,
        );
        let folder = schedule.folder(experiment);
        print(format_args!(
            "{name}: {done} run(s) in {} ({kept} kept from before; {kernel} kernel); means over seeds",
            folder.display()
        ))?;
        print(table.trim_fmt())?;
        print(if improper {
            " * may play outside the domain, so its regret can be negative\n"
        } else {
            ""
        })?;
    }
    Ok(failures)
}
