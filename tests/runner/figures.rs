//! A user's results are drawn by the library, and by a command that knows nothing of their code.

use crate::*;
use lightons::plot::{PlotOptions, plot};
use std::fs;
use std::process::Command;

#[test]
fn the_library_and_the_command_draw_own_results_alike() {
    let out = tempfile::tempdir().unwrap();
    let config = own_regression(300)
        .set("seeds", [1, 2])
        .algorithm("ons")
        .algorithm("lightons")
        .algorithm("descent");
    run_watched(&config, out.path(), &()).records().unwrap();

    let drawn = plot(&out, &PlotOptions::new(), &()).unwrap();
    assert!(drawn.notes.is_empty() && drawn.failures.is_empty());
    let read = |name: &str| fs::read_to_string(out.path().join(name)).unwrap();
    assert_mentions(read("e/figures/regret.svg"), &["My descent", "LightONS", "#D62728"]);
    assert_mentions(read("e/report.html"), &["My descent", "registers descent, scaled, waves"]);

    let contents = || drawn.files.iter().map(|file| fs::read(file).unwrap()).collect::<Vec<_>>();
    let by_the_library = contents();
    for file in &drawn.files {
        fs::remove_file(file).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_lightons"));
    assert!(command.arg("plot").arg(out.path()).output().unwrap().status.success());
    assert!(contents() == by_the_library);
}

#[test]
fn an_own_key_can_be_the_horizontal_axis() {
    let out = tempfile::tempdir().unwrap();
    let config = regression(50).algorithm("descent").set("algorithm.rate", [0.1, 1.0, 10.0]);
    let summary = run_watched(&config, out.path(), &());
    let drawn = plot(summary.folder(), &PlotOptions::new().x("rate").panel("total_loss"), &());
    assert!(drawn.unwrap().files.iter().any(|file| file.ends_with("total_loss-vs-rate.png")));
}

#[test]
fn kinds_with_one_title_are_told_apart() {
    let twin = lightons::experiment::AlgorithmKind::new("twin", parts::Descent::new);
    let registry = parts::registry().algorithm(twin.title("My descent"));
    let config = regression(50).algorithm("descent").algorithm("twin");
    let out = tempfile::tempdir().unwrap();
    let experiment = Experiment::plan(&config, &registry, &()).unwrap();
    experiment.run(&RunOptions::new(&out), &()).unwrap().records().unwrap();
    plot(&out, &PlotOptions::new(), &()).unwrap();
    let figure = fs::read_to_string(out.path().join("e/figures/regret.svg")).unwrap();
    assert_mentions(figure, &["My descent (descent)", "My descent (twin)"]);
}
