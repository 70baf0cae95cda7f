"""Regression for scikit-learn."""

from typing import Any

from ._arrays import Floats
from ._estimator import Estimator, targets_of
from ._sklearn import RegressorMixin


class Regressor(RegressorMixin, Estimator):  # type: ignore[misc]
    """Linear regression in one pass, with nothing to scale or tune: `lightons train`'s model.

    `X` is an array, a SciPy sparse matrix, or a pandas or Polars DataFrame whose columns may be
    words, booleans or dates. NaN and None are missing values.

    Parameters
    ----------
    drift : bool
        Whether the rows are in time order, and the weights may change along them.
    shuffle : bool or None
        Whether to learn in a shuffled order. By default, no.
    category, numeric, ignore : name, position from 0, or a list of them
        Columns to take as categories, to take as numbers, and to leave out.
    day_first : bool or None
        Whether 01/02/2020 is in February. By default, the other dates must show.

    Attributes
    ----------
    notes_ : list of str
        What the last call to fit assumed, passed over or found doubtful.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "Regressor":
        """Learns a new model. A weight of 2 is a repeated row, unless there is drift."""
        self._train(X, y, targets_of(y), [], sample_weight, is_partial=False)
        return self

    def partial_fit(self, X: Any, y: Any, sample_weight: Any = None) -> "Regressor":
        """Learns more rows. From 1,000 in all, the model is that of one `fit` on them."""
        self._train(X, y, targets_of(y), [], sample_weight, is_partial=True)
        return self

    def predict(self, X: Any) -> Floats:
        """A value for each row. A DataFrame's columns are matched by name."""
        return self._forecast(X)[:, 0]

    @property
    def coef_(self) -> Floats:
        """A weight for each column, in its own units; or if any is words or dates, each term."""
        return self._weights()[1][None][1:]

    @property
    def intercept_(self) -> float:
        """The prediction where every term is 0."""
        return float(self._weights()[1][None][0])
