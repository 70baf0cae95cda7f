"""The tables that scikit-learn, river and statsmodels carry."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from river import datasets as river
from sklearn import datasets as sklearn
from sklearn.utils import Bunch
from statsmodels import datasets as statsmodels

Loss = Literal["squared", "logistic", "softmax"]


@dataclass(frozen=True)
class Table:
    name: str
    loss: Loss
    rows: pd.DataFrame
    targets: pd.Series

    def part(self, chosen: NDArray[np.bool_]) -> "Table":
        return Table(self.name, self.loss, self.rows[chosen], self.targets[chosen])

    @property
    def shape(self) -> str:
        return "{:,} × {}".format(*self.rows.shape)

    @property
    def classes(self) -> list[str]:
        return sorted(set(self.targets))

    def csv(self) -> str:
        return str(self.rows.assign(target=self.targets).to_csv(index=False))


def build(name: str, loss: Loss, rows: pd.DataFrame, targets: Iterable[object]) -> Table:
    """Classes become words, so that every program is told them alike."""
    series = pd.Series(list(targets), index=rows.index)
    return Table(name, loss, rows, series if loss == "squared" else "c" + series.astype(str))


def from_sklearn(name: str, loss: Loss, bunch: Bunch) -> Table:
    return build(name, loss, pd.DataFrame(bunch.data).add_prefix("x"), bunch.target)


def from_river(
    name: str, loss: Loss, dataset: river.base.Dataset, target: str | None = None
) -> Table:
    rows, targets = zip(*dataset, strict=True)
    chosen = targets if target is None else [row[target] for row in targets]
    return build(name, loss, pd.DataFrame(rows).rename(columns=str), chosen)


def from_statsmodels(name: str, loss: Loss, target: str, leave_out: tuple[str, ...] = ()) -> Table:
    frame = getattr(statsmodels, name).load_pandas().data.dropna()
    if frame.index.name or isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index()
    targets = frame[target] > 0 if loss == "logistic" else frame[target]
    return build(name, loss, frame.drop(columns=[target, *leave_out]), targets)


def unordered() -> Iterator[Table]:
    yield from_sklearn("diabetes", "squared", sklearn.load_diabetes(scaled=False))
    yield from_river("chick weights", "squared", river.ChickWeights())
    yield from_river("solar flares", "squared", river.SolarFlare(), "c-class-flares")
    yield from_statsmodels("grunfeld", "squared", "invest")
    yield from_statsmodels("randhie", "squared", "mdvis")
    yield from_sklearn("wdbc", "logistic", sklearn.load_breast_cancer())
    yield from_river("phishing", "logistic", river.Phishing())
    yield from_river("shuttle", "logistic", river.Shuttle())
    yield from_river("yeast", "logistic", river.Yeast(), "Class1")
    yield from_statsmodels("anes96", "logistic", "vote")
    yield from_statsmodels("fair", "logistic", "affairs")
    yield from_sklearn("iris", "softmax", sklearn.load_iris())
    yield from_sklearn("wine", "softmax", sklearn.load_wine())
    yield from_sklearn("digits", "softmax", sklearn.load_digits())
    yield from_river("segments", "softmax", river.ImageSegments())


def in_time_order() -> Iterator[Table]:
    yield from_river("approval", "squared", river.TrumpApproval())
    yield from_river("airline", "squared", river.AirlinePassengers())
    yield from_river("water flow", "squared", river.WaterFlow())
    yield from_river("S&P 500", "squared", river.SP500Stocks())
    yield from_statsmodels("co2", "squared", "co2")
    yield from_statsmodels("macrodata", "squared", "unemp")
