"""Turns the result of a run into an xarray Dataset or a frame."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import _files
from ._voice import warn
from ._wire import Column, Message

GRID_MAPPING = "spatial_ref"  # rioxarray's name


def _attributes(result: Message) -> dict[str, str]:
    """They are all text, so that NetCDF and Parquet can hold them."""
    summary = result.head["summary"]
    attributes = {
        "method": summary["method"],
        "neighbourhood": summary["neighbourhood"],
        "summary": json.dumps(summary),
    }
    if variograms := result.head.get("variograms"):
        attributes["model"] = "\n".join(f"{', '.join(v['layers'])}: {v['brief']}" for v in variograms)
    return attributes


def _shared_axes(result: Message) -> dict[str, Column]:
    """Returns the times and the levels that all targets share, the outer first."""
    return {name: result.tables[name].columns[0] for name in ("times", "levels") if name in result.tables}


def dataset_of(result: Message) -> xr.Dataset:
    layout = result.head["layout"]
    axes: dict[str, xr.Variable] = {}
    shared = _shared_axes(result)
    if "times" in shared:
        axes["time"] = xr.Variable("time", shared["times"].decoded(), {"axis": "T"})
    if "levels" in shared:
        direction = "down" if layout["z_down"] else "up"
        axes[layout["z"]] = xr.Variable(layout["z"], shared["levels"].values, {"axis": "Z", "positive": direction})
    for axis in ("y", "x"):
        axes[axis] = xr.Variable(axis, result.tables[axis].columns[0].values, _axis_attributes(axis, layout))
    shape = [axis.size for axis in axes.values()]
    encoding = {"grid_mapping": GRID_MAPPING} if "crs" in layout else {}
    fields = {
        field.name: xr.Variable(tuple(axes), field.values.reshape(shape), _field_attributes(field), dict(encoding))
        for field in result.tables["fields"].columns
    }
    if "crs" in layout:
        west, south, east, north = layout["extent"]
        transform = [west, (east - west) / shape[-1], 0, north, 0, (south - north) / shape[-2]]
        system = {"crs_wkt": layout["crs"], "spatial_ref": layout["crs"], "GeoTransform": " ".join(map(str, transform))}
        axes[GRID_MAPPING] = xr.Variable((), 0, system)
    return xr.Dataset(fields, axes, _attributes(result))


def _axis_attributes(axis: str, layout: dict[str, Any]) -> dict[str, str]:
    if layout["geographic"]:
        name, units = ("longitude", "degrees_east") if axis == "x" else ("latitude", "degrees_north")
        return {"axis": axis.upper(), "standard_name": name, "units": units}
    return {"axis": axis.upper(), "standard_name": f"projection_{axis}_coordinate", "long_name": layout[axis]}


def _field_attributes(field: Column) -> dict[str, Any]:
    attributes: dict[str, Any] = {"long_name": f"{field.layer} {field.quantity}"}
    if field.type == "text":
        attributes["classes"] = field.texts
    return attributes


def aligned_with(maps: xr.Dataset, like: _files.Raster) -> xr.Dataset:
    """Gives maps the very coordinates of the grid that they follow, so that arithmetic between the two works."""
    for axis in ("x", "y"):
        given = _files.axis_of(like, axis.upper(), 'target["like"]')
        if (given[0] < given[-1]) != (maps[axis][0] < maps[axis][-1]):
            maps = maps.isel({axis: slice(None, None, -1)})
            if GRID_MAPPING in maps.coords:
                maps[GRID_MAPPING].attrs.pop("GeoTransform", None)  # it describes the other direction
        maps = maps.assign_coords({axis: (axis, given.values, maps[axis].attrs)}).rename({axis: given.name})
    return maps


def frame_of(result: Message, points: pd.DataFrame | None) -> pd.DataFrame:
    """Adds the fields to a copy of the points, which come once for each time and level that they share."""
    if points is None:
        points = result.tables["points"].frame()
    shared = _shared_axes(result).values()
    sheets = pd.MultiIndex.from_product([axis.decoded() for axis in shared]) if shared else None
    if sheets is None:
        frame = points.copy()
    else:
        frame = points.iloc[np.tile(np.arange(len(points)), len(sheets))].copy()
        for number, axis in enumerate(shared):
            frame[axis.name] = sheets.get_level_values(number).repeat(len(points)).to_numpy()
    fields = result.tables["fields"].frame().set_axis(frame.index)
    for name in fields.columns.intersection(frame.columns):
        warn(f'target["points"] has a column {name} already; in the result the new one takes its place')
        del frame[name]
    frame = pd.concat([frame, fields], axis="columns")
    frame.attrs = dict(points.attrs)
    frame.attrs.update(_attributes(result).items())
    return frame
