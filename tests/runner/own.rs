//! A user's parts get all that the crate's get.

use crate::parts::{self, Descent, DescentKeys, WaveKeys, Waves};
use crate::*;
use lightons::experiment::{AlgorithmKind, Registry, Status};
use lightons::{Problem, Stream};

#[test]
fn an_own_learner_is_swept_and_scored_like_the_one_it_copies() {
    let config = regression(500)
        .set("seeds", [1, 2])
        .set("stream.dimension", [2, 5])
        .set("average", true)
        .algorithm("ogd")
        .algorithm("descent")
        .set("algorithm.rate", [1.0, 0.01]);
    let records = records(&config);
    assert_eq!(records.len(), 12);
    for ogd in records.iter().filter(|record| record.label == "ogd") {
        let with_rate = |rate: f64| {
            let found = records.iter().find(|record| {
                record.seed == ogd.seed
                    && record.dimension == ogd.dimension
                    && record.number("algorithm.rate") == Some(rate)
            });
            found.unwrap()
        };
        assert_near(with_rate(1.0).regret.unwrap(), ogd.regret.unwrap(), 1e-10);
        assert_near(with_rate(1.0).excess_risk.unwrap(), ogd.excess_risk.unwrap(), 1e-10);
        assert!(with_rate(0.01).regret > ogd.regret);
    }
}

#[test]
fn an_own_stream_and_loss_score_as_the_same_rows_in_a_file_do() {
    let folder = tempfile::tempdir().unwrap();
    let mut stream = Waves::new(&WaveKeys { dimension: 3, length: None }, 1).unwrap();
    let mut text = String::new();
    for _ in 0..400 {
        let mut row = [0.0; 3];
        let target = stream.next_row(&mut row).unwrap();
        text += &format!("{},{},{},{target}\n", row[0], row[1], row[2]);
    }
    std::fs::write(folder.path().join("waves.csv"), text).unwrap();
    let task = "[stream]\nkind = 'file'\n[loss]\nkind = 'squared'\n[domain]\nkind = 'ball'";
    let from_file = Config::parse("e", task)
        .unwrap()
        .set("stream.path", folder.path().join("waves.csv"))
        .set("domain.diameter", 1.6);

    let expected = &records(&from_file.algorithm("lightons"))[0];
    let found = &records(&own_regression(400).algorithm("lightons"))[0];
    for column in ["total_loss", "regret", "regret_bound", "small_loss", "max_gradient_norm"] {
        assert_near(found.number(column).unwrap(), expected.number(column).unwrap(), 1e-8);
    }
    assert_eq!(found.assumptions_hold, Some(true));
}

#[test]
fn an_own_losss_constants_are_derived_from_its_settings() {
    let config = own_regression(100).set("loss.factor", [1, 4]).algorithm("lightons");
    let experiment = plan(&config).unwrap();
    let [once, fourfold] = [0, 1].map(|index| experiment.runs()[index].problem());
    assert_near(fourfold.lipschitz(), 4.0 * once.lipschitz(), 1e-12);
    assert_near(fourfold.exp_concavity(), once.exp_concavity() / 4.0, 1e-12);
}

#[test]
fn an_own_stream_can_have_a_truth_and_an_end() {
    let config = own_regression(300).set("stream.length", 300).algorithm("lightons");
    let against_truth = &records(&config.clone().set("comparator", "truth"))[0];
    assert_near(against_truth.comparator_norm.unwrap(), 0.3 * 3f64.sqrt(), 1e-12);
    assert!(against_truth.regret < records(&config)[0].regret);
    assert_mentions(plan(&config.set("rounds", 301)).unwrap_err(), &["`waves` gives only 300"]);
}

#[test]
fn runs_are_kept_until_their_code_or_settings_change() {
    let out = tempfile::tempdir().unwrap();
    let kept = |revision: &str, rate: f64| {
        let kind = AlgorithmKind::new("descent", Descent::new).revision(revision);
        let config =
            regression(50).algorithm("ogd").algorithm("descent").set("algorithm.rate", rate);
        let experiment = Experiment::plan(&config, &Registry::new().algorithm(kind), &()).unwrap();
        let summary = experiment.run(&RunOptions::new(&out), &()).unwrap();
        let is_kept = |index: usize| matches!(summary.runs()[index].status(), Status::Kept(_));
        [is_kept(0), is_kept(1)]
    };
    assert_eq!(kept("a", 1.0), [false, false]);
    assert_eq!(kept("a", 1.0), [true, true]);
    assert_eq!(kept("b", 1.0), [true, false]);
    assert_eq!(kept("b", 0.5), [true, false]);
}

#[test]
fn an_own_kind_takes_the_place_of_a_built_in_one_and_not_its_results() {
    let out = tempfile::tempdir().unwrap();
    let config = regression(50).algorithm("oqns");
    let built_in = run_watched(&config, out.path(), &());
    let build = |problem: &Problem, (): &()| Descent::new(problem, &DescentKeys::default());
    let registry = parts::registry().algorithm(AlgorithmKind::new("oqns", build));
    let experiment = Experiment::plan(&config, &registry, &()).unwrap();
    let own = experiment.run(&RunOptions::new(&out), &()).unwrap();
    assert!(built_in.records().unwrap()[0].regret_bound.is_some());
    assert!(own.records().unwrap()[0].regret_bound.is_none());
}
