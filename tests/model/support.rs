//! Data to train on, and a folder to keep files in.

use lightons::model::{Examples, Model, Prediction, TrainOptions};
use ndarray::{Array1, Array2, s};
use rand::{RngExt, SeedableRng};
use std::fs;
use std::ops::Range;
use std::path::PathBuf;

pub const ROWS: usize = 2500;

pub struct Data {
    pub rows: Array2<f64>,
    pub targets: Array1<f64>,
}

impl Data {
    /// The target is 100 + 20a − 10b, plus noise.
    pub fn regression() -> Self {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        let mut uniform = || random.random_range(-1.0..1.0);
        let rows = Array2::from_shape_simple_fn((ROWS, 3), &mut uniform);
        let target = |row: usize| 100.0 + 20.0 * rows[[row, 0]] - 10.0 * rows[[row, 1]] + uniform();
        let targets = (0..ROWS).map(target).collect();
        Self { rows, targets }
    }

    /// The classes are 2 and 4.
    pub fn classes() -> Self {
        let Self { rows, targets } = Self::regression();
        Self { rows, targets: targets.mapv(|target| if target > 100.0 { 4.0 } else { 2.0 }) }
    }

    pub fn all(&self) -> Examples<'_> {
        Examples::new(&self.rows, &self.targets)
    }

    pub fn part(&self, range: Range<usize>) -> Examples<'_> {
        Examples::new(self.rows.slice(s![range.clone(), ..]), self.targets.slice(s![range]))
    }

    pub fn model(&self) -> Model {
        Model::train(self.all(), &TrainOptions::new(), &()).unwrap().0
    }

    /// A line for each row, with no header and the target last.
    pub fn csv(&self) -> String {
        self.lines(|[a, b, c, y]| format!("{a},{b},{c},{y}\n"))
    }

    pub fn lines(&self, line: impl Fn([f64; 4]) -> String) -> String {
        let rows = self.rows.outer_iter().zip(&self.targets);
        rows.map(|(row, &target)| line([row[0], row[1], row[2], target])).collect()
    }
}

/// The probability of a classifier, or the value of a regression.
pub fn score(prediction: &Prediction<'_>) -> f64 {
    prediction.probability().or(prediction.value()).unwrap()
}

#[track_caller]
pub fn assert_predict_alike(a: &Model, b: &Model, rows: &Array2<f64>, tolerance: f64) {
    for (a, b) in a.predict(rows).unwrap().iter().zip(&b.predict(rows).unwrap()) {
        assert!((score(a) - score(b)).abs() <= tolerance, "{a:?} against {b:?}");
    }
}

#[track_caller]
pub fn assert_says(error: lightons::Error, words: &str) {
    assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

/// The model's file, which holds all of its state.
pub fn bytes_of(model: &Model) -> Vec<u8> {
    let folder = Folder::new();
    model.save(folder.path("model")).unwrap();
    fs::read(folder.path("model")).unwrap()
}
