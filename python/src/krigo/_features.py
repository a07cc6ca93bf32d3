"""Gives the columns of scikit-learn's X their parts: the place, and maybe the time, the level and drifts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._frames import column_of, label_text
from ._wire import Column

Feature = int | str  # a column of X, by position or by name
TREND = ("x", "y")  # as drifts, these stand for the coordinates
NORTHINGS = ("y", "lat", "latitude", "north", "northing")


def names_of(X: Any) -> list[str] | None:
    """Returns the names of a frame's columns, if they are all text."""
    names = list(getattr(X, "columns", []))
    return names if names and all(isinstance(name, str) for name in names) else None


def columns_of(X: Any, argument: str) -> list[Column]:
    """Refuses a gap, as scikit-learn does. Columns without a name are named by their position."""
    if isinstance(X, pd.DataFrame):
        columns = [column_of(label_text(label), values) for label, values in X.items()]
    else:
        try:
            array = np.asarray(X)
            if array.dtype.kind == "c":
                raise ValueError("Complex data not supported")
            array = array.astype(np.float64)
        except (TypeError, ValueError) as wrong:
            raise ValueError(f"{argument}: {wrong}; give an array of numbers, or a frame") from None
        if array.ndim != 2:
            raise ValueError(f"{argument}: its shape is {array.shape}; give a 2D array, with a row for each point")
        columns = [Column(str(i), values) for i, values in enumerate(array.T)]
    for column in columns:
        gaps = np.flatnonzero(~np.isfinite(column.values))
        if len(gaps) > 0:
            raise ValueError(
                f"{argument}: row {gaps[0]} holds NaN or inf in column {column.name}; fill it in, or remove the row"
            )
    return columns


def assign(
    columns: list[Column], names: list[str] | None, time: Feature | None, z: Feature | None, drift: Sequence[Feature]
) -> dict[str, Any]:
    """Names the columns for the engine, and returns the keys that give them their parts."""

    def position(feature: Feature, argument: str) -> int:
        if isinstance(feature, str) and names is not None and feature in names:
            return names.index(feature)
        if isinstance(feature, int | np.integer) and -len(columns) <= feature < len(columns):
            return int(feature) % len(columns)
        choice = f"a position below {len(columns)}" + (f", or one of {names}" if names else "")
        raise ValueError(f"{argument}: X has no column {feature!r}; give {choice}")

    dated = [i for i, column in enumerate(columns) if column.type == "date"]
    if time is None and len(dated) == 1:
        time = dated[0]
    parts = {key: position(feature, key) for key, feature in (("time", time), ("z", z)) if feature is not None}
    drifts = [position(feature, "drift") for feature in drift if feature not in TREND]
    places = [i for i in range(len(columns)) if i not in (*parts.values(), *drifts)]
    if len(places) != 2:
        raise ValueError(
            f"X: {len(places)} of its {len(columns)} columns are left for the two coordinates; "
            "give x and y, and name each other column in time, z or drift"
        )
    if names is None:
        for i, column in enumerate(columns):
            column.name = f"column {i}"
    elif names[places[0]].lower() in NORTHINGS:
        places.reverse()
    return {
        "x": columns[places[0]].name,
        "y": columns[places[1]].name,
        "time": "none",
        **{key: columns[i].name for key, i in parts.items()},
        "drift": [columns[i].name for i in drifts] + [feature for feature in drift if feature in TREND] or None,
    }
