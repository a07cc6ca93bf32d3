"""Saves rasters and polygons that are in memory, for the keys that take a file."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ._frames import crs_of
from ._wire import Floats, crs_text

AXIS_NAMES = {"X": ("x", "lon", "longitude", "easting"), "Y": ("y", "lat", "latitude", "northing")}

Raster = xr.DataArray | xr.Dataset


def axis_of(raster: Raster, axis: str, argument: str) -> xr.DataArray:
    """Finds the coordinate of the axis "X" or "Y"."""
    for name in raster.dims:
        if name in raster.coords and (raster[name].attrs.get("axis") == axis or str(name).lower() in AXIS_NAMES[axis]):
            return raster[name]
    raise ValueError(
        f"{argument}: it has no dimension {axis.lower()} with coordinates; rename one of {list(raster.dims)}"
    )


def _step(centres: Floats, argument: str) -> float:
    if len(centres) < 2:
        raise ValueError(f"{argument}: one row or column does not tell the size of a cell; give at least two of each")
    step = float(centres[-1] - centres[0]) / (len(centres) - 1)
    # Coordinates in single precision are only nearly even.
    if not np.abs(centres - np.linspace(centres[0], centres[-1], len(centres))).max() < 0.01 * step:
        raise ValueError(f"{argument}: its coordinates are not evenly spaced; give a regular grid")
    return step


def save_raster(raster: Raster, stem: Path, argument: str, *, with_values: bool) -> Path:
    """Writes an ASCII grid, and its CRS beside it."""
    x, y = axis_of(raster, "X", argument), axis_of(raster, "Y", argument)
    columns, rows = np.sort(x.values.astype(np.float64)), np.sort(y.values.astype(np.float64))
    header = {
        "ncols": len(columns),
        "nrows": len(rows),
        "xllcenter": float(columns[0]),
        "yllcenter": float(rows[0]),
        "dx": _step(columns, argument),
        "dy": _step(rows, argument),
    }
    path = stem.with_suffix(".asc")
    with path.open("w") as file:
        file.writelines(f"{key} {value}\n" for key, value in header.items())
        if with_values:
            np.savetxt(file, _from_the_north(raster, x, y, argument), "%.17g")
        else:
            file.writelines("0 " * len(columns) + "\n" for _ in rows)
    if crs := crs_of(raster):
        stem.with_suffix(".prj").write_text(crs, encoding="utf-8")
    return path


def _from_the_north(raster: Raster, x: xr.DataArray, y: xr.DataArray, argument: str) -> Floats:
    if not isinstance(raster, xr.DataArray) or raster.size != x.size * y.size:
        raise ValueError(f"{argument}: it holds more than one map; give a DataArray over x and y alone")
    ordered = raster.sortby(x).sortby(y, ascending=False).transpose(..., y.name, x.name)
    values = ordered.values.astype(np.float64).reshape(y.size, x.size)
    return np.where(values == raster.attrs.get("_FillValue", np.nan), np.nan, values)


def save_polygons(polygons: Any, stem: Path) -> Path:
    """Writes GeoJSON, from anything that has `__geo_interface__`."""
    shapes = getattr(polygons, "geometry", polygons)  # a frame's other columns may not suit JSON
    document = dict(shapes.__geo_interface__)
    if getattr(shapes, "crs", None) is not None:
        document["crs"] = {"type": "name", "properties": {"name": crs_text(shapes.crs)}}
    path = stem.with_suffix(".geojson")
    path.write_text(json.dumps(document), encoding="utf-8")
    return path
