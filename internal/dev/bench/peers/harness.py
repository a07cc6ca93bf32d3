"""What the benchmark's Python scripts share. script.go describes the request and the reply."""

import json
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

Array = NDArray[np.float64]
Request = dict[str, Any]
# A predictor takes a row of coordinates for each target. It returns a row of predictions, and any row of variances.
Predictor = Callable[[Array], Array]
Part = TypeVar("Part")

CORES = os.cpu_count() or 1


def coordinates(table: pd.DataFrame) -> Array:
    return table[[axis for axis in "xyzt" if axis in table]].to_numpy(dtype=float)


def mesh(axes: dict[str, list[float]]) -> Array:
    """Lists a grid's targets in krigo's order, in which x runs fastest."""
    slowest_first = [np.array(axes[axis], dtype=float) for axis in "tzyx" if axis in axes]
    return np.column_stack([values.ravel() for values in reversed(np.meshgrid(*slowest_first, indexing="ij"))])


def practical_range(structure: dict[str, Any]) -> float:
    return float(structure["range"] * {"exponential": 3, "spherical": 1}[structure["shape"]])


_work: Callable[[Any], Array]


def _do_part(part: Any) -> Array:
    with threadpool_limits(1):
        return _work(part)


def in_processes(work: Callable[[Part], Array], parts: Sequence[Part]) -> list[Array]:
    """Gives each part a process, for a peer that would leave cores idle."""
    global _work
    _work = work  # a closure cannot be pickled, but a forked process inherits it
    with multiprocessing.get_context("fork").Pool(len(parts)) as pool:
        return pool.map(_do_part, parts)


def on_all_cores(predict: Predictor) -> Predictor:
    return lambda targets: np.hstack(in_processes(predict, np.array_split(targets, min(CORES, len(targets)))))


def read_request(package: str) -> Request:
    """Ends the script if only the version is asked for."""
    if sys.argv[1] == "version":
        print(version(package))
        sys.exit()
    request: Request = json.loads(Path(sys.argv[1]).read_text())
    os.chdir(Path(request["reply"]).parent)  # a peer may leave files in its working folder
    return request


def reply(request: Request, fields: Array, seconds: float, set_up: float = 0) -> None:
    np.concatenate([[seconds, set_up], fields.ravel()]).astype("<f8").tofile(request["reply"])


def race(package: str, prepare: Callable[[Request, pd.DataFrame], Predictor]) -> None:
    """Times a peer's computing alone: not its import, nor reading and writing."""
    request = read_request(package)
    data = pd.read_csv(request["data"])
    targets = mesh(request["axes"]) if "axes" in request else coordinates(pd.read_csv(request["points"]))
    start = time.perf_counter()
    predict = prepare(request, data)
    preparing = time.perf_counter() - start

    def timed(some: Array) -> tuple[Array, float]:
        start = time.perf_counter()
        fields = predict(some)
        return fields, preparing + time.perf_counter() - start

    set_up = 0.0
    if request["scaled"]:
        axes = request["axes"]
        _, set_up = timed(mesh({**axes, "x": axes["x"][:2], "y": axes["y"][:1]}))
    fields, seconds = timed(targets)
    reply(request, fields, seconds, set_up)
