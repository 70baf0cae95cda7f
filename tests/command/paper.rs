//! The paper's claims, on the bundled configs.

use crate::support::*;

fn summary(config: &str, settings: &str) -> (Sandbox, Vec<Row>) {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run @configs/{config}.toml {settings}"));
    let rows = sandbox.table(&format!("results/{config}/summary.csv"));
    (sandbox, rows)
}

fn mean_at(rows: &[Row], rounds: &str, label: &str, column: &str) -> f64 {
    mean(rows.iter().filter(|row| row.text("rounds") == rounds), label, column)
}

#[test]
fn forced_projections_grow_like_the_root_of_t_and_stay_under_lemma_2() {
    let (_, rows) = summary("projections", "--set rounds=[10000,100000]");
    let growth = mean_at(&rows, "100000", "lightons", "projections")
        / mean_at(&rows, "10000", "lightons", "projections");
    assert!((2.5..4.0).contains(&growth), "{growth}");
    assert!(
        rows.iter()
            .filter(|row| row.text("label") == "lightons")
            .all(|row| row.number("projections") <= row.number("projection_bound"))
    );
}

#[test]
fn a_sketch_above_the_rank_equals_lightons() {
    // The wider case plays its rounds in blocks.
    for dimension in [60, 2050] {
        let sandbox = Sandbox::with(&["lightons", "lightons-sketch"]);
        let stream = format!(
            "--set stream.dimension={dimension} --set stream.rank=5 --set stream.truth_norm=2"
        );
        sandbox.ok(&format!(
            "run e.toml {stream} --set algorithm.sketch_size=6 --set algorithm.epsilon=10 --set algorithm.deferral=1.3"
        ));
        let [full, sketched] = ["lightons", "lightons-sketch"]
            .map(|label| sandbox.table(&format!("results/e/{label}/seed-1.csv")));
        assert_agree(&full, &sketched, &["loss", "norm", "regret", "projections"], 1e-8);
        let run = &sandbox.table("results/e/summary.csv")[1];
        assert!(
            run.number("projections") > 0.0
                && run.number("sketch_error") < 1e-8
                && run.number("comparator_gap") < 1e-7
        );
    }
}

#[test]
fn a_sketch_below_the_rank_stays_under_its_bound() {
    let settings = "--set stream.dimension=50 --set rounds=1000 --set algorithm.sketch_size=4";
    let (_, rows) = summary("sketch", settings);
    for run in rows.iter().filter(|row| row.text("label") == "lightons-sketch") {
        assert!(run.number("sketch_error") > 1.0);
        assert!(run.number("regret") <= run.number("regret_bound"));
    }
}

#[test]
fn the_logistic_bandit_finds_the_truth_with_few_projections() {
    let (sandbox, rows) = summary("bandit-logistic", "");
    for (deferred, immediate) in
        [("deferred", "immediate"), ("deferred, tuned", "immediate, tuned")]
    {
        assert!(
            mean(&rows, deferred, "estimate_error") < 0.5
                && mean(&rows, immediate, "estimate_error") < 0.5
        );
        assert!(
            mean(&rows, deferred, "projections") <= mean(&rows, immediate, "projections") / 10.0
        );
    }
    // The theory's λ is so large that even the original hardly reaches the boundary.
    assert!(mean(&rows, "immediate, tuned", "projections") > 100.0);
    let rounds = sandbox.table("results/bandit-logistic/deferred/seed-1.csv");
    assert_near(rounds[0].number("estimate_error"), 3.0, 1e-12);
    assert!(rounds.iter().all(|round| round.number("instant_regret") >= 0.0));
}

#[test]
fn each_links_confidence_set_covers_the_truth() {
    let seeds: Vec<String> = (1..=100).map(|seed| seed.to_string()).collect();
    for link in ["logistic", "poisson", "gaussian"] {
        let (_, rows) = summary(
            &format!("bandit-{link}"),
            &format!("--set rounds=512 --set log_every=512 --set seeds=[{}]", seeds.join(",")),
        );
        for label in ["deferred", "immediate"] {
            assert!(
                rows.iter()
                    .filter(|row| row.text("label") == label && row.text("covered") == "true")
                    .count()
                    >= 95,
                "{link}"
            );
        }
    }
}

#[test]
fn without_noise_only_oqns_keeps_gaining_regret() {
    let (sandbox, _) = summary("noiseless", "--set seeds=1");
    let growth = |label: &str| {
        let rounds = sandbox.table(&format!("results/noiseless/{label}/seed-1.csv"));
        rounds.last().unwrap().number("regret") / rounds[999].number("regret")
    };
    assert!(growth("lightons") < 1.001 && growth("oqns") > 3.0);
}

#[test]
fn the_adaptive_bounds_hold_and_are_tighter() {
    let (_, rows) = summary("adaptivity", "--set seeds=1");
    for run in rows.iter().filter(|row| row.text("label") == "lightons") {
        let [regret, gradient, small_loss, worst] =
            ["regret", "gradient_bound", "small_loss_bound", "regret_bound"]
                .map(|column| run.number(column));
        assert!(regret <= gradient && gradient <= small_loss && small_loss < worst);
        // Each round's loss can reach 0 here, so L_T is the comparator's whole loss, and |slope|² is twice the loss.
        assert_near(run.number("small_loss") / run.number("comparator_loss"), 1.0, 0.01);
        assert_near(run.number("gradient_sum"), 2.0 * run.number("total_loss"), 1e-8);
    }
}

#[test]
fn coin_betting_beats_ogd_with_a_wrong_diameter() {
    let (_, rows) = summary("unbounded", "--set stream.truth_norm=10 --set seeds=[1,2]");
    let betting = mean(&rows, "Coin betting (LightONS)", "regret");
    assert!(
        ["OGD, D = 1", "OGD, D = 1000"]
            .iter()
            .all(|label| mean(&rows, label, "regret") > 10.0 * betting)
    );
    assert!(
        mean(&rows, "Coin betting (LightONS)", "projections")
            < mean(&rows, "Coin betting (ONS)", "projections") / 10.0
    );
}

#[test]
fn excess_risk_falls_as_one_over_t_and_stays_under_its_bound() {
    let (_, rows) =
        summary("stochastic", "--set rounds=[1000,100000] --set timing=false --set log_every=1000");
    let fall = mean_at(&rows, "1000", "lightons", "excess_risk")
        / mean_at(&rows, "100000", "lightons", "excess_risk");
    assert!((50.0..200.0).contains(&fall), "{fall}");
    assert!(rows.iter().all(|row| (0.0..=row.number("excess_risk_bound")).contains(&row.number("excess_risk"))));
}

#[test]
fn excess_risk_on_fresh_samples_agrees_with_the_exact_formula() {
    // The learner stays well inside both domains, but only the ball has the exact formula.
    let sandbox = Sandbox::with(&["lightons"]);
    let tuned =
        "--set average=true --set rounds=20 --set algorithm.gamma=0.5 --set algorithm.epsilon=20";
    sandbox.ok(&format!("run e.toml {tuned} --set domain.diameter=20 --out exact"));
    sandbox.write(
        "e.toml",
        sandbox
            .read("e.toml")
            .replace("\"ball\"\ndiameter = 1.6", "\"box\"\nlower = -5\nupper = 5"),
    );
    sandbox.ok(&format!("run e.toml {tuned} --out sampled"));
    let [exact, sampled] = ["exact", "sampled"]
        .map(|out| sandbox.table(&format!("{out}/e/summary.csv"))[0].number("excess_risk"));
    assert_near(sampled / exact, 1.0, 0.02);
    assert_eq!(sandbox.table("exact/e/lightons/seed-1.average.csv").len(), 4);
}
