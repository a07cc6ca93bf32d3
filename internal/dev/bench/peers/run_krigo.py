"""krigo's own Python package, on the program that the request names."""

import statistics
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import Array, Request, coordinates, read_request, reply

import _krigo_program
import krigo

CALLS = 21


def draw(request: Request, data: pd.DataFrame, job: dict[str, Any]) -> tuple[Array, float]:
    """Times the first call, which starts the child process."""
    start = time.perf_counter()
    maps = krigo.run(data, value="z1", quiet=True, **job)
    seconds = time.perf_counter() - start
    return np.array([maps["z1_pred"], maps["z1_var"]], dtype=float), seconds


def predict(request: Request, data: pd.DataFrame, job: dict[str, Any]) -> tuple[Array, float]:
    """Takes the median of several calls on an estimator that is fitted already."""
    tables = {name: job[name] for name in ("model", "neighbours", "compute")}
    estimator = krigo.Kriging(**tables).fit(coordinates(data), data["z1"])
    targets, seconds = coordinates(pd.read_csv(request["points"])), []
    for _ in range(CALLS):
        start = time.perf_counter()
        mean, deviation = estimator.predict(targets, return_std=True)
        seconds.append(time.perf_counter() - start)
    return np.array([mean, deviation**2]), statistics.median(seconds)


def main() -> None:
    request = read_request("krigo")
    _krigo_program.PATH = Path(request["program"])
    work = predict if "points" in request else draw
    reply(request, *work(request, pd.read_csv(request["data"]), request["job"]))


if __name__ == "__main__":
    main()
