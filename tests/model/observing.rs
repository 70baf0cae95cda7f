//! Progress, and stopping.

use crate::support::*;
use lightons::model::{Model, ReadOptions, TrainOptions};
use lightons::{Error, Observer, Progress, Unit};
use std::io::Write;
use std::sync::Mutex;

/// Keeps the progress that it is told, and asks for a stop once `stop_at` is done.
struct Recorder {
    unit: Unit,
    total: u64,
    stop_at: u64,
    done: Mutex<Vec<u64>>,
}

impl Recorder {
    fn expecting(unit: Unit, total: usize) -> Self {
        Self { unit, total: total as u64, stop_at: u64::MAX, done: Mutex::default() }
    }
}

impl Observer for Recorder {
    fn advanced(&self, progress: &Progress<'_>) {
        assert_eq!(progress.unit, self.unit);
        assert_eq!(progress.total, Some(self.total));
        self.done.lock().unwrap().push(progress.done);
    }

    fn should_stop(&self) -> bool {
        self.done.lock().unwrap().last().is_some_and(|&done| done >= self.stop_at)
    }
}

#[test]
fn a_files_progress_is_in_its_stored_bytes() {
    let folder = Folder::new();
    let text = Data::regression().csv();
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    for bytes in [encoder.finish().unwrap(), text.into_bytes()] {
        let recorder = Recorder::expecting(Unit::Bytes, bytes.len());
        let path = folder.write("data", bytes);
        Model::train_file(path, &ReadOptions::new(), &TrainOptions::new(), &recorder).unwrap();
        let done = recorder.done.into_inner().unwrap();
        assert!(done.is_sorted() && done[0] < recorder.total);
        assert_eq!(done.last(), Some(&recorder.total));
    }
}

#[test]
fn a_stop_leaves_the_model_as_it_was() {
    let folder = Folder::new();
    let data = Data::regression();
    let mut model = data.model();
    let before = bytes_of(&model);

    let recorder = Recorder { stop_at: 1500, ..Recorder::expecting(Unit::Rounds, ROWS) };
    assert!(matches!(
        model.train_more(data.all(), &TrainOptions::new(), &recorder),
        Err(Error::Interrupted)
    ));
    assert!(recorder.done.into_inner().unwrap().last() < Some(&2000));

    let text = data.csv();
    let recorder = Recorder { stop_at: 150_000, ..Recorder::expecting(Unit::Bytes, text.len()) };
    let outcome = model.train_more_file(
        folder.write("data", text),
        &ReadOptions::new(),
        &TrainOptions::new(),
        &recorder,
    );
    assert!(matches!(outcome, Err(Error::Interrupted)));
    assert!(bytes_of(&model) == before);
}
