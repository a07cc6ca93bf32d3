"""Turns pandas, GeoPandas and xarray objects into tables for the engine, which then reads them as it reads files."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._wire import Column, Table, crs_text

LARGEST_EXACT_INTEGER = 2**53


def is_tabular(value: object) -> bool:
    return isinstance(value, pd.DataFrame | pd.Series | xr.Dataset | xr.DataArray | Mapping)


def as_frame(data: Any) -> pd.DataFrame:
    """Gives an xarray object a row for each of its elements. A frame is returned as it is."""
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name="value" if data.name is None else data.name)
    if isinstance(data, xr.Dataset):
        return data.drop_vars(_grid_mappings(data)).to_dataframe()
    if isinstance(data, pd.Series):
        is_geometry = data.dtype.name == "geometry"
        return data.to_frame(name=data.name or ("geometry" if is_geometry else "value"))
    return data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)


def _grid_mappings(data: xr.Dataset | xr.DataArray) -> dict[Hashable, str]:
    """Finds the variables that hold a CRS, as rioxarray and CF keep it."""
    variables = data.variables if isinstance(data, xr.Dataset) else data.coords.variables
    texts = {name: v.attrs.get("crs_wkt") or v.attrs.get("spatial_ref") for name, v in variables.items()}
    return {name: text for name, text in texts.items() if text}


def crs_of(data: object) -> str:
    """Returns the CRS of an xarray object, or nothing."""
    if isinstance(data, xr.Dataset | xr.DataArray):
        return next(iter(_grid_mappings(data).values()), "")
    return ""


def table_of(name: str, data: Any, *, needs_points: bool = True) -> Table:
    """Unless `needs_points`, the coordinates lie elsewhere, and a geometry that is not of points is passed over."""
    frame = as_frame(data)
    table = Table(name, [])
    for label, values in frame.items():
        if values.dtype.name != "geometry":
            table.columns.append(column_of(label_text(label), values))
    if isinstance(data, xr.Dataset | xr.DataArray):
        table.auxiliary = [column.name for column in table.columns if column.name in data.coords]
    _add_index(table, frame.index)
    if hasattr(type(frame), "active_geometry_name"):  # a GeoDataFrame
        _add_geometry(table, frame.geometry, needs_points)
    return table


def label_text(label: Hashable) -> str:
    if isinstance(label, tuple):
        return " ".join(str(part) for part in label).strip()
    return str(label)


def _add_index(table: Table, index: pd.Index) -> None:
    """Levels that have a name, or hold dates, are columns too. They are never guessed to be the value."""
    for number, label in enumerate(index.names):
        level = index.get_level_values(number)
        if label is None and not isinstance(level, pd.DatetimeIndex | pd.PeriodIndex):
            continue
        name = "time" if label is None else label_text(label)
        if all(column.name != name for column in table.columns):
            table.columns.append(column_of(name, pd.Series(level)))
            table.auxiliary.append(name)


def _add_geometry(table: Table, geometry: Any, needs_points: bool) -> None:
    """Names the coordinates as those of a GIS file are named."""
    others = np.flatnonzero(geometry.geom_type.notna() & (geometry.geom_type != "Point"))
    if len(others) > 0:
        if not needs_points:
            return
        kind = geometry.geom_type.iloc[others[0]]
        raise ValueError(
            f"{table.name}: row {others[0] + 1}: a {kind} is not one point; give points, such as centroids"
        )
    for column in table.columns:
        if column.name in ("x", "y"):
            column.name = "properties." + column.name
    table.auxiliary = [f"properties.{name}" if name in ("x", "y") else name for name in table.auxiliary]
    table.auxiliary += [column.name for column in table.columns if column.name in ("properties.x", "properties.y")]
    if geometry.has_z.any():
        name = "geometry.z" if any(column.name.lower() == "z" for column in table.columns) else "z"
        table.columns.insert(0, column_of(name, geometry.z))
        table.auxiliary.append(name)
    table.columns[:0] = [column_of("x", geometry.x), column_of("y", geometry.y)]
    table.axes = ["x", "y"]
    table.crs = "" if geometry.crs is None else crs_text(geometry.crs)


def column_of(name: str, values: "pd.Series[Any]") -> Column:
    if values.dtype == object:
        values = values.infer_objects()
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    if values.dtype.kind == "M" and values.dt.tz is None:
        return Column(name, milliseconds(values.to_numpy("datetime64[us]")), "date")
    if _holds_numbers(values):
        return Column(name, values.to_numpy(np.float64, na_value=np.nan))
    # Times with a zone go as text too, which keeps their offsets.
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # cells such as lists
        codes, distinct = pd.factorize(values.map(str))
    return Column(name, np.where(codes < 0, np.nan, codes), "text", [str(value) for value in distinct])


def _holds_numbers(values: "pd.Series[Any]") -> bool:
    if values.dtype.kind in "iu":  # long ids would lose digits
        return not (values.abs() > LARGEST_EXACT_INTEGER).any()
    if values.dtype == object:
        return pd.api.types.infer_dtype(values) in ("floating", "mixed-integer-float", "decimal", "boolean")
    return values.dtype.kind in "fb"


def milliseconds(dates: np.ndarray[Any, Any]) -> np.ndarray[Any, np.dtype[np.float64]]:
    return np.asarray((dates - np.datetime64(0, "ms")) / np.timedelta64(1, "ms"), np.float64)
