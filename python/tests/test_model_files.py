"""Models between Python and the command."""

import pathlib

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import dump_svmlight_file

import lightons
import lightons.river
from lightons import Classifier, InputError, Regressor


def assert_same_forecasts(model, features, printed):
    if isinstance(model, Regressor):
        np.testing.assert_allclose(model.predict(features), printed["prediction"], rtol=1e-12)
        return
    assert model.predict(features).tolist() == printed["prediction"].tolist()
    chances = model.predict_proba(features)
    if "probability" in printed:
        np.testing.assert_allclose(chances[:, 1], printed["probability"], rtol=1e-12)
    else:
        columns = [f"probability_{label}" for label in model.classes_]
        np.testing.assert_allclose(chances, printed[columns], rtol=1e-12)


@pytest.mark.parametrize("target", ["spend", "left", "tier"])
def test_either_can_train_and_either_predict(shop, command, printed_table, target):
    features, targets = shop
    features.join(targets[target]).to_csv("shop.csv", index=False)
    ours = (Regressor if target == "spend" else Classifier)().fit(features, targets[target])
    ours.save("python.model")
    command("train", "shop.csv", "--model", "command.model")

    for path in ["python.model", "command.model"]:
        printed = printed_table("predict", "shop.csv", "--model", path)
        assert_same_forecasts(ours, features, printed)
        assert_same_forecasts(lightons.load(path), features, printed)


def test_either_can_go_on_from_the_other(shop, command, printed_table):
    features, targets = shop
    left = targets["left"]
    features.join(left)[400:1100].to_csv("middle.csv", index=False)
    Classifier().fit(features[:400], left[:400]).save("shop.model")
    command("train", "middle.csv", "--from", "shop.model", "--model", "shop.model")
    model = lightons.load("shop.model").partial_fit(features[1100:], left[1100:])
    whole = Classifier().fit(features, left)
    np.testing.assert_allclose(model.predict_proba(features), whole.predict_proba(features))


@pytest.mark.parametrize("classes", [(0, 1), (1, -1), (9, 10), (True, False), (1.0, 2.0)])
def test_an_array_is_a_file_with_no_header(numbers, printed_table, classes):
    rows, _, labels = numbers
    model = Classifier().fit(rows, np.where(labels, *classes))
    model.save(pathlib.Path("array.model"))
    np.savetxt("rows.csv", rows, delimiter=",")
    printed = printed_table("predict", "rows.csv", "--model", "array.model")
    assert_same_forecasts(model, rows, printed)
    assert_same_forecasts(lightons.load("array.model"), rows, printed)


@pytest.mark.parametrize("learner", ["posterior", "lightons"])
def test_a_sparse_matrix_is_a_libsvm_file(random, command, printed_table, learner):
    rows = sparse.csr_matrix(random.integers(-9, 9, (1200, 8)) * (random.random((1200, 8)) < 0.4))
    labels = np.where(rows @ np.arange(8.0) > 0, 1, -1)
    dump_svmlight_file(rows, labels, "rows.svm", zero_based=False)
    command("train", "rows.svm", "--model", "rows.model", "--learner", learner)
    printed = printed_table("predict", "rows.svm", "--model", "rows.model")
    assert_same_forecasts(lightons.load("rows.model"), rows, printed)
    if learner == "posterior":
        assert_same_forecasts(Classifier().fit(rows, labels), rows, printed)


def test_river_shares_the_files_too(shop, command, printed_table):
    features, targets = shop
    features.join(targets["left"]).to_csv("shop.csv", index=False)
    rows = features.to_dict("records")
    model = lightons.river.Classifier()
    for row, label in zip(rows, targets["left"], strict=True):
        model.learn_one(row, label)
    model.save("river.model")
    command("train", "shop.csv", "--model", "command.model")

    for path, learnt in [
        ("river.model", model),
        ("command.model", lightons.river.load("command.model")),
    ]:
        printed = printed_table("predict", "shop.csv", "--model", path)
        chances = [learnt.predict_proba_one(row)["yes"] for row in rows]
        np.testing.assert_allclose(chances, printed["probability"], rtol=1e-12)
        assert_same_forecasts(lightons.load(path), features, printed)


def test_a_model_of_the_first_release_opens(root):
    folder = root / "tests/fixtures/models-1"
    stored = pd.read_csv(folder / "dense-stored.csv")
    model = lightons.load(folder / "dense.model")
    assert_same_forecasts(model, pd.read_csv(folder / "rows.csv"), stored)


def test_another_file_is_neither_read_nor_replaced(numbers):
    rows, values, _ = numbers
    precious = pathlib.Path("precious.csv")
    precious.write_text("a,b\n")
    with pytest.raises(InputError, match="precious.csv"):
        Regressor().fit(rows, values).save(precious)
    assert precious.read_text() == "a,b\n"
    for path in [precious, "absent.model"]:
        with pytest.raises(InputError, match=str(path)):
            lightons.load(path)
