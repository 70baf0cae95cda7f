//! Own code that is unusual, or whose data change, never gets a wrong result in silence.

use crate::parts::{self, Descent, DescentKeys};
use crate::*;
use lightons::experiment::{AlgorithmKind, LossKind, Registry, Status, StreamKind};
use lightons::{Averaged, Error, Gradient, Learner, Loss, Problem, Round, Squared};
use lightons::{Stream, Targets};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

fn run_with(config: &Config, registry: &Registry, out: &Path) -> Summary {
    Experiment::plan(config, registry, &()).unwrap().run(&RunOptions::new(out), &()).unwrap()
}

/// Does its work in `learn` and `learn_row`, and none in `step`.
struct FromRows(Vec<f64>);

impl Learner for FromRows {
    fn point(&self) -> &[f64] {
        &self.0
    }

    fn step(&mut self, _: Gradient<'_>) -> Result<()> {
        Ok(())
    }

    fn learn(
        &mut self,
        rows: &[f64],
        targets: &[f64],
        loss: &dyn Loss,
        rounds: &mut Vec<Round>,
    ) -> Result<()> {
        for (row, &target) in rows.chunks(self.0.len()).zip(targets) {
            rounds.push(self.learn_row(row, target, loss)?);
        }
        Ok(())
    }

    fn learn_row(&mut self, row: &[f64], target: f64, loss: &dyn Loss) -> Result<Round> {
        let prediction = self.predict(row)?;
        let round = Round::new(prediction, loss.slope(prediction, target), self.norm());
        for (weight, value) in self.0.iter_mut().zip(row) {
            *weight -= 0.25 * round.slope * value;
        }
        Ok(round)
    }
}

#[test]
fn averaging_does_not_change_a_learner_that_works_on_rows() {
    let kind = AlgorithmKind::new("rows", |_: &Problem, (): &()| Ok(FromRows(vec![0.0; 3])));
    let registry = Registry::new().algorithm(kind);
    let [plain, averaged] = [false, true].map(|average| {
        let out = tempfile::tempdir().unwrap();
        let config = regression(300).set("average", average).algorithm("rows");
        run_with(&config, &registry, out.path()).records().unwrap();
        std::fs::read(out.path().join("e/rows/seed-1.csv")).unwrap()
    });
    assert!(plain == averaged);

    let mut learner = Averaged::new(FromRows(vec![0.0]));
    learner.learn(&[1.0, 1.0], &[4.0, 5.0], &Squared, &mut Vec::new()).unwrap();
    learner.learn_row(&[1.0], 6.0, &Squared).unwrap();
    learner.learn_row(&[1.0, 1.0], 6.0, &Squared).unwrap_err();
    learner.learn_sparse(&[0], &[1.0], 7.0, &Squared).unwrap();
    assert_eq!(learner.point(), [4.0]);
    assert_eq!(learner.average(), [1.5]);
}

/// An endless stream whose targets are 0 at first, and then `late`.
struct Late {
    late: f64,
    round: u64,
}

fn late(late: f64) -> Result<Late> {
    Ok(Late { late, round: 0 })
}

impl Stream for Late {
    fn dimension(&self) -> usize {
        1
    }

    fn next_row(&mut self, row: &mut [f64]) -> Result<f64> {
        self.round += 1;
        row[0] = 1.0;
        assert!(self.late >= 0.0, "as asked");
        Ok(if self.round < 100 { 0.0 } else { self.late })
    }
}

/// The constants are given, so that the data reach the fingerprint only by their hash.
fn on_stream_s() -> Config {
    Config::new("e")
        .set("rounds", 100)
        .set("stream.kind", "s")
        .set("loss.kind", "squared")
        .set("loss.lipschitz", 9)
        .set("loss.exp_concavity", 0.01)
        .set("domain.kind", "ball")
        .set("domain.diameter", 2)
        .algorithm("ogd")
}

fn kept(summary: &Summary) -> Vec<bool> {
    summary.runs().iter().map(|run| matches!(run.status(), Status::Kept(_))).collect()
}

#[test]
fn a_change_in_one_seeds_last_row_redoes_that_seed_alone() {
    let out = tempfile::tempdir().unwrap();
    let config = on_stream_s().set("seeds", [1, 2]);
    let kept_with = |second: f64| {
        let open = move |(): &(), seed| late(if seed == 2 { second } else { 1.0 });
        kept(&run_with(&config, &Registry::new().stream(StreamKind::new("s", open)), out.path()))
    };
    assert_eq!(kept_with(1.0), [false, false]);
    assert_eq!(kept_with(1.0), [true, true]);
    assert_eq!(kept_with(2.0), [true, false]);
}

#[test]
fn an_own_streams_path_counts_and_is_recorded_as_given() {
    #[derive(serde::Serialize, serde::Deserialize)]
    struct Keys {
        path: String,
    }
    let out = tempfile::tempdir().unwrap();
    let registry = Registry::new().stream(StreamKind::new("s", |_: &Keys, _| late(1.0)));
    for path in ["first", "second"] {
        let summary = run_with(&on_stream_s().set("stream.path", path), &registry, out.path());
        assert_eq!(kept(&summary), [false]);
        let manifest = std::fs::read_to_string(out.path().join("e/manifest.json")).unwrap();
        assert_mentions(manifest, &[&format!("\"path\": \"{path}\"")]);
    }
}

#[test]
fn only_the_configs_seeds_are_opened_and_a_missing_one_is_named() {
    let open = |(): &(), seed| if seed == 7 { late(1.0) } else { Err(Error::input("no fold")) };
    let registry = Registry::new().stream(StreamKind::new("s", open));
    let with = |seeds: &[u64]| Experiment::plan(&on_stream_s().set("seeds", seeds), &registry, &());
    with(&[7]).unwrap();
    for seeds in [[7, 8], [8, 7]] {
        assert_mentions(with(&seeds).unwrap_err(), &["the stream `s`, seed 8: no fold"]);
    }
}

#[test]
fn a_panic_while_planning_is_an_error_that_names_the_kind() {
    struct Unwritten;

    impl Loss for Unwritten {
        fn value(&self, _: f64, _: f64) -> f64 {
            panic!("as asked")
        }

        fn slope(&self, _: f64, _: f64) -> f64 {
            panic!("as asked")
        }

        fn curvature(&self, _: f64, _: f64) -> f64 {
            panic!("as asked")
        }
    }

    let build = |_: &Problem, (): &()| -> Result<Descent> { panic!("as asked") };
    let open = |(): &(), seed| if seed == 3 { panic!("as asked") } else { late(1.5 - seed as f64) };
    let unbuilt = |(): &()| -> Result<Unwritten> { panic!("as asked") };
    let registry = Registry::new()
        .algorithm(AlgorithmKind::new("a", build))
        .stream(StreamKind::new("s", open))
        .loss(LossKind::new("unbuilt", Targets::Numbers, unbuilt))
        .loss(LossKind::new("unwritten", Targets::Numbers, |(): &()| Ok(Unwritten)));
    let with_loss = |kind| regression(9).set("loss.kind", kind).algorithm("ogd");
    for (config, place) in [
        (regression(9).algorithm("a"), "the algorithm `a`"),
        (on_stream_s().set("seeds", [1, 2]), "the stream `s`, seed 2"),
        (on_stream_s().set("seeds", [3]), "the stream `s`, seed 3"),
        (with_loss("unbuilt"), "the loss `unbuilt`"),
        (with_loss("unwritten"), "the loss `unwritten`"),
    ] {
        let error = Experiment::plan(&config, &registry, &()).unwrap_err();
        assert_mentions(error, &[place, "panicked: as asked"]);
    }
}

#[test]
fn one_round_outside_the_domain_is_warned_of() {
    struct Blip {
        point: [f64; 3],
        rounds: u64,
    }

    impl Learner for Blip {
        fn point(&self) -> &[f64] {
            &self.point
        }

        fn step(&mut self, _: Gradient<'_>) -> Result<()> {
            self.rounds += 1;
            self.point[0] = if self.rounds == 5 { 0.81 } else { 0.0 };
            Ok(())
        }
    }

    let build = |_: &Problem, (): &()| Ok(Blip { point: [0.0; 3], rounds: 0 });
    let registry = Registry::new().algorithm(AlgorithmKind::new("blip", build));
    let out = tempfile::tempdir().unwrap();
    let summary = run_with(&regression(50).algorithm("blip"), &registry, out.path());
    assert_mentions(&summary.notes()[0], &["outside the domain"]);
}

#[test]
fn a_built_in_learner_under_another_name_gives_the_same_bytes() {
    let build = |problem: &Problem, (): &()| lightons::LightOns::new(problem, &Default::default());
    let registry = Registry::new().algorithm(AlgorithmKind::new("mine", build));
    let config = regression(40)
        .set("stream.dimension", 300)
        .set("comparator", "truth")
        .algorithm("lightons")
        .algorithm("mine");
    let out = tempfile::tempdir().unwrap();
    run_with(&config, &registry, out.path()).records().unwrap();
    let read = |label| std::fs::read(out.path().join(format!("e/{label}/seed-1.csv"))).unwrap();
    assert!(read("lightons") == read("mine"));
}

#[test]
fn a_seeded_learner_is_built_from_its_runs_seed() {
    let seen = Arc::new(AtomicU64::new(0));
    let noted = seen.clone();
    let build = move |problem: &Problem, keys: &DescentKeys, seed: u64| {
        noted.fetch_or(1 << seed, Ordering::Relaxed);
        Descent::new(problem, keys)
    };
    let registry = parts::registry().algorithm(AlgorithmKind::seeded("random", build));
    let config = regression(9).set("seeds", [3, 5]).algorithm("random");
    run_with(&config, &registry, tempfile::tempdir().unwrap().path()).records().unwrap();
    assert_eq!(seen.load(Ordering::Relaxed), (1 << 3) | (1 << 5));
}
