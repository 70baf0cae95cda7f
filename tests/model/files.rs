//! Data files and model files.

use crate::support::*;
use lightons::model::{Examples, FileFormat, Missing, Model, ReadOptions, TrainOptions};
use ndarray::array;
use std::path::Path;

fn train(path: impl AsRef<Path>, reading: &ReadOptions) -> Model {
    Model::train_file(path, reading, &TrainOptions::new(), &()).unwrap().0
}

#[test]
fn arrays_and_their_csv_give_the_same_model() {
    let folder = Folder::new();
    for data in [Data::regression(), Data::classes()] {
        let path = folder.write("data", data.csv());
        let model = train(&path, &ReadOptions::new());
        assert!(bytes_of(&model) == bytes_of(&data.model()));
        let from_file = model.predict_file(&path, &ReadOptions::new()).unwrap();
        let from_file: Vec<_> = from_file.map(|item| item.unwrap().unwrap()).collect();
        assert_eq!(from_file, model.predict(&data.rows).unwrap());
    }
}

#[test]
fn an_arrays_columns_are_a_libsvm_models_indices() {
    let folder = Folder::new();
    let data = Data::classes();
    let mut expected = data.model();
    expected.train_more(data.all(), &TrainOptions::new(), &()).unwrap();
    for [i, j, k] in [[0, 1, 2], [1, 2, 3]] {
        let text = data.lines(|[a, b, c, y]| format!("{y} {i}:{a} {j}:{b} {k}:{c}\n"));
        let mut model = train(folder.write("data", text), &ReadOptions::new());
        model.train_more(data.all(), &TrainOptions::new(), &()).unwrap();
        assert_predict_alike(&model, &expected, &data.rows, 1e-9);
    }
}

#[test]
fn each_reading_option_is_applied() {
    let folder = Folder::new();
    let text = "1!2\nцель!id!1\n3!x!1.000\n5!y!\n9!z!4,5\n";
    let path = folder.write("data", encoding_rs::WINDOWS_1251.encode(text).0);
    let reading = ReadOptions::new()
        .format(FileFormat::Csv)
        .encoding("windows-1251")
        .skip_rows(1)
        .header(true)
        .delimiter('!')
        .decimal(',')
        .ignore("id")
        .missing(Missing::Fill(2.5));
    let options = TrainOptions::new().target("цель");
    let (model, report) = Model::train_file(&path, &reading, &options, &()).unwrap();
    assert_eq!(model.target_name(), Some("цель"));
    assert_eq!(model.feature_names().unwrap(), ["1"]);
    assert!(report.notes()[0].text().ends_with("filled 1 missing value(s)"));
    let data = Data { rows: array![[1000.0], [2.5], [4.5]], targets: array![3.0, 5.0, 9.0] };
    assert_predict_alike(&model, &data.model(), &data.rows, 0.0);

    for (reading, words) in [
        (ReadOptions::new().delimiter('é'), "`delimiter` must be"),
        (ReadOptions::new().decimal('x'), "`decimal` must be"),
        (ReadOptions::new().encoding("none"), "`encoding` must be"),
        (ReadOptions::new().missing(Missing::Fill(f64::NAN)), "`missing` must be"),
    ] {
        assert_says(model.predict_file(&path, &reading).unwrap_err(), words);
    }
}

#[test]
fn predictions_keep_in_step_with_a_file_and_end_at_an_error() {
    let folder = Folder::new();
    let path = folder.write("data", "a,y\n1,spam\n-1,ham\n2,spam\n-2,ham\n");
    let model = train(path, &ReadOptions::new().missing(Missing::Skip));
    assert!(model.classes().eq(["spam", "ham"]));

    let path = folder.write("new", "a\n5\nNA\noops\n1\n");
    let mut predictions = model.predict_file(path, &ReadOptions::new()).unwrap();
    let first = predictions.next().unwrap().unwrap().unwrap();
    assert_eq!(first.class(), Some("spam"));
    assert_eq!(first.value(), None);
    assert_eq!(predictions.next().unwrap().unwrap(), None);
    assert_says(predictions.next().unwrap().unwrap_err(), "line 4, column 1");
    assert!(predictions.next().is_none());
    assert!(predictions.notes()[0].text().contains("skipped 1 row"));
}

#[test]
fn a_file_that_fails_late_changes_nothing() {
    let folder = Folder::new();
    let data = Data::regression();
    let mut model = data.model();
    let before = bytes_of(&model);
    let path = folder.write("data", data.csv() + "1,,3,4\n");
    let strict = ReadOptions::new().missing(Missing::Error);
    let error = model.train_more_file(&path, &strict, &TrainOptions::new(), &()).unwrap_err();
    assert_says(error, "`missing = \"skip\"`");
    assert!(bytes_of(&model) == before);

    let skipping = ReadOptions::new().missing(Missing::Skip);
    assert_eq!(
        model.train_more_file(&path, &skipping, &TrainOptions::new(), &()).unwrap().rows(),
        2500
    );
    assert_eq!(model.rows(), 5000);
}

#[test]
fn a_clone_and_a_reloaded_model_continue_bit_for_bit() {
    let folder = Folder::new();
    let data = Data::classes();
    for options in [TrainOptions::new(), TrainOptions::new().sketch_size(2)] {
        let (model, _) = Model::train(data.part(0..1500), &options, &()).unwrap();
        model.save(folder.path("model")).unwrap();
        let reloaded = Model::load(folder.path("model")).unwrap();
        let [cloned, reloaded, original] = [model.clone(), reloaded, model].map(|mut model| {
            model.train_more(data.part(1500..ROWS), &TrainOptions::new(), &()).unwrap();
            bytes_of(&model)
        });
        assert!(cloned == original && reloaded == original);
    }
}

#[test]
fn version_1_models_are_saved_as_they_were_loaded() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/models-1");
    for name in ["dense.model", "factored.model", "sketch.model"] {
        let model = Model::load(fixtures.join(name)).unwrap();
        assert!(bytes_of(&model) == std::fs::read(fixtures.join(name)).unwrap(), "{name}");
    }
}

#[test]
fn only_a_model_is_loaded_or_replaced() {
    let folder = Folder::new();
    let model = Data::classes().model();
    let other = folder.write("other", "a,y\n");
    assert_says(model.save(&other).unwrap_err(), "is not a lightons model");
    assert_says(Model::load(&other).unwrap_err(), "is not a lightons model");
    assert_says(model.save(folder.path("absent/model")).unwrap_err(), "does not exist");
    let cut = folder.write("cut", &bytes_of(&model)[..200]);
    assert_says(Model::load(cut).unwrap_err(), "truncated or damaged");
}

#[test]
fn threads_can_save_into_one_folder() {
    let folder = &Folder::new();
    std::thread::scope(|scope| {
        for width in 1..=4 {
            scope.spawn(move || {
                let rows = ndarray::Array2::ones((2, width));
                let examples = Examples::new(&rows, &[0.0, 1.0]);
                let (model, _) = Model::train(examples, &TrainOptions::new(), &()).unwrap();
                let path = folder.path(&width.to_string());
                for _ in 0..20 {
                    model.save(&path).unwrap();
                    assert_eq!(Model::load(&path).unwrap().features(), width);
                }
            });
        }
    });
}

#[test]
fn parsing_on_a_second_thread_changes_no_model_note_or_error() {
    let folder = Folder::new();
    let rows = (Data::regression().csv() + "1,2,3,\n,1,2,3\n").repeat(3);
    let outcomes = |text: &str| {
        let path = folder.write("data", text);
        [1, 2].map(|threads| {
            lightons::set_threads(threads);
            let trained = Model::train_file(&path, &ReadOptions::new(), &TrainOptions::new(), &());
            let (model, report) = trained.map_err(|error| error.to_string())?;
            let predictions = model.predict_file(&path, &ReadOptions::new()).unwrap();
            let values: Vec<f64> = predictions.map(|row| score(&row.unwrap().unwrap())).collect();
            Ok::<_, String>((bytes_of(&model), report, values))
        })
    };
    let [one, two] = outcomes(&rows);
    assert!(one == two && one.unwrap().2.len() == 7506);
    // The learner refuses the word, and the reader the short row after it.
    for (ending, line) in [("1,x,3,4\n1,2\n", "line 7507"), ("1,2,3,4\n1,2\n", "line 7508")] {
        let [one, two] = outcomes(&(rows.clone() + ending));
        assert!(one == two && one.unwrap_err().contains(line));
    }
}

#[test]
fn rows_that_are_parsed_ahead_keep_their_levels_and_are_not_counted_early() {
    let folder = Folder::new();
    let mut text = String::from("a,code,y\n");
    for row in 0..9000 {
        let a = if row % 100 == 0 { String::new() } else { format!("{}.5", row % 17) };
        text += &format!("{a},{},{}\n", row / 3000 * 10 + row % 2, row % 5);
    }
    let path = folder.write("data", text);
    lightons::set_threads(2);
    let options = TrainOptions::new().category("code");
    let (model, _) = Model::train_file(&path, &ReadOptions::new(), &options, &()).unwrap();
    assert!(model.coefficients().iter().any(|term| term.feature() == "code=21"));

    let mut predictions = model.predict_file(&path, &ReadOptions::new()).unwrap();
    predictions.nth(4999);
    let notes = predictions.notes();
    assert!(notes[0].to_string().ends_with("filled 50 missing value(s)"), "{notes:?}");
}

#[test]
fn an_id_is_left_out_of_every_row_when_few_rows_have_a_target() {
    let folder = Folder::new();
    let mut text = String::from("id,a,y\n");
    for row in 0..60_000 {
        let a = row % 17;
        let target = if row % 10 == 0 { (2 * a).to_string() } else { String::new() };
        text += &format!("user{row},{a},{target}\n");
    }
    let path = folder.write("data", text);
    let [one, two] = [1, 2].map(|threads| {
        lightons::set_threads(threads);
        let trained = Model::train_file(&path, &ReadOptions::new(), &TrainOptions::new(), &());
        bytes_of(&trained.unwrap().0)
    });
    assert!(one == two);
}
