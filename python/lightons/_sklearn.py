"""scikit-learn's base classes. Without it, stand-ins let the models fit and predict."""

from typing import TYPE_CHECKING

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.exceptions import DataConversionWarning, NotFittedError
except ModuleNotFoundError as error:
    if error.name != "sklearn":
        raise
    if not TYPE_CHECKING:

        class BaseEstimator: ...

        class ClassifierMixin: ...

        class RegressorMixin: ...

        class DataConversionWarning(UserWarning): ...

        class NotFittedError(ValueError, AttributeError): ...


__all__ = [
    "BaseEstimator",
    "ClassifierMixin",
    "DataConversionWarning",
    "NotFittedError",
    "RegressorMixin",
]
