"""What scikit-learn expects of a regressor, without importing it before it asks."""

import inspect
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ._wire import Floats


class Regressor:
    _estimator_type = "regressor"  # for scikit-learn before 1.6

    def predict(self, X: ArrayLike) -> Floats:
        raise NotImplementedError

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in inspect.signature(cls).parameters.items()}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        """A name such as `neighbours__stations` sets one key of a dictionary."""
        for name in sorted(params, key=lambda name: name.count("__")):
            parameter, *keys = name.split("__")
            if parameter not in self._defaults():
                raise ValueError(
                    f"{type(self).__name__} has no parameter {parameter}; give one of {list(self._defaults())}"
                )
            setattr(self, parameter, _with_key(getattr(self, parameter), keys, params[name], name))
        return self

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Returns the coefficient of determination, as the mean over the columns of y."""
        predicted = self.predict(X)
        predicted = predicted.reshape(len(predicted), -1)
        observed = np.asarray(y, np.float64).reshape(predicted.shape)
        weights = None if sample_weight is None else np.asarray(sample_weight, np.float64)
        residual = np.average((observed - predicted) ** 2, axis=0, weights=weights)
        total = np.average((observed - np.average(observed, axis=0, weights=weights)) ** 2, axis=0, weights=weights)
        # Values that are all alike score 1 if they are met exactly, and otherwise 0.
        unexplained = np.divide(residual, total, out=np.sign(residual), where=total > 0)
        return float(np.mean(1 - unexplained))

    def __repr__(self) -> str:
        defaults = self._defaults()
        given = [
            f"{name}={value!r}" for name, value in self.get_params().items() if repr(value) != repr(defaults[name])
        ]
        return f"{type(self).__name__}({', '.join(given)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=True, multi_output=True), regressor_tags=RegressorTags())

    def _not_fitted(self) -> Exception:
        message = f"this {type(self).__name__} is not fitted yet; call fit first"
        try:
            from sklearn.exceptions import NotFittedError
        except ImportError:
            return ValueError(message)
        error: Exception = NotFittedError(message)
        return error


def _with_key(table: Any, keys: list[str], value: Any, name: str) -> Any:
    """Returns a copy, since the dictionary may be the caller's."""
    if not keys:
        return value
    if table is not None and not isinstance(table, Mapping):
        raise ValueError(f"{name}: {table!r} is no dictionary, so it has no key {keys[0]}; set it as a whole")
    table = table or {}
    return {**table, keys[0]: _with_key(table.get(keys[0]), keys[1:], value, name)}
