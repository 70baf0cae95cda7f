//! `show`.

use crate::shop::{self, Target};
use crate::support::*;
use chrono::{Datelike, NaiveDateTime, Timelike};
use ndarray::{Array1, Array2};
use ndarray_linalg::Inverse;
use rand::{RngExt, SeedableRng};
use std::collections::HashMap;

fn coefficients(sandbox: &Sandbox) -> HashMap<String, f64> {
    let rows = parse(&sandbox.ok("show m").out);
    rows.iter().map(|row| (row.text("feature").into(), row.number("coefficient"))).collect()
}

#[test]
fn the_coefficients_reproduce_a_regressions_predictions() {
    let sandbox = Sandbox::new();
    sandbox.write("data", shop::table(&shop::lines(2000, Target::Value)));
    for flags in ["", "--drift"] {
        sandbox.ok(&format!("train data --model m {flags}"));
        let terms = coefficients(&sandbox);
        let predictions = parse(&sandbox.ok("predict data --model m").out);
        for (row, prediction) in sandbox.table("data").iter().zip(&predictions) {
            let when = NaiveDateTime::parse_from_str(row.text("when"), "%F %T").unwrap();
            let levels = [
                "(intercept)".into(),
                format!("town={}", row.text("town")),
                format!("member={}", row.text("member")),
                format!("when weekday={}", when.weekday()),
                format!(
                    "when month={}",
                    ["Jan", "Nov", "Dec"][when.month().saturating_sub(10) as usize]
                ),
                format!("when hour={}", when.hour()),
            ];
            let price = row.text("price").parse::<f64>();
            let sum = levels.iter().map(|name| terms[name]).sum::<f64>()
                + terms["when (days since 1970)"] * when.and_utc().timestamp() as f64 / 86_400.0
                + price.map_or(terms["price=(missing)"], |price| price * terms["price"]);
            assert_near(sum, prediction.number("prediction"), 1e-8);
        }
    }
}

#[test]
fn the_standard_errors_are_those_of_least_squares() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(6);
    let mut rows = Array2::<f64>::ones((5000, 3));
    let mut targets = Array1::<f64>::zeros(5000);
    let mut text = "a,b,y\n".to_owned();
    for (mut row, target) in rows.outer_iter_mut().zip(&mut targets) {
        row[1] = random.random_range(10.0..12.0);
        row[2] = 100.0 * row[1] + random.random_range(0.0..90.0);
        *target = 7.0 + 3.0 * row[1] - 0.5 * row[2] + random.random_range(-9.0..9.0);
        text += &format!("{},{},{target}\n", row[1], row[2]);
    }
    let covariance = rows.t().dot(&rows).inv().unwrap();
    let fit = covariance.dot(&rows.t().dot(&targets));
    let noise = (&targets - &rows.dot(&fit)).pow2().sum() / 4997.0;

    let sandbox = Sandbox::new();
    sandbox.write("data", text);
    sandbox.ok("train data --model m");
    let shown = sandbox.ok("show m").out;
    assert!(shown.starts_with("feature,coefficient,standard_error\n(intercept),"));
    for (i, row) in parse(&shown).iter().enumerate() {
        let error = (noise * covariance[[i, i]]).sqrt();
        assert_near(row.number("standard_error") / error, 1.0, 0.01);
        assert_near(row.number("coefficient"), fit[i], 0.2 * error);
    }

    sandbox.ok("train data --model m --learner lightons");
    let terms = coefficients(&sandbox);
    let predicted = parse(&sandbox.ok("predict data --model m").out)[0].number("prediction");
    let sum = terms["(intercept)"] + terms["a"] * rows[[0, 1]] + terms["b"] * rows[[0, 2]];
    assert_near(sum, predicted, 1e-8);
}

#[test]
fn a_classifiers_coefficients_favour_the_class_that_they_name() {
    let sandbox = Sandbox::new();
    for (first, learner) in [(0, "posterior"), (1, "posterior"), (0, "lightons"), (1, "lightons")] {
        let line = |row: usize| format!("{},{}\n", 5 * (row % 2) + row % 7, row % 2);
        sandbox.write("data", "=x,y\n".to_owned() + &(first..400).map(line).collect::<String>());
        sandbox.ok(&format!("train data --model m --learner {learner}"));
        assert!(coefficients(&sandbox)["'=x"] > 0.5);
    }

    sandbox.write("data", shop::table(&shop::lines(2000, Target::ManyClasses)));
    sandbox.ok("train data --model m");
    let rows = parse(&sandbox.ok("show m").out);
    let price = |class: &str| {
        let is_it = |row: &&Row| row.text("class") == class && row.text("feature") == "price";
        rows.iter().find(is_it).unwrap().number("coefficient")
    };
    assert!(price("low") < price("middle") && price("middle") < price("high"));
}
