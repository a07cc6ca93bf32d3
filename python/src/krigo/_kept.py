"""A fitted job that the engine keeps open between predictions."""

import dataclasses
import weakref
from typing import Any

from ._engine import Engine, engine
from ._voice import Voice
from ._wire import Column, Message, Table

DATA, POINTS = "<data>", "<points>"


class Kept:
    """It holds the data and the fitted model itself, so any engine can open it again: after a fork, or a pickle."""

    def __init__(self, job: dict[str, Any], columns: list[Column]) -> None:
        self.job = job
        self.columns = columns
        self._opened: dict[bool, tuple[Engine, int]] = {}  # by whether it computes the variance, which may cost much

    def fit(self, voice: Voice, *, has_model: bool) -> dict[str, Any]:
        """Opens the job, and fixes its model. Returns the head of the fit's result, if there is a model."""
        with engine() as child:
            number = self._estimator(child, False, voice)
            if not has_model:
                return {}
            fitted = child.call(Message({"call": "fitted", "estimator": number}), voice).head
        self.job = {**self.job, "fit": None, **fitted["fixed"]}
        return fitted

    def predict(self, columns: list[Column], voice: Voice, *, variance: bool) -> list[Column]:
        with engine() as child:
            number = self._estimator(child, variance, Voice(quiet=True, has_warned=True))
            head = {"call": "predict", "estimator": number, "job": {"target": {"points": POINTS}}}
            return child.call(Message(head, {POINTS: Table(POINTS, columns)}), voice).tables["fields"].columns

    def _estimator(self, child: Engine, variance: bool, voice: Voice) -> int:
        opened = self._opened.get(variance)
        if opened is None or opened[0] is not child:
            head = {"call": "open", "job": {**self.job, "file": DATA, "output": {"variance": variance or None}}}
            number = child.call(Message(head, {DATA: Table(DATA, self.columns)}), voice).head["estimator"]
            weakref.finalize(self, child.unused_estimators.append, number)
            opened = self._opened[variance] = (child, number)
        return opened[1]

    def state(self) -> dict[str, Any]:
        """Returns only built-in types and arrays, so that a pickle names nothing private."""
        return {"job": self.job, "columns": [dataclasses.asdict(column) for column in self.columns]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Kept":
        return cls(state["job"], [Column(**column) for column in state["columns"]])
