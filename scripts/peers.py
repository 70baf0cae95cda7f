"""Other programs' models of a table, each with its defaults."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np
import pandas as pd
import vowpalwabbit
from river import linear_model, preprocessing
from sklearn.linear_model import LogisticRegressionCV, RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from tables import Table

Row = dict[str, float]
Target = float | str
# A regression's value, or each class's probability.
Forecast = float | dict[str, float]


def loss(forecast: Forecast, target: Target) -> float:
    if isinstance(forecast, dict):
        return -math.log(max(forecast.get(str(target), 0.0), 1e-15))
    return (forecast - float(target)) ** 2 / 2


def encoded(table: Table) -> Table:
    """With one-hot words, and dates as a trend, a weekday, a month and an hour."""
    rows = table.rows.copy()
    for name in list(rows):
        first = rows[name].iloc[0]
        if hasattr(first, "weekday"):
            dates = pd.to_datetime(rows.pop(name), utc=True)
            rows[f"{name}_days"] = (dates - dates.iloc[0]).dt.total_seconds() / 86_400
            for part in ("weekday", "month", "hour"):
                rows[f"{name}_{part}"] = getattr(dates.dt, part).astype(str)
    return Table(table.name, table.loss, pd.get_dummies(rows).astype(float), table.targets)


def examples(table: Table) -> Iterator[tuple[Row, Target]]:
    return zip(table.rows.to_dict("records"), table.targets, strict=True)


def batch_forecasts(train: Table, test: Table) -> list[Forecast]:
    if train.loss == "squared":
        ridge = make_pipeline(StandardScaler(), RidgeCV(np.logspace(-4, 4, 17)))
        return list(ridge.fit(train.rows, train.targets).predict(test.rows))
    logistic = LogisticRegressionCV(scoring="neg_log_loss", max_iter=1000)
    model = make_pipeline(StandardScaler(), logistic).fit(train.rows, train.targets)
    return [dict(zip(model.classes_, row, strict=True)) for row in model.predict_proba(test.rows)]


class Online(Protocol):
    def predict(self, row: Row) -> Forecast: ...
    def learn(self, row: Row, target: Target) -> None: ...


class TargetScale:
    """A regression's mean and deviation, which the peers are told in advance."""

    def __init__(self, table: Table) -> None:
        is_regression = table.loss == "squared"
        self.mean = float(table.targets.mean()) if is_regression else 0.0
        self.deviation = float(table.targets.std()) if is_regression else 1.0

    def apply(self, target: Target) -> float:
        return (float(target) - self.mean) / self.deviation

    def undo(self, value: float) -> float:
        return self.mean + self.deviation * value


class River:
    """Its scaler, and then its linear model."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.classes = table.classes
        self.scale = TargetScale(table)
        models = {
            "squared": linear_model.LinearRegression,
            "logistic": linear_model.LogisticRegression,
            "softmax": linear_model.SoftmaxRegression,
        }
        self.model = preprocessing.StandardScaler() | models[table.loss]()

    def predict(self, row: Row) -> Forecast:
        if self.table.loss == "squared":
            return self.scale.undo(self.model.predict_one(row))
        chances = self.model.predict_proba_one(row)
        if self.table.loss == "logistic":
            return {self.classes[0]: chances[False], self.classes[1]: chances[True]}
        return dict(chances)

    def learn(self, row: Row, target: Target) -> None:
        if self.table.loss == "squared":
            target = self.scale.apply(target)
        elif self.table.loss == "logistic":
            target = target == self.classes[1]
        self.model.learn_one(row, target)


class VowpalWabbit:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.classes = table.classes
        self.scale = TargetScale(table)
        flags = {
            "squared": "",
            "logistic": "--loss_function logistic --link logistic",
            "softmax": f"--loss_function logistic --oaa {len(self.classes)} --probabilities",
        }
        self.model = vowpalwabbit.Workspace(f"--quiet {flags[table.loss]}")

    @staticmethod
    def features(row: Row) -> str:
        return "| " + " ".join(f"{index}:{value}" for index, value in enumerate(row.values()))

    def predict(self, row: Row) -> Forecast:
        answer = self.model.predict(self.features(row))
        if self.table.loss == "squared":
            return self.scale.undo(answer)
        chances = [1 - answer, answer] if self.table.loss == "logistic" else answer
        return dict(zip(self.classes, chances, strict=True))

    def learn(self, row: Row, target: Target) -> None:
        if self.table.loss == "squared":
            label = self.scale.apply(target)
        elif self.table.loss == "logistic":
            label = 2 * self.classes.index(str(target)) - 1
        else:
            label = self.classes.index(str(target)) + 1
        self.model.learn(f"{label} {self.features(row)}")
