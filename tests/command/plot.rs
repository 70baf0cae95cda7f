//! Figures and the report.

use crate::support::*;

#[test]
fn two_experiments_make_a_joint_figure_and_single_panels() {
    let sandbox = Sandbox::new();
    sandbox.ok("run @configs/linear.toml @configs/logistic.toml --set rounds=300");
    sandbox.ok("plot results");
    let files = sandbox.files("results");
    for name in [
        "figures/figure1",
        "linear/figures/regret",
        "linear/figures/instant_regret",
        "logistic/figures/norm",
        "logistic/figures/projections",
    ] {
        assert!(
            files[&format!("{name}.png")].starts_with(b"\x89PNG")
                && files.contains_key(&format!("{name}.svg"))
        );
    }
    let figure = sandbox.read("results/figures/figure1.svg");
    assert_eq!(
        ["Linear regression", "Logistic regression", "2 × regret"]
            .map(|text| figure.matches(text).count()),
        [3, 3, 1]
    );
    assert!(figure.contains("@font-face") && figure.contains("stroke-dasharray"));
    let report = sandbox.read("results/linear/report.html");
    assert!(
        ["data:image/svg+xml", " ± ", "<td>within</td>", "epsilon = 6.93"]
            .iter()
            .all(|text| report.contains(text))
    );
    assert!(!report.contains("http") && !report.contains("<script"));
}

#[test]
fn any_summary_column_can_be_drawn_against_a_swept_key() {
    let sandbox = Sandbox::with(&["ons", "lightons-core"]);
    sandbox.ok("run e.toml --set stream.dimension=[2,5] --set algorithm.projection=[\"krylov\",\"bisection\"] --set seeds=[1,2]");
    sandbox.ok("plot results/e --x projection --y max_gradient_norm --y regret+regret_bound");
    assert!(
        sandbox.read("results/e/figures/max_gradient_norm-vs-projection.svg").contains("bisection")
    );
    assert!(
        sandbox
            .read("results/e/figures/regret-vs-projection.svg")
            .contains("regret can be negative")
    );
    sandbox.refused("plot results/e --y nonsense", &["`nonsense`", "total_loss"]);
    sandbox.refused("plot results/e --x rounds", &["stream.dimension"]);
}

#[test]
fn a_single_round_can_be_drawn() {
    let sandbox = Sandbox::with(&["ogd"]);
    sandbox.ok("run e.toml --set rounds=1 --set comparator=none");
    assert!(sandbox.ok("plot results").out.contains("loss.png"));
}

#[test]
fn users_text_stays_text() {
    let sandbox = Sandbox::with(&["ogd"]);
    sandbox.ok("run e.toml --set algorithm.label=<b>&=1+1 --set plot.title=</text><script>\"");
    sandbox.ok("plot results");
    for file in ["report.html", "e/report.html", "e/figures/regret.svg"] {
        let text = sandbox.read(&format!("results/{file}"));
        assert!(
            text.contains("&lt;b&gt;&amp;=1+1")
                && !text.contains("<b>")
                && !text.contains("<script"),
            "{file}"
        );
    }
}

#[test]
fn missing_runs_are_named() {
    let sandbox = Sandbox::with(&["ogd"]);
    sandbox.ok("run e.toml --set seeds=[1,2,3] --shard 0/2");
    sandbox.attempt("plot results").expect(0, &["1 of 3 runs are missing", "ogd/seed-2"]);
    assert!(sandbox.read("results/e/report.html").contains("Missing runs: ogd/seed-2"));
}

#[test]
fn damaged_and_foreign_files_are_named() {
    let sandbox = Sandbox::with(&["ogd"]);
    sandbox.ok("run e.toml");
    for file in
        ["manifest.json", "summary.csv", "ogd/seed-1.csv"].map(|file| format!("results/e/{file}"))
    {
        let whole = sandbox.read(&file);
        sandbox.truncate(&file);
        sandbox.refused("plot results", &[&file, "truncated"]);
        sandbox.write(&file, "a,b\n1,2\n");
        sandbox.refused("plot results", &[&file]);
        sandbox.write(&file, whole);
    }
    let manifest = sandbox.read("results/e/manifest.json");
    sandbox.write(
        "results/e/manifest.json",
        manifest.replace("\"format_version\": 1", "\"format_version\": 99"),
    );
    sandbox.refused("plot results", &["newer lightons"]);
    sandbox.write("results/e/manifest.json", manifest.replace("ogd/seed-1", "../seed-1"));
    sandbox.refused("plot results", &["outside its folder"]);
}
