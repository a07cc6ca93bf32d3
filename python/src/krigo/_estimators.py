"""Kriging and IDW as scikit-learn estimators."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _features
from ._conventions import Regressor
from ._features import Feature
from ._kept import DATA, POINTS, Kept
from ._voice import Voice
from ._wire import Column, Floats, plain

STATE_VERSION = 1

# The keys of [data] that an estimator sets itself, or whose results it could not return.
NOT_IN_DATA = {
    **dict.fromkeys(["file", "x", "y", "value"], "X and y give it"),
    **{key: f"give the argument {key}" for key in ("time", "z", "drift")},
    **dict.fromkeys(["categorical", "secondary"], "use krigo.run"),
}

Keys = Mapping[str, Any] | None


class _Interpolator(Regressor):
    neighbours: Keys
    time: Feature | None
    z: Feature | None
    crs: Any
    data: Keys
    compute: Keys
    verbose: bool

    _kept: Kept

    def _fit(self, X: ArrayLike, y: ArrayLike, own_keys: dict[str, Any], drift: Sequence[Feature]) -> dict[str, Any]:
        """Returns the head of the fit's result, which is empty for a method without a model."""
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        for key, cure in NOT_IN_DATA.items():
            if (self.data or {}).get(key):
                raise ValueError(f'data["{key}"]: an estimator takes no such key; {cure}')
        names = _features.names_of(X)
        features = [dataclasses.replace(c, values=c.values.copy()) for c in _features.columns_of(X, "X")]
        parts = _features.assign(features, names, self.time, self.z, drift)
        targets = np.asarray(y)
        layers = _features.columns_of(targets[:, np.newaxis] if targets.ndim == 1 else targets, "y")
        if not layers or len(targets) != len(features[0].values):
            raise ValueError(
                f"y: its shape is {targets.shape}, and X has {len(features[0].values)} rows; give a value for each"
            )
        for i, layer in enumerate(layers):
            layer.name = "target" if len(layers) == 1 else f"target {i}"
        keys = {**(self.data or {}), "neighbours": self.neighbours, "compute": self.compute, **own_keys, **parts}
        keys["value"] = [layer.name for layer in layers]
        if self.crs is not None:
            keys["crs"] = self.crs

        kept = Kept({key: plain(value, key) for key, value in keys.items()}, features + layers)
        fitted = kept.fit(self._voice(), has_model=own_keys["method"] == "kriging")
        self._kept = kept
        self._flat = targets.ndim == 1
        self.n_features_in_ = len(features)
        vars(self).pop("feature_names_in_", None)
        if names is not None:
            self.feature_names_in_ = np.array(names, dtype=object)
        return fitted

    def _predict(self, X: ArrayLike, quantities: Sequence[str]) -> list[Floats]:
        if not self.__sklearn_is_fitted__():
            raise self._not_fitted()
        fields = self._kept.predict(self._points(X), self._voice(), variance="variance" in quantities)
        stacks = [[field.values for field in fields if field.quantity == quantity] for quantity in quantities]
        return [stack[0] if self._flat else np.column_stack(stack) for stack in stacks]

    def _points(self, X: ArrayLike) -> list[Column]:
        columns = _features.columns_of(X, "X")
        if len(columns) != self.n_features_in_:
            raise ValueError(
                f"X has {len(columns)} features, but {type(self).__name__} "
                f"is expecting {self.n_features_in_} features as input"
            )
        names, fitted_names = _features.names_of(X), list(getattr(self, "feature_names_in_", []))
        if names and fitted_names and names != fitted_names:
            raise ValueError(f"X: its columns are {names}; give those that fit had, in their order: {fitted_names}")
        for column, fitted in zip(columns, self._kept.columns, strict=False):
            column.name = fitted.name
        return columns

    def _voice(self) -> Voice:
        voice = Voice(quiet=not self.verbose)
        voice.tables = {DATA: "X", POINTS: "X"}
        voice.names = {DATA: "X", POINTS: "X", 'fit["': 'fitting["', 'target["points"]': "X"}
        return voice

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_kept")

    def __getstate__(self) -> dict[str, Any]:
        attributes = dict(vars(self))
        kept = attributes.pop("_kept", None)
        return {"version": STATE_VERSION, "attributes": attributes, "fitted": None if kept is None else kept.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > STATE_VERSION:
            raise ValueError(f"this {type(self).__name__} was saved by a newer krigo; install that, or fit it again")
        vars(self).update({**self._defaults(), **state["attributes"]})
        if state["fitted"] is not None:
            self._kept = Kept.from_state(state["fitted"])


class Kriging(_Interpolator):
    """Kriging, with a variogram that `fit` completes.

    The columns of X that `time`, `z` and `drift` do not name, by position or by name, are x and y, in that order. In a
    frame, a column of dates is the time, and a latitude or northing may come first. y may have several columns.

    Args:
        model, neighbours, compute: Those tables of a job.
        fitting: The job's table [fit].
        time, z: The columns of the time and of a third coordinate.
        drift: The columns that the mean follows linearly. "x" and "y" give a linear trend.
        crs: That of x and y. With degrees, distances are metres.
        data: Other keys of the job's table [data], such as `{"error": 0.1}`.
        verbose: Show notices and progress.

    Attributes:
        model_: The complete model, as `model` takes it. For several columns of y that each have their own, a list.
        notices_: What the fit guessed and chose.
    """

    def __init__(
        self,
        *,
        model: Keys = None,
        neighbours: Keys = None,
        fitting: Keys = None,
        time: Feature | None = None,
        z: Feature | None = None,
        drift: Feature | Sequence[Feature] | None = None,
        crs: Any = None,
        data: Keys = None,
        compute: Keys = None,
        verbose: bool = False,
    ) -> None:
        self.model = model
        self.neighbours = neighbours
        self.fitting = fitting
        self.time = time
        self.z = z
        self.drift = drift
        self.crs = crs
        self.data = data
        self.compute = compute
        self.verbose = verbose

    def fit(self, X: ArrayLike, y: ArrayLike) -> "Kriging":
        drift = [self.drift] if isinstance(self.drift, int | str) else list([] if self.drift is None else self.drift)
        fitted = self._fit(X, y, {"method": "kriging", "model": self.model, "fit": self.fitting}, drift)
        models = [variogram["model"] for variogram in fitted["variograms"]]
        self.model_: dict[str, Any] | list[dict[str, Any]] = models[0] if len(models) == 1 else models
        self.notices_: list[str] = fitted["summary"]["notices"]
        return self

    @overload
    def predict(self, X: ArrayLike, return_std: Literal[False] = False) -> Floats: ...
    @overload
    def predict(self, X: ArrayLike, return_std: Literal[True]) -> tuple[Floats, Floats]: ...
    def predict(self, X: ArrayLike, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """Returns the predictions, and with `return_std` their standard deviations too."""
        if not return_std:
            return self._predict(X, ["prediction"])[0]
        mean, variance = self._predict(X, ["prediction", "variance"])
        return mean, np.sqrt(variance)


class IDW(_Interpolator):
    """Inverse distance weighting.

    Args:
        power: Weights fall with the distance to this power, which is 2 if left out.
        adaptive: Choose the power at each target, from the density of the data around it.
        idw: Other keys of the job's table [idw], such as `{"tolerance": 0}`.

    The other arguments, and the columns of X, are as in `Kriging`.
    """

    def __init__(
        self,
        *,
        power: float | None = None,
        adaptive: bool = False,
        idw: Keys = None,
        neighbours: Keys = None,
        time: Feature | None = None,
        z: Feature | None = None,
        crs: Any = None,
        data: Keys = None,
        compute: Keys = None,
        verbose: bool = False,
    ) -> None:
        self.power = power
        self.adaptive = adaptive
        self.idw = idw
        self.neighbours = neighbours
        self.time = time
        self.z = z
        self.crs = crs
        self.data = data
        self.compute = compute
        self.verbose = verbose

    def fit(self, X: ArrayLike, y: ArrayLike) -> "IDW":
        keys = dict(self.idw or {})
        if self.power is not None:
            keys["power"] = self.power
        self._fit(X, y, {"method": "aidw" if self.adaptive else "idw", "idw": keys}, [])
        return self

    def predict(self, X: ArrayLike) -> Floats:
        return self._predict(X, ["prediction"])[0]
