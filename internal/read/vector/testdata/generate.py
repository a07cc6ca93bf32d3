"""Writes the files in this folder, with pandas, pyarrow and netCDF4. All hold the same made-up table.

Run it in this folder: python generate.py
"""

import json
import struct
from datetime import date
from decimal import Decimal

import netCDF4
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

NAMES = ["Aach", "Bad Tölz", "C"]
LON, LAT = [8.1, 9.25, 10.7], [47.9, 48.5, 49.3]
DAYS = [date(2005, 2, 8), date(2005, 2, 9)]
RAIN = np.array([[0.1, 2.5], [np.nan, -1.2], [12.0, 0.0]])  # by station and day

frame = pd.DataFrame(
    {
        "station": np.repeat(NAMES, 2),
        "lon": np.repeat(LON, 2),
        "lat": np.repeat(LAT, 2),
        "time": pd.to_datetime(DAYS * 3),
        "rain": RAIN.ravel(),
    }
)


def write_parquet(name: str, table: pa.Table, **options: object) -> None:
    pq.write_table(
        table, name + ".parquet", store_schema=bool(table.schema.metadata), write_statistics=False, **options
    )


def with_geometry(column: pa.Array, description: dict[str, object]) -> pa.Table:
    table = pa.Table.from_pandas(frame.drop(columns=["lon", "lat"])).append_column("geometry", column)
    geo = {
        "version": "1.1.0",
        "primary_column": "geometry",
        "columns": {"geometry": description | {"geometry_types": ["Point"]}},
    }
    return table.replace_schema_metadata({"geo": json.dumps(geo)})


def parquet_files() -> None:
    frame.to_csv("rain.csv", index=False)
    frame.astype({"station": "category", "rain": "float32"}).set_axis([5, 3, 8, 9, 1, 2]).to_parquet("pandas.parquet")
    plain = pa.Table.from_pandas(frame).replace_schema_metadata()
    write_parquet("spark", plain, use_deprecated_int96_timestamps=True, compression="gzip", row_group_size=4)
    decimals = pa.array([None if np.isnan(v) else Decimal(str(v)) for v in frame.rain], pa.decimal128(20, 2))
    typed = (
        plain.set_column(3, "time", pa.array(DAYS * 3))
        .set_column(4, "rain", decimals)
        .append_column("tags", pa.array([["a"]] * 6))
    )
    write_parquet("typed", typed, compression="zstd", data_page_version="2.0", use_dictionary=False)
    wkb = pa.array([struct.pack("<BIdd", 1, 1, x, y) for x, y in zip(frame.lon, frame.lat, strict=True)])
    etrs89 = {"type": "GeographicCRS", "id": {"authority": "EPSG", "code": 4258}}
    write_parquet("geo-wkb", with_geometry(wkb, {"encoding": "WKB", "crs": etrs89}))
    points = pa.StructArray.from_arrays([pa.array(frame.lon), pa.array(frame.lat)], ["x", "y"])
    write_parquet("geo-arrow", with_geometry(points, {"encoding": "point"}), compression="lz4")
    codecs = {"station": "lz4", "lon": "brotli", "lat": "zstd", "time": "snappy", "rain": "none", "note": "none"}
    encodings = {"station": "DELTA_LENGTH_BYTE_ARRAY", "time": "DELTA_BINARY_PACKED", "note": "DELTA_BYTE_ARRAY"}
    noted = plain.append_column("note", plain["station"])
    write_parquet("encoded", noted, compression=codecs, column_encoding=encodings, use_dictionary=["lon", "rain"])


def add(
    file: netCDF4.Dataset, name: str, kind: str, shape: tuple[str, ...], values: object, **attributes: object
) -> None:
    variable = file.createVariable(name, kind, shape, fill_value=attributes.pop("fill", None))
    variable.setncatts(attributes)
    variable[:] = values


def stations(name: str, version: str, **lengths: int | None) -> netCDF4.Dataset:
    file = netCDF4.Dataset(name + ".nc", "w", format=version)
    file.featureType = "timeSeries"
    for dimension, length in ({"site": 3, "letters": 10} | lengths).items():
        file.createDimension(dimension, length)
    letters = np.array([n.encode() for n in NAMES], "S10").view("S1").reshape(3, 10)
    add(file, "label", "S1", ("site", "letters"), letters, cf_role="timeseries_id")
    add(file, "lon", "f4", ("site",), LON, units="degrees_east")
    add(file, "lat", "f4", ("site",), LAT, standard_name="latitude")
    add(file, "mast", "i2", ("site",), [2, 10, 2], units="m")
    return file


def netcdf_files() -> None:
    rain = np.ma.array(np.nan_to_num(RAIN), mask=np.isnan(RAIN))
    with stations("orthogonal", "NETCDF3_CLASSIC", time=None, ends=2) as file:
        add(file, "time", "i4", ("time",), [0, 24], units="hours since 2005-2-7 18:00 -6:00", bounds="spans")
        add(file, "spans", "i4", ("time", "ends"), [[0, 24], [24, 48]])
        add(
            file,
            "rain",
            "i2",
            ("time", "site"),
            rain.T,
            units="mm",
            scale_factor=np.float32(0.1),
            add_offset=5.0,
            fill=-99,
        )
    with stations("incomplete", "NETCDF3_64BIT_OFFSET", obs=2) as file:
        units = "days since 1-1-1"  # a Julian date
        days = netCDF4.date2num(frame.time.dt.to_pydatetime().tolist(), units, "standard")
        add(file, "time", "f8", ("site", "obs"), np.reshape(days, (3, 2)), units=units)
        add(file, "rain", "f4", ("site", "obs"), rain)
    with stations("contiguous", "NETCDF3_64BIT_DATA", obs=6) as file:
        add(file, "row_size", "u1", ("site",), [2, 2, 2], sample_dimension="obs")
        add(file, "time", "i8", ("obs",), [0, 86400] * 3, units="seconds since 2005-02-08T00:00:00Z")
        add(file, "rain", "f8", ("obs",), rain.filled(-999).ravel(), valid_min=-100.0)
    with stations("indexed", "NETCDF3_CLASSIC", obs=None) as file:
        add(file, "index", "i2", ("obs",), [0, 1, 2] * 2, instance_dimension="site")
        add(
            file,
            "time",
            "f4",
            ("obs",),
            [38] * 3 + [39] * 3,
            units="days since 2005-01-01",
            calendar="proleptic_gregorian",
        )
        add(file, "rain", "f4", ("obs",), rain.T.ravel(), missing_value=np.float32(1e20))


parquet_files()
netcdf_files()
