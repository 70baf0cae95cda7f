//! Prices with gaps and slips.

use crate::support::*;

const PRICES: &str = "date,a,b\n2020-01-01,10,50\n2020-01-02,11,51\n2020-01-03,11,52\n\
                      2020-01-04,20,53\n2020-01-05,30,54\n";

fn run(prices: &str, flags: &str) -> (Sandbox, Output) {
    let sandbox = Sandbox::new();
    sandbox.copy_in("configs");
    sandbox.write("data/prices.csv", prices);
    let output = sandbox.attempt(&format!("run portfolio.toml {flags}"));
    (sandbox, output)
}

#[test]
fn a_gap_in_prices_takes_the_previous_price() {
    let gap = PRICES.replace("03,11", "03,");
    let refusal = run(&gap, "").1.expect(2, &["line 4", "stream.missing = \"previous\""]);
    assert!(!refusal.err.contains("mean"));
    let (filled, output) = run(&gap, "--set stream.missing=previous");
    assert!(!output.expect(0, &["filled 1"]).err.contains("never happened"));
    let summaries =
        [filled, run(PRICES, "").0].map(|run| run.table("results/portfolio/summary.csv"));
    assert_agree(&summaries[0], &summaries[1], &["total_loss", "regret"], 0.0);
    run(&gap, "--set stream.missing=mean").1.expect(0, &["never happened", "\"previous\""]);
}

#[test]
fn a_spike_in_prices_has_a_warning() {
    let words = ["line 4, column 3 (`b`)", "factor of 1000"];
    run(&PRICES.replace("52", "51000"), "").1.expect(0, &words);
    assert!(!run(PRICES, "").1.err.contains("factor"));
}
