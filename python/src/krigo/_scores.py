"""The outcome of cross-validation."""

from typing import Any

import pandas as pd

from ._wire import Message


class _Score:
    """A column of `Scores.table`, as the number of its only layer."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, scores: "Scores | None", owner: type) -> float:
        if scores is None:
            raise AttributeError(self._name)
        if len(scores.table) > 1:
            raise AttributeError(
                f'there are several layers, so each has its own {self._name}; see table["{self._name}"]'
            )
        if self._name not in scores.table:
            return float("nan")
        return float(scores.table[self._name].iloc[0])


class Scores:
    """How well the observations are predicted from the others. A score that does not apply is NaN.

    Attributes:
        table: The scores, with a row for each layer. Those of a single layer are attributes too, such as `rmse`.
            For cokriging, columns such as `plain_rmse` score kriging without the secondary data.
        residuals: Each tested observation beside its prediction, under its index in the data.
        summary: The counts, times, notices and warnings of the call.
    """

    rmse = _Score()
    mae = _Score()
    me = _Score()
    correlation = _Score()
    coverage95 = _Score()
    crps = _Score()
    share_right = _Score()
    brier = _Score()

    def __init__(self, result: Message, index: pd.Index | None) -> None:
        layers = pd.json_normalize(result.head["scores"], sep="_")
        self.table: pd.DataFrame = layers.set_index("layer").dropna(axis="columns", how="all")
        self.residuals: pd.DataFrame = result.tables["residuals"].frame()
        self.summary: dict[str, Any] = result.head["summary"]
        if index is not None:
            self.residuals.index = index.take(result.tables["rows"].columns[0].values.astype(int))

    @property
    def n(self) -> int:
        """The observations that got a prediction, over all layers."""
        return int(self.table["n"].sum())

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html()
