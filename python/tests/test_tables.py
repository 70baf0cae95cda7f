"""Every form of `X` and `y`, and those that are refused."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

from lightons import Classifier, InputError, LightonsWarning, Regressor


def unaligned(rows):
    shifted = np.frombuffer(b"\0" + rows.tobytes(), offset=1)
    return shifted.reshape(rows.shape)


LAYOUTS = {
    "fortran": np.asfortranarray,
    "strided": lambda rows: np.repeat(rows, 2, axis=1)[:, ::2],
    "reversed": lambda rows: rows[::-1, ::-1].copy()[::-1, ::-1],
    "big-endian": lambda rows: rows.astype(">f8"),
    "unaligned": unaligned,
    "float32": lambda rows: rows.astype(np.float32),
    "int16": lambda rows: rows.astype(np.int16),
    "objects": lambda rows: rows.astype(object),
    "lists": lambda rows: rows.tolist(),
    "pandas": pd.DataFrame,
    "nullable": lambda rows: pd.DataFrame(rows).astype("Int64"),
    "polars": pl.DataFrame,
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_the_layout_changes_no_bit(numbers, layout):
    rows, values, _ = numbers
    rows = (rows * [100, 10, 1000, 1]).round()
    expected = Regressor().fit(rows, values).predict(rows)
    predictions = Regressor().fit(layout(rows), values).predict(layout(rows))
    np.testing.assert_array_equal(predictions, expected)


def test_masked_entries_are_missing(numbers, random):
    rows, values, _ = numbers
    masked = np.ma.masked_array(rows, random.random(rows.shape) < 0.1)
    expected = Regressor().fit(masked.filled(np.nan), values).predict(rows)
    np.testing.assert_array_equal(Regressor().fit(masked, values).predict(rows), expected)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
def test_a_sparse_matrix_is_its_dense_form(random, form):
    rows = random.standard_normal((1500, 12)) * (random.random((1500, 12)) < 0.3)
    rows[:, -1] = 0
    values = rows @ np.arange(12.0) + 1
    model = Regressor().fit(form(rows), values)
    np.testing.assert_allclose(model.coef_, [*range(11), 0], atol=0.02)
    np.testing.assert_allclose(model.predict(form(rows)), model.predict(rows), atol=1e-9)
    dense = Regressor().fit(rows, values)
    np.testing.assert_array_equal(dense.predict(form(rows)), dense.predict(rows))


def test_repeated_sparse_entries_add_up(numbers):
    rows, values, _ = numbers
    model = Regressor().fit(sparse.csr_array(rows), values)
    repeated = sparse.csr_array(([1.0, 5.0, 2.0], [2, 0, 2], [0, 3]), shape=(1, 4))
    assert model.predict(repeated) == pytest.approx(model.predict([[5, 0, 3, 0]]))
    assert repeated.nnz == 3


def test_a_million_sparse_columns(random):
    words = random.zipf(1.3, (4000, 10)) % 1_000_000
    places = np.repeat(np.arange(4000), 10), words.ravel()
    rows = sparse.coo_array((np.ones(40_000), places), shape=(4000, 1_000_000)).tocsr()
    labels = (words == 3).any(axis=1)
    model = Classifier().fit(rows[:3000], labels[:3000])
    assert model.score(rows[3000:], labels[3000:]) > 0.97
    assert model.coef_.shape == (1, 1_000_000)
    assert model.coef_.argmax() == 3


def test_frames_of_any_make_agree(shop):
    features, targets = shop
    spend = targets["spend"]
    expected = Regressor().fit(features, spend).predict(features)
    columns = {name: column.tolist() for name, column in features.items()}
    as_text = features.assign(joined=features["joined"].dt.strftime("%Y-%m-%d"))
    for frame in [
        features.convert_dtypes(),
        features.astype(object),
        as_text,
        pl.DataFrame(columns),
    ]:
        np.testing.assert_array_equal(Regressor().fit(frame, spend).predict(frame), expected)


def test_columns_are_matched_by_name(shop):
    features, targets = shop
    model = Regressor().fit(features, targets["spend"])
    shuffled = features.iloc[:, ::-1].assign(more=1)
    np.testing.assert_array_equal(model.predict(shuffled), model.predict(features))
    with pytest.raises(InputError, match="town"):
        model.predict(features.drop(columns="town"))


def test_numbered_columns_out_of_order_get_a_warning(numbers):
    rows, values, _ = numbers
    frames = [pd.DataFrame(rows), pd.DataFrame(rows)[[1, 0, 2, 3]]]
    for fitted, given in [frames, frames[::-1]]:
        model = Regressor().fit(fitted, values)
        with pytest.warns(LightonsWarning, match="by position"):
            model.predict(given)


def test_terms_have_the_effects_that_made_the_data(shop):
    features, targets = shop
    model = Regressor().fit(features, targets["spend"])
    weight = dict(zip(model.coef_names_, model.coef_, strict=True))
    assert weight["price"] == pytest.approx(0.2, abs=0.01)
    assert weight["town=Oslo"] - weight["town=Lima"] == pytest.approx(2, abs=0.1)
    assert model.coefficients()[0]["coefficient"] == model.intercept_


def test_columns_can_be_overruled(random):
    code = random.integers(0, 4, 1200)
    frame = pd.DataFrame({"leak": code % 2 * 1.0, "code": code})
    for settings in [{"category": "code", "ignore": ["leak"]}, {"category": [-1], "ignore": 0}]:
        model = Regressor(**settings).fit(frame, code % 2)
        assert sorted(model.coef_names_) == ["code=0", "code=1", "code=2", "code=3"]
    declared = Regressor(ignore="leak").fit(frame.astype({"code": "category"}), code % 2)
    np.testing.assert_array_equal(declared.predict(frame), model.predict(frame))


def test_an_id_is_left_out_with_a_warning_and_no_weight(numbers):
    rows, values, _ = numbers
    frame = pd.DataFrame(rows, columns=list("abcd"))
    frame.insert(1, "user", [f"u{row}" for row in range(len(rows))])
    with pytest.warns(LightonsWarning, match="left out `user`"):
        model = Regressor().fit(frame, values)
    np.testing.assert_array_equal(model.coef_, np.insert(Regressor().fit(rows, values).coef_, 1, 0))


@pytest.mark.parametrize(
    "codes",
    [pd.Categorical(["1.1", "1.10", "2"]), pd.Categorical(["NA", None, "EU"]), ["01", "1", "2"]],
)
def test_codes_that_a_file_would_merge_get_a_warning(codes):
    frame = pd.DataFrame({"code": codes}).take([0, 1, 2] * 50)
    with pytest.warns(LightonsWarning, match="`code`: .* are one value"):
        Regressor().fit(frame, [0, 0, 1] * 50)


def test_bins_are_categories(numbers):
    rows, values, _ = numbers
    model = Regressor().fit(pd.DataFrame({"bin": pd.cut(rows[:, 0], [-9, 0, 9])}), values)
    assert sorted(model.coef_names_) == ["bin=(-9, 0]", "bin=(0, 9]"]


def spoilt(array, place, value):
    array = np.array(array, dtype=None if isinstance(value, float) else object)
    array[place] = value
    return array


FAULTS = {
    "row 1400, column 2": lambda X, y: (spoilt(X, (1400, 2), np.inf), y),
    "row 1400.*`oops`": lambda X, y: (spoilt(X, (1400, 2), "oops"), y),
    "row 7, column 0.*list": lambda X, y: (spoilt(X, (7, 0), [1]), y),
    "row 1499": lambda X, y: (X, spoilt(y, 1499, np.nan)),
    "row 3": lambda X, y: (X, y, spoilt(np.ones(1500), 3, -1.0)),
    "1499": lambda X, y: (X, y[1:]),
    "X has 3 features": lambda X, y: (X[:, 1:], y),
    "Reshape": lambda X, y: (X[0], y),
    "Complex": lambda X, y: (X * 1j, y),
    "no rows": lambda X, y: (X[:0], y[:0]),
}


@pytest.mark.parametrize("make", [Regressor, Classifier])
@pytest.mark.parametrize("message", FAULTS)
def test_bad_input_names_its_place_and_changes_nothing(numbers, make, message):
    rows, _, labels = numbers
    targets = labels.astype(float)
    model = make().fit(rows, targets)
    before = pickle.dumps(model)
    arguments = zip(("X", "y", "sample_weight"), FAULTS[message](rows, targets), strict=False)
    with pytest.raises(InputError, match=message):
        model.partial_fit(**dict(arguments))
    assert pickle.dumps(model) == before


def test_a_failed_fit_keeps_the_last_model(numbers):
    rows, values, labels = numbers
    model = Classifier().fit(rows, labels)
    before = pickle.dumps(model)
    with pytest.raises(InputError, match="use a Regressor"):
        model.fit(rows, values)
    with pytest.raises(InputError, match="row 0, column 0"):
        model.fit(np.full((4, 2), np.inf), list("abab"))
    assert pickle.dumps(model) == before
