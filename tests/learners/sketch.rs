//! A sketch's fast paths against the plain learners.

use crate::{problem, row};
use lightons::*;

fn rows(rounds: usize, dimension: usize) -> Vec<f64> {
    (0..rounds).flat_map(|round| row(round, dimension)).collect()
}

#[test]
fn a_sketch_larger_than_its_dimension_is_lightons() {
    let problem = problem(Domain::ball(4, 1.0));
    let settings = Settings::new().epsilon(0.1).sketch_size(4096);
    let mut sketch = LightOnsSketch::new(&problem, &settings).unwrap();
    let mut dense = LightOns::new(&problem, &settings).unwrap();
    for learner in [&mut sketch as &mut dyn Learner, &mut dense] {
        learner.learn(&rows(500, 4), &[1.0; 500], &Logistic, &mut Vec::new()).unwrap();
    }
    assert_eq!(sketch.point(), dense.point());
    assert_eq!(sketch.bounds(&History::new(500)).sketch_error, Some(0.0));
}

#[test]
fn an_averaged_sketch_keeps_its_blocks_and_averages_the_played_points() {
    let problem = problem(Domain::ball(2050, 1.0));
    let rows = rows(70, 2050);
    let fresh =
        || LightOnsSketch::new(&problem, &Settings::new().epsilon(0.5).sketch_size(3)).unwrap();
    let mut plain = fresh();
    let mut averaged = Averaged::new(fresh());
    for learner in [&mut plain as &mut dyn Learner, &mut averaged] {
        learner.learn(&rows, &[1.0; 70], &Logistic, &mut Vec::new()).unwrap();
    }
    // Only the same path gives the same rounding.
    assert_eq!(averaged.point(), plain.point());

    let mut stepped = fresh();
    let mut expected = vec![0.0; 2050];
    for row in rows.chunks(2050) {
        expected.iter_mut().zip(stepped.point()).for_each(|(sum, value)| *sum += value / 70.0);
        stepped.learn_row(row, 1.0, &Logistic).unwrap();
    }
    assert!(averaged.average().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9));
}
