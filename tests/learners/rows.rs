//! What each form of row costs in memory, and how it reaches a user's own learner.

use crate::{problem, row};
use allocation_counter::measure;
use lightons::ndarray::{Array1, Array2, ShapeBuilder};
use lightons::*;

#[test]
fn single_rows_and_standard_arrays_allocate_nothing_even_in_a_clone() {
    let d = 210;
    let ball = problem(Domain::ball(d, 1.0));
    let simplex = problem(Domain::simplex(d));
    let settings = Settings::new().epsilon(1.0);
    let learners: [Box<dyn Learner>; 4] = [
        Box::new(LightOns::new(&ball, &settings).unwrap().clone()),
        Box::new(LightOnsSketch::new(&ball, &settings).unwrap().clone()),
        Box::new(LookAhead::new(&ball, &settings).unwrap().clone()),
        Box::new(OnsFtl::new(&simplex, &settings).unwrap().clone()),
    ];
    let rows = Array2::from_shape_vec((20, d), (0..20).flat_map(|t| row(t, d)).collect()).unwrap();
    let labels = Array1::ones(20);
    let dense = row(0, d);
    for (index, mut learner) in learners.into_iter().enumerate() {
        let mut rounds = Vec::with_capacity(20);
        // The first sparse row on a thread makes its buffer.
        learner.predict_sparse(&[], &[]).unwrap();
        let counted = measure(|| {
            learner.learn_row(&dense, 1.0, &Logistic).unwrap();
            learner.learn_sparse(&[200, 3], &[0.5, 0.5], 1.0, &Logistic).unwrap();
            learner.learn_array(rows.view(), labels.view(), &Logistic, &mut rounds).unwrap();
            learner.predict(&dense).unwrap();
        });
        assert_eq!(counted.count_total, 0, "learner {index}");
    }
}

#[test]
fn another_layout_is_never_copied_whole() {
    let mut learner = LightOns::new(&problem(Domain::ball(20, 1.0)), &Settings::new()).unwrap();
    let rows = Array2::from_elem((50_000, 20).f(), 0.1);
    let labels = Array1::ones(50_000);
    let mut rounds = Vec::with_capacity(50_000);
    let counted = measure(|| {
        learner.learn_array(rows.view(), labels.view(), &Logistic, &mut rounds).unwrap();
    });
    assert_eq!(rounds.len(), 50_000);
    assert!(counted.bytes_max < 500_000, "{} bytes", counted.bytes_max);
}

/// A learner that does its work in `learn`, as one that needs the loss itself must.
struct Recorder(Vec<f64>);

impl Learner for Recorder {
    fn point(&self) -> &[f64] {
        &[0.0; 3]
    }

    fn step(&mut self, _: Gradient<'_>) -> Result<()> {
        Err(Error::Unsupported("call `learn`"))
    }

    fn learn(&mut self, rows: &[f64], _: &[f64], _: &dyn Loss, _: &mut Vec<Round>) -> Result<()> {
        self.0.extend(rows);
        Ok(())
    }
}

#[test]
fn an_own_learn_gets_every_row_of_an_array_once() {
    let rows = Array2::from_shape_fn((30_000, 3).f(), |(i, j)| (3 * i + j) as f64);
    let labels = Array1::ones(30_000);
    let mut learner = Box::new(Recorder(Vec::new()));
    learner.learn_array(rows.view(), labels.view(), &Logistic, &mut Vec::new()).unwrap();
    assert!(learner.0.iter().eq(&rows));
}
