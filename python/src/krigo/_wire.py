"""The messages of docs/protocol.md."""

import datetime
import json
import math
import os
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from io import RawIOBase
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

MAGIC = b"KRG1"
PREFIX = struct.Struct("<4sI")

Floats = NDArray[np.float64]


@dataclass
class Column:
    """Every type travels as doubles: text as indices into `texts`, and dates as milliseconds since 1970."""

    name: str
    values: Floats
    type: str = "number"
    texts: list[str] = field(default_factory=list)
    quantity: str = ""
    layer: str = ""

    def decoded(self) -> Any:
        """Returns an array of the column's own type."""
        if self.type == "text":
            codes = np.nan_to_num(self.values, nan=-1).astype(np.int64)
            return pd.Categorical.from_codes(codes, pd.Index(self.texts))
        if self.type == "date":
            return self.values.astype("datetime64[ms]")
        return self.values


@dataclass
class Table:
    name: str
    columns: list[Column]
    axes: list[str] = field(default_factory=list)
    auxiliary: list[str] = field(default_factory=list)
    crs: str = ""

    def head(self) -> dict[str, Any]:
        columns = [{"name": c.name, "type": c.type, "texts": c.texts} for c in self.columns]
        return {**vars(self), "rows": len(self.columns[0].values) if self.columns else 0, "columns": columns}

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame({i: column.decoded() for i, column in enumerate(self.columns)})
        return frame.set_axis([column.name for column in self.columns], axis="columns")


@dataclass
class Message:
    head: dict[str, Any]
    tables: dict[str, Table] = field(default_factory=dict)

    def encode(self) -> list[memoryview]:
        tables = self.tables.values()
        head = json.dumps({**self.head, "tables": [table.head() for table in tables]}, allow_nan=False).encode()
        arrays = [np.ascontiguousarray(column.values, "<f8") for table in tables for column in table.columns]
        return [memoryview(PREFIX.pack(MAGIC, len(head)) + head), *(array.view(np.uint8).data for array in arrays)]


def write(pipe: RawIOBase, parts: list[memoryview]) -> None:
    for part in parts:
        while part:
            part = part[pipe.write(part) or 0 :]


def read(pipe: RawIOBase) -> Message:
    """Raises EOFError if the pipe ends first."""
    magic, length = PREFIX.unpack(_fill(pipe, PREFIX.size).data)
    if magic != MAGIC:
        raise EOFError(f"it sent {magic!r}, which starts no message")
    message = Message(json.loads(_fill(pipe, length).tobytes()))
    for table in message.head.pop("tables", []):
        columns = []
        for described in table["columns"]:
            known = {key: value for key, value in described.items() if key in Column.__dataclass_fields__}
            columns.append(Column(values=_fill(pipe, 8 * table["rows"]).view("<f8"), **known))
        message.tables[table["name"]] = Table(table["name"], columns)
    return message


def _fill(pipe: RawIOBase, size: int) -> NDArray[np.uint8]:
    buffer = np.empty(size, np.uint8)
    rest = buffer.data
    while rest:
        count = pipe.readinto(rest)
        if not count:
            raise EOFError("its output ended")
        rest = rest[count:]
    return buffer


def plain(value: Any, argument: str) -> Any:
    """Gives the value of a job's key the types of JSON. `argument` names it in an error."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        return plain(value.item(), argument)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"$number": str(value)}
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(key): plain(entry, f'{argument}["{key}"]') for key, entry in value.items()}
    if hasattr(value, "to_wkt") and hasattr(value, "to_epsg"):  # a CRS of pyproj or rasterio
        return crs_text(value)
    if isinstance(value, Iterable) and not isinstance(value, pd.DataFrame | bytes):
        entries = np.asarray(value)[()] if hasattr(value, "dims") else value
        return [plain(entry, argument) for entry in entries] if np.iterable(entries) else plain(entries, argument)
    raise ValueError(f"{argument}: a {type(value).__name__} does not fit here; give a number, text, date, list or dict")


def crs_text(crs: Any) -> str:
    """Prefers the code, where that names exactly this CRS."""
    code = crs.to_epsg(100)
    return f"EPSG:{code}" if code else str(crs.to_wkt())
