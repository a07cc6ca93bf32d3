"""The outcome of a fit, and how a notebook shows it."""

import html
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ._request import FilePath
from ._wire import Message

FIGURE_HEIGHT = 400  # pixels, for one row of plots
REPORT_HEIGHT = 800


def _framed(page: str, height: int) -> str:
    """Keeps a page's style and scripts apart from the notebook's."""
    return f'<iframe srcdoc="{html.escape(page)}" style="width: 100%; height: {height}px; border: 0"></iframe>'


class Report(os.PathLike[str]):
    """The path of an HTML report. A notebook shows the page itself."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()

    def __fspath__(self) -> str:
        return str(self._path)

    def __repr__(self) -> str:
        return str(self._path)

    def _repr_html_(self) -> str:
        return _framed(self._path.read_text(encoding="utf-8"), REPORT_HEIGHT)


class Fit:
    """Fitted models. A notebook shows each beside its sample variogram.

    Attributes:
        fixed: The arguments with which `run` and `cv` use these models without a fit: `run(data, **fit.fixed)`.
        sample: The sample variograms: `gamma` and `pairs` by `layer`, `lag` and `distance`. In three dimensions
            `vertical` marks the pairs down a hole.
        curve: The models along the same distances, for plotting.
        summary: The counts, times, notices and warnings of the call.
    """

    def __init__(self, result: Message, write: Callable[[str, Mapping[str, Any]], None]) -> None:
        self._variograms: list[dict[str, Any]] = result.head["variograms"]
        self._write = write
        self.fixed: dict[str, Any] = result.head["fixed"]
        self.sample: pd.DataFrame = self._by_layer(result.tables["sample"].frame()).astype({"pairs": "int64"})
        self.curve: pd.DataFrame = self._by_layer(result.tables["curve"].frame())
        self.summary: dict[str, Any] = result.head["summary"]

    def _by_layer(self, frame: pd.DataFrame) -> pd.DataFrame:
        names = [", ".join(variogram["layers"]) for variogram in self._variograms]
        frame.insert(0, "layer", [names[int(number)] for number in frame.pop("variogram")])
        return frame.astype({"vertical": bool})

    @property
    def model(self) -> dict[str, Any]:
        """The complete model, as the argument `model` takes it."""
        if len(self._variograms) > 1:
            raise AttributeError('each layer has a model of its own; see fixed["models"]')
        return dict(self._variograms[0]["model"])

    def report(self, path: FilePath = "krigo-report.html", **keys: Any) -> Report:
        """Runs the job, and writes its report: the maps, the cross-validation and the variogram.

        `keys` replace those that `fit` was given, such as `target`.
        """
        if Path(path).suffix.lower() != ".html":
            raise ValueError(f"path: {os.fspath(path)} is no HTML file; give a name that ends in .html")
        self._write(os.fspath(path), keys)
        return Report(Path(path))

    def __repr__(self) -> str:
        return "\n".join(map(_caption, self._variograms))

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(_caption(v))}</p>{_framed(v['figure'], FIGURE_HEIGHT)}" for v in self._variograms
        )


def _caption(variogram: Mapping[str, Any]) -> str:
    return f"{', '.join(variogram['layers'])}: {variogram['brief']}. {variogram.get('note', '')}".strip()
