//! Training and predicting on arrays.

use crate::support::*;
use lightons::Error;
use lightons::model::{Examples, Model, Objective, TrainOptions};
use ndarray::{Array2, ShapeBuilder, array, s};

#[test]
fn a_model_can_be_shared_between_threads() {
    fn shareable<T: Clone + std::fmt::Debug + Send + Sync>() {}
    shareable::<Model>();
}

#[test]
fn a_regression_predicts_in_the_targets_own_units() {
    let data = Data::regression();
    let (model, report) = Model::train(data.all(), &TrainOptions::new(), &()).unwrap();
    assert_eq!(model.loss(), Objective::Squared);
    assert_eq!(model.features(), 3);
    assert_eq!(report.rows(), 2500);
    assert!(report.progressive_loss() < 1.0 && report.notes().is_empty());
    let prediction = &model.predict(&array![[0.5, -1.0, 0.0]]).unwrap()[0];
    assert!((prediction.value().unwrap() - 120.0).abs() < 0.5);
    assert!(prediction.class().is_none() && prediction.probability().is_none());
}

#[test]
fn a_classifier_predicts_its_own_classes() {
    let model = Data::classes().model();
    assert_eq!(model.positive_class(), Some("4"));
    let predictions = model.predict(&array![[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]]).unwrap();
    assert_eq!(predictions[0].value(), Some(4.0));
    assert_eq!(predictions[1].class(), Some("2"));
    assert!(score(&predictions[0]) > 0.99 && score(&predictions[1]) < 0.01);
}

#[test]
fn a_second_class_is_found_however_late_it_comes() {
    let mut data = Data::classes();
    data.targets.slice_mut(s![..2000]).fill(2.0);
    assert_eq!(data.model().loss(), Objective::Logistic);
    assert_eq!(data.model().rows(), 2500);

    let (_, report) = Model::train(data.part(0..2000), &TrainOptions::new(), &()).unwrap();
    assert!(report.notes()[0].is_warning());
    assert!(report.notes()[0].text().contains("`loss = logistic`"));
}

#[test]
fn the_layout_changes_nothing() {
    let data = Data::regression();
    let model = data.model();
    let mut by_columns = Array2::zeros((ROWS, 3).f());
    by_columns.assign(&data.rows);
    let mut padded = Array2::from_elem((ROWS, 6), f64::NAN);
    padded.slice_mut(s![..;-1, ..;2]).assign(&data.rows);
    for rows in [by_columns.view(), padded.slice(s![..;-1, ..;2])] {
        let examples = Examples::new(rows, data.targets.as_slice().unwrap());
        let (other, _) = Model::train(examples, &TrainOptions::new(), &()).unwrap();
        assert!(bytes_of(&other) == bytes_of(&model));
        assert_eq!(model.predict(rows).unwrap(), model.predict(&data.rows).unwrap());
    }
}

#[test]
fn training_in_parts_equals_one_pass() {
    let tight = TrainOptions::new().radius(0.2).deferral(1.01).gamma(0.05);
    for data in [Data::regression(), Data::classes()] {
        for options in [tight.clone(), TrainOptions::new().sketch_size(2)] {
            let (whole, _) = Model::train(data.all(), &options, &()).unwrap();
            let (mut parts, first) = Model::train(data.part(0..1234), &options, &()).unwrap();
            let second =
                parts.train_more(data.part(1234..ROWS), &TrainOptions::new(), &()).unwrap();
            assert_predict_alike(&parts, &whole, &data.rows, 1e-9);
            assert_eq!(second.rows(), 1266);
            assert_eq!(parts.rows(), 2500);
            assert!(options != tight || first.projections() > 0);
            assert_eq!(first.projections() + second.projections(), whole.projections());
            assert!((parts.progressive_loss() - whole.progressive_loss()).abs() < 1e-9);
        }
    }
}

#[test]
fn a_wrong_shape_is_refused() {
    let data = Data::regression();
    let mut model = data.model();
    let narrow = data.rows.slice(s![.., ..2]);
    for error in [
        model.predict(narrow).unwrap_err(),
        model
            .train_more(Examples::new(narrow, &data.targets), &TrainOptions::new(), &())
            .unwrap_err(),
    ] {
        assert!(matches!(error, Error::WrongShape { what: "columns", expected: 3, found: 2, .. }));
    }
    let refusal = |examples| Model::train(examples, &TrainOptions::new(), &()).unwrap_err();
    let error = refusal(Examples::new(&data.rows, &[1.0, 2.0]));
    assert!(matches!(error, Error::WrongShape { what: "targets", found: 2, .. }));
    assert_says(refusal(data.part(0..0)), "no rows");
    assert_says(refusal(Examples::new(data.rows.slice(s![.., ..0]), &data.targets)), "0 columns");
    assert!(model.predict(data.rows.slice(s![..0, ..])).unwrap().is_empty());
}

#[test]
fn a_bad_value_is_placed_and_changes_nothing() {
    let mut model = Data::classes().model();
    let before = bytes_of(&model);
    for bad in [f64::INFINITY, f64::NEG_INFINITY, 1e200] {
        let mut data = Data::classes();
        data.targets[2400] = bad;
        let error = model.train_more(data.all(), &TrainOptions::new(), &()).unwrap_err();
        assert!(matches!(error, Error::BadValue { row: 2400, column: None, .. }), "{error}");

        data.rows[[2300, 1]] = bad;
        for error in [
            model.train_more(data.all(), &TrainOptions::new(), &()).unwrap_err(),
            model.predict(&data.rows).unwrap_err(),
        ] {
            assert!(matches!(error, Error::BadValue { row: 2300, column: Some(1), .. }));
            assert_says(error, "row 2300, column 1: ");
        }
    }
    let mut data = Data::classes();
    data.rows[[7, 0]] = f64::NAN;
    let error = Model::train(data.all(), &TrainOptions::new().radius(1.0), &()).unwrap_err();
    assert!(matches!(error, Error::BadValue { row: 7, column: Some(0), .. }));
    data.targets[2400] = 3.0;
    let error = model.train_more(data.all(), &TrainOptions::new(), &()).unwrap_err();
    assert_says(error, "row 2400, the target: `3` is a third class");
    assert!(bytes_of(&model) == before);
}

#[test]
fn a_bad_setting_is_named() {
    let data = Data::regression();
    for (options, name) in [
        (TrainOptions::new().epsilon(-1.0), "`epsilon`"),
        (TrainOptions::new().gamma(f64::NAN), "`gamma`"),
        (TrainOptions::new().radius(0.0), "`radius`"),
        (TrainOptions::new().deferral(0.5), "`deferral`"),
        (TrainOptions::new().sketch_size(0), "`sketch_size`"),
        (TrainOptions::new().target("y"), "`target`"),
    ] {
        assert_says(Model::train(data.all(), &options, &()).unwrap_err(), name);
    }
}
