//! Run your own learner beside LightONS and ONS on the paper's logistic task, and draw it.
//!
//! ```sh
//! cargo run --release --example own_experiment -- DIR
//! ```

use lightons::experiment::{AlgorithmKind, Config, Experiment, Registry, RunOptions};
use lightons::plot::{PlotOptions, plot};
use lightons::{Domain, Error, Gradient, Learner, Problem, Result};
use serde::{Deserialize, Serialize};
use std::process::ExitCode;

/// Gradient descent with a step of its own for each coordinate.
struct DiagonalAdaGrad {
    domain: Domain,
    rate: f64,
    point: Vec<f64>,
    squares: Vec<f64>,
}

/// The keys of its `[[algorithm]]` table.
#[derive(Serialize, Deserialize)]
struct Keys {
    /// The first step in each coordinate, in radii of the domain.
    rate: f64,
}

impl DiagonalAdaGrad {
    fn new(problem: &Problem, keys: &Keys) -> Result<Self> {
        if keys.rate <= 0.0 {
            return Err(Error::input("`rate` must be above 0"));
        }
        let domain = problem.domain().clone();
        Ok(Self {
            rate: keys.rate * domain.radius(),
            point: domain.centre().to_vec(),
            squares: vec![0.0; domain.dimension()],
            domain,
        })
    }
}

impl Learner for DiagonalAdaGrad {
    fn point(&self) -> &[f64] {
        &self.point
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        for (index, direction) in gradient.direction().iter().enumerate() {
            let slope = gradient.scale() * direction;
            self.squares[index] += slope * slope;
            if self.squares[index] > 0.0 {
                self.point[index] -= self.rate * slope / self.squares[index].sqrt();
            }
        }
        self.domain.project(&mut self.point)
    }
}

fn compare(out: &str) -> Result<()> {
    let mine = AlgorithmKind::new("diagonal-adagrad", DiagonalAdaGrad::new);
    let registry = Registry::new().algorithm(mine.title("Diagonal AdaGrad"));

    let config = Config::new("own-experiment")
        .set("rounds", 10_000)
        .set("seeds", [1, 2, 3, 4, 5])
        .set("stream.kind", "folded-gaussian")
        .set("stream.dimension", 10)
        .set("loss.kind", "logistic")
        .set("domain.kind", "ball")
        .set("domain.diameter", 2.0)
        .set("plot.title", "Logistic regression")
        .algorithm("ons")
        .algorithm("lightons")
        .algorithm("diagonal-adagrad")
        .set("algorithm.epsilon", 6.93)
        .set("algorithm.rate", 0.05);

    let experiment = Experiment::plan(&config, &registry, &())?;
    let summary = experiment.run(&RunOptions::new(out), &())?;
    for note in experiment.notes().iter().chain(summary.notes()) {
        eprintln!("{note}");
    }
    for record in summary.records()? {
        let regret = record.regret.unwrap_or(f64::NAN);
        println!("{:16} seed {}: regret {regret:.3}", record.label, record.seed);
    }

    let drawn = plot(out, &PlotOptions::new(), &())?;
    println!("{} figures and reports are in {out}", drawn.files.len());
    Ok(())
}

fn main() -> ExitCode {
    let out = std::env::args().nth(1).unwrap_or_else(|| "results".into());
    match compare(&out) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
