//! Trains a classifier on arrays, saves it, loads it and trains on.
//!
//! `cargo run --example train_model -- FILE` keeps the model in FILE, for `lightons predict`.

use lightons::model::{Examples, Model, TrainOptions};
use ndarray::{Array2, array, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::path::PathBuf;

fn main() -> lightons::Result<()> {
    // Hours of study and of sleep, and whether the exam was passed.
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let hours = Array2::from_shape_simple_fn((4000, 2), || random.random_range(0.0..10.0));
    let marks = hours.dot(&array![7.0, 3.0]);
    let passed = marks.mapv(|mark| f64::from(mark + random.random_range(-15.0..15.0) > 50.0));

    let first = Examples::new(hours.slice(s![..2000, ..]), passed.slice(s![..2000]));
    let (model, report) = Model::train(first, &TrainOptions::new(), &())?;
    println!("{:?} loss on the first half: {:.3}", model.loss(), report.progressive_loss());

    let scratch = tempfile::tempdir()?;
    let path = std::env::args_os().nth(1).map_or(scratch.path().join("exam.model"), PathBuf::from);
    model.save(&path)?;

    let mut model = Model::load(&path)?;
    let second = Examples::new(hours.slice(s![2000.., ..]), passed.slice(s![2000..]));
    let report = model.train_more(second, &TrainOptions::new(), &())?;
    println!("{:?} loss on the second half: {:.3}", model.loss(), report.progressive_loss());
    model.save(&path)?;

    let students = array![[2.0, 8.0], [5.0, 5.0], [7.0, 4.0]];
    for (student, prediction) in students.outer_iter().zip(model.predict(&students)?) {
        if let Some(probability) = prediction.probability() {
            println!("{student} passes with probability {probability:.2}");
        }
    }
    Ok(())
}
