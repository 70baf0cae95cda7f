//! The in-memory call.

use crate::parts::{WaveKeys, Waves};
use crate::*;
use lightons::experiment::regret_curve;
use lightons::ndarray::{Array1, Array2, ShapeBuilder, s};
use lightons::{Domain, LightOns, Problem, Settings, Squared, Stream};

fn waves(rounds: usize) -> (Array2<f64>, Array1<f64>) {
    let mut stream = Waves::new(&WaveKeys { dimension: 3, length: None }, 1).unwrap();
    let mut rows = Array2::zeros((rounds, 3));
    let next = |mut row: ndarray::ArrayViewMut1<'_, f64>| {
        stream.next_row(row.as_slice_mut().unwrap()).unwrap()
    };
    let targets = rows.outer_iter_mut().map(next).collect();
    (rows, targets)
}

#[test]
fn it_gives_the_runners_regret_in_any_layout() {
    let config = own_regression(3000).algorithm("lightons");
    let expected = &records(&config)[0];
    let problem = plan(&config).unwrap().runs()[0].problem().clone();
    let (rows, targets) = waves(3000);
    let mut by_columns = Array2::zeros(rows.dim().f());
    by_columns.assign(&rows);
    for rows in [rows, by_columns] {
        let mut learner = LightOns::new(&problem, &Settings::new()).unwrap();
        let curve =
            regret_curve(&mut learner, &rows, &targets, &Squared, problem.domain()).unwrap();
        assert_near(curve.regret[2999], expected.regret.unwrap(), 1e-9);
        assert_near(curve.losses.sum(), expected.total_loss, 1e-9);
        assert!(curve.gap < 1e-8 && curve.notes.is_empty());
    }
}

#[test]
fn its_best_point_solves_the_normal_equations() {
    let (rows, targets) = waves(200);
    let problem = Problem::new(Domain::ball(3, 50.0).unwrap(), 1.0, 1.0, 200).unwrap();
    let mut learner = LightOns::new(&problem, &Settings::new()).unwrap();
    let curve = regret_curve(&mut learner, &rows, &targets, &Squared, problem.domain()).unwrap();
    let gradient = rows.t().dot(&(rows.dot(&curve.best_point) - &targets));
    assert!(gradient.dot(&gradient).sqrt() < 1e-8);
}

#[test]
fn bad_arrays_are_refused() {
    let (mut rows, targets) = waves(10);
    let problem = Problem::new(Domain::ball(3, 2.0).unwrap(), 1.0, 1.0, 10).unwrap();
    let mut learner = LightOns::new(&problem, &Settings::new()).unwrap();
    let domain = problem.domain();
    assert!(regret_curve(&mut learner, &rows, targets.slice(s![1..]), &Squared, domain).is_err());
    assert!(
        regret_curve(&mut learner, rows.slice(s![.., 1..]), &targets, &Squared, domain).is_err()
    );
    rows[[4, 1]] = f64::NAN;
    let error = regret_curve(&mut learner, &rows, &targets, &Squared, domain).unwrap_err();
    assert_mentions(error, &["row 4"]);
}
