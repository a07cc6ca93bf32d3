"""The calls that each do a whole job."""

import copy
import functools
from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd
import xarray as xr

from . import _files, _frames, _maps
from ._fit import Fit
from ._request import Data, call
from ._scores import Scores


def run(data: Data, *, quiet: bool = False, **keys: Any) -> xr.Dataset | pd.DataFrame:
    """Fits what the arguments leave open, and predicts.

    Args:
        data: A data file or a list of them, a job file, a pandas or GeoPandas frame, or an xarray object.
        quiet: Show no notices or progress. Warnings still come.
        **keys: Those of a job. The keys of its table [data] are plain arguments, such as `value="zinc"`. Each other
            table is a dictionary, such as `target={"cell": 40}`.

    Returns:
        For a grid, a Dataset with a variable for each output column. For `target={"points": ...}`, a copy of that
        frame with those columns added.

    Raises:
        ValueError: A change to the arguments or the data cures it.
    """
    result = call("run", data, keys, quiet=quiet)
    target = keys.get("target") or {}
    if "extent" not in result.head["layout"]:
        points = target.get("points")
        return _maps.frame_of(result, _frames.as_frame(points) if _frames.is_tabular(points) else None)
    maps = _maps.dataset_of(result)
    like = target.get("like")
    return _maps.aligned_with(maps, like) if isinstance(like, _files.Raster) else maps


def fit(data: Data, *, quiet: bool = False, **keys: Any) -> Fit:
    """Computes the sample variogram, and fits what `model` leaves open. The arguments are those of `run`."""
    result = call("fit", data, keys, quiet=quiet)
    # The copy keeps a later report true to this fit, whatever becomes of the caller's frame.
    return Fit(result, functools.partial(_write, copy.copy(data), keys, quiet))


def _write(data: Data, keys: Mapping[str, Any], quiet: bool, path: str, more: Mapping[str, Any]) -> None:
    keys = {**keys, **more}
    call("write", data, {**keys, "output": {**(keys.get("output") or {}), "files": [path]}}, quiet=quiet)


def cv(
    data: Data,
    *,
    leave: Literal["observation", "station", "area"] = "observation",
    folds: int | None = None,
    quiet: bool = False,
    **keys: Any,
) -> Scores:
    """Cross-validates: predicts each observation from the others.

    Args:
        leave: What is left out together: one observation, all of a station's, or an area as wide as the map's gaps.
        folds: Leave out so many random groups in turn, instead of each unit.

    The other arguments are those of `run`.
    """
    if folds is not None and not (pd.api.types.is_integer(folds) and 2 <= folds < 2**31):
        raise ValueError(f"folds: {folds!r} does not fit here; give a whole number from 2 up")
    result = call("cv", data, keys, quiet=quiet, leave=str(leave), folds=int(folds or 0))
    return Scores(result, _frames.as_frame(data).index if _frames.is_tabular(data) else None)
