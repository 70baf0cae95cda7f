//! The learners that need no constants, the bandit's baselines, and logged points.

use crate::support::*;

#[test]
fn deferral_removes_metagrads_projections_at_about_the_same_regret() {
    let sandbox = Sandbox::new();
    sandbox
        .ok("run @configs/untuned.toml --set stream.truth_norm=16 --set rounds=4000 --set seeds=1");
    let rows = sandbox.table("results/untuned/summary.csv");
    let ratio =
        |column| mean(&rows, "metagrad", column) / mean(&rows, "MetaGrad, immediate", column);
    assert!(ratio("projections") < 0.01 && ratio("regret") < 2.0);
    let adagrad = rows.iter().find(|row| row.text("label") == "adagrad").unwrap();
    let bound = 8.0 * (2.0 * adagrad.number("gradient_sum")).sqrt();
    assert_near(adagrad.number("gradient_bound"), bound, 1e-9);
}

#[test]
fn on_fixed_arms_thompson_explores_and_greedy_gets_stuck() {
    let sandbox = Sandbox::new();
    sandbox.ok("run @configs/bandit-fixed.toml --set log_every=1000");
    let rows = sandbox.table("results/bandit-fixed/summary.csv");
    let thompson = mean(&rows, "thompson", "regret");
    assert!(thompson < 45.0 && thompson < mean(&rows, "greedy", "regret") / 2.0, "{thompson}");
    Sandbox::with(&["thompson"]).refused("run e.toml", &["only on a `bandit` stream"]);
}

#[test]
fn arms_can_be_fixed_and_inside_the_ball() {
    let sandbox = Sandbox::new();
    let stream = "[stream]\nkind = \"bandit\"\ndimension = 1\narms = 3\nlink = \"gaussian\"\n";
    sandbox.write("e.toml", format!("rounds = 300\n{stream}{}", algorithms(&["thompson"])));
    let gaps = |settings: &str| {
        sandbox.ok(&format!("run e.toml --set algorithm.radius_scale=1000 {settings}"));
        let rounds = sandbox.table("results/e/thompson/seed-1.csv");
        let gaps = rounds.iter().map(|round| (round.number("instant_regret") * 1e9).round() as i64);
        gaps.collect::<std::collections::BTreeSet<_>>()
    };
    // In one dimension a unit arm is −1 or 1, and a wild learner takes the least or the greatest.
    assert_eq!(Vec::from_iter(gaps("")), [0, 2_000_000_000]);
    let inside = gaps("--set stream.arm_lengths=ball");
    assert!(inside.len() > 100 && inside.last() < Some(&2_000_000_000));
    assert_eq!(gaps("--set stream.arm_lengths=ball --set stream.fixed=true").len(), 2);
}

#[test]
fn logged_points_give_the_logged_losses_and_change_none() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/cases/untuned-simplex");
    sandbox.ok("run case.toml --out plain");
    sandbox.ok("run case.toml --set log_point=true");
    let days: Vec<Vec<f64>> = (sandbox.read("data.csv").lines().skip(1))
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    for label in ["metagrad", "adagrad", "eg"] {
        let file =
            |out: &str, ending: &str| format!("{out}/untuned-simplex/{label}/seed-1.{ending}");
        assert!(sandbox.read(&file("plain", "csv")) == sandbox.read(&file("results", "csv")));
        let rounds = sandbox.table(&file("results", "csv"));
        let points = sandbox.table(&file("results", "points.csv"));
        assert_eq!(points.len(), days.len());
        for ((round, point), day) in rounds.iter().zip(&points).zip(&days) {
            let growth: f64 =
                (1..).zip(day).map(|(i, price)| price * point.number(&format!("x{i}"))).sum();
            assert_near(-growth.ln(), round.number("loss"), 1e-12);
        }
    }
}

#[test]
fn a_redone_run_leaves_no_stale_points_and_overwrites_no_foreign_file() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/cases/untuned-simplex");
    let points = "results/untuned-simplex/eg/seed-1.points.csv";
    sandbox.ok("run case.toml --set log_point=true");
    sandbox.ok("run case.toml --force");
    assert!(!sandbox.path(points).exists());

    sandbox.write(points, "my own notes");
    sandbox.ok("run case.toml --force");
    assert_eq!(sandbox.read(points), "my own notes");
    sandbox.ok("run case.toml --force --set log_point=true");
    assert_eq!(sandbox.read(&format!("{points}.changed-1")), "my own notes");
    assert!(sandbox.read(points).starts_with("round,x1,"));

    // Edits are kept even when other settings make the run stale.
    let rounds = "results/untuned-simplex/eg/seed-1.csv";
    let edited = [points, rounds].map(|file| sandbox.read(file) + "my remark\n");
    sandbox.write(points, &edited[0]);
    sandbox.write(rounds, &edited[1]);
    sandbox.ok("run case.toml --set log_every=7");
    assert_eq!(sandbox.read(&format!("{points}.changed-2")), edited[0]);
    assert_eq!(sandbox.read(&format!("{rounds}.changed-1")), edited[1]);

    // With the receipts gone, the manifest still tells an edited file from a stale one.
    sandbox.ok("run case.toml --set log_point=true");
    sandbox.write(rounds, &edited[1]);
    std::fs::remove_dir_all(sandbox.path("results/untuned-simplex/.state")).unwrap();
    let warnings = sandbox.ok("run case.toml").err;
    assert_eq!(warnings.matches(".changed-").count(), 1, "{warnings}");
    assert_eq!(sandbox.read(&format!("{rounds}.changed-2")), edited[1]);
    assert!(!sandbox.path(points).exists());
}
