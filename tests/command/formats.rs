//! Files stored by earlier releases still open. Add a fixture for each new version; never edit one.

use crate::support::*;

#[test]
fn version_1_results_are_drawn_and_kept() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/results-1");
    assert_eq!(sandbox.ok("plot results").err, "");
    assert!(sandbox.read("results/stored/report.html").contains("4 of 4 runs"));
    assert!(sandbox.ok("run stored.toml").out.contains("(4 kept"));
}

#[test]
fn version_1_checkpoints_continue() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/checkpoints-1");
    let run = "run ball.toml simplex.toml bandit.toml";
    assert_eq!(sandbox.ok(run).err.matches("resuming from its checkpoint").count(), 12);
    sandbox.ok(&format!("{run} --out afresh"));
    for name in ["ball", "simplex", "bandit"] {
        let [resumed, afresh] =
            ["results", "afresh"].map(|out| sandbox.table(&format!("{out}/{name}/summary.csv")));
        assert_agree(&resumed, &afresh, &["total_loss", "regret"], 1e-6);
    }
}

#[test]
fn version_1_models_predict_and_train_on() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/models-1");
    for (model, data, column) in [
        ("dense", "rows.csv", "probability"),
        ("factored", "rows.csv", "prediction"),
        ("sketch", "rows.svm", "probability"),
    ] {
        let check = |expected: &str| {
            let found = parse(&sandbox.ok(&format!("predict {data} --model {model}.model")).out);
            assert_agree(
                &found,
                &sandbox.table(&format!("{model}-{expected}.csv")),
                &[column],
                1e-7,
            );
        };
        check("stored");
        sandbox.ok(&format!("train {data} --from {model}.model --model {model}.model"));
        check("continued");
    }
}
