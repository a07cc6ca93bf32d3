"""Turns the arguments of a call into a request."""

import contextlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from . import _files, _frames
from ._engine import engine
from ._voice import Voice
from ._wire import Column, Message, plain

FilePath = str | os.PathLike[str]
Data = FilePath | list[FilePath] | pd.DataFrame | xr.Dataset | xr.DataArray | Mapping[str, Any]


def call(name: str, data: Data, keys: Mapping[str, Any], *, quiet: bool, **more: Any) -> Message:
    """Has the engine do one whole job. `more` are the other keys of the request's head."""
    with contextlib.ExitStack() as cleanup:
        request = _Request(Voice(quiet=quiet), cleanup)
        message = request.build({"call": name, "folder": os.getcwd(), **more}, data, dict(keys))
        with engine() as child:
            result = child.call(message, request.voice)
    result.head["summary"] = request.voice.summary(result.head["summary"])
    return result


class _Request:
    """Puts the name of a table or a file in the place of each object that the caller has in memory."""

    def __init__(self, voice: Voice, cleanup: contextlib.ExitStack) -> None:
        self.voice = voice
        self._cleanup = cleanup
        self._message = Message({})

    def build(self, head: dict[str, Any], data: Data, keys: dict[str, Any]) -> Message:
        if "file" in keys:
            raise ValueError("file: the data is the first argument; remove this one")
        if isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".toml":
            head["job_file"] = os.fspath(data)
        elif _frames.is_tabular(data):
            has_places_elsewhere = keys.get("x") is not None or keys.get("stations") is not None
            keys["file"] = self._table("data", data, needs_points=not has_places_elsewhere)
            keys["crs"] = keys.get("crs") or _frames.crs_of(data) or None
            keys["where"] = _as_numbers(keys.get("where"), self._message.tables[keys["file"]].columns)
        elif _is_files(data):
            keys["file"] = data
        else:
            raise ValueError(
                f"data: a {type(data).__name__} does not fit here; give a path, a frame or an xarray object"
            )
        if _frames.is_tabular(keys.get("stations")):
            keys["stations"] = self._table("stations", keys["stations"])
        if isinstance(keys.get("target"), Mapping):
            keys["target"] = self._target(dict(keys["target"]))
        self._message.head = {**head, "job": {key: plain(value, key) for key, value in keys.items()}}
        return self._message

    def _target(self, target: dict[str, Any]) -> dict[str, Any]:
        if _frames.is_tabular(target.get("points")):
            target["crs"] = target.get("crs") or _frames.crs_of(target["points"]) or None
            target["points"] = self._table('target["points"]', target["points"])
        if isinstance(target.get("like"), _files.Raster):
            target["like"] = self._raster('target["like"]', target["like"], with_values=False)
        if isinstance(target.get("rasters"), Mapping):
            target["rasters"] = {
                drift: self._raster(f'target["rasters"]["{drift}"]', raster, with_values=True)
                if isinstance(raster, _files.Raster)
                else raster
                for drift, raster in target["rasters"].items()
            }
        if hasattr(type(target.get("mask")), "__geo_interface__"):
            target["mask"] = self._named('target["mask"]', _files.save_polygons(target["mask"], self._new_stem()))
        return target

    def _table(self, argument: str, data: Any, *, needs_points: bool = True) -> str:
        name = f"<table {len(self._message.tables) + 1}>"
        self.voice.names[name] = argument
        self.voice.tables[name] = argument + (".to_dataframe().iloc" if isinstance(data, _files.Raster) else ".iloc")
        try:
            self._message.tables[name] = _frames.table_of(name, data, needs_points=needs_points)
        except ValueError as wrong:
            message = str(wrong) if str(wrong).startswith(name) else f"{name}: {wrong}"
            raise ValueError(self.voice.reworded(message)) from None
        return name

    def _raster(self, argument: str, raster: _files.Raster, *, with_values: bool) -> str:
        return self._named(argument, _files.save_raster(raster, self._new_stem(), argument, with_values=with_values))

    def _new_stem(self) -> Path:
        return Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="krigo-")), "given")

    def _named(self, argument: str, path: Path) -> str:
        self.voice.names[str(path)] = argument
        return str(path)


def _is_files(data: object) -> bool:
    paths = data if isinstance(data, list | tuple) else [data]
    return all(isinstance(path, str | os.PathLike) for path in paths)


def _as_numbers(where: Any, columns: list[Column]) -> Any:
    """Booleans travel as 0 and 1, so a condition on their column must too."""
    if not isinstance(where, Mapping):
        return where
    numeric = {column.name for column in columns if column.type == "number"}

    def number(value: Any) -> Any:
        if isinstance(value, list):
            return [number(entry) for entry in value]
        return int(value) if isinstance(value, bool) else value

    return {name: number(kept) if name in numeric else kept for name, kept in plain(where, "where").items()}
