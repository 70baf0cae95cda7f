//! Each reported bound against its formula in the paper.

use crate::support::*;

const D: f64 = 2.0;
const G: f64 = 3.0;
const ALPHA: f64 = 0.1;
const T: f64 = 400.0;
const DIMENSION: f64 = 9.0;
const EPSILON: f64 = 5.0;

fn run(kind: &str, settings: &str) -> Row {
    let sandbox = Sandbox::with(&[kind]);
    sandbox.ok(&format!(
        "run e.toml --set rounds={T} --set stream.dimension={DIMENSION} --set domain.diameter={D} \
         --set loss.lipschitz={G} --set loss.exp_concavity={ALPHA} --set stream.truth_norm=0.5 {settings}"
    ));
    let row = sandbox.table("results/e/summary.csv").remove(0);
    assert_eq!(row.text("assumptions_hold"), "true");
    row
}

fn newton(kind: &str, settings: &str) -> Row {
    run(kind, &format!("--set algorithm.epsilon={EPSILON} {settings}"))
}

/// The regret bound of a Newton step, where `gradients` bounds the sum of squared norms.
fn newton_bound(gamma: f64, rank: f64, gradients: f64) -> f64 {
    rank / (2.0 * gamma) * (1.0 + gradients / (rank * EPSILON)).ln() + gamma * EPSILON * D * D / 8.0
}

#[track_caller]
fn assert_reports(row: &Row, column: &str, expected: f64) {
    assert_near(row.number(column) / expected, 1.0, 1e-12);
}

#[test]
fn proposition_1_and_theorems_1_and_2() {
    for (kind, settings, share) in [
        ("ons", "", 1.0),
        ("lightons-core", "--set algorithm.deferral=4", 2.0 / 5.0),
        ("lightons", "--set algorithm.deferral=7", 4.0 / 8.0),
    ] {
        let gamma = f64::min(share / (D * G), ALPHA) / 2.0;
        assert_reports(
            &newton(kind, settings),
            "regret_bound",
            newton_bound(gamma, DIMENSION, G * G * T),
        );
    }
}

#[test]
fn theorems_3_and_5() {
    let row = newton("lightons", "--set average=true");
    let gamma = ALPHA / 2.0;
    let regret = newton_bound(gamma, DIMENSION, G * G * T);
    let confidence = (4.0 * T.ln() / 0.05).ln();
    let deviation = 4.0 * (regret / (2.0 * gamma) * confidence).sqrt();
    assert_reports(&row, "excess_risk_bound", (regret + deviation + 8.0 / gamma * confidence) / T);

    assert_reports(
        &row,
        "gradient_bound",
        newton_bound(gamma, DIMENSION, row.number("gradient_sum")),
    );
    // Unit rows make the squared loss 1-smooth.
    let ratio = 4.0 / (gamma * EPSILON);
    let inside = 8.0 * row.number("small_loss") / (DIMENSION * EPSILON)
        + ratio * (ratio / std::f64::consts::E).ln()
        + gamma * D * D / DIMENSION
        + 2.0;
    let expected = DIMENSION / (2.0 * gamma) * inside.ln() + gamma * EPSILON * D * D / 8.0;
    assert_reports(&row, "small_loss_bound", expected);
}

#[test]
fn theorem_4_includes_the_sketching_error() {
    let row = newton("lightons-sketch", "--set algorithm.sketch_size=2");
    let gamma = ALPHA / 2.0;
    let error = row.number("sketch_error");
    assert!(error > 1.0);
    assert_reports(
        &row,
        "regret_bound",
        newton_bound(gamma, 4.0, G * G * T) + error / (2.0 * gamma),
    );
}

#[test]
fn the_baselines() {
    assert_reports(&run("ogd", ""), "regret_bound", 1.5 * D * G * T.sqrt());
    let gamma = f64::min(1.0 / (2.0 * D * G), ALPHA) / 2.0;
    let expected = 5.0 * DIMENSION / gamma * (DIMENSION + T).ln()
        + 11.0 * D * G * DIMENSION / 2.0 * T.ln()
        + 3.0 * D * G * DIMENSION;
    assert_reports(&run("oqns", ""), "regret_bound", expected);
}
