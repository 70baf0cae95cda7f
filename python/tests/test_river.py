"""One dict at a time."""

import datetime
import math
import pickle

import numpy as np
import pytest
from river import checks, compose, evaluate, feature_extraction, metrics, preprocessing

import lightons
from lightons import InputError, LightonsWarning
from lightons.river import Classifier, Regressor


def dicts(rows):
    return [dict(zip("abcd", row, strict=True)) for row in rows.tolist()]


def trained(model, rows, targets):
    for row, target in zip(rows, targets, strict=True):
        model.learn_one(row, target)
    return model


@pytest.mark.parametrize("make", [Classifier, Regressor])
def test_rivers_own_checks(make):
    assert not make()._unit_test_skips()
    checks.check_estimator(make())


def test_a_pipeline_is_scored_progressively(numbers):
    rows, values, labels = numbers
    pipeline = compose.Discard("d") | preprocessing.StandardScaler() | Classifier()
    stream = zip(dicts(rows), labels.tolist(), strict=True)
    assert evaluate.progressive_val_score(stream, pipeline, metrics.LogLoss()).get() < 0.5
    stream = zip(dicts(rows), values.tolist(), strict=True)
    assert evaluate.progressive_val_score(stream, Regressor(), metrics.MAE()).get() < 0.1


def test_after_a_thousand_rows_it_is_the_model_of_one_fit(numbers):
    rows, values, labels = numbers
    model = trained(Regressor(), dicts(rows), values)
    expected = lightons.Regressor().fit(rows, values).predict(rows)
    np.testing.assert_allclose([model.predict_one(row) for row in dicts(rows)], expected, rtol=1e-9)

    model = trained(Classifier(), dicts(rows), labels.tolist())
    chances = [model.predict_proba_one(row)[True] for row in dicts(rows)]
    expected = lightons.Classifier().fit(rows, labels).predict_proba(rows)[:, 1]
    np.testing.assert_allclose(chances, expected, rtol=1e-9)


def test_before_any_row():
    assert Classifier().predict_proba_one({"a": 1}) == {}
    assert Classifier().predict_one({"a": 1}) is None
    assert Regressor().predict_one({"a": 1}) == 0
    with pytest.raises(InputError, match="learn_one"):
        Regressor().save("empty.model")


@pytest.mark.parametrize("arrival", [10, 1500])
def test_features_may_come_late(random, arrival):
    model = Regressor()
    for turn, (first, late) in enumerate(random.standard_normal((arrival + 500, 2)).tolist()):
        if turn < arrival:
            model.learn_one({"first": first}, first)
        else:
            colour = ["red", "blue"][turn % 2]
            target = first + 2 * late + 3 * (colour == "red")
            model.learn_one({"late": late, "colour": colour, "first": first}, target)
    assert model.predict_one({"first": 1, "late": 1, "colour": "red"}) == pytest.approx(6, abs=0.05)
    assert model.predict_one({"first": 1}) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("arrival", [10, 1500])
def test_classes_may_come_late_and_keep_their_types(random, arrival):
    centres = {7: 0.0, "seven": 5.0, (7, 7): 10.0}
    model = Classifier()
    for turn in range(arrival + 1500):
        label = list(centres)[random.integers(2 if turn < arrival else 3)]
        model.learn_one({"x": centres[label] + random.standard_normal()}, label)
    assert [model.predict_one({"x": centre}) for centre in centres.values()] == list(centres)
    assert sum(model.predict_proba_one({"x": 3}).values()) == pytest.approx(1)


def test_a_bag_of_words(random):
    def review(is_good):
        words = [f"w{number}" for number in random.integers(0, 5000, 8)]
        return " ".join([*words, "great" if is_good else "awful"])

    stream = [(review(is_good), is_good) for is_good in (random.random(1500) < 0.5).tolist()]
    pipeline = feature_extraction.BagOfWords() | Classifier()
    assert evaluate.progressive_val_score(stream, pipeline, metrics.Accuracy()).get() > 0.95
    restored = pickle.loads(pickle.dumps(pipeline))
    assert restored.predict_proba_one("great w1") == pipeline.predict_proba_one("great w1")


def test_a_number_and_a_date_among_words_keep_their_gaps_and_hours(random):
    def row(price, hour):
        words = {f"w{number}": 1 for number in random.integers(0, 3000, 5)}
        day = datetime.datetime(2020, 1, 1) + datetime.timedelta(int(random.integers(365)))
        return {"price": price, "when": day.replace(hour=hour), **words}

    model = Regressor()
    for value in random.standard_normal(3000).tolist():
        hour = int(random.integers(24))
        price = None if random.random() < 0.05 else 2000 + 5 * value
        model.learn_one(row(price, hour), value + 3 * (hour == 13))
    for price, hour, expected in [(1995, 0, -1), (2005, 13, 4), (None, 7, 0)]:
        assert model.predict_one(row(price, hour)) == pytest.approx(expected, abs=0.3)


def test_the_order_of_keys_does_not_matter(numbers, random):
    rows, values, _ = numbers
    model = trained(Regressor(), dicts(rows), values)
    for row in dicts(rows[:50]):
        mixed = {key: row[key] for key in sorted(row, key=lambda _: random.random())}
        assert model.predict_one(mixed) == model.predict_one(row)


def test_a_weight_of_two_is_a_repeated_row(numbers):
    rows, values, _ = numbers
    weighted, repeated = (trained(Regressor(), dicts(rows), values) for _ in range(2))
    row = dicts(rows)[0]
    weighted.learn_one(row, 5.0, w=2)
    trained(repeated, [row, row], [5.0, 5.0])
    assert weighted.predict_one(row) == pytest.approx(repeated.predict_one(row), rel=1e-12)


@pytest.mark.parametrize("first", [0, 100, 1200])
def test_a_pickle_goes_on_bit_for_bit(shop, first):
    features, targets = shop
    rows, tiers = features.to_dict("records"), targets["tier"].tolist()
    model = trained(Classifier(), rows[:first], tiers[:first])
    restored = trained(pickle.loads(pickle.dumps(model)), rows[first:], tiers[first:])
    trained(model, rows[first:], tiers[first:])
    assert [*map(restored.predict_proba_one, rows)] == [*map(model.predict_proba_one, rows)]


FAULTS = {
    "`a`.*inf": ({"new": 1, "a": math.inf}, 1),
    "`a`.*`oops`": ({"new": 1, "a": "oops"}, 1),
    "`new`.*list": ({"new": [1]}, 1),
    "`1`.*two keys": ({1: 1, "1": 2}, 1),
    "weight": ({"new": 1}, 5, -1),
    "target|class is missing": ({"new": 1}, math.nan),
    "dict of features": ([1, 2], 1),
}


@pytest.mark.parametrize("make", [Regressor, Classifier])
@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_row_changes_nothing(numbers, make, message):
    rows, _, labels = numbers
    model = trained(make(), dicts(rows[:40]), labels[:40].astype(int).tolist())
    before = pickle.dumps(model)
    with pytest.raises(InputError, match=message):
        model.learn_one(*FAULTS[message])
    assert pickle.dumps(model) == before


def test_numbers_after_a_first_word_get_a_warning(numbers):
    rows, values, _ = numbers
    model = trained(Regressor(), [{"a": "unknown"}], [0.0])
    with pytest.warns(LightonsWarning, match="`a` holds numbers"):
        trained(model, dicts(rows[:100]), values[:100])
